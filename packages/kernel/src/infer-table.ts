// The table that a method learns from: text that is plainly a measurement is read as one.
import { SummandError } from './errors.js';
import { checkKeys } from './options.js';
import { parseColumn } from './parse-column.js';
import { Table, type Column, type FactorColumn, type NumericColumn } from './table.js';
import { quoteAll } from './text.js';
import { isTyped, toTable, type TableInput } from './to-table.js';

export interface InferOptions {
  /** Columns whose text stays labels. */
  readonly factor?: readonly string[];
  /** Columns whose text is read as numbers or dates if it all spells them, however few its values. */
  readonly numeric?: readonly string[];
}

/** Digits, months and rating scales have no more values than this, and stay labels. */
const MOST_LABELS = 12;
/** In a short table, this many values are enough if most rows have their own. */
const FEWEST_MEASUREMENTS = 5;
/** A leading zero, or more digits than a double holds. */
const CODE = /^\s*(0\d+|\d{17,})\s*$/;
const IDENTIFIER_NAME = /^$|^id |(^| )(id|key|code|zip|zipcode|postcode|fips|phone|rownames)$/;
const AXIS_NAME = /^[txy]$|(^| )(year|month|week|day|date|hour|time|timestamp|age)s?( |$)/;

/**
 * `toTable`, in which text that is all numbers or ISO dates, with many distinct values, becomes a numeric column.
 * Codes and identifiers stay labels. A `Table` or an Arrow table has stated its types, and keeps them.
 */
export function inferTable(data: TableInput, options: InferOptions = {}): Table {
  checkKeys('inferTable', options, ['factor', 'numeric']);
  const { factor = [], numeric = [] } = options;
  if (!Array.isArray(factor) || !Array.isArray(numeric))
    throw new SummandError('invalid-option', 'factor and numeric must be arrays of column names.');
  const table = toTable(data);
  if (isTyped(data) || table.rowCount === 0) return table;
  for (const name of [...factor, ...numeric]) table.column(name);
  const read = (column: Column): Column => {
    if (column.type === 'numeric' || factor.includes(column.name)) return column;
    const parsed = parseColumn(column) ?? parseColumn(column, true);
    if (parsed && numeric.includes(column.name)) return parsed;
    return parsed && isMeasurement(column, parsed) ? { ...parsed, inferred: true } : column;
  };
  return new Table(table.columns.map(read), table.rowCount);
}

/** The warning, if any is due, that `inferTable` read some of these columns as measurements. */
export function inferenceWarnings(columns: readonly Column[]): string[] {
  const names = columns.filter((column) => column.type === 'numeric' && column.inferred).map(({ name }) => name);
  if (names.length === 0) return [];
  const remedy = `To keep a column as labels, pass inferTable(data, { factor: [${quoteAll(names.slice(0, 1))}] }).`;
  return [`Text was read as numbers or dates in ${quoteAll(names)}. ${remedy}`];
}

function isMeasurement({ name, levels }: FactorColumn, { values, time }: NumericColumn): boolean {
  const present = values.filter((value) => !Number.isNaN(value));
  const { size } = new Set(present);
  const hasMany = size > MOST_LABELS || (size >= FEWEST_MEASUREMENTS && size > present.length / 2);
  if (!hasMany || levels.some((level) => CODE.test(level))) return false;
  return time === true || !isIdentifier(name, present.sort(), size);
}

/** Whole numbers that are named as an identifier, or that each occur once and count up or have one great length. */
function isIdentifier(name: string, sorted: Float64Array, distinctCount: number): boolean {
  if (sorted[0] < 0 || !sorted.every(Number.isInteger)) return false;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[\s_.-]+/g, ' ').toLowerCase();
  if (IDENTIFIER_NAME.test(words)) return true;
  if (distinctCount < sorted.length || AXIS_NAME.test(words)) return false;
  const [least, greatest] = [sorted[0], sorted[sorted.length - 1]];
  const countsUp = greatest - least === distinctCount - 1;
  const isSerial = least >= 1e8 && String(least).length === String(greatest).length;
  return countsUp || isSerial;
}
