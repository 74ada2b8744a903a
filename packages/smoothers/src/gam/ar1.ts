// Generalised least squares under AR(1) noise. Its correlation maximises the restricted likelihood, with the λ.
import type { PreparedData } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { SummandError, type Loss } from '@summand/kernel';
import { dot } from '@summand/numerics';
import type { QuadraticOptions, QuadraticSolution, QuadraticSolver } from '@summand/solver';
import { isSquaredError } from '@summand/solver/internal';
import { bestCorrelation, checkCorrelation, Series } from '../autoregression.js';

/** The same data as independent rows, which they are once whitened. */
export function whitenedRows(data: PreparedData): PreparedData {
  return { ...data, response: { ...data.response, groups: undefined, time: undefined, blocks: undefined } };
}

/** Gives the correlation, and a solver whose deviances are plain sums of squares. The rows are in order of `time`, or of the table. */
export async function ar1Solver(
  data: PreparedData,
  ar1: number | true,
  solverOf: (data: PreparedData) => QuadraticSolver,
  options: QuadraticOptions,
  warnings: string[],
): Promise<{ rho: number; solve: QuadraticSolver }> {
  if (!isSquaredError(data.loss))
    throw new SummandError(
      'incompatible',
      'ar1 is for the gaussian family. For another, give time alone, which widens the bands.',
    );
  if (options.bands === 'robust' || (ar1 === true && (options.criterion ?? 'reml') !== 'reml'))
    throw new SummandError(
      'incompatible',
      'With ar1 the bands are those of the model, and only "reml" can estimate the correlation.',
    );
  const series = new Series(data.response.time ?? data.sourceRows, data.response.groups);
  const solverAt = (rho: number): QuadraticSolver => solverOf({ ...whitenedRows(data), loss: ar1Loss(series, rho) });
  const scoreAt = async (rho: number): Promise<number> =>
    (await solverAt(rho)(options)).score + series.logDeterminant(rho);
  const rho = ar1 === true ? await bestCorrelation(scoreAt, warnings) : checkCorrelation(ar1);
  const solve = solverAt(rho);
  const { nullFit } = likelihoodOf(data, { method: 'gam' });
  const inPlainSquares = (solution: QuadraticSolution): QuadraticSolution => ({
    ...solution,
    deviance: 2 * data.loss.bind(data.response).evaluate(solution.eta),
    nullDeviance: 2 * nullFit.value,
  });
  return { rho, solve: async (settings) => inPlainSquares(await solve(settings)) };
}

function ar1Loss(series: Series, rho: number): Loss {
  return {
    name: 'gaussian-ar1',
    quadratic: true,
    coupled: true,
    bind({ values, weights }) {
      const roots = weights.map(Math.sqrt);
      const pull = (white: Float64Array): Float64Array =>
        series.whitenTransposed(white, rho).map((value, i) => value * roots[i]);
      // A stand-in that adds up to the true curvature along the constant.
      const level = series.whiten(roots, rho).map((value) => value * value);
      return {
        evaluate(eta, gradient, curvature) {
          const white = series.whiten(
            eta.map((value, i) => (value - values[i]) * roots[i]),
            rho,
          );
          gradient?.set(pull(white));
          curvature?.set(level);
          return dot(white, white) / 2;
        },
      };
    },
  };
}
