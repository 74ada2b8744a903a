// Finds the table among lines that people laid out: its header, below any title, and its rows.
import { quote, SummandError } from '@summand/kernel';
import { parseDate } from '../cells/dates.js';
import { isMissingText } from '../cells/missing.js';
import { parseNumber } from '../cells/numbers.js';
import type { ReadOptions } from '../options.js';
import { unlessRowNames, valueText, type Cursor, type Sheet } from '../sheet.js';

interface Line {
  readonly number: number;
  readonly cells: readonly string[];
}

export async function layOut(
  lines: () => AsyncIterable<Cursor>,
  warnings: Set<string>,
  options: ReadOptions,
): Promise<Pick<Sheet, 'names' | 'unit' | 'batches'>> {
  const { headerLine, fill = false } = options;
  const skipped = new Set(options.skipLines);
  const sample = await firstLines(lines(), (cursor) => cursor.line >= (headerLine ?? 0) && isContent(cursor, skipped));
  if (sample.length === 0) throw new SummandError('invalid-file', 'The file has no table.');
  const at = headerLine === undefined ? findHeader(sample) : 0;
  const [header, ...body] = sample.slice(at);
  if (headerLine === undefined) checkHeader(header, body, warnings);
  if (at > 0) {
    const above = quote(sample[0].cells.find(Boolean)!);
    warnings.add(
      `The column names were taken from line ${header.number}, below ${above}. --header-line chooses another.`,
    );
  }
  const names = headerLine === 0 ? header.cells.map((_, j) => `x${j + 1}`) : columnNames(header, body);
  const labels = body.map(({ cells }) => cells[0]);
  if (names[0] === null && labels.some(Boolean) && new Set(labels).size < labels.length)
    warnings.add('The first column has no name, and was left out as row names. Give it a name to use it.');
  const isShifted = names.length > header.cells.length;
  if (isShifted && labels.some((label, i) => isQuantity(label) && label !== String(i + 1)))
    warnings.add('Each row has one field more than the header, so the first was left out as a row name.');
  let firstEmpty = 0;
  const firstLine = headerLine === 0 ? 1 : header.number + 1;
  const least = fill ? 0 : names.findLastIndex((name) => name !== '') + 1;
  const accepts = (cursor: Cursor): boolean => {
    if (cursor.line < firstLine || skipped.has(cursor.line)) return false;
    if (!isContent(cursor, skipped)) {
      if (cursor.length > 1) firstEmpty ||= cursor.line;
      return false;
    }
    // Predictions are matched to rows by position.
    if (options.types?.length && firstEmpty > 0 && firstEmpty < cursor.line)
      warnings.add(`Rows with no values were left out, the first on line ${firstEmpty}.`);
    if (cursor.length !== names.length) checkLength(cursor, least, names.length);
    return true;
  };
  return {
    names,
    unit: 'line',
    async *batches() {
      for await (const cursor of lines()) yield new FilteredCursor(cursor, accepts);
    },
  };
}

export function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0];
}

