// Where the residuals are large: a stagewise additive model of the logarithm of their mean size, on binned columns.
import type { Column, Response } from '@summand/kernel';
import { chiSquared, createRandom, dot, fewDistinct, sum } from '@summand/numerics';
import { columnQuantiles, hasNaN, lowest, range } from '@summand/numerics/internal';
import { dealParts } from '@summand/standard/internal';
import { levelCounts } from '../data/values.js';
import { positionsOn, valueAt, type Axis, type Curve } from './saved.js';

/** A column, or the prediction, with each row's place along it. */
interface Candidate {
  readonly column: string | undefined;
  readonly axis: Axis;
  readonly size: number;
  readonly positions: Float64Array;
}

/** The residuals over their spreads so far, as shares of the average less 1, and the variance of one of unit weight. */
interface Excess {
  readonly values: Float64Array;
  readonly weights: Float64Array;
  readonly variance: number;
}

const FEWEST_ROWS = 40;
const BINS = { rows: 60, fewest: 3, most: 12 };
const LEVELS = { rows: 5, most: 40 };
const MOST_STEPS = 16;
/** After the first step, only so many of the best candidates stay. */
const MOST_KEPT = 24;
/** The chance that even noise gets a curve. A needless one costs a little width, and no coverage. */
const FALSE_ALARMS = 0.05;
/** No residual counts for more than this many times the average. */
const LARGEST = 5;
const FOLDS = 5;

/**
 * The curves, and each row's spread as curves fitted without its fold give it. Dividing by those leaves the residuals as
 * large as those of new rows will be.
 */
export function learnSpread(
  residuals: Float64Array,
  predictions: Float64Array,
  columns: readonly Column[],
  { weights, blocks }: Pick<Response, 'weights' | 'blocks'>,
): { curves: Curve[]; spreads: Float64Array } {
  const even = { curves: [], spreads: residuals.map(() => 1) };
  const sizes = residuals.map(Math.abs);
  const folds = Math.min(FOLDS, blocks ? new Set(blocks).size : FOLDS);
  if (sizes.length < FEWEST_ROWS || folds < 2) return even;
  const candidates = [
    candidateOf({ type: 'numeric', name: '', values: predictions }, undefined),
    ...columns.map((column) => candidateOf(column, column.name)),
  ];
  const { order, curves } = chooseSteps(sizes, weights, candidates);
  if (order.length === 0) return even;

  const spreads = sizes.slice();
  for (const { testRows } of dealParts({ weights, blocks }, folds, createRandom(1))) {
    const training = weights.slice();
    for (const row of testRows) training[row] = 0;
    const own = sizes.map(() => 1);
    for (const candidate of order) stretch(own, candidate, fitStep(candidate, excessOf(sizes, own, training)).values);
    for (const row of testRows) spreads[row] = own[row];
  }
  return misfit(sizes, spreads, weights) < misfit(sizes, even.spreads, weights) ? { curves, spreads } : even;
}

/** Knots in the middle of bins of equal counts, or at each value if there are few. */
export function knotsOf(values: Float64Array, count: number): number[] {
  const seen = hasNaN(values) ? values.filter((value) => !Number.isNaN(value)) : values;
  const middles = range(count).map((k) => (k + 0.5) / count);
  return [...new Set(fewDistinct(seen, count) ?? columnQuantiles(seen, middles))];
}

function candidateOf(source: Column, column: string | undefined): Candidate {
  const axis = axisOf(source);
  const { length } = 'knots' in axis ? axis.knots : axis.levels;
  return { column, axis, size: length + 1, positions: positionsOn(axis, source) };
}

function axisOf(column: Column): Axis {
  if (column.type === 'numeric') {
    const { values } = column;
    return {
      knots: knotsOf(values, Math.max(BINS.fewest, Math.min(BINS.most, Math.floor(values.length / BINS.rows)))),
    };
  }
  const counts = levelCounts(column);
  const common = range(column.levels.length).filter((k) => counts[k] >= LEVELS.rows);
  const commonest = common.sort((a, b) => counts[b] - counts[a]).slice(0, LEVELS.most);
  return { levels: commonest.map((k) => column.levels[k]) };
}

