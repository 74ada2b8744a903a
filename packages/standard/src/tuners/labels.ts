import { quote, SummandError, type Column, type TuningRows } from '@summand/kernel';

/** A label for each row of the user's table: the name of a column, or the labels themselves. */
export type RowLabels = string | readonly (string | number | boolean)[];

/** Labels as plain JSON, whatever kind of array they came in. */
export function copyLabels(option: string, labels: RowLabels | ArrayLike<number>): RowLabels {
  if (typeof labels === 'string') return labels;
  if (typeof labels?.length === 'number') return Array.from<string | number | boolean>(labels);
  throw new SummandError(
    'invalid-option',
    `${option} must be the name of a column, or an array with a value for each row.`,
  );
}

/** The labels of the training rows. */
export function readLabels(option: string, labels: RowLabels, context: TuningRows): (string | number | boolean)[] {
  if (typeof labels !== 'string' && labels.length !== context.sourceRowCount) {
    throw new SummandError(
      'invalid-option',
      `${option} has ${labels.length} values, but the table has ${context.sourceRowCount} rows.`,
    );
  }
  const values =
    typeof labels === 'string'
      ? cells(context.table.column(labels))
      : Array.from(context.sourceRows, (row) => labels[row]);
  const gap = values.findIndex((value) => value == null || Number.isNaN(value));
  if (gap < 0) return values;
  const source = typeof labels === 'string' ? `Column ${quote(labels)}` : option;
  throw new SummandError(
    'invalid-data',
    `${source} has no value in row ${context.sourceRows[gap] + 1}, and the tuner needs one.`,
  );
}

function cells(column: Column): (string | number)[] {
  return column.type === 'numeric'
    ? Array.from(column.values)
    : Array.from(column.codes, (code) => column.levels[code]);
}
