// Numbers that a typed file stores as text. Reading them as numbers must not lose what tells them apart.

type Example = { readonly text: string; readonly line: number };

const MOST_REMEMBERED = 100_000;

export class TextNumbers {
  count = 0;
  /** The first with a leading zero, and the first whole number that a double cannot hold. */
  padded: Example | undefined;
  long: Example | undefined;
  /** The first that is the same number as another text, such as 250.10 after 250.1. */
  twin: Example | undefined;
  readonly #spellings = new Map<number, string>();

  add(example: Example): void {
    const { text } = example;
    if (!/^-?\d+(\.\d+)?$/.test(text)) return;
    this.count++;
    const number = Number(text);
    if (/^0\d/.test(text)) this.padded ??= example;
    if (Math.abs(number) > Number.MAX_SAFE_INTEGER && !text.includes('.')) this.long ??= example;
    else if ((this.#spellings.get(number) ?? text) !== text) this.twin ??= example;
    else if (this.#spellings.size < MOST_REMEMBERED) this.#spellings.set(number, text);
  }
}
