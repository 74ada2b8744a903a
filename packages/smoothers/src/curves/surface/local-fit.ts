import { choleskySolve, extent } from '@summand/numerics';
import { factorise, type Rows } from '@summand/numerics/internal';

export interface LocalRows {
  readonly x: Rows;
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly degree: number;
}

/** Slopes, in bandwidths, are shrunk by this share of the weight of the nearest row, so a window with few rows is near a mean. */
const RIDGE = 1e-3;
/** A row whose exponent is this far beyond the nearest one's has no weight. */
const NEGLIGIBLE = 25;

/** The weighted least-squares constant or plane at a point, perhaps without one row. */
export function localFit(
  { x, y, weights, degree }: LocalRows,
  bandwidths: readonly number[],
  point: readonly number[],
  without?: number,
): number {
  const exponents = new Float64Array(y.length);
  x.forEach((column, j) => {
    for (let i = 0; i < y.length; i++) exponents[i] += 0.5 * ((column[i] - point[j]) / bandwidths[j]) ** 2;
  });
  if (without !== undefined) exponents[without] = Infinity;
  const [least] = extent(exponents);
  const nearest = exponents.indexOf(least);
  const size = 1 + degree * x.length;
  const gram = new Float64Array(size * size);
  const moments = new Float64Array(size);
  const terms = new Float64Array(size).fill(1);
  for (let i = 0; i < y.length; i++) {
    if (exponents[i] > least + NEGLIGIBLE) continue;
    const weight = (weights[i] / weights[nearest]) * Math.exp(least - exponents[i]);
    for (let j = 1; j < size; j++) terms[j] = (x[j - 1][i] - point[j - 1]) / bandwidths[j - 1];
    for (let j = 0; j < size; j++) {
      moments[j] += weight * terms[j] * (y[i] - y[nearest]);
      for (let k = 0; k <= j; k++) gram[j * size + k] += weight * terms[j] * terms[k];
    }
  }
  // Far from the data a plane would run away, so the ridge grows with the distance.
  const ridge = terms.map((_, j) => (j === 0 ? 0 : RIDGE * (1 + least) ** 2));
  return y[nearest] + choleskySolve(factorise(gram, size, ridge), moments)[0];
}
