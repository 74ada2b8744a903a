// Prediction intervals and sets of labels for new rows, from a saved calibration.
import type { Column, Loss, Table } from '@summand/kernel';
import { normalQuantile } from '@summand/numerics';
import { counted } from '../data/values.js';
import { FARTHEST, positionsOn, valueAt, type Bound, type Calibration, type Curve } from './saved.js';

/** What a model expects of some rows: their predictions, and how widely its family says that they scatter. */
export interface Expected {
  readonly means: Float64Array;
  readonly scales: Float64Array;
}

export function expectedOf(loss: Loss, eta: Float64Array, rowCount: number): Expected {
  const all = loss.mean?.(eta, eta.length / rowCount || 1) ?? eta;
  const means = all.slice(0, rowCount);
  const scales = all.length > rowCount ? all.slice(rowCount, 2 * rowCount) : loss.variance?.(means).map(Math.sqrt);
  return { means, scales: means.map((_, i) => (scales && scales[i] > 0 ? scales[i] : 1)) };
}

/** The probability of each class, as one run of rows for each. */
export function chancesOf(loss: Loss, eta: Float64Array, rowCount: number): Float64Array {
  const chances = loss.probabilities?.(eta) ?? loss.mean!(eta, eta.length / rowCount || 1);
  if (chances.length > rowCount) return chances;
  return new Float64Array(2 * rowCount).map((_, at) => (at < rowCount ? 1 - chances[at] : chances[at - rowCount]));
}

/** Each limit leaves out half of the misses. Where one rests on a bound that rows often reach, the other takes them all. */
export function predictionLimits(
  { spread, strata, least, greatest }: Calibration,
  { means, scales }: Expected,
  table: Table,
  level: number,
): Record<'standardError' | 'lower' | 'upper', Float64Array> {
  const predictions: Column = { type: 'numeric', name: 'prediction', values: means };
  const along = (curve: Curve): Float64Array =>
    positionsOn(curve, curve.column === undefined ? predictions : table.column(curve.column)).map((position) =>
      valueAt(curve.values, position),
    );
  const logs = spread.map(along);
  const spreads = scales.map((scale, i) => scale * Math.exp(logs.reduce((total, own) => total + own[i], 0)));
  const places = positionsOn({ knots: strata.map(({ center }) => center) }, predictions);
  const tail = (1 - level) / 2;
  // For each row, how many tails' worth of such rows lie on the bound.
  const [onLeast, onGreatest] = [least, greatest].map((bound) =>
    bound?.shares ? along(bound.shares).map((share) => share / tail) : means.map(() => 0),
  );
  const limit = (sign: number, bound: Bound | undefined, own: Float64Array, other: Float64Array): Float64Array =>
    means.map((mean, i) => {
      if (own[i] > 1) return bound!.value;
      const z = -sign * normalQuantile(tail * Math.min(2, Math.max(1, other[i])));
      const scores = strata.map(({ quantiles }) => quantileAt(quantiles, z));
      const value = mean + spreads[i] * valueAt(scores, places[i]);
      return Math.min(greatest?.value ?? Infinity, Math.max(least?.value ?? -Infinity, value));
    });
  const sizes = strata.map(({ rootMeanSquare }) => rootMeanSquare);
  return {
    standardError: spreads.map((size, i) => size * valueAt(sizes, places[i])),
    lower: limit(-1, least, onLeast, onGreatest),
    upper: limit(1, greatest, onGreatest, onLeast),
  };
}

/** The classes as likely as the true class of held-out rows mostly was (Sadinle, Lei and Wasserman, 2019), and always the likeliest. */
export function likelyClasses(
  { strata: [{ quantiles }] }: Calibration,
  chances: Float64Array,
  classes: readonly string[],
  level: number,
): string[][] {
  const threshold = quantileAt(quantiles, normalQuantile(1 - level));
  const rowCount = chances.length / classes.length;
  return Array.from({ length: rowCount }, (_, i) => {
    const own = classes.map((_, k) => chances[k * rowCount + i]);
    const enough = Math.min(threshold, Math.max(...own));
    return classes.filter((_, k) => own[k] >= enough);
  });
}

/** `tail` is the share of rows that one limit is to leave out. */
export function calibrationWarnings({ rowCount, approximate }: Calibration, tail: number): string[] {
  const rows = counted(Math.round(rowCount), 'independent row');
  return [
    approximate && 'This fit held no rows out, so the coverage rests on its training residuals, and may be off.',
    tail * (rowCount + 1) < 1 - 1e-9 &&
      `The errors of ${rows} cannot vouch for so high a level, so it is extrapolated.`,
  ].filter((warning) => typeof warning === 'string');
}

/** The quantile at Φ(z). It goes on as a line beyond those that are saved. */
function quantileAt(quantiles: readonly number[], z: number): number {
  const last = quantiles.length - 1;
  const position = (last * (1 + z / FARTHEST)) / 2;
  const below = Math.max(0, Math.min(last - 1, Math.floor(position)));
  return quantiles[below] + (position - below) * (quantiles[below + 1] - quantiles[below]);
}
