import { cholesky, choleskySolve } from '@summand/numerics';
import { choleskyInverse, cross, diagonalOf, join, transposeTimes } from '@summand/numerics/internal';

/** The slopes, and their variances for a noise of 1. There is no fit if the columns are collinear. */
export function leastSquares(
  columns: readonly Float64Array[],
  y: Float64Array,
): { slopes: Float64Array; variances(): Float64Array } | undefined {
  const [x, size] = [join(columns), columns.length];
  const factor = cholesky(cross(x, x, y.length), size);
  if (!factor) return undefined;
  const variances = (): Float64Array => diagonalOf(choleskyInverse(factor, size), size);
  return { slopes: choleskySolve(factor, transposeTimes(x, y)), variances };
}
