// Whether a curve has left a pattern in the residuals, which a larger basis might take up (Wood, 2017, §5.9).
import type { TrainingData } from '@summand/additive';
import { takeValues } from '@summand/kernel';
import { createRandom, dot, normalCdf, shuffle, sortOrder } from '@summand/numerics';
import { centred, difference, hasNaN } from '@summand/numerics/internal';

/** Of more rows than this, a random sample is checked. */
const MOST_ROWS = 5000;

/** Pearson residuals. A loss with no variance function gives its gradients in their place. */
export function residualsOf({ loss, response }: TrainingData, eta: Float64Array): Float64Array {
  const { values, weights } = response;
  const means = loss.mean?.(eta, 1) ?? eta;
  const variances = loss.variance?.(means);
  if (variances) return values.map((y, i) => (y - means[i]) * Math.sqrt(weights[i] / variances[i]) || 0);
  const gradient = new Float64Array(eta.length);
  loss.bind(response).evaluate(eta, gradient);
  return gradient.map((slope, i) => -slope / Math.sqrt(weights[i]));
}

/**
 * The index is the variance of the residuals as told by the differences of neighbours along x, over their plain
 * variance (von Neumann, 1941). Over all orders of the residuals it has mean 1, and is close to normal.
 */
export function basisCheck(residuals: Float64Array): (x: Float64Array) => { index: number; pValue: number } {
  // Ties go in a random order, or a table that is sorted by anything else would show a pattern.
  const shuffled = shuffle(
    new Int32Array(residuals.length).map((_, row) => row),
    createRandom(1),
  );
  return (x) => {
    const rows = (hasNaN(x) ? shuffled.filter((row) => !Number.isNaN(x[row])) : shuffled).subarray(0, MOST_ROWS);
    return neighbourIndex(centred(takeValues(takeValues(residuals, rows), sortOrder(takeValues(x, rows)))));
  };
}

function neighbourIndex(sorted: Float64Array): { index: number; pValue: number } {
  const steps = difference(sorted.subarray(1), sorted);
  const index = dot(steps, steps) / (2 * dot(sorted, sorted));
  const n = sorted.length;
  if (!Number.isFinite(index) || n < 3) return { index: 1, pValue: 1 };
  return { index, pValue: normalCdf((index - 1) * Math.sqrt((n * n - 1) / (n - 2))) };
}
