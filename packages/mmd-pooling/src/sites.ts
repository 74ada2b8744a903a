// A table divided by site.
import { completeRows, rowsByLabel } from '@summand/additive';
import {
  inferTable,
  quote,
  quoteAll,
  suggest,
  SummandError,
  takeValues,
  type ModelInput,
  type Table,
  type TableInput,
} from '@summand/kernel';

export interface Site {
  readonly label: string;
  readonly rows: readonly number[];
}

/**
 * The complete rows of the site column, the `others` and the numeric `columns`, which by default are all the numeric
 * ones that remain.
 */
export function readSites(
  data: TableInput,
  site: string,
  columns: readonly string[] | undefined,
  others: readonly string[] = [],
): { table: Table; sourceRows: Int32Array; columns: readonly string[]; sites: Site[]; warnings: string[] } {
  const whole = inferTable(data);
  const rest = whole.columns.filter(({ name }) => name !== site && !others.includes(name));
  const names = nameList('columns', columns ?? rest.filter(({ type }) => type === 'numeric').map(({ name }) => name));
  const { table, sourceRows, warnings } = completeRows(whole, [site, ...others, ...names]);
  if (names.length === 0) throw new SummandError('invalid-data', 'There is no numeric column to work on.');
  for (const name of names) table.numbers(name);
  const skipped = columns ? [] : rest.filter(({ type }) => type !== 'numeric').map(({ name }) => name);
  if (skipped.length > 0) warnings.push(`Columns of labels are not used: ${quoteAll(skipped)}.`);
  const sites = Array.from(rowsByLabel(table.column(site)), ([label, rows]) => ({ label, rows }));
  return { table, sourceRows, columns: names, sites, warnings };
}

export function nameList(option: string, names: readonly string[] = []): readonly string[] {
  if (Array.isArray(names)) return names;
  throw new SummandError('invalid-option', `${quote(option)} must be a list of names.`);
}

export function checkSites(column: string, sites: readonly Site[], fewestRows: number): void {
  if (sites.length < 2)
    throw new SummandError('invalid-data', `Column ${quote(column)} has only one value, and at least two are needed.`);
  const small = sites.find(({ rows }) => rows.length < fewestRows);
  if (small)
    throw new SummandError(
      'too-few-rows',
      `${quote(small.label)} in column ${quote(column)} has too few complete rows: ${small.rows.length}, where ${fewestRows} are needed.`,
    );
}

export function indexOfSite(labels: readonly string[], label: string | number): number {
  const index = labels.indexOf(String(label));
  if (index >= 0) return index;
  throw new SummandError(
    'invalid-option',
    `There is no site ${quote(String(label))}. ${suggest(String(label), labels)}`,
  );
}

export function valuesAt(table: Table, columns: readonly string[], rows: ArrayLike<number>): Float64Array[] {
  return columns.map((name) => takeValues(table.numbers(name), rows));
}

/** The rows of new data at each site that a model knows. Any other site is refused. */
export function knownSites(table: Table, column: string, labels: readonly string[]): (readonly number[])[] {
  const groups = rowsByLabel(table.column(column));
  const unknown = [...groups.keys()].filter((label) => !labels.includes(label));
  if (unknown.length > 0)
    throw new SummandError(
      'invalid-data',
      `The model has not seen the site ${quoteAll(unknown)}. It knows ${quoteAll(labels)}.`,
    );
  return labels.map((label) => groups.get(label) ?? []);
}

/** Adds a warning if some results are missing, and refuses infinite ones. */
export function gapWarnings(name: string, values: Float64Array): string[] {
  const infinite = values.findIndex((value) => Math.abs(value) === Infinity);
  if (infinite >= 0)
    throw new SummandError('invalid-data', `Row ${infinite + 1} gives an infinite value of ${quote(name)}.`);
  const count = values.filter(Number.isNaN).length;
  return count > 0 ? [`Rows with no ${quote(name)}, for a missing site or value: ${count}.`] : [];
}

export function modelInputs(site: string, type: ModelInput['type'], columns: readonly string[]): ModelInput[] {
  return [{ name: site, type }, ...columns.map((name) => ({ name, type: 'numeric' as const }))];
}
