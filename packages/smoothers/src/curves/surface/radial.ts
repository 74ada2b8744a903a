import type { Rows } from '@summand/numerics/internal';

/** The Green's function of the thin plate penalty in one, two or three dimensions, from each point to one knot. */
export function radialColumn(points: Rows, knot: ArrayLike<number>): Float64Array {
  return squaredDistances(points, knot).map((square) => {
    if (points.length === 2) return square === 0 ? 0 : (square * Math.log(square)) / (16 * Math.PI);
    return points.length === 1 ? square ** 1.5 / 12 : -Math.sqrt(square) / (8 * Math.PI);
  });
}

/** `points` has one list for each coordinate. */
export function squaredDistances(points: Rows, to: ArrayLike<number>): Float64Array {
  const squares = new Float64Array(points[0].length);
  points.forEach((values, j) => {
    for (let i = 0; i < values.length; i++) squares[i] += (values[i] - to[j]) * (values[i] - to[j]);
  });
  return squares;
}
