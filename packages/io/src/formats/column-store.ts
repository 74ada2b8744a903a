// The decoded columns of a Parquet row group or an Arrow batch, within the limits on what a file may unpack to.
import { checkHeap, checkUnpacked } from '../limits.js';

export class ColumnStore {
  /** The values by position. Numbers are kept outside the JavaScript heap. */
  readonly columns: ArrayLike<unknown>[] = [];
  #heapBytes = 0;
  #characters = 0;

  constructor(
    private readonly rowCount: number,
    private readonly fileBytes: number,
  ) {}

  /** `decode` gives the column in parts. It is called only if there is room for them. */
  async add(position: number, decode: () => Promise<readonly ArrayLike<unknown>[]>): Promise<void> {
    // A decoder holds each value as a pointer, and often an object.
    checkHeap(this.#heapBytes + 32 * this.rowCount, 'Save it in smaller row groups');
    const parts = await decode();
    if (parts.reduce((total, { length }) => total + length, 0) !== this.rowCount)
      throw new Error('a column lacks rows');
    this.columns[position] = this.#asNumbers(parts) ?? this.#asValues(parts);
  }

  #asNumbers(parts: readonly ArrayLike<unknown>[]): Float64Array | undefined {
    const numbers = new Float64Array(this.rowCount);
    let row = 0;
    for (const part of parts) {
      for (let i = 0; i < part.length; i++) {
        const cell = part[i] ?? NaN;
        const isExact = typeof cell === 'number' || (typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)));
        if (!isExact) return undefined;
        numbers[row++] = Number(cell);
      }
    }
    return numbers;
  }

  #asValues(parts: readonly ArrayLike<unknown>[]): unknown[] {
    const values = new Array<unknown>(this.rowCount);
    let row = 0;
    for (const part of parts) {
      for (let i = 0; i < part.length; i++) {
        const cell = (values[row++] = part[i]);
        this.#characters += (cell as { length?: number } | null)?.length ?? 0;
      }
    }
    // A dictionary lets a small file repeat a long text in every row.
    checkUnpacked(this.#characters, this.fileBytes);
    this.#heapBytes += 8 * this.rowCount;
    return values;
  }
}
