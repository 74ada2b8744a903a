// A cubic spline seen through any design: ‖y − Xβ‖²/n + λ∫(f″)², with λ by restricted likelihood (Wahba, 1990, chapter 8).
import { checkNumber, SummandError } from '@summand/kernel';
import { addScaled, cholesky, choleskySolve, crossProduct, dot, minimizeScalar, sum } from '@summand/numerics';
import {
  choleskyInverse,
  diagonalOf,
  join,
  lowest,
  range,
  stepFrom,
  times,
  transposeTimes,
} from '@summand/numerics/internal';
import { cubicRoughness, splineBasis } from '../bases/b-splines.js';
import type { LocalBasis } from '../bases/basis-smoother.js';

export interface SplineSettings {
  /** The weight of the penalty, with the domain mapped to [0, 1]. By default it maximises the restricted likelihood. */
  readonly lambda?: number;
  /** How many pieces the spline has. The default is 40. */
  readonly pieces?: number;
}

export interface PenalisedFit {
  readonly coefficients: Float64Array;
  /** The Bayesian covariance of the coefficients. */
  readonly covariance: Float64Array;
  readonly lambda: number;
  readonly edf: number;
  readonly variance: number;
  /** Minus twice the restricted log-likelihood, less a constant. */
  readonly score: number;
}

/** The penalty leaves a line free. */
const NULLITY = 2;
/** The scan of log λ, about the λ at which the two matrices have the same trace. */
const SCAN = { first: 16, step: -1.5, count: 24 };

export function pieceCount({ pieces = 40 }: SplineSettings): number {
  return checkNumber('pieces', pieces, { integer: true, min: 1, max: 500 });
}

export function cubicOn(breaks: readonly number[]): LocalBasis {
  return splineBasis(3, breaks.slice(1, -1), [breaks[0], breaks[breaks.length - 1]]);
}

/** `design` has a column for each function of {@link cubicOn}. It and y have independent noise of one variance. */
export function fitPenalised(
  breaks: readonly number[],
  design: Float64Array,
  y: Float64Array,
  { lambda }: SplineSettings,
): PenalisedFit {
  const n = y.length;
  const size = design.length / n;
  const roughness = join(cubicRoughness(cubicOn(breaks), breaks));
  const gram = crossProduct(design, design, n);
  const moments = transposeTimes(design, y);
  const floor = 1e-24 * dot(y, y) + Number.MIN_VALUE;
  const solve = (
    weight: number,
  ): { factor: Float64Array; beta: Float64Array; form: number; score: number } | undefined => {
    const factor = cholesky(stepFrom(gram, n * weight, roughness), size);
    if (!factor) return undefined;
    const beta = choleskySolve(factor, moments);
    const residuals = times(design, n, beta);
    addScaled(residuals, -1, y);
    const form =
      floor + dot(residuals, residuals) + n * weight * Math.max(0, dot(beta, transposeTimes(roughness, beta)));
    const logVolume = 2 * sum(diagonalOf(factor, size).map(Math.log)) - (size - NULLITY) * Math.log(weight);
    return { factor, beta, form, score: (n - NULLITY) * Math.log(form) + logVolume };
  };
  const balanced = Math.log(sum(diagonalOf(gram, size)) / (n * sum(diagonalOf(roughness, size))));
  const weight =
    lambda === undefined
      ? Math.exp(tune(balanced, (u) => solve(Math.exp(u))?.score ?? Number.MAX_VALUE))
      : checkNumber('lambda', lambda, { above: 0 });
  const solved = solve(weight);
  if (!solved)
    throw new SummandError(
      'invalid-data',
      'The rows do not determine even a line. They must see the curve at two places or more.',
    );
  const inverse = choleskyInverse(solved.factor, size);
  const variance = solved.form / (n - NULLITY);
  return {
    coefficients: solved.beta,
    covariance: inverse.map((value) => variance * value),
    lambda: weight,
    edf: dot(inverse, gram),
    variance,
    score: solved.score,
  };
}

function tune(center: number, scoreAt: (logLambda: number) => number): number {
  const grid = range(SCAN.count).map((k) => center + SCAN.first + k * SCAN.step);
  const best = lowest(grid.map(scoreAt));
  return minimizeScalar(scoreAt, grid[Math.min(best + 1, grid.length - 1)], grid[Math.max(best - 1, 0)], 1e-4).x;
}
