import { clampedKnots, fillSplines } from './b-splines.js';
import { fewDistinct, quantiles } from './quantiles.js';

/**
 * All the B-splines of a degree, with `knots` interior knots at quantiles, at the values themselves. They sum to one.
 * Tied knots are merged. With no more distinct values than functions, the result is an indicator for each value.
 */
export function splineColumns(values: Float64Array, degree: number, knots: number): Float64Array[] {
  const n = values.length;
  const few = fewDistinct(values, degree + knots + 1);
  if (few) return few.map((level) => values.map((value) => Number(value === level)));
  const shares = Array.from({ length: knots + 2 }, (_, k) => k / (knots + 1));
  const breaks = [...new Set(quantiles(values, shares))];
  const size = breaks.length - 1 + degree;
  const sequence = clampedKnots(breaks, degree);
  const matrix = new Float64Array(size * n);
  const local = new Float64Array(degree + 1);
  for (let i = 0; i < n; i++) {
    const x = values[i];
    let span = degree;
    for (let k = degree + 1; k < size; k++) span += Number(x >= sequence[k]);
    fillSplines(sequence, degree, span, x, 0, local);
    for (let k = 0; k <= degree; k++) matrix[(span - degree + k) * n + i] = local[k];
  }
  return Array.from({ length: size }, (_, j) => matrix.subarray(j * n, (j + 1) * n));
}
