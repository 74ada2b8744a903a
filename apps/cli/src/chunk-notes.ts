// A model sees a large file one chunk at a time. These put what it says back in terms of the file.
import { SummandError } from '@summand/kernel';

const MOST_ALIKE = 3;

/** The warnings of all chunks, each once, and only the first few that differ in no more than their lists and counts. */
export class ChunkWarnings {
  readonly #byKind = new Map<string, Map<string, string>>();

  constructor(private readonly rowCount: number) {}

  add(warnings: readonly string[], start: number, length: number): void {
    const place = length < this.rowCount ? ` (First in rows ${start + 1} to ${start + length}.)` : '';
    for (const warning of warnings) {
      const kind = warning.replace(/(?<=^Column ".*?" ).*"|(?<!^Column ".*)".*"| and \d+ more|[\d,]+/g, '');
      const alike = this.#byKind.get(kind) ?? new Map<string, string>();
      if (!alike.has(warning) && (alike.size < MOST_ALIKE || !place)) alike.set(warning, warning + place);
      this.#byKind.set(kind, alike);
    }
  }

  get all(): string[] {
    return [...this.#byKind.values()].flatMap((alike) => [...alike.values()]);
  }
}

/** Works on a chunk that begins after `start` rows. An error's row is then counted from the top of the file. */
export function inFile<T>(start: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SummandError)) throw error;
    const lastRow = /(?<=\b(in|for) row )\d+(?!.*\b(in|for) row \d)/;
    const message = error.message.replace(lastRow, (row) => String(start + Number(row)));
    throw new SummandError(error.code, message, { cause: error });
  }
}
