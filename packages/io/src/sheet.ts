// What every format is reduced to: named columns, and rows that can be walked more than once.
import { bytesText } from './cells/bytes.js';

/** A cell as its format typed it. Text is trimmed, and an empty cell is `''`. */
export type Value = string | number | Date;

/**
 * What a number's spelling says about the decimal mark. In 1.234 and 1,234 the mark may separate thousands. A `code` is
 * a whole number with leading zeros, or with more digits than a double holds.
 */
export const MARK = { none: 0, point: 1, comma: 2, maybePoint: 3, maybeComma: 4, code: 5 } as const;

/** A position in a batch of rows. It starts before the first. */
export interface Cursor {
  next(): boolean;
  readonly line: number;
  /** The number of cells in this row. */
  readonly length: number;
  /** The `MARK` of the last `number`. */
  readonly mark: number;
  /** A cell that is a plain number, taking any mark as the decimal one. Otherwise NaN. */
  number(position: number): number;
  value(position: number): Value;
}

export interface Sheet {
  readonly format: string;
  /** A name may be empty or repeated. `null` is a column of row names. */
  readonly names: readonly (string | null)[];
  /** Whether it has lines that people laid out, or only records. */
  readonly unit: 'line' | 'row';
  readonly delimiter?: string;
  /** Where the format states them: the positions of categorical columns. Such a format has a null of its own. */
  readonly categorical?: ReadonlySet<number>;
  /** Where the format states it. */
  readonly rowCount?: number;
  readonly warnings: Set<string>;
  /** Only the cells at `positions` need be present. */
  batches(positions: readonly number[]): AsyncIterable<Cursor>;
}

/** A cursor over values that are in memory. */
export class ValueCursor implements Cursor {
  readonly mark: number = MARK.none;
  #row = -1;

  constructor(
    private readonly rowCount: number,
    readonly length: number,
    private readonly cell: (row: number, position: number) => unknown,
    private readonly lineOf: (row: number) => number,
  ) {}

  get line(): number {
    return this.lineOf(this.#row);
  }

  next(): boolean {
    return ++this.#row < this.rowCount;
  }

  number(position: number): number {
    const cell = this.cell(this.#row, position);
    return typeof cell === 'number' ? cell : NaN;
  }

  value(position: number): Value {
    return toValue(this.cell(this.#row, position));
  }
}

function toValue(cell: unknown): Value {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'string') return cell.trim();
  if (typeof cell === 'number' || cell instanceof Date) return Number.isNaN(Number(cell)) ? '' : cell;
  if (typeof cell === 'bigint') return Number.isSafeInteger(Number(cell)) ? Number(cell) : String(cell);
  if (cell instanceof Uint8Array) return bytesText(cell);
  if (typeof cell !== 'object') return String(cell);
  return JSON.stringify(cell, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
}

export function valueText(value: Value): string {
  return value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : String(value);
}

/** The names that pandas and R give to a saved index, as `null`. */
export function unlessRowNames(name: string, position: number): string | null {
  return /^__index_level_\d+__$/.test(name) || (position === 0 && /^(|Unnamed: 0|\.\.\.1)$/.test(name)) ? null : name;
}

/** A name or label without its case, and with single spaces. */
export function fold(text: string): string {
  return text.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();
}
