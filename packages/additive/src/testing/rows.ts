// The rows and groups that a test works on.
import {
  inferenceWarnings,
  inferTable,
  quoteAll,
  SummandError,
  type Column,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { checkFinite, hasMissing, isMissingAt } from '../data/values.js';

/** The named columns on the rows that miss no value in them, and where those rows were. No column may be named twice. */
export function completeRows(
  data: TableInput,
  names: readonly unknown[],
): { table: Table; sourceRows: Int32Array; warnings: string[] } {
  if (!names.every((name) => typeof name === 'string'))
    throw new SummandError('invalid-option', 'An option that names a column is missing, or is not text.');
  const twice = names.filter((name, k) => names.indexOf(name) !== k);
  if (twice.length > 0)
    throw new SummandError('invalid-option', `A column can have only one role, but ${quoteAll(twice)} is named twice.`);
  const table = inferTable(data).select(names);
  for (const column of table.columns) checkFinite(column);
  const gappy = table.columns.filter(hasMissing);
  const rows = Int32Array.from({ length: table.rowCount }, (_, i) => i).filter(
    (i) => !gappy.some((column) => isMissingAt(column, i)),
  );
  const where = quoteAll(gappy.map(({ name }) => name));
  if (rows.length === 0)
    throw new SummandError('too-few-rows', where ? `Every row misses a value in ${where}.` : 'The table has no rows.');
  if (gappy.length === 0) return { table, sourceRows: rows, warnings: inferenceWarnings(table.columns) };
  return {
    table: table.take(rows),
    sourceRows: rows,
    warnings: [
      ...inferenceWarnings(table.columns),
      `Rows left out for a missing value in ${where}: ${table.rowCount - rows.length}.`,
    ],
  };
}

/** The rows of each label that occurs, in the order of the levels or of the numbers. Missing values are in no group. */
export function rowsByLabel(column: Column): Map<string, number[]> {
  const keys = column.type === 'numeric' ? column.values : column.codes;
  const groups = new Map<number, number[]>();
  for (let i = 0; i < keys.length; i++) {
    if (isMissingAt(column, i)) continue;
    if (groups.has(keys[i])) groups.get(keys[i])!.push(i);
    else groups.set(keys[i], [i]);
  }
  return new Map(
    [...groups]
      .sort(([a], [b]) => a - b)
      .map(([key, rows]) => [column.type === 'numeric' ? String(key) : column.levels[key], rows]),
  );
}

const MOST_LABELS = 200;

/** A numeric column as it is, or an indicator named `column=label` for each label but the first. */
export function linearColumns(column: Column): { name: string; values: Float64Array }[] {
  if (column.type === 'numeric') return [column];
  const groups = [...rowsByLabel(column)];
  if (groups.length > MOST_LABELS)
    throw new SummandError(
      'limit-exceeded',
      `Column ${quoteAll([column.name])} has ${groups.length} labels, and the limit is ${MOST_LABELS}. Leave it out.`,
    );
  return groups.slice(1).map(([label, rows]) => {
    const values = new Float64Array(column.codes.length);
    for (const row of rows) values[row] = 1;
    return { name: `${column.name}=${label}`, values };
  });
}