/** Neither skipped, nor empty, nor a Markdown fence or an end-of-file mark. */
function isContent(cursor: Cursor, skipped: ReadonlySet<number>): boolean {
  if (skipped.has(cursor.line)) return false;
  if (cursor.length === 1 && /^(```\w*|\p{Cc})$/u.test(valueText(cursor.value(0)))) return false;
  for (let j = 0; j < cursor.length; j++) if (cursor.value(j) !== '') return true;
  return false;
}

async function firstLines(batches: AsyncIterable<Cursor>, accepts: (cursor: Cursor) => boolean): Promise<Line[]> {
  const sample: Line[] = [];
  let cellCount = 0;
  for await (const cursor of batches) {
    while (cursor.next()) {
      if (!accepts(cursor)) continue;
      const cells = Array.from({ length: cursor.length }, (_, j) => valueText(cursor.value(j)));
      sample.push({ number: cursor.line, cells });
      if (sample.length >= 200 || ((cellCount += cells.length) > 200_000 && sample.length >= 4)) return sample;
    }
  }
  return sample;
}

function isQuantity(cell: string = ''): boolean {
  return /^-?\d+(\.\d+)?$/.test(cell) || parseNumber(cell)?.unit === '' || parseDate(cell) !== undefined;
}

function filledCount({ cells }: Line): number {
  return cells.filter(Boolean).length;
}

/** The first line that names every column in use, unless a line above it could as well be the header. */
function findHeader(sample: readonly Line[]): number {
  const lower = sample.slice(sample.length >> 1);
  const width = commonest(lower.map(({ cells }) => cells.length))!;
  const used = Array.from({ length: width }, (_, j) => j).filter((j) => lower.some(({ cells }) => cells[j]));
  const isWide = (line: Line): boolean =>
    filledCount(line) > used.length / 2 || (used.length === 2 && line.cells[0] === '');
  const isFull = ({ cells }: Line): boolean => used.every((j) => j === 0 || cells[j]);
  const isWords = ({ cells }: Line): boolean =>
    cells.every((cell) => cell === '' || !(isMissingText(cell) || isQuantity(cell)));
  const isComment = ({ cells }: Line): boolean =>
    cells[0].startsWith('#') && cells.length - Number(cells[0] === '#') !== width && cells.length !== width;
  const wide = sample.findIndex((line) => isWide(line) && !isComment(line));
  const named = sample.findIndex((line) => isFull(line) && isWords(line) && !isComment(line));
  if (wide < 0 || (width > 1 && sample[0].cells.length > 1 && isShortHeader(sample))) return 0;
  if (named <= wide || named === sample.length - 1) return wide;
  const hasNumbers = sample[named + 1].cells.some(isQuantity);
  const isSetOff = sample[named].number > sample[named - 1].number + 1;
  const above = sample.slice(wide, named);
  const isPreamble = above.every((line) => !isFull(line) || (isSetOff && filledCount(line) <= 2));
  return hasNumbers && isPreamble && named < 50 ? named : wide;
}

/** Words in the first line, directly above quantities in most columns: a header, even if it lacks some names. */
function isShortHeader([first, second]: readonly Line[]): boolean {
  if (!second || first.cells.some(isQuantity) || filledCount(first) < 2) return false;
  return second.cells.filter(isQuantity).length > Math.max(1, second.cells.length / 2);
}

function checkHeader({ number, cells }: Line, body: readonly Line[], warnings: Set<string>): void {
  const quantities = cells.filter(isQuantity);
  const isCounting = cells.length > 1 && quantities.every((cell, k) => cell === String(Number(quantities[0]) + k));
  if (quantities.length === 0 || (isCounting && quantities.length > 2)) return;
  const isLikeData = (cell: string, j: number): boolean =>
    isQuantity(cell) || body.some((line) => line.cells[j] === cell);
  const remedy = `Give --header-line ${number} if it does, or --header-line 0 if the file has no names.`;
  if (cells.every(isLikeData) && cells[0] !== '')
    throw new SummandError(
      'ambiguous-input',
      `Line ${number} looks like data, and may not name the columns. ${remedy}`,
    );
  const sameKinds = cells.every((cell, j) => isQuantity(cell) === isQuantity(body[0]?.cells[j]));
  if (sameKinds) warnings.add(`Line ${number} has numbers, but was taken to name the columns. ${remedy}`);
}

function columnNames({ cells }: Line, body: readonly Line[]): (string | null)[] {
  const names = cells.map((cell) => cell.normalize('NFC'));
  // NumPy writes the header as a comment.
  if (names[0] === '#' && names.length - 1 === body[0]?.cells.length) return names.slice(1);
  // R's write.table gives the row names no field in the header.
  const hasRowNames =
    body.every((line) => line.cells.length === names.length + 1) &&
    body.some((line) => line.cells[names.length] !== '') &&
    new Set(body.map((line) => line.cells[0])).size === body.length;
  return hasRowNames ? [null, ...names] : names.map(unlessRowNames);
}

function checkLength(cursor: Cursor, least: number, most: number): void {
  let length = cursor.length;
  while (length > most && cursor.value(length - 1) === '') length--;
  if (length >= least && length <= most) return;
  const remedy = length < least ? '--fill reads the rest as missing' : 'A value with the delimiter in it needs quotes';
  throw new SummandError(
    'ambiguous-input',
    `Line ${cursor.line} has ${length} field${length === 1 ? '' : 's'}, but the header has ${Math.max(least, most)}. ` +
      `${remedy}; --skip-lines ${cursor.line} leaves the line out; --delimiter sets the delimiter.`,
  );
}

export class FilteredCursor implements Cursor {
  constructor(
    private readonly inner: Cursor,
    private readonly accepts: (cursor: Cursor) => boolean,
  ) {}

  get line(): number {
    return this.inner.line;
  }

  get length(): number {
    return this.inner.length;
  }

  get mark(): number {
    return this.inner.mark;
  }

  next(): boolean {
    while (this.inner.next()) if (this.accepts(this.inner)) return true;
    return false;
  }

  number(position: number): number {
    return this.inner.number(position);
  }

  value(position: number): ReturnType<Cursor['value']> {
    return this.inner.value(position);
  }
}
