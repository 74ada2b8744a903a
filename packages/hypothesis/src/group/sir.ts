// Sliced inverse regression (Li, 1991): the directions along which the covariates' mean moves with the response.
import { chiSquared, dot, symmetricEigen } from '@summand/numerics';
import { combination, gramOfColumns } from '@summand/numerics/internal';

/** A local linear fit holds the test's level in at most this many dimensions. */
const MOST_DIRECTIONS = 3;

/** Directions for standardised columns, strongest first. Unless `count` is given, sequential χ² tests at 5% choose it. */
export function slicedDirections(
  columns: readonly Float64Array[],
  y: Float64Array,
  slices: number,
  count?: number,
): Float64Array[] {
  const [n, size] = [y.length, columns.length];
  const { values, vectors } = symmetricEigen(gramOfColumns(columns), size);
  const ridge = size > n / 2 ? 1 : 1e-9;
  const whitening = Array.from(values, (value, k) =>
    vectors.slice(k * size, (k + 1) * size).map((entry) => entry / Math.sqrt(Math.max(value, 0) / n + ridge)),
  );
  // Each slice's mean in the whitened coordinates, times the root of its share of the rows.
  const means = slicesOf(y, slices).map((rows) => {
    const totals = Float64Array.from(columns, (column) => rows.reduce((all, row) => all + column[row], 0));
    return Float64Array.from(whitening, (axis) => dot(axis, totals) / Math.sqrt(n * rows.length));
  });
  const between = symmetricEigen(gramOfColumns(means), means.length);
  const strengths = between.values.toReversed();
  const rank = Math.min(size, means.length - 1);
  const isMore = (k: number): boolean => {
    const rest = n * strengths.subarray(k, rank).reduce((all, value) => all + value, 0);
    return chiSquared((size - k) * (means.length - k - 1)).upperTail(rest) < 0.05;
  };
  let kept = Math.min(count ?? 1, rank);
  while (count === undefined && kept < Math.min(rank, MOST_DIRECTIONS) && isMore(kept)) kept++;
  return Array.from({ length: kept }, (_, k) =>
    combination(whitening, combination(means, between.vectors.subarray((means.length - 1 - k) * means.length))),
  );
}

/** Slices of about equal size, which never part tied values. A response with few values has a slice for each. */
function slicesOf(y: Float64Array, count: number): number[][] {
  const order = Array.from(y.keys()).sort((a, b) => y[a] - y[b]);
  const isFew = new Set(y).size <= count;
  const slices: number[][] = [];
  order.forEach((row, i) => {
    const isFull = isFew || i >= (slices.length * y.length) / count;
    if (i === 0 || (isFull && y[row] !== y[order[i - 1]])) slices.push([]);
    slices[slices.length - 1].push(row);
  });
  // One value fills nearly all the rows, and is the largest.
  if (slices.length > 1) return slices;
  const top = y[order[order.length - 1]];
  return [order.filter((row) => y[row] < top), order.filter((row) => y[row] === top)];
}
