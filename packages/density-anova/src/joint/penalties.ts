// The penalties of a joint density, each with its proximal step in a diagonal metric.
import type { BlockShape, Penalty } from '@summand/kernel';
import { dot, findRoot, isZero, norm } from '@summand/numerics';
import { diagonalMatrix, shrunkLength } from '@summand/numerics/internal';
import { blocksOf, type Terms } from './design.js';

/** λ‖β‖², or τΣ‖β_α‖, or κ(Σ‖β_α‖)², which is COSSO with κ = λ₀/M; or any Penalty, on each term. */
export type PenaltyKind = 'ridge' | 'norms' | 'squared-norms' | Penalty;

export interface Shrinkage {
  /** The step for each coefficient is 1/(curvature × metric), and the curvature may not fall below `leastCurvature`. */
  readonly metric: Float64Array;
  readonly leastCurvature: number;
  value(beta: Float64Array, lambda: number): number;
  step(from: Float64Array, gradient: Float64Array, curvature: number, lambda: number): Float64Array;
  /** The least λ at which this gradient leaves every term at zero. */
  lambdaMax(gradient: Float64Array): number;
  /** Those of each term, at a solution. */
  degreesOfFreedom(beta: Float64Array, lambda: number): number[];
}

/** `variances` are those of the functions under ρ, under which they are centred and uncorrelated. */
export function shrinkageOf(kind: PenaltyKind, terms: Terms, variances: Float64Array): Shrinkage {
  return typeof kind === 'string' ? ofRoughness(kind, terms, variances) : ofPenalty(kind, terms, variances);
}

/** Whether a large enough λ leaves a term at exactly zero. */
export function canDrop(kind: PenaltyKind): boolean {
  if (typeof kind === 'string') return kind !== 'ridge';
  const shape = { size: 1, outputs: 1, roughness: () => Float64Array.of(1) };
  return kind.distance(Float64Array.of(0), Float64Array.of(1), 1e9, shape) <= 0;
}

function ofRoughness(kind: Exclude<PenaltyKind, Penalty>, terms: Terms, metric: Float64Array): Shrinkage {
  const lengths = (beta: Float64Array): number[] => blocksOf(terms, beta).map(norm);
  const total = (values: number[]): number => values.reduce((all, value) => all + value);
  return {
    metric,
    leastCurvature: 0,
    value: (beta, lambda) =>
      lambda * (kind === 'ridge' ? dot(beta, beta) : total(lengths(beta)) ** (kind === 'norms' ? 1 : 2)),
    step(from, gradient, curvature, lambda) {
      const diagonal = metric.map((value) => value * curvature);
      const pull = from.map((value, p) => value * diagonal[p] - gradient[p]);
      if (kind === 'ridge') return pull.map((value, p) => value / (diagonal[p] + 2 * lambda));
      const [pulls, diagonals, sizes] = [blocksOf(terms, pull), blocksOf(terms, diagonal), lengths(pull)];
      const lengthsAt = (tau: number): number[] =>
        sizes.map((size, c) => (size <= tau ? 0 : shrunkLength(pulls[c], diagonals[c], tau, 1e-9)));
      // COSSO's step is the group lasso's at the τ that equals 2κΣ‖β_α‖.
      const excess = (logTau: number): number =>
        Math.log1p((2 * lambda * total(lengthsAt(Math.exp(logTau)))) / Math.exp(logTau)) - Math.LN2;
      const top = Math.log(Math.max(...sizes));
      const tau =
        kind === 'norms' || top === -Infinity ? lambda : Math.exp(findRoot(excess, top - 60, top + 0.1, 1e-11));
      lengthsAt(tau).forEach((length, c) => {
        const own = pulls[c];
        for (let p = 0; p < own.length; p++)
          own[p] = length === 0 ? 0 : (own[p] * length) / (diagonals[c][p] * length + tau);
      });
      return pull;
    },
    lambdaMax: (gradient) => (kind === 'norms' ? Math.max(1e-9, ...lengths(gradient)) : Infinity),
    // Near its solution each penalty acts as a ridge (Fan and Li, 2001).
    degreesOfFreedom(beta, lambda) {
      const sizes = lengths(beta);
      const tau = kind === 'norms' ? lambda : 2 * lambda * total(sizes);
      return blocksOf(terms, metric).map((own, c) => {
        const ridge = kind === 'ridge' ? 2 * lambda : tau / sizes[c];
        return sizes[c] === 0 ? 0 : own.reduce((all, variance) => all + variance / (variance + ridge), 0);
      });
    },
  };
}

/** The penalty sees θ = unit × β. Its `prox` takes one step for a whole term, which the largest variance there sets. */
function ofPenalty(penalty: Penalty, terms: Terms, variances: Float64Array): Shrinkage {
  const units = variances.map((variance) => (penalty.scaling === 'none' ? 1 : Math.sqrt(variance)));
  const largest = blocksOf(terms, variances).map((own) => (penalty.scaling === 'none' ? Math.max(...own) : 1));
  const metric = units.map((unit) => unit * unit);
  blocksOf(terms, metric).forEach((own, c) => own.set(own.map((value) => value * largest[c])));
  const shapes = blocksOf(terms, units).map((own): BlockShape => ({
    size: own.length,
    outputs: 1,
    roughness: () => diagonalMatrix(own.map((unit) => unit ** -2)),
  }));
  const seen = (beta: Float64Array, power = 1): Float64Array[] =>
    blocksOf(
      terms,
      beta.map((b, p) => b * units[p] ** power),
    );
  return {
    metric,
    leastCurvature: (1.1 * (penalty.concavity ?? 0)) / Math.min(...largest),
    value: (beta, lambda) => seen(beta).reduce((all, theta, c) => all + penalty.value(theta, lambda, shapes[c]), 0),
    step(from, gradient, curvature, lambda) {
      const theta = from.map((b, p) => units[p] * (b - gradient[p] / (curvature * metric[p])));
      blocksOf(terms, theta).forEach((own, c) => {
        const step = 1 / (curvature * largest[c]);
        penalty.prox(own, step * lambda, step, shapes[c]);
      });
      return theta.map((value, p) => value / units[p]);
    },
    lambdaMax(gradient) {
      const slopes = seen(gradient, -1);
      const dropsAll = (lambda: number): boolean =>
        slopes.every((own, c) => penalty.distance(new Float64Array(own.length), own, lambda, shapes[c]) <= 0);
      // A penalty that drops nothing, such as a ridge, leaves next to nothing at the λ where this search starts.
      const longest = Math.max(1e-9, ...slopes.map(norm));
      let lambda = 100 * longest;
      for (let ratio = 0.5; ratio < 1 - 1e-9; ratio = Math.sqrt(ratio))
        while (lambda > 1e-6 * longest && dropsAll(ratio * lambda)) lambda *= ratio;
      return lambda;
    },
    degreesOfFreedom: (beta, lambda) =>
      seen(beta).map((theta, c) =>
        isZero(theta) ? 0 : (penalty.degreesOfFreedom?.(theta, lambda, shapes[c]) ?? theta.filter(Boolean).length),
      ),
  };
}
