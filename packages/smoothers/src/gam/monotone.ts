// Monotone terms. A B-spline is monotone if its control points are, so the fit is projected onto those constraints in
// the metric of its penalised likelihood, at the smoothing parameters of the free fit. Every other term adapts.
import type { TrainingData } from '@summand/additive';
import { predictorFor } from '@summand/additive/internal';
import type { NumericColumn } from '@summand/kernel';
import { blockOf, dot, sum } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import type { QuadraticSolution, QuadraticSolver } from '@summand/solver';
import { projectOnCone } from '@summand/solver/internal';
import type { PenalisedTerm } from './penalised-terms.js';

export function keepingDirections(
  solve: QuadraticSolver,
  data: TrainingData,
  terms: readonly PenalisedTerm[],
): QuadraticSolver {
  if (!terms.some(({ direction }) => direction)) return solve;
  return async (options, values) => {
    const free = await solve(options, values);
    const start = join([free.intercept, ...free.terms.map(({ coefficients }) => coefficients)]);
    let end = 1;
    const firsts = free.terms.map(({ coefficients }) => (end += coefficients.length) - coefficients.length);
    const rises = terms.flatMap(({ direction, columns, takesMissing }, j) => {
      if (!direction) return [];
      const { special } = data.table.column(columns[0]) as NumericColumn;
      const marks = takesMissing || special ? 1 + (special?.length ?? 0) : 0;
      return range(free.terms[j].coefficients.length - marks).map((k) => ({
        at: firsts[j] + k,
        isFirst: k === 0,
        direction,
      }));
    });
    const constraints = rises.map(({ at, isFirst, direction }) =>
      new Float64Array(end).fill(direction, at, at + 1).fill(-direction, at - Number(!isFirst), at),
    );
    if (constraints.every((row) => dot(row, start) >= 0)) return free;
    const [metric] = (free.robust ? await solve({ ...options, bands: 'model' }, values) : free).covariance;
    const beta = projectOnCone(start, metric, constraints);
    // What rounding has left of any fall.
    for (const { at, isFirst, direction } of rises)
      beta[at] = direction * Math.max(direction * beta[at], isFirst ? 0 : direction * beta[at - 1]);
    const response = values ? { ...data.response, values } : data.response;
    return withCoefficients(free, beta, firsts, { ...data, response }, terms);
  };
}

function withCoefficients(
  free: QuadraticSolution,
  beta: Float64Array,
  firsts: readonly number[],
  data: TrainingData,
  terms: readonly PenalisedTerm[],
): QuadraticSolution {
  const { table, response, loss } = data;
  const fitted = free.terms.map((own, j) => {
    const { basis, state, columns } = terms[j];
    const coefficients = beta.slice(firsts[j], firsts[j] + own.coefficients.length);
    const values = new Float64Array(table.rowCount);
    blockOf(
      basis,
      state,
      columns.map((name) => table.column(name)),
    ).multiply(coefficients, values);
    return { ...own, coefficients, means: Float64Array.of(dot(values, response.weights) / sum(response.weights)) };
  });
  const intercept = beta.slice(0, 1);
  const eta = predictorFor(data)({ intercept, terms: fitted.map((own, j) => ({ ...own, term: terms[j] })) });
  return { ...free, intercept, terms: fitted, eta, deviance: 2 * loss.bind(response).evaluate(eta) };
}
