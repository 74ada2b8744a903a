// Columns, domains and points, checked the same way for every density.
import { completeRows } from '@summand/additive';
import {
  checkKeys,
  checkNumber,
  inferTable,
  quote,
  quoteAll,
  SummandError,
  Table,
  type Random,
  type TableInput,
  type Tuner,
} from '@summand/kernel';
import { createRandom, extent } from '@summand/numerics';

export type Interval = readonly [lower: number, upper: number];

/** A table or, for a density of one column, just its values. */
export type Points = TableInput | ArrayLike<number>;

export interface ColumnOptions {
  /** The columns to use. The default is all of them. */
  readonly columns?: readonly string[];
  readonly ignore?: readonly string[];
}

/** The rows that a density learns from. */
export interface Rows {
  /** Its own columns. */
  readonly table: Table;
  /** What the user passed, and where in it each row is. */
  readonly source: Table;
  readonly sourceRows: Int32Array;
}

/** The table of some points. Bare numbers get the one name in `names`. */
export function pointTable(
  points: Points,
  names: readonly string[] = ['x'],
  read: (data: TableInput) => Table = inferTable,
): Table {
  const isBare = ArrayBuffer.isView(points) || (Array.isArray(points) && typeof (points[0] ?? 0) === 'number');
  if (!isBare) return read(points as TableInput);
  if (names.length !== 1) throw new SummandError('invalid-data', `Give a table with the columns ${quoteAll(names)}.`);
  const values = Float64Array.from(points as ArrayLike<number | null>, (value) => value ?? NaN);
  return new Table([{ type: 'numeric', name: names[0], values }]);
}

/** The names that `columns` and `ignore` leave, less those that have another role. */
export function chosenNames(table: Table, options: ColumnOptions, taken: readonly string[] = []): string[] {
  const { columns = table.names, ignore = [] } = options;
  if (!Array.isArray(columns) || !Array.isArray(ignore))
    throw new SummandError('invalid-option', 'columns and ignore must be lists of names.');
  for (const name of [...columns, ...ignore, ...taken]) table.column(name);
  return [...new Set<string>(columns)].filter((name) => !ignore.includes(name) && !taken.includes(name));
}

/** The numeric columns of a joint density. Labels are left out with a warning, unless they were asked for. */
export function numericRows(
  points: Points,
  options: ColumnOptions & { readonly tuner?: Tuner },
  least: number,
  warnings: string[],
): Rows {
  const table = pointTable(points);
  const names = chosenNames(table, options, options.tuner?.columns);
  const labels = options.columns ? [] : names.filter((name) => table.column(name).type === 'factor');
  if (labels.length > 0) warnings.push(`Left out, since they hold labels: ${quoteAll(labels)}.`);
  const kept = names.filter((name) => !labels.includes(name));
  if (kept.length === 0) throw new SummandError('invalid-data', 'A density needs at least one numeric column.');
  for (const name of kept) table.numbers(name);
  return enoughRows(table, kept, least, warnings);
}

/** The rows with no missing value in the named columns. There must be `least` of them. */
export function enoughRows(source: Table, names: readonly string[], least: number, warnings: string[]): Rows {
  const { table, sourceRows, warnings: notes } = completeRows(source, names);
  warnings.push(...notes);
  if (table.rowCount >= least) return { table, source, sourceRows };
  const shortage = `This density needs ${least} rows, and there are ${table.rowCount}.`;
  throw new SummandError('too-few-rows', [shortage, ...notes].join(' '));
}

/** The values of a column at which a density is asked for. */
export function knownNumbers(table: Table, name: string): Float64Array {
  checkKnown(name, table.numbers(name).findIndex(Number.isNaN));
  return table.numbers(name);
}

/** Refuses the first row that misses a value, unless that is −1. */
export function checkKnown(name: string, row: number): void {
  if (row < 0) return;
  throw new SummandError(
    'invalid-data',
    `Column ${quote(name)} is missing in row ${row + 1}. Fill it or leave it out.`,
  );
}

/** A column's entry in an option that is given by name. */
export function entryFor<T>(name: string, record: Readonly<Record<string, T>> = {}): T | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

export function isInterval(value: unknown): value is Interval {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] < value[1];
}

/** The interval of a column: the one given, which must hold the data, or their range and a share of it on each side. */
export function domainOf(
  table: Table,
  name: string,
  domains: Readonly<Record<string, Interval>> | undefined,
  margin: number,
): Interval {
  const [least, most] = extent(table.numbers(name));
  if (least === most)
    throw new SummandError('invalid-data', `Column ${quote(name)} is constant, so it has no density. Leave it out.`);
  const domain = entryFor(name, domains) ?? [least - margin * (most - least), most + margin * (most - least)];
  if (!isInterval(domain) || !Number.isFinite(domain[1] - domain[0]))
    throw new SummandError('invalid-option', `The domain of ${quote(name)} must be [lower, upper], and finite.`);
  if (least >= domain[0] && most <= domain[1]) return [domain[0], domain[1]];
  const outside = `${least < domain[0] ? least : most}, outside its domain from ${domain[0]} to ${domain[1]}`;
  throw new SummandError('invalid-data', `Column ${quote(name)} has the value ${outside}. Widen the domain.`);
}

export function checkDomains(domains: unknown, names: readonly string[]): void {
  if (domains === undefined) return;
  if (Array.isArray(domains))
    throw new SummandError('invalid-option', 'domain names its columns, as in { x: [0, 1] }.');
  checkKeys('domain', domains, names);
}

export function toUnit(value: number, [lower, upper]: Interval): number {
  return (value - lower) / (upper - lower);
}

export function fromUnit(u: number, [lower, upper]: Interval): number {
  return Math.min(upper, lower + u * (upper - lower));
}

export function probabilityList(probabilities: number | ArrayLike<number>): Float64Array {
  const list = typeof probabilities === 'object' ? Array.from(probabilities) : [probabilities];
  return Float64Array.from(list, (p) => checkNumber('A probability', p, { min: 0, max: 1 }));
}

/** Checks the arguments of `sample`, and gives its random numbers. */
export function sampleStream(count: number, options: { readonly seed?: number }): Random {
  checkKeys('sample', options, ['seed']);
  checkNumber('count', count, { integer: true, min: 1, max: 1e8 });
  return createRandom(options.seed);
}

export function tableOf(names: readonly string[], columns: readonly Float64Array[]): Table {
  return new Table(names.map((name, j) => ({ type: 'numeric', name, values: columns[j] })));
}
