// A model sees a large file one chunk at a time. These put what it says back in terms of the file.
import { SummandError } from '@summand/kernel';

const MOST_ALIKE = 3;

/** The warnings of all chunks, each once, and only the first few that differ in no more than their lists and counts. */
export class ChunkWarnings {
  readonly #byKind = new Map<string, Map<string, string>>();
  #isCut = false;

  constructor(private readonly rowCount: number) {}

  add(warnings: readonly string[], start: number, length: number): void {
    const place = length < this.rowCount ? ` (Noticed in rows ${start + 1} to ${start + length}.)` : '';
    for (const warning of warnings.map((own) => countedFrom(start, own))) {
      const kind = warning.replace(/(?<=^Column ".*?" ).*"|(?<!^Column ".*)".*"| and \d+ more|[\d,]+/g, '');
      const alike = this.#byKind.get(kind) ?? new Map<string, string>();
      this.#byKind.set(kind, alike);
      if (alike.has(warning)) continue;
      if (alike.size < MOST_ALIKE || !place) alike.set(warning, warning + place);
      else this.#isCut = true;
    }
  }

  get all(): string[] {
    const kept = [...this.#byKind.values()].flatMap((alike) => [...alike.values()]);
    return this.#isCut ? [...kept, 'Later rows gave more warnings of these kinds.'] : kept;
  }
}

/** Works on a chunk that begins after `start` rows. An error's row is then counted from the top of the file. */
export function inFile<T>(start: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SummandError)) throw error;
    throw new SummandError(error.code, countedFrom(start, error.message), { cause: error });
  }
}

/** Text in quotes is the user's, and stays. */
function countedFrom(start: number, message: string): string {
  return message.replace(/"[^"]*"|\brow (\d+)/g, (text, row?: string) => (row ? `row ${start + Number(row)}` : text));
}
