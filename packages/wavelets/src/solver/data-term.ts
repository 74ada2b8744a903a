// What block descent needs of a loss.
import type { TrainingData } from '@summand/additive';
import { likelihoodOf, offsetOf } from '@summand/additive/internal';
import { dot, scale, sum } from '@summand/numerics';
import { isSquaredError, type Likelihood } from '@summand/solver/internal';
import { poissonLink } from '../poisson-identity.js';

export interface DataTerm {
  /** Set for unweighted squared error, whose curvature is 1. */
  readonly isSquares: boolean;
  /** Those of the rows, unless all are 1. */
  readonly weights?: Float64Array;
  /** A first intercept. */
  readonly start: number;
  /** Returns the loss, and writes minus its gradient: for squared error, the residual. */
  evaluate(eta: Float64Array, score: Float64Array): number;
  /** For a constrained loss: moves its multipliers to the score, and returns the largest move. */
  recenter?(score: Float64Array): number;
}

/** It refuses a loss that descent cannot take. */
export function waveletLikelihood(data: TrainingData): Likelihood {
  return likelihoodOf(data, {
    method: 'a wavelet model',
    coupled: true,
    nonSmooth: poissonLink(data.loss) === 'identity',
  });
}

export function isWeighted({ response }: TrainingData): boolean {
  return response.weights.some((weight) => weight !== 1);
}

/** The only loss with a kink that gets here is that of counts with the identity link. */
export function dataTerm(data: TrainingData): DataTerm {
  const { loss, response } = data;
  const { values } = response;
  const offset = offsetOf(data);
  const weights = isWeighted(data) ? response.weights : undefined;
  const meanOf = (own: Float64Array): number => (weights ? dot(own, weights) / sum(weights) : sum(own) / own.length);
  const mean = meanOf(values);
  const shift = offset ? meanOf(offset) : 0;
  if (isSquaredError(loss) && !weights) return squares(values, mean - shift);
  if (loss.nonSmooth) return countsEnvelope(values, mean || 1, shift);
  const objective = loss.bind(response);
  // A simulated threshold starts hundreds of fits, and a link spares each its null fit.
  const guess = (loss.link?.(Float64Array.of(mean), 1)[0] ?? NaN) - shift;
  return {
    isSquares: false,
    weights,
    start: Number.isFinite(guess) ? guess : waveletLikelihood(data).nullFit.intercept[0],
    evaluate(eta, score) {
      const value = objective.evaluate(eta, score);
      scale(score, -1);
      return value;
    },
  };
}

function squares(y: Float64Array, start: number): DataTerm {
  return {
    isSquares: true,
    start,
    evaluate(eta, score) {
      let total = 0;
      for (let i = 0; i < y.length; i++) {
        const residual = (score[i] = y[i] - eta[i]);
        total += residual * residual;
      }
      return total / 2;
    },
  };
}

/**
 * Σ(η − y log η) on η ≥ 0, by the method of multipliers: descent sees its Moreau envelope, which is smooth even at a
 * count of zero. The two have the same minimiser once the multipliers stop moving.
 */
function countsEnvelope(y: Float64Array, mean: number, shift: number): DataTerm {
  const step = mean / 4;
  const multipliers = y.map((count) => count / mean - 1);
  return {
    isSquares: false,
    start: mean - shift,
    evaluate(eta, score) {
      let total = 0;
      for (let i = 0; i < y.length; i++) {
        const point = eta[i] - step * multipliers[i];
        const slack = point - step;
        const root = Math.sqrt(slack * slack + 4 * step * y[i]);
        const nearest = slack >= 0 ? (slack + root) / 2 : (2 * step * y[i]) / (root - slack);
        score[i] = (nearest - point) / step;
        total += nearest - (y[i] > 0 ? y[i] * Math.log(nearest) : 0) + (step * score[i] * score[i]) / 2;
      }
      return total;
    },
    recenter(score) {
      const move = score.reduce((most, value, i) => Math.max(most, Math.abs(value - multipliers[i])), 0);
      multipliers.set(score);
      return move;
    },
  };
}
