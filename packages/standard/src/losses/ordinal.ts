// Proportional odds (McCullagh, 1980): the log odds that a row lies above level k are η − θₖ, for rising thresholds θ.
import {
  checkKeys,
  quote,
  quoteAll,
  SummandError,
  type Loss,
  type Objective,
  type PilotFit,
  type Response,
} from '@summand/kernel';
import { cholesky, choleskySolve, dot, sum } from '@summand/numerics';
import { stepFrom } from '@summand/numerics/internal';
import { halfDeviance, logistic } from './families.js';
import { evidentOrder } from './label-order.js';

export type OrdinalOptions = {
  /** The labels from the lowest up. Numbers, and common words such as low, medium and high, need none. */
  readonly levels?: readonly (string | number)[];
  /** The rising thresholds between the `levels`. The default is to estimate them, with the first at zero. */
  readonly thresholds?: readonly number[];
};

/** Levels that a fit separates would push their thresholds apart without end. At this gap they are as good as certain. */
const WIDEST_GAP = 30;

/** For ordered labels, such as ratings. One predictor moves a row up or down the whole scale. */
export function ordinal(options: OrdinalOptions = {}): Loss {
  const reader = ordinalReader(options);
  const { thresholds: cuts } = options;
  if (cuts) {
    const levelOf = (eta: number, draw: number): number => cuts.filter((cut) => draw < logistic(eta - cut)).length;
    return {
      ...reader,
      simulate: (eta, _response, _dispersion, random) => eta.map((x) => levelOf(x, random.uniform())),
    };
  }
  return {
    ...reader,
    order(labels, name) {
      const order = options.levels ? reader.order!(labels, name) : evidentOrder(labels);
      if (order) return order.filter((level) => labels.includes(level));
      const cause = `The ordinal family cannot tell the order of ${quoteAll(labels)} in ${quote(name)}`;
      const remedy = `ordinal({ levels }), or --family 'ordinal:{"levels":["lowest","next","highest"]}'`;
      throw new SummandError('invalid-target', `${cause}. List them from the lowest up: ${remedy}.`);
    },
    bind: (response) => cumulativeLogit(response, marginalThresholds(response)),
    learn(fit) {
      const thresholds = learnThresholds(fit);
      return { ...ordinal({ levels: fit.response.classes, thresholds }), learned: thresholds.length - 1 };
    },
  };
}

/** What a saved model needs of it. */
export function ordinalReader(options: OrdinalOptions = {}): Loss {
  checkOptions(options);
  const levels = options.levels?.map(String) ?? [];
  const cuts = (): readonly number[] => {
    if (options.thresholds) return options.thresholds;
    throw new SummandError('incompatible', 'This method does not estimate thresholds. Give them, or use fit or gam.');
  };
  return {
    name: 'ordinal',
    options,
    target: 'ordered',
    dispersion: 1,
    predictors: [{ scale: 'log odds of a higher level' }],
    measure: halfDeviance('log loss'),
    order(labels, name) {
      const odd = labels.find((label) => !levels.includes(label));
      if (odd === undefined) return levels;
      throw new SummandError('invalid-target', `The target ${quote(name)} has ${quote(odd)}, which is not in levels.`);
    },
    bind: (response) => cumulativeLogit(response, cuts()),
    saturated: () => 0,
    probabilities(eta) {
      const bounds = [-Infinity, ...cuts(), Infinity];
      return new Float64Array(eta.length * (bounds.length - 1)).map((_, at) => {
        const k = Math.floor(at / eta.length);
        const value = eta[at % eta.length];
        return logistic(bounds[k + 1] - value) * logistic(value - bounds[k]) * -Math.expm1(bounds[k] - bounds[k + 1]);
      });
    },
  };
}

function checkOptions(options: OrdinalOptions): void {
  checkKeys('ordinal', options, ['levels', 'thresholds']);
  const { levels, thresholds } = options;
  if (levels !== undefined && !(Array.isArray(levels) && new Set(levels.map(String)).size === levels.length))
    throw new SummandError('invalid-option', 'levels must be a list of different labels.');
  const rises = (cut: number, k: number): boolean => Number.isFinite(cut) && !(cut <= thresholds![k - 1]);
  const fits = Array.isArray(thresholds) && thresholds.length + 1 === levels?.length && thresholds.every(rises);
  if (thresholds !== undefined && !fits)
    throw new SummandError('invalid-option', 'thresholds must be rising numbers, one fewer than levels.');
}

