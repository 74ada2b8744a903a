// Conformal prediction from cross-validation (Vovk, 2015; Barber, Candès, Ramdas and Tibshirani, 2021). A residual is
// measured in its own row's spread (Lei and others, 2018), and ranked among those of rows with like predictions.
import type { Response } from '@summand/kernel';
import { countAtMost, dot, extent, meanAndVariance, normalCdf, sortOrder, sum } from '@summand/numerics';
import { dependentBlocks, range } from '@summand/numerics/internal';
import { takeRows, type PreparedData, type TrainingData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { canCalibrate, isFlattered } from './held-out.js';
import { chancesOf, expectedOf } from './limits.js';
import { FARTHEST, positionsOn, valueAt, type Bound, type Calibration, type Stratum } from './saved.js';
import { knotsOf, learnSpread } from './spread.js';
import type { UnseenRows } from './unseen.js';

type Rows = Pick<Response, 'weights' | 'blocks'>;

const QUANTILES = 45;
const STRATA = { rows: 400, most: 5 };
/** In a wider table, the spread is sought only along the model's own columns. */
const MOST_COLUMNS = 200;
/** So many rows on the least or greatest value make it a bound of the target. */
const PILE = { rows: 5, share: 0.02 };
const SHARE_BINS = { rows: 40, most: 40 };
/** A tail is extrapolated from this many of its scores. */
const TAIL_ROWS = 10;

export function calibrate(
  all: TrainingData & Pick<PreparedData, 'predictors'>,
  fit: AdditiveFit,
  { rows, eta, widening, isApproximate }: UnseenRows,
): Calibration | undefined {
  if (!canCalibrate(all, fit.intercept.length)) return undefined;
  if (rows.length < 2) return undefined;
  const own = new Set(fit.terms.flatMap(({ term }) => term.columns));
  const names = all.response.classes ? [] : all.predictors.length > MOST_COLUMNS ? [...own] : all.predictors;
  const data = takeRows(all, rows, names);
  const { values, weights, weightsAre, classes } = data.response;
  // A precision says how noisy a row is, and not how common.
  const counts = weightsAre === 'precision' ? weights.map(() => 1) : weights;
  const counted = { weights: counts, blocks: dependentBlocks(data.response) };
  const source = isApproximate
    ? { method: 'approximate leave-one-out residuals', approximate: isFlattered(all, fit) || undefined }
    : { method: `${rows.length} held-out rows` };
  if (!classes) return { ...source, ...calibrateNumbers(data, { eta, widening }, counted, all.response.values) };
  const chances = chancesOf(data.loss, eta, rows.length);
  const scores = values.map((label, i) => chances[label * rows.length + i]);
  const rowCount = worth(scores, counted, weightsAre);
  return { ...source, rowCount, spread: [], strata: [stratumOf(scores, counts, rowCount, 0)] };
}

function calibrateNumbers(
  data: TrainingData,
  { eta, widening = 1 }: { eta: Float64Array; widening?: number },
  rows: Rows,
  allValues: Float64Array,
): Omit<Calibration, 'method'> {
  const { loss, response, table } = data;
  const { means, scales } = expectedOf(loss, eta, table.rowCount);
  const residuals = response.values.map((y, i) => (widening * (y - means[i])) / scales[i] || 0);
  const { curves, spreads } = learnSpread(residuals, means, table.columns, rows);
  const scores = residuals.map((residual, i) => residual / spreads[i]);
  const rowCount = worth(scores, rows, response.weightsAre);

  const count = Math.max(1, Math.min(STRATA.most, Math.floor(Math.min(rowCount, scores.length) / STRATA.rows)));
  const order = sortOrder(means);
  const strata = range(count).map((k) => {
    const own = order.subarray(Math.round((k * order.length) / count), Math.round(((k + 1) * order.length) / count));
    const pick = (values: Float64Array): Float64Array => new Float64Array(own).map((row) => values[row]);
    return stratumOf(pick(scores), pick(rows.weights), rowCount / count, means[own[own.length >> 1]]);
  });

  const bound = (value: number | undefined): Bound | undefined =>
    value === undefined ? undefined : boundAt(value, response.values, means, rows.weights);
  const [least, greatest] = limitsOf(allValues, loss.support !== undefined).map(bound);
  return { rowCount, spread: curves, strata, least, greatest };
}

/** The quantile at p has the rank p(n + 1), below which a new score falls with probability p. */
function stratumOf(scores: Float64Array, weights: Float64Array, rowCount: number, center: number): Stratum {
  const order = sortOrder(scores);
  const sorted = new Float64Array(order).map((row) => scores[row]);
  const total = sum(weights);
  let before = 0;
  const chances = new Float64Array(order).map((row) => {
    const middle = (before += weights[row]) - weights[row] / 2;
    return ((rowCount * middle) / total + 0.5) / (rowCount + 1);
  });
  const last = sorted.length - 1;
  const tail = Math.max(1, Math.min(TAIL_ROWS, Math.floor(sorted.length / 3)));
  // Beyond the most extreme score, the tail is taken to be exponential.
  const lowRate = sorted[tail] - sum(sorted.subarray(0, tail)) / tail;
  const highRate = sum(sorted.subarray(-tail)) / tail - sorted[last - tail];
  const quantiles = range(QUANTILES).map((k) => {
    const p = normalCdf(FARTHEST * ((2 * k) / (QUANTILES - 1) - 1));
    if (p <= chances[0]) return sorted[0] - lowRate * Math.log(chances[0] / p);
    if (p >= chances[last]) return sorted[last] + highRate * Math.log((1 - chances[last]) / (1 - p));
    const above = countAtMost(chances, p);
    return valueAt(sorted, above - (chances[above] - p) / (chances[above] - chances[above - 1]));
  });
  const [mean, variance] = meanAndVariance(scores, weights);
  return { center, quantiles, rootMeanSquare: Math.sqrt(mean * mean + variance) };
}

/**
 * How many independent rows the scores are worth (Kish, 1965). Whether two rows of a block both lie in a tail is
 * correlated by about the square of their scores' correlation.
 */
function worth(scores: Float64Array, { weights, blocks }: Rows, weightsAre: Response['weightsAre']): number {
  const rowCount = weightsAre === 'counts' ? sum(weights) : sum(weights) ** 2 / dot(weights, weights);
  if (!blocks) return rowCount;
  const [mean, variance] = meanAndVariance(
    scores,
    scores.map(() => 1),
  );
  const totals = new Map<number, { size: number; total: number }>();
  blocks.forEach((block, i) => {
    const { size = 0, total = 0 } = totals.get(block) ?? {};
    totals.set(block, { size: size + 1, total: total + scores[i] - mean });
  });
  const pairs = [...totals.values()].reduce((all, { size }) => all + size * (size - 1), 0);
  const products = [...totals.values()].reduce((all, { total }) => all + total * total, -variance * scores.length);
  const correlation = Math.max(0, Math.min(1, products / pairs / variance)) || 0;
  return rowCount / (1 + (correlation ** 2 * pairs) / scores.length);
}

/** The target's range: from zero if it is never negative, to one if it is a share, or a value on which rows pile up. */
function limitsOf(values: Float64Array, isOpenAbove: boolean): (number | undefined)[] {
  const [least, greatest] = extent(values);
  const isPiled = (end: number): boolean =>
    values.reduce((count, y) => count + Number(y === end), 0) >= Math.max(PILE.rows, PILE.share * values.length);
  const isShare = least >= 0 && greatest > 0.9 && greatest <= 1;
  return [
    isPiled(least) ? least : least >= 0 ? 0 : undefined,
    isPiled(greatest) && !isOpenAbove ? greatest : isShare ? 1 : undefined,
  ];
}

function boundAt(value: number, values: Float64Array, means: Float64Array, weights: Float64Array): Bound {
  if (!values.includes(value)) return { value };
  const knots = knotsOf(means, Math.max(1, Math.min(SHARE_BINS.most, Math.floor(means.length / SHARE_BINS.rows))));
  const [hits, totals] = [0, 1].map(() => new Float64Array(knots.length + 1));
  positionsOn({ knots }, { type: 'numeric', name: '', values: means }).forEach((position, i) => {
    totals[Math.round(position)] += weights[i];
    if (values[i] === value) hits[Math.round(position)] += weights[i];
  });
  return { value, shares: { knots, values: Array.from(hits, (count, k) => count / totals[k] || 0) } };
}
