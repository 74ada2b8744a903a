// The covariance H⁻¹(M + prior)H⁻¹ of penalised coefficients, where M is the variance of the scores as the residuals show
// it (White, 1980; Liang and Zeger, 1986). If the family is right, it is the Bayesian covariance on average.
import type { Response } from '@summand/kernel';
import { addScaled, crossProduct, dot, extent, normalQuantile, studentT, sum } from '@summand/numerics';
import { centred, columnsOf, cross, dependentBlocks, sandwich, transpose } from '@summand/numerics/internal';
import { BlockTotals, type ScoredRows } from './dependence.js';

export interface Sandwich {
  /** H⁻¹, whose first function is the intercept. */
  readonly inverse: Float64Array;
  /** The ridge on each coefficient. */
  readonly ridges: Float64Array;
  readonly dispersion: number;
  /** Of all the rows. */
  readonly response: Response;
}

/** A block whose mean the fit follows more closely than this is corrected no further. */
const MOST_LEVERAGE = 0.9;
/** With so many rows for each coefficient, their leverages are not worth computing. */
const AMPLE_ROWS = 200;
/** How often even noise is taken for uneven. */
const FALSE_ALARMS = 0.01;

/** The rows come in batches, each with its part of the response. */
export function robustCovariance(fit: Sandwich, batches: Iterable<ScoredRows & { response: Response }>): Float64Array {
  const { inverse, ridges, dispersion, response } = fit;
  const size = ridges.length;
  const blocks = dependentBlocks(response);
  const totals = blocks && blockTotalsFor(size, blocks);
  const meat = new Float64Array(size * size);
  for (const batch of batches) {
    const { matrix, gradient, curvature } = batch;
    const variances = totals ? gradient.map(() => 0) : scoreSquares(batch.response, gradient);
    // The fit takes the share h of each row's variance from its residual. The family's own variance stands in for that.
    if (response.weights.length < AMPLE_ROWS * size)
      quadraticForms(transpose(matrix, gradient.length), inverse, size).forEach(
        (form, i) => (variances[i] += dispersion * form * curvature[i] ** 2),
      );
    addScaled(meat, 1, crossProduct(matrix, matrix, gradient.length, variances));
    totals?.add(batch, batch.response.blocks!);
  }
  if (totals) addScaled(meat, 1, betweenBlocks(totals, inverse, size));
  const effects = totals?.designEffects(ridges.map((ridge, j) => 1 - ridge * inverse[j * (size + 1)]));
  ridges.forEach((ridge, j) => (meat[j * (size + 1)] += dispersion * (effects?.[j] ?? 1) * ridge));
  return sandwich(meat, inverse, size);
}

export function blockTotalsFor(functionCount: number, blocks: Int32Array): BlockTotals {
  return new BlockTotals(functionCount, 1 + blocks.reduce((most, label) => Math.max(most, label), 0));
}

/** What each row says of the variance of its score. A count of w is w observations, each with a w-th of the gradient. */
export function scoreSquares({ weights, weightsAre }: Response, gradient: Float64Array): Float64Array {
  const squares = new Float64Array(gradient.length);
  for (let i = 0; i < squares.length; i++) squares[i] = gradient[i] * gradient[i];
  return weightsAre === 'counts' ? squares.map((square, i) => square / weights[i % weights.length]) : squares;
}

/**
 * The sums whose ratio estimates the dispersion. Each row counts in units of its own noise, or the few quietest rows
 * would decide it.
 */
export function scoreTotals(
  response: Response,
  gradient: Float64Array,
  curvature: Float64Array,
): { squares: number; information: number } {
  const variances = response.noise?.map((size) => size * size);
  if (variances)
    return { squares: dot(variances, scoreSquares(response, gradient)), information: dot(variances, curvature) };
  const squares = response.weightsAre === 'counts' ? sum(scoreSquares(response, gradient)) : dot(gradient, gradient);
  return { squares, information: sum(curvature) };
}

/**
 * Koenker's (1981) test of the squared Pearson residuals, against the weights and each of some centred functions of unit
 * variance. `products` gives the sum of each function times a vector.
 */
export function isNoiseUneven(
  response: Response,
  { gradient, curvature }: Omit<ScoredRows, 'matrix'>,
  products: (values: Float64Array) => Float64Array = () => new Float64Array(0),
): boolean {
  const squares = centred(scoreSquares(response, gradient).map((square, i) => square / curvature[i] || 0));
  const weights = centred(response.weights);
  const byWeight = dot(weights, squares) / Math.sqrt(dot(weights, weights) / weights.length) || 0;
  const sums = Float64Array.of(byWeight, ...products(squares));
  const limit = -normalQuantile(FALSE_ALARMS / 2 / sums.length) * Math.sqrt(dot(squares, squares));
  return extent(sums.map(Math.abs))[1] > limit;
}

/** xᵀAx for each column x. */
export function quadraticForms(columns: Float64Array, a: Float64Array, size: number): Float64Array {
  const images = cross(a, columns, size);
  const forms = new Float64Array(columns.length / size);
  for (let i = 0, at = 0; i < forms.length; i++) {
    let total = 0;
    for (let j = 0; j < size; j++, at++) total += images[at] * columns[at];
    forms[i] = total;
  }
  return forms;
}

/**
 * The sum of the squares of the blocks' scores. Each block's mean residual is restored to what it would be had the block
 * been left out (after Bell and McCaffrey, 2002), and the whole is widened from the normal to Student's t.
 */
function betweenBlocks(
  { scores, loadings, sizes, count }: BlockTotals,
  inverse: Float64Array,
  size: number,
): Float64Array {
  const leverages = quadraticForms(transpose(loadings, sizes.length), inverse, size).map(
    (form, g) => Math.min(MOST_LEVERAGE, form / sizes[g]) || 0,
  );
  const restored = leverages.map((h, g) => ((1 / Math.sqrt(1 - h) - 1) * scores[g]) / loadings[g] || 0);
  const totals = scores.slice();
  columnsOf(totals, sizes.length).forEach((own, j) =>
    restored.forEach((residual, g) => (own[g] += residual * loadings[j * sizes.length + g])),
  );
  const left = Math.max(2, (count - sum(leverages)) / 2);
  const widening = (studentT(left).quantile(0.975) / normalQuantile(0.975)) ** 2;
  return cross(totals, totals, sizes.length).map((value) => widening * value);
}