/** The chance of the level between a and b is σ(b − η)·σ(η − a)·(1 − eᵃ⁻ᵇ), a product that keeps its digits in both tails. */
function cumulativeLogit({ values, weights }: Response, thresholds: ArrayLike<number>): Objective {
  const bounds = [-Infinity, ...Array.from(thresholds), Infinity];
  const widths = bounds.slice(1).map((upper, k) => -Math.log(-Math.expm1(bounds[k] - upper)));
  const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
  return {
    evaluate(eta, gradient, curvature) {
      let total = 0;
      for (let i = 0; i < values.length; i++) {
        const over = eta[i] - bounds[values[i] + 1];
        const under = bounds[values[i]] - eta[i];
        total += weights[i] * (softplus(over) + softplus(under) + widths[values[i]]);
        const higher = logistic(over);
        const lower = logistic(under);
        if (gradient) gradient[i] = weights[i] * (higher - lower);
        if (curvature) curvature[i] = weights[i] * (higher * (1 - higher) + lower * (1 - lower));
      }
      return total;
    },
  };
}

/** The thresholds of a model with no terms. */
function marginalThresholds({ name, values, weights, classes }: Response): number[] {
  if (!classes) throw new SummandError('invalid-target', `The ordinal family needs labels in ${quote(name)}.`);
  // A level with no rows keeps a sliver, so that the thresholds still rise.
  const totals = new Float64Array(classes.length).fill(1e-6 * sum(weights));
  values.forEach((level, i) => (totals[level] += weights[i]));
  return classes.slice(1).map((_, k) => Math.log(sum(totals.subarray(0, k + 1)) / sum(totals.subarray(k + 1))));
}

/**
 * Maximum likelihood for the thresholds together with a multiplier of η. Without it, a fit and its thresholds would each
 * hold the other too narrow, and would take many rounds to spread.
 */
function learnThresholds({ response, eta }: PilotFit): number[] {
  const middle = dot(eta, response.weights) / sum(response.weights);
  const centred = eta.map((value) => value - middle);
  const thresholds = likeliestThresholds(response, centred, true);
  return thresholds.map((cut) => cut - thresholds[0]);
}

/** The thresholds of a model whose predictor is an offset alone. */
export function thresholdsFor(response: Response, offset: Float64Array): number[] {
  const middle = dot(offset, response.weights) / sum(response.weights);
  const centred = offset.map((value) => value - middle);
  return likeliestThresholds(response, centred, false).map((cut) => cut + middle);
}

/** By Newton's method. The multiplier of η is 1, unless it is `free`. */
function likeliestThresholds(response: Response, centred: Float64Array, free: boolean): number[] {
  const lossAt = (point: Float64Array): number =>
    cumulativeLogit(response, point.subarray(1)).evaluate(centred.map((value) => point[0] * value));
  const gaps = (point: Float64Array): Float64Array => point.subarray(2).map((cut, k) => cut - point[k + 1]);
  let point: Float64Array = Float64Array.of(free ? 0 : 1, ...marginalThresholds(response));
  let loss = lossAt(point);
  for (let count = 0, gain = Infinity; count < 50 && gain > 1e-10 * loss; count++) {
    const step = newtonStep(response, centred, point, free);
    gain = 0;
    for (let length = 1; length > 1e-6 && gain === 0; length /= 2) {
      const next = stepFrom(point, -length, step);
      const nextLoss = gaps(next).every((gap) => gap > 0 && gap < WIDEST_GAP) ? lossAt(next) : Infinity;
      if (nextLoss < loss) [point, gain, loss] = [next, loss - nextLoss, nextLoss];
    }
  }
  return Array.from(point.subarray(1));
}

/** H⁻¹g at a point that holds the multiplier of η and then the thresholds. */
function newtonStep(
  { values, weights }: Response,
  eta: Float64Array,
  point: Float64Array,
  free: boolean,
): Float64Array {
  const size = point.length;
  const gradient = new Float64Array(size);
  const hessian = new Float64Array(size * size);
  // A part of the loss that is a function of x·point[j] + y·point[k], with this slope and curvature.
  const add = (j: number, x: number, k: number, y: number, slope: number, bend: number): void => {
    gradient[j] += slope * x;
    gradient[k] += slope * y;
    hessian[j * size + j] += bend * x * x;
    hessian[k * size + k] += bend * y * y;
    hessian[j * size + k] = hessian[k * size + j] += bend * x * y;
  };
  values.forEach((level, i) => {
    const weight = weights[i];
    const higher = logistic(point[0] * eta[i] - point[level + 1]);
    const lower = logistic(point[level] - point[0] * eta[i]);
    const moved = free ? eta[i] : 0;
    if (level + 1 < size) add(0, moved, level + 1, -1, weight * higher, weight * higher * (1 - higher));
    if (level > 0) add(0, -moved, level, 1, weight * lower, weight * lower * (1 - lower));
    if (level === 0 || level + 1 === size) return;
    const pull = 1 / Math.expm1(point[level + 1] - point[level]);
    add(level, -1, level + 1, 1, -weight * pull, weight * pull * (1 + pull));
  });
  for (let j = 0; j < size; j++) hessian[j * size + j] += 1e-9 * sum(weights);
  const factor = cholesky(hessian, size);
  return factor ? choleskySolve(factor, gradient) : gradient.fill(0);
}
