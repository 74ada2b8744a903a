// From the solver's coefficients to the terms of an additive model: a curve or a set of levels for each column.
import { learnTerm, planColumn, type AdditiveFit, type FittedTerm, type TrainingData } from '@summand/additive';
import type { Basis, Column } from '@summand/kernel';
import { addScaled, blockOf, sum } from '@summand/numerics';
import { factor, linear } from '@summand/standard';
import { interpolated } from './interpolated.js';
import type { Descent } from './solver/descent.js';
import { countNonZero } from './solver/shrink.js';

export interface Terms extends AdditiveFit {
  readonly deviance: number;
  readonly degreesOfFreedom: number;
}

export function collectTerms(data: TrainingData, { parts, betas, eta }: Descent, lines: readonly string[]): Terms {
  const { rowCount } = data.table;
  const byColumn = new Map<string, number[]>();
  parts.forEach(({ column }, j) => {
    if (column !== undefined && countNonZero(betas[j]) > 0) byColumn.set(column, [...(byColumn.get(column) ?? []), j]);
  });
  let intercept = (betas[0]?.[0] ?? 0) / Math.sqrt(rowCount);
  const terms = [...byColumn].map(([name, members]): FittedTerm => {
    const values = new Float64Array(rowCount);
    for (const j of members) parts[j].multiply(betas[j]!, values);
    intercept += sum(values) / rowCount;
    const column = data.table.column(name);
    const isLine = lines.includes(name);
    const basis = (column.type === 'factor' ? factor() : isLine ? linear() : interpolated()) as Basis;
    const term = learnTerm(planColumn(data, name, basis), data, () => {});
    const degreesOfFreedom = members.reduce((total, j) => total + countNonZero(betas[j]), 0);
    return { term, degreesOfFreedom, ...express(values, column, term, isLine) };
  });
  const predictor = eta.slice();
  if (parts.at(-1)!.kind === 'outliers' && betas.at(-1)) addScaled(predictor, -1, betas.at(-1)!);
  return {
    intercept: Float64Array.of(intercept),
    terms,
    deviance: 2 * data.loss.bind(data.response).evaluate(predictor),
    degreesOfFreedom: terms.reduce((total, term) => total + term.degreesOfFreedom, 0),
  };
}

/**
 * The coefficients that give these values, up to a constant. On the rows that have an x, the functions of each basis
 * here share no row, so each coefficient is a ratio of two sums. A last function then sets the level of the other rows.
 */
function express(
  values: Float64Array,
  column: Column,
  { basis, state, takesMissing }: FittedTerm['term'],
  isLine: boolean,
): Pick<FittedTerm, 'coefficients' | 'means'> {
  const block = blockOf(basis, state, [column]);
  const [coefficients, squares] = [new Float64Array(block.size), new Float64Array(block.size)];
  const gap = column.type === 'numeric' && takesMissing ? column.values.findIndex(Number.isNaN) : -1;
  const seen = values.map((_, i) => (gap >= 0 && column.type === 'numeric' && Number.isNaN(column.values[i]) ? 0 : 1));
  const heights = new Float64Array(values.length);
  block.multiply(new Float64Array(block.size).fill(1), heights);
  // A line, and the one indicator of two levels, are zero at some row and leave out the constant.
  const origin = isLine || block.size === 1 ? heights.findIndex((height, i) => height === 0 && seen[i] === 1) : -1;
  const level = origin < 0 ? 0 : values[origin];
  block.transposeMultiply(
    seen.map((flag, i) => flag * (values[i] - level)),
    coefficients,
  );
  block.transposeMultiply(
    seen.map((flag, i) => flag * heights[i]),
    squares,
  );
  for (let k = 0; k < block.size; k++) coefficients[k] = squares[k] > 0 ? coefficients[k] / squares[k] : 0;
  block.multiply(coefficients, heights.fill(0));
  if (gap >= 0) {
    coefficients[block.size - 1] = values[gap] - level - heights[gap];
    block.multiply(coefficients, heights.fill(0));
  }
  return { coefficients, means: Float64Array.of(sum(heights) / values.length) };
}
