// The decimal mark of a whole file, which the columns that are not read show too.
import { MARK, type Cursor } from '../sheet.js';
import { Survey, type MissingValues } from './survey.js';

export type DecimalMark = '.' | ',' | undefined;

/** Watches columns in a few bytes each. Only one that has other cells than plain numbers gets a whole survey. */
export class UnreadColumns {
  private readonly counts: Float64Array;
  /** A bit for each `MARK` of the plain numbers. */
  private readonly marks: Uint8Array;
  private readonly others = new Map<number, Survey>();

  constructor(
    private readonly positions: readonly number[],
    private readonly na: MissingValues,
    private readonly isTyped: boolean,
  ) {
    this.counts = new Float64Array(positions.length);
    this.marks = new Uint8Array(positions.length);
  }

  add(cursor: Cursor): void {
    const { positions, na, others } = this;
    for (let j = 0; j < positions.length; j++) {
      const number = cursor.number(positions[j]);
      if (!Number.isNaN(number)) {
        if (na.hasNumber(number)) continue;
        this.counts[j]++;
        this.marks[j] |= 1 << cursor.mark;
      } else if (others.has(j)) others.get(j)!.add(cursor);
      else if (!this.isMissing(cursor, j)) {
        others.set(j, new Survey(positions[j], na, this.isTyped));
        others.get(j)!.add(cursor);
      }
    }
  }

  /** Whether a column that is mostly not words has a number with this mark. */
  shows(mark: number): boolean {
    return this.positions.some((_, j) => {
      const { wordCount = 0, presentCount = 0, marks = [] } = this.others.get(j) ?? {};
      const hasMark = (this.marks[j] & (1 << mark)) !== 0 || marks[mark] !== undefined;
      return hasMark && wordCount < (presentCount + this.counts[j]) / 2;
    });
  }

  private isMissing(cursor: Cursor, j: number): boolean {
    const value = cursor.value(this.positions[j]);
    return typeof value === 'string' && this.na.hasText(value);
  }
}

/** The mark that the file shows, if it shows just one. */
export function fileDecimalOf(surveys: readonly Survey[], unread: UnreadColumns): DecimalMark {
  const numeric = surveys.filter(({ wordCount, presentCount }) => wordCount < presentCount / 2);
  const [point, comma] = [MARK.point, MARK.comma].map(
    (mark) => numeric.some(({ marks }) => marks[mark]) || unread.shows(mark),
  );
  return point === comma ? undefined : point ? '.' : ',';
}
