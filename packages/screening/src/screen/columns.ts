// How columns with gaps or labels become numbers that a score can read.
import { rowsByLabel } from '@summand/additive';
import type { Column, FactorColumn } from '@summand/kernel';
import { quantiles } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';
import type { ScreenContext } from './screener.js';

/** The values, with the median in each gap. Such a column scores by chance no higher than a complete one. */
export function filled(values: Float64Array): Float64Array {
  if (!hasGaps(values)) return values;
  const seen = values.filter((value) => !Number.isNaN(value));
  const middle = seen.length === 0 ? 0 : quantiles(seen, [0.5])[0];
  return values.map((value) => (Number.isNaN(value) ? middle : value));
}

export function hasGaps(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) return true;
  return false;
}

/** The rows of each label, a missing one included, that has more than one row and not all of them. */
export function labelRows(column: FactorColumn): number[][] {
  const { codes } = column;
  const groups = [...rowsByLabel(column).values(), [...codes.keys()].filter((i) => codes[i] < 0)];
  return groups.filter(({ length }) => length > 1 && length < codes.length);
}

export function indicator(rows: readonly number[], rowCount: number): Float64Array {
  const values = new Float64Array(rowCount);
  for (const row of rows) values[row] = 1;
  return values;
}

/** A numeric column without gaps, or an indicator for each label. None of them is constant. */
export function numericViews(column: Column): Float64Array[] {
  if (column.type === 'factor') return labelRows(column).map((rows) => indicator(rows, column.codes.length));
  const values = filled(column.values);
  return isConstant(values) ? [] : [values];
}

/** Whether the column tells no rows apart, or gives most rows a label of their own. */
export function isUseless(column: Column): boolean {
  if (column.type === 'numeric') return isConstant(filled(column.values));
  const groups = labelRows(column);
  const labelled = column.codes.filter((code) => code >= 0).length;
  const singles = [...rowsByLabel(column).values()].filter(({ length }) => length === 1).length;
  return groups.length === 0 || (singles >= 5 && singles > 0.6 * labelled);
}

/** The candidates at once, for a screener that needs them together; or those at some positions, in the table's order. */
export async function collect(context: ScreenContext, positions?: ReadonlySet<number>): Promise<Column[]> {
  const columns: Column[] = [];
  let position = -1;
  for await (const chunk of context.chunks()) {
    for (const column of chunk) {
      position++;
      if (positions?.has(position) ?? true) columns.push(column);
    }
  }
  return columns;
}

/** Positions by falling score. Ties go to the earlier one. */
export function bestFirst(scores: Float64Array): number[] {
  return Array.from(scores.keys()).sort((a, b) => scores[b] - scores[a] || a - b);
}

/** A copy with mean 0 and variance 1, dividing by n. The values must not be constant. */
export function standardised(values: Float64Array): Float64Array {
  const n = values.length;
  const result = new Float64Array(n);
  let [mean, reach, squares] = [0, 0, 0];
  for (let i = 0; i < n; i++) mean += (values[i] - values[0]) / n;
  for (let i = 0; i < n; i++) reach = Math.max(reach, Math.abs((result[i] = values[i] - values[0] - mean)));
  for (let i = 0; i < n; i++) squares += (result[i] /= reach) * result[i];
  const factor = Math.sqrt(n / squares);
  for (let i = 0; i < n; i++) result[i] *= factor;
  return result;
}
