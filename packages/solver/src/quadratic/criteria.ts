// REML, GCV and UBR of a working fit, on the scale of −2 log likelihood, with exact derivatives in ρ (Wood, 2008, 2011).
import { dot, sum } from '@summand/numerics';
import { times } from '@summand/numerics/internal';
import type { SmoothingCriterion } from './problem.js';
import type { Diagonal, WorkingFit } from './working-fit.js';

export interface Scoring {
  readonly criterion: SmoothingCriterion;
  readonly observations: number;
  /** Set if it is known. */
  readonly dispersion?: number;
  readonly dfCost: number;
  /** How many unpenalised coordinates only repeat others. */
  readonly aliased?: number;
  /** A deviance below this is rounding error. */
  readonly floor: number;
}

export interface Derivatives {
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
}

export function score(fit: WorkingFit, scoring: Scoring): number {
  const misfit = misfitOf(fit, scoring)[0];
  if (scoring.criterion !== 'reml') return misfit + complexityOf(fit, scoring)[0];
  let logRatio = tiltOf(fit);
  for (let j = 0; j < fit.size; j++) logRatio += Math.log(fit.pivots[j] / (fit.prior[j] > 0 ? fit.prior[j] : 1));
  return misfit + logRatio;
}

export function scoreDerivatives(fit: WorkingFit, scoring: Scoring): Derivatives {
  const { scaled, size, theta, penalty, model } = fit;
  const count = scaled.length;
  const inverse = fit.inverse();
  const moves = scaled.map(({ at, values }) => {
    const pull = new Float64Array(size);
    for (let j = 0; j < at.length; j++) pull[at[j]] = -values[j] * theta[at[j]];
    return times(inverse, size, pull);
  });
  const total = { gradient: new Float64Array(count), hessian: new Float64Array(count * count) };
  // Every part has its gradient on the diagonal of its Hessian, beside what `second` gives.
  const part = (first: (k: number) => number, second: (k: number, l: number) => number): Derivatives => {
    const gradient = new Float64Array(count).map((_, k) => first(k));
    const hessian = new Float64Array(count * count);
    for (let k = 0; k < count; k++)
      for (let l = 0; l <= k; l++)
        hessian[k * count + l] = hessian[l * count + k] = second(k, l) + (k === l ? gradient[k] : 0);
    return { gradient, hessian };
  };
  const add = ([, slope, bend]: number[], ...parts: Derivatives[]): void => {
    const gradient = total.gradient.map((_, k) => parts.reduce((value, own) => value + own.gradient[k], 0));
    for (let k = 0; k < count; k++) {
      total.gradient[k] += slope * gradient[k];
      for (let l = 0; l < count; l++) total.hessian[k * count + l] += bend * gradient[k] * gradient[l];
    }
    for (const { hessian } of parts)
      for (let at = 0; at < hessian.length; at++) total.hessian[at] += slope * hessian[at];
  };
  const along = (u: Float64Array): Derivatives => {
    const v = times(inverse, size, u);
    return part(
      (k) => dot(u, moves[k]),
      (k, l) => -form(scaled[k], v, moves[l]) - form(scaled[l], v, moves[k]),
    );
  };
  const tilt = model.tilt ? [along(model.tilt)] : [];

  if (scoring.criterion === 'reml') {
    add(
      misfitOf(fit, scoring),
      part(
        (k) => form(scaled[k], theta, theta),
        (k, l) => 2 * form(scaled[k], theta, moves[l]),
      ),
    );
    const priorInverse = fit.prior.map((value) => (value > 0 ? 1 / value : 0));
    const logRatio = part(
      (k) =>
        trace(scaled[k], inverse, size) -
        scaled[k].values.reduce((s, a, j) => s + a * priorInverse[scaled[k].at[j]], 0),
      (k, l) => overlap(scaled[k], scaled[l], priorInverse) - pairTrace(scaled[k], inverse, scaled[l], inverse, size),
    );
    add([0, 1, 0], logRatio, ...tilt);
    return total;
  }
  const square = fit.inverseSquare();
  const pulls = moves.map((move) => move.map((value, j) => value * penalty[j]));
  const curved = part(
    () => 0,
    (k, l) => -2 * (form(scaled[l], theta, moves[k]) + dot(moves[k], pulls[l])),
  );
  add(misfitOf(fit, scoring), along(theta.map((value, j) => -2 * penalty[j] * value)), curved);
  const freedom = part(
    (k) => trace(scaled[k], square, size) - trace(scaled[k], inverse, size),
    (k, l) =>
      2 *
      (pairTrace(scaled[k], inverse, scaled[l], inverse, size) -
        pairTrace(scaled[k], inverse, scaled[l], square, size)),
  );
  add(complexityOf(fit, scoring), freedom, ...tilt);
  return total;
}

/** The part that depends on the deviance (penalised, for REML), and its two derivatives in that deviance. */
function misfitOf(fit: WorkingFit, { criterion, observations, dispersion, floor, aliased = 0 }: Scoring): number[] {
  const deviance = fit.deviance + (criterion === 'reml' ? fit.penaltyValue : 0);
  if (dispersion !== undefined && criterion !== 'gcv') return [deviance / dispersion, 1 / dispersion, 0];
  const unpenalised =
    criterion === 'reml' ? fit.prior.reduce((total, value) => total + Number(value === 0), -aliased) : 0;
  const count = Math.max(1, observations - unpenalised);
  const positive = Math.max(0, deviance) + floor + 1e-13 * Math.abs(fit.model.deviance);
  return [count * Math.log(positive / count), count / positive, -count / positive ** 2];
}

/** The part of GCV or UBR that depends on the degrees of freedom, and its two derivatives in them. */
function complexityOf(fit: WorkingFit, { criterion, observations: n, dfCost }: Scoring): number[] {
  const charged = dfCost * (sum(fit.freedoms()) + tiltOf(fit));
  if (criterion === 'ubr') return [2 * charged, 2 * dfCost, 0];
  const left = n - charged;
  return left > 0
    ? [-2 * n * Math.log(left / n), (2 * n * dfCost) / left, 2 * n * (dfCost / left) ** 2]
    : [Infinity, 0, 0];
}

function tiltOf({ model, step }: WorkingFit): number {
  return model.tilt ? dot(model.tilt, step) : 0;
}

/** uᵀAv. */
function form({ at, values }: Diagonal, u: Float64Array, v: Float64Array): number {
  let total = 0;
  for (let j = 0; j < at.length; j++) total += values[j] * u[at[j]] * v[at[j]];
  return total;
}

/** tr(AM). */
function trace({ at, values }: Diagonal, m: Float64Array, size: number): number {
  let total = 0;
  for (let j = 0; j < at.length; j++) total += values[j] * m[at[j] * (size + 1)];
  return total;
}

/** tr(AMBN), for symmetric M and N. */
function pairTrace(a: Diagonal, m: Float64Array, b: Diagonal, n: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < a.at.length; i++) {
    const column = a.at[i] * size;
    for (let j = 0; j < b.at.length; j++)
      total += a.values[i] * b.values[j] * m[column + b.at[j]] * n[column + b.at[j]];
  }
  return total;
}

/** tr(ADBD), for a diagonal D. */
function overlap(a: Diagonal, b: Diagonal, d: Float64Array): number {
  let total = 0;
  for (let i = 0, j = 0; i < a.at.length && j < b.at.length;) {
    if (a.at[i] < b.at[j]) i++;
    else if (a.at[i] > b.at[j]) j++;
    else total += d[a.at[i]] ** 2 * a.values[i++] * b.values[j++];
  }
  return total;
}
