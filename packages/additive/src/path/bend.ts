// What a partially linear fit must know of a basis that the user gave: its size, and how far its functions are from a line.
import { describeComponent, quote, type Json } from '@summand/kernel';
import { blockOf, crossProduct, extendOrthonormal, residualFrom, sum } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import type { TrainingData } from '../data/prepare.js';
import { learnTerm, type TermPlan } from '../terms.js';

/** The median number of functions of the numeric columns, and at least 2. */
export function curveSize(data: TrainingData, plans: readonly TermPlan[]): number {
  const sizes = plans
    .filter((plan) => isCurve(plan, data))
    .map((plan) => blockOf(plan.basis, learnTerm(plan, data, () => {}).state, [data.table.column(plan.name)]).size)
    .sort((a, b) => a - b);
  return Math.max(2, sizes[sizes.length >> 1] ?? 2);
}

/**
 * The plan with a roughness. A basis that has none is given the mean square distance of the term from its nearest line,
 * on the rows that have a value. A basis that cannot make a line gets a warning.
 */
export function withBend(plan: TermPlan, state: Json, data: TrainingData, warnings: string[]): TermPlan {
  if (!isCurve(plan, data)) return plan;
  const { name, basis } = plan;
  const { weights } = data.response;
  const total = sum(weights);
  const x = data.table.numbers(name);
  const weigh = (values: Float64Array): Float64Array =>
    values.map((value, i) => (Number.isNaN(x[i]) ? 0 : value * Math.sqrt(weights[i] / total)));
  const block = blockOf(basis, state, [data.table.column(name)]);
  const functions = range(block.size).map((j) => {
    const values = new Float64Array(x.length);
    block.multiply(new Float64Array(block.size).fill(1, j, j + 1), values);
    return weigh(values);
  });
  const spanOf = (columns: Float64Array[]): Float64Array[] => {
    const span: Float64Array[] = [];
    for (const column of [weigh(x.map(() => 1)), ...columns]) extendOrthonormal(span, column);
    return span;
  };
  if (extendOrthonormal(spanOf(functions), weigh(x)))
    warnings.push(`The basis of ${quote(name)} makes no straight line, so that column cannot be called linear.`);
  if (basis.roughness) return plan;
  const lines = spanOf([weigh(x)]);
  const bends = join(functions.map((values) => residualFrom(lines, values)));
  const roughness = crossProduct(bends, bends, x.length);
  const reader = {
    ...describeComponent(basis),
    evaluate: basis.evaluate?.bind(basis),
    block: basis.block?.bind(basis),
  };
  return { ...plan, basis: { ...reader, learn: () => state, roughness: () => roughness } };
}

function isCurve({ name, basis }: TermPlan, { table }: TrainingData): boolean {
  return table.column(name).type === 'numeric' && !basis.categorical;
}
