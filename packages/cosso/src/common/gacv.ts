// The parts of approximate cross-validation for a lasso (Xiang and Wahba, 1996; Zhang and others, 2004), in which
// H = B(BᵀWB)⁻¹Bᵀ over the intercept and the non-zero columns.
import type { Response } from '@summand/kernel';
import { crossProduct, dot, sum, whiten } from '@summand/numerics';
import { times } from '@summand/numerics/internal';
import type { Point } from './dense-fit.js';

/** These criteria count rows. Whole-number weights are counts already, and others are scaled to a mean of 1. */
export function asCounts(response: Response): Response {
  const { weights } = response;
  const mean = sum(weights) / weights.length;
  return weights.every(Number.isInteger) ? response : { ...response, weights: weights.map((weight) => weight / mean) };
}

/** How the response is tied to its predictor: by the canonical link of the binomial or of another family, or otherwise. */
export type Link = 'logit' | 'canonical' | 'other';

/**
 * For each row, y(y − μ) times its weight. A binomial proportion stands for that many zeros and ones. Without a canonical
 * link it is the squared gradient, which has the same expectation (Takeuchi, 1976).
 */
export function covariances({ values, weights }: Response, { gradient }: Point, link: Link): Float64Array {
  if (link === 'other') return gradient.map((slope, i) => (slope * slope) / weights[i]);
  return values.map((y, i) => y * ((link === 'logit' ? weights[i] * (1 - y) : 0) - gradient[i]));
}

/** The diagonal of H, and the rank of B. */
export function leverages(matrix: Float64Array, curvature: Float64Array): { diagonal: Float64Array; rank: number } {
  const rowCount = curvature.length;
  const size = matrix.length / rowCount;
  const gram = crossProduct(matrix, matrix, rowCount, curvature);
  const floors = Array.from({ length: size }, (_, j) => 1e-12 * gram[j * size + j] + Number.MIN_VALUE);
  const transform = whiten(gram, size, floors);
  const diagonal = new Float64Array(rowCount);
  for (let at = 0; at < transform.length; at += size) {
    const column = times(matrix, rowCount, transform.subarray(at, at + size));
    for (let i = 0; i < rowCount; i++) diagonal[i] += column[i] * column[i];
  }
  return { diagonal, rank: transform.length / size };
}

/** γ = tr H · Σy(y − μ)/(n − rank B): what GACV adds to the summed loss. */
export function optimism(matrix: Float64Array, point: Point, response: Response, link: Link): number {
  const { diagonal, rank } = leverages(matrix, point.curvature);
  const left = sum(response.weights) - rank;
  return left > 0 ? (dot(diagonal, response.weights) * sum(covariances(response, point, link))) / left : Infinity;
}
