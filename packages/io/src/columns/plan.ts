// The first pass over a sheet, which settles how every column is read.
import { quote, SummandError } from '@summand/kernel';
import { FilteredCursor } from '../formats/layout.js';
import { checkMemory } from '../limits.js';
import type { ReadOptions } from '../options.js';
import { valueText, type Cursor, type Sheet } from '../sheet.js';
import { decide, type Context, type Reading } from './decide.js';
import { fileDecimalOf, UnreadColumns, type DecimalMark } from './decimal-marks.js';
import { chooseColumns, type Named } from './names.js';
import { NumberList } from './number-list.js';
import { Reservoir } from './reservoir.js';
import { MissingValues, Survey, type Example } from './survey.js';

export interface PlannedColumn extends Named {
  readonly reading: Reading;
  readonly survey: Survey;
  readonly warnings: string[];
  /** The plain numbers of the first pass, if they were kept and are final. For a binned table, a sample of them. */
  readonly numbers?: Numbers;
}

/** What the first pass learns of the whole file, whichever columns it reads. */
export interface FileFacts {
  readonly rowCount: number;
  readonly fileDecimal: DecimalMark;
}

export interface Plan extends FileFacts {
  readonly sheet: Sheet;
  readonly columns: readonly PlannedColumn[];
  readonly na: MissingValues;
  readonly isBinned: boolean;
}

type Numbers = NumberList | Reservoir;

/** With `bins: 'auto'`, a table is binned once it passes both. */
const BINNED_FROM = { rows: 200_000, bytes: 600e6 };

const TOTAL = /^(grand |sub)?(totals?|totale|sum|summe|gesamt|合計|合计|итого):?$/i;

/** With `keepsNumbers`, a column of plain numbers needs no second pass. `known` comes from a pass for other columns. */
export async function makePlan(
  sheet: Sheet,
  options: ReadOptions,
  keepsNumbers: boolean,
  chosen: readonly Named[] = chooseColumns(sheet, options),
  known?: FileFacts,
): Promise<Plan> {
  const na = new MissingValues(options.na);
  const isTyped = sheet.delimiter === undefined;
  const surveys = chosen.map(({ position }) => new Survey(position, na, isTyped));
  const own = new Set(chosen.map(({ position }) => position));
  // In text, the columns that are not read still show the decimal mark.
  const positions = sheet.unit === 'line' && !known ? [...sheet.names.keys()] : [...own];
  const unread = new UnreadColumns(
    positions.filter((position) => !own.has(position)),
    na,
    isTyped,
  );
  const keptCount = keepsNumbers ? chosen.length : 0;
  const targets = chosen.map((): Numbers | undefined =>
    keepsNumbers ? new NumberList(keptCount, known?.rowCount) : undefined,
  );
  let isBinned = false;
  function checkRows(count: number): void {
    const bytes = 8 * count * keptCount;
    if (
      options.bins &&
      !isBinned &&
      keepsNumbers &&
      (options.bins === true || (count > BINNED_FROM.rows && bytes > BINNED_FROM.bytes))
    ) {
      isBinned = true;
      targets.forEach((list, j) => (targets[j] = list && new Reservoir(list.drain())));
    }
    checkMemory(isBinned ? bytes / 8 : bytes, options.maxMemory && options.maxMemory * 1e6);
  }
  checkRows(sheet.rowCount ?? 0);
  const rows = new RowWatcher(sheet.unit === 'line');
  for await (const cursor of sheet.batches(positions)) {
    checkAborted(options);
    surveyBatch(cursor, surveys, unread, targets, rows, checkRows);
  }
  if (rows.total) {
    const { text, line } = rows.total;
    sheet.warnings.add(`Line ${line}, which starts with ${quote(text)}, was left out as a row of totals.`);
    return makePlan(withoutLines(sheet, [line]), options, keepsNumbers, chosen);
  }
  if (sheet.names.length === 1 && rows.hasGaps && !options.skipLines)
    sheet.warnings.add('Empty lines were left out. In a file of one column, write NA for a missing value.');
  const inputs = new Map(options.types?.map((input) => [input.name, input]));
  const fileDecimal = known ? known.fileDecimal : fileDecimalOf(surveys, unread);
  const columns = chosen.flatMap((named, j): PlannedColumn[] => {
    const { name, position, isUnnamed, isUnused } = named;
    const [survey, warnings] = [surveys[j], [] as string[]];
    if (isUnnamed && survey.presentCount === 0 && !inputs.has(name)) return [];
    if (isUnnamed) warnings.push(`Column ${position + 1} has no name, and is called ${quote(name)}.`);
    const context = { name, survey, sheet, options, input: inputs.get(name), fileDecimal, warnings };
    const reading = isUnused ? decideOrLabels(context) : decide(context);
    const numbers = reading.type === 'numeric' && reading.isPlain ? targets[j] : undefined;
    return [{ ...named, reading, survey, warnings, numbers }];
  });
  return { sheet, columns, rowCount: rows.count, fileDecimal, na, isBinned };
}

export function withoutLines(sheet: Sheet, lines: readonly number[]): Sheet {
  const skipped = new Set(lines);
  return {
    ...sheet,
    async *batches(positions) {
      for await (const cursor of sheet.batches(positions))
        yield new FilteredCursor(cursor, ({ line }) => !skipped.has(line));
    },
  };
}

export function checkAborted({ signal }: ReadOptions): void {
  if (signal?.aborted) throw new SummandError('aborted', 'Reading was stopped.');
}

function surveyBatch(
  cursor: Cursor,
  surveys: readonly Survey[],
  unread: UnreadColumns,
  lists: readonly (Numbers | undefined)[],
  rows: RowWatcher,
  checkRows: (count: number) => void,
): void {
  while (cursor.next()) {
    rows.add(cursor);
    checkRows(rows.count);
    unread.add(cursor);
    for (let j = 0; j < surveys.length; j++) {
      const number = surveys[j].add(cursor);
      lists[j]?.push(number);
    }
  }
}

function decideOrLabels(context: Context): Reading {
  try {
    return decide(context);
  } catch (error) {
    if (!(error instanceof SummandError)) throw error;
    context.warnings.push(error.message);
    return { type: 'factor' };
  }
}

/** Counts rows, and notices a last row that alone starts with a word like Total. */
class RowWatcher {
  count = 0;
  hasGaps = false;
  total: Example | undefined;
  private totalCount = 0;
  private lastLine = 0;

  constructor(private readonly isLaidOut: boolean) {}

  add(cursor: Cursor): void {
    if (this.count++ > 0 && cursor.line > this.lastLine + 1) this.hasGaps = true;
    this.lastLine = cursor.line;
    if (!this.isLaidOut) return;
    let j = 0;
    while (j < cursor.length - 1 && cursor.value(j) === '') j++;
    const text = valueText(cursor.value(j));
    const isTotal = TOTAL.test(text) && ++this.totalCount === 1 && this.count > 2 && cursor.length > 1;
    this.total = isTotal ? { text, line: cursor.line } : undefined;
  }
}
