// The shapes of a curve within a basis that the user gave: the nearest that it comes to a line, and then its
// Demmler-Reinsch functions (1975), from the smoothest to the roughest.
import { measured } from '@summand/additive/internal';
import type { Basis, Block, Json, NumericColumn } from '@summand/kernel';
import { addScaled, blockOf, dot, meanAndVariance, quantiles, symmetricEigen, whiten } from '@summand/numerics';
import { columnsOf, cross, diagonalOf, join, range, sandwich, times } from '@summand/numerics/internal';
import type { Moments } from './features.js';
import type { CurveShapes } from './shapes.js';

/** A basis holds the line if its best fit to the column leaves less than this share of the variance. */
const EXACT = 1e-8;
/** A direction with less than this share of a function's mean square is rounding error. */
const NEGLIGIBLE = 1e-11;
const GRID_POINTS = 200;

interface GivenCurve {
  readonly basis: Basis;
  readonly state: Json;
  readonly column: NumericColumn;
  readonly block: Block;
  /** How many of the functions draw the curve. More may follow, which mark codes and missing values. */
  readonly size: number;
}

/** `shares` are row weights that sum to 1. */
export function givenShapes(curve: GivenCurve, moments: Moments, shares: Float64Array): CurveShapes | undefined {
  const { block, column } = curve;
  const directions = unitDirections(moments, curve.size);
  if (directions.length === 0) return undefined;
  const seen = measured(column);
  const [median] = quantiles(seen, [0.5]);
  const x = column.values.map((value) => (Number.isNaN(value) || column.special?.includes(value) ? 0 : value - median));
  const [mean, variance] = meanAndVariance(x, shares);
  const products = new Float64Array(block.size);
  block.transposeMultiply(
    x.map((value, i) => (shares[i] * (value - mean)) / Math.sqrt(variance)),
    products,
  );
  const correlations = cross(join(directions), products, block.size);
  const explained = dot(correlations, correlations);
  const trend = explained > EXACT ? times(join(directions), block.size, correlations) : directions[0];
  const roughness = curve.basis.roughness?.(curve.state) ?? squaredSlopes(curve, seen);
  const bends = smoothestFirst(withoutTrend(directions, trend, moments), roughness);
  return { line: explained > 1 - EXACT ? trend : undefined, ramp: trend, waves: bends };
}

/** Uncorrelated combinations, of unit variance, of the first `size` functions. */
function unitDirections({ gram, means }: Moments, size: number): Float64Array[] {
  const all = means.length;
  const covariance = gram.map((value, at) => value - means[at % all] * means[Math.floor(at / all)]);
  const floors = diagonalOf(gram, all).map((square, j) => (j < size ? NEGLIGIBLE * square + 1e-280 : Infinity));
  return columnsOf(whiten(covariance, all, floors), all);
}

/** The same for what is left of their span beside the trend. */
function withoutTrend(directions: readonly Float64Array[], trend: Float64Array, moments: Moments): Float64Array[] {
  const kept = [trend.map((weight) => weight / Math.sqrt(moments.covariance(trend, trend)))];
  for (const direction of directions) {
    const rest = direction.slice();
    for (const other of kept) addScaled(rest, -moments.covariance(rest, other), other);
    const variance = moments.covariance(rest, rest);
    if (variance > 1e-4 / directions.length) kept.push(rest.map((weight) => weight / Math.sqrt(variance)));
  }
  return kept.slice(1, directions.length);
}

/** Each has the height that a prior with this roughness expects of it. Those that it leaves free are as high as the first. */
function smoothestFirst(directions: readonly Float64Array[], roughness: Float64Array): Float64Array[] {
  if (directions.length === 0) return [];
  const size = directions[0].length;
  const frame = join(directions);
  const { values, vectors } = symmetricEigen(sandwich(roughness, frame, size), directions.length);
  const least = values.find((value) => value > NEGLIGIBLE * values[values.length - 1]) ?? 1;
  return columnsOf(vectors, directions.length).map((vector, k) =>
    times(frame, size, vector).map((weight) => weight * Math.sqrt(least / Math.max(least, values[k]))),
  );
}

/** A roughness for a basis that has none: the sum of squared differences between neighbouring quantiles. */
function squaredSlopes({ basis, state, column }: GivenCurve, seen: Float64Array): Float64Array {
  const values = Float64Array.from(
    quantiles(
      seen,
      range(GRID_POINTS + 1).map((k) => k / GRID_POINTS),
    ),
  );
  const block = blockOf(basis, state, [{ type: 'numeric', name: column.name, values }]);
  const differences = range(block.size).map((j) => {
    const curve = new Float64Array(values.length);
    block.multiply(new Float64Array(block.size).fill(1, j, j + 1), curve);
    return curve.subarray(1).map((value, k) => value - curve[k]);
  });
  return cross(join(differences), join(differences), GRID_POINTS);
}