function chooseSteps(
  sizes: Float64Array,
  weights: Float64Array,
  all: readonly Candidate[],
): { order: Candidate[]; curves: Curve[] } {
  const spreads = sizes.map(() => 1);
  const totals = new Map<Candidate, Float64Array>();
  const order: Candidate[] = [];
  let candidates = all;
  while (order.length < MOST_STEPS) {
    const excess = excessOf(sizes, spreads, weights);
    const steps = candidates.map((candidate) => fitStep(candidate, excess));
    // A new column is the best of many. The prediction, and the columns that are in, need no such allowance.
    const doubts = candidates.map(
      (own, j) => steps[j].pValue * (own.column === undefined || totals.has(own) ? 1 : all.length),
    );
    const best = lowest(doubts);
    if (!(doubts[best] < FALSE_ALARMS)) break;
    const [chosen, { values }] = [candidates[best], steps[best]];
    stretch(spreads, chosen, values);
    totals.set(chosen, totals.get(chosen)?.map((total, k) => total + values[k]) ?? values);
    order.push(chosen);
    const ranked = range(candidates.length).sort((a, b) => doubts[a] - doubts[b]);
    candidates = ranked.slice(0, MOST_KEPT).map((j) => candidates[j]);
  }
  return { order, curves: [...totals].map(([{ axis, column }, values]) => ({ ...axis, column, values: [...values] })) };
}

function excessOf(sizes: Float64Array, spreads: Float64Array, weights: Float64Array): Excess {
  const total = sum(weights);
  const values = sizes.slice();
  for (let i = 0; i < values.length; i++) values[i] /= spreads[i];
  const most = (LARGEST * dot(values, weights)) / total;
  for (let i = 0; i < values.length; i++) values[i] = Math.min(values[i], most);
  const average = dot(values, weights) / total;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    values[i] = values[i] / average - 1 || 0;
    squares += (weights[i] * values[i]) ** 2;
  }
  return { values, weights, variance: squares / total };
}

/** A trend across the bins, and each bin's departure from it, shrunk by how far those exceed chance. */
function fitStep({ axis, size, positions }: Candidate, excess: Excess): { values: Float64Array; pValue: number } {
  const { variance } = excess;
  const [totals, counts] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < positions.length; i++) {
    const bin = (positions[i] + 0.5) | 0;
    totals[bin] += excess.weights[i] * excess.values[i];
    counts[bin] += excess.weights[i];
  }
  const isOrdered = (bin: number): boolean => 'knots' in axis && bin < size - 1;
  const ordered = counts.map((count, bin) => (isOrdered(bin) ? count : 0));
  const middle = sum(ordered.map((count, bin) => count * bin)) / sum(ordered);
  const trend = counts.map((_, bin) => (isOrdered(bin) ? bin - middle : 0) || 0);
  const slope = dot(trend, totals) / sum(trend.map((x, bin) => counts[bin] * x * x)) || 0;
  const byTrend = (slope * dot(trend, totals)) / variance;
  const byBins = sum(totals.map((total, bin) => (total * total) / counts[bin] || 0)) / variance;
  const freedom = counts.filter(Boolean).length - 1;
  if (!(freedom > 0 && byBins > 0)) return { values: new Float64Array(size), pValue: 1 };

  const between = Math.max(0, byBins - byTrend - freedom + Number(slope !== 0)) / sum(counts);
  const values = trend.map((x, bin) => {
    const departure = (between * (totals[bin] - counts[bin] * slope * x)) / (1 + between * counts[bin]);
    return Math.log(Math.max(1 / LARGEST, 1 + slope * x + departure));
  });
  // Underflow must not make a tie of the strongest columns.
  const tail = (statistic: number, df: number): number => chiSquared(df).upperTail(statistic) || 1e-300 / statistic;
  return { values, pValue: 2 * Math.min(tail(byTrend, 1), tail(byBins, freedom)) };
}

function stretch(spreads: Float64Array, { positions }: Candidate, values: Float64Array): void {
  for (let i = 0; i < spreads.length; i++) spreads[i] *= Math.exp(valueAt(values, positions[i]));
}

/** Minus the log likelihood of Laplace noise with these spreads, at their best common multiple. */
function misfit(sizes: Float64Array, spreads: Float64Array, weights: Float64Array): number {
  const scaled = sizes.map((size, i) => size / spreads[i]);
  return Math.log(dot(weights, scaled)) + dot(weights, spreads.map(Math.log)) / sum(weights);
}
