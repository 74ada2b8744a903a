// At each point t, minimises Σ K((xᵢ − t)/h)·loss(yᵢ, p(xᵢ − t)) over polynomials p: local likelihood (Tibshirani and
// Hastie, 1987) and the local M-fit (Eubank, 1999, section 4.10).
import { SummandError, type Loss } from '@summand/kernel';
import { dot } from '@summand/numerics';
import { invert, matrixOf, dotEach } from '@summand/numerics/internal';
import { factorial, type CurveSource, type LocalRule } from '../family.js';
import { workingOf } from '../fit/working.js';
import { windowAt } from './window-smoother.js';

/** The rows in order of x. */
export interface LocalData<List = Float64Array> {
  readonly x: List;
  readonly y: List;
  readonly weights: List;
  /** The best constant predictor, from which each fit starts. */
  readonly start: number;
  /** The size of a change in the predictor that matters. */
  readonly unit: number;
  /** Where Huber's loss turns linear. */
  readonly bound?: number;
}

export interface LocalEstimate {
  readonly value: number;
  readonly variance: number;
  /** Times its working weight, the leverage of a row at this point. */
  readonly influence: number;
  readonly widened: boolean;
}

const WIDEN = 1.3;

/** The estimate at a point. A window is widened until the minimum is finite, and `undefined` means that none is. */
export function localEstimator(
  rule: LocalRule,
  data: LocalData,
  loss: Loss,
  bandwidth: number,
): (point: number, derivative: number) => LocalEstimate | undefined {
  const [least, greatest] = [data.x[0], data.x[data.x.length - 1]];
  return (point, derivative) => {
    if (derivative > rule.degree)
      throw new SummandError(
        'incompatible',
        `A derivative of order ${derivative} needs a local degree at least as high.`,
      );
    const at = Math.min(Math.max(point, least), greatest);
    if (at !== point && derivative > 0) return { value: 0, variance: 0, influence: 0, widened: false };
    for (let own = bandwidth; own === bandwidth || (own > 0 && own < 2 * (greatest - least)); own *= WIDEN) {
      const estimate = fitWindow(rule, data, loss, at, own, derivative);
      if (estimate) return { ...estimate, widened: own > bandwidth };
    }
    return undefined;
  };
}

/** The part of a smoother that a model needs. It holds its own data, so its curve reads no other. */
export function localCurve(estimator: ReturnType<typeof localEstimator>): CurveSource {
  const read =
    (field: 'value' | 'variance') =>
    (at: Float64Array, derivative: number = 0) =>
      at.map((point) => {
        const estimate = estimator(point, derivative);
        if (estimate) return estimate[field];
        throw new SummandError('numerical-failure', `The local fit at ${point} has no finite minimum.`);
      });
  return { curve: () => read('value'), variance: read('variance') };
}

function fitWindow(
  { degree, kernel }: LocalRule,
  data: LocalData,
  loss: Loss,
  at: number,
  bandwidth: number,
  derivative: number,
): Omit<LocalEstimate, 'widened'> | undefined {
  const [first, end] = windowAt(data.x, at, bandwidth);
  if (end - first <= degree) return undefined;
  const offsets = data.x.slice(first, end).map((x) => (x - at) / bandwidth);
  const closeness = offsets.map((u) => Math.max(0, kernel(u)));
  const response = { name: '', values: data.y.subarray(first, end), weights: data.weights.subarray(first, end) };
  const working = workingOf(loss, response, data.bound);
  const size = degree + 1;
  const eta = new Float64Array(offsets.length).fill(data.start);
  const beta = new Float64Array(size).fill(data.start, 0, 1);
  const [mostPasses, longestStep] = loss.mean ? [25, 5] : [300, Infinity];
  for (let pass = 0; pass < mostPasses; pass++) {
    const { values, weights } = working(eta);
    const [moments, squared, pulls] = [2 * size - 1, 2 * size - 1, size].map((count) => new Float64Array(count));
    for (let i = 0; i < offsets.length; i++) {
      for (let k = 0, term = closeness[i] * weights[i]; k < moments.length; k++, term *= offsets[i]) {
        moments[k] += term;
        squared[k] += term * closeness[i];
        if (k < size) pulls[k] += term * (values[i] - eta[i]);
      }
    }
    const inverse = invert(
      matrixOf(size, (i, j) => moments[i + j]),
      1e-8,
    );
    if (!inverse) return undefined;
    const step = dotEach(inverse, pulls);
    const change = offsets.map((u) => step.reduceRight((total, factor) => total * u + factor));
    const longest = change.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const share = Math.min(1, longestStep / longest);
    for (let k = 0; k < size; k++) beta[k] += share * step[k];
    for (let i = 0; i < eta.length; i++) eta[i] += share * change[i];
    if (!(longest <= 1e-6 * data.unit + 1e-14 * Math.abs(beta[0]))) continue;
    const [row, factor] = [inverse[derivative], factorial(derivative) / bandwidth ** derivative];
    const variance =
      factor ** 2 *
      dot(
        row,
        dotEach(
          matrixOf(size, (i, j) => squared[i + j]),
          row,
        ),
      );
    return { value: factor * beta[derivative], variance, influence: kernel(0) * inverse[0][0] };
  }
  return undefined;
}
