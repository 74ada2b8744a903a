// Under strong dependence the loss of Jeon and Lin can be fitted only at large penalties, which leave real edges out.
// Partial correlations, on the scales where the columns are fitted, find those that are monotone.
import { crossProduct, norm, studentT } from '@summand/numerics';
import { centred, choleskyInverse, factorise, join, range } from '@summand/numerics/internal';
import { boundsOf, type Terms } from './design.js';
import type { Field } from './integrate.js';

/** The false discovery rate (Benjamini and Hochberg, 1995). */
const LEVEL = 0.05;
/** With many rows, a weaker correlation can be what the polynomials have failed to take out. */
const LEAST_CORRELATION = 0.2;
const MOST_DEGREE = 4;
const ROWS_PER_COEFFICIENT = 10;
const MOST_COEFFICIENTS = 400;

/** The candidate pairs that are not `kept`, although they are clearly correlated given polynomials in the other columns. */
export function missedPairs(
  points: readonly Float64Array[],
  candidates: Terms['pairs'],
  kept: Terms['pairs'],
): Terms['pairs'] {
  const [n, d] = [points[0].length, points.length];
  const affordable = Math.floor(Math.min(n / ROWS_PER_COEFFICIENT, MOST_COEFFICIENTS) / d);
  const degree = Math.max(1, Math.min(MOST_DEGREE, affordable));
  const df = n - 2 - (d - 2) * degree;
  if (df < d) return [];
  const size = d * degree;
  const powers = join(points.flatMap((column) => powersOf(column, degree)));
  const precision = choleskyInverse(factorise(crossProduct(powers, powers, n), size), size);
  const pValueOf = ([j, k]: readonly number[]): number => {
    // The two columns' block of the precision is the inverse of their covariance given the rest.
    const own = [j, k].flatMap((column) => range(degree).map((power) => column * degree + power));
    const block = Float64Array.from(own.flatMap((a) => own.map((b) => precision[a * size + b])));
    const covariance = choleskyInverse(factorise(block, own.length), own.length);
    const r = Math.abs(covariance[degree]) / Math.sqrt(covariance[0] * covariance[degree * own.length + degree]);
    const t = r * Math.sqrt(df / Math.max(1e-12, 1 - r * r));
    return r > LEAST_CORRELATION ? 2 * studentT(df).upperTail(t) : 1;
  };
  const pValues = candidates.map(pValueOf);
  const cut = pValues.toSorted((a, b) => a - b).findLast((p, rank) => p <= (LEVEL * (rank + 1)) / pValues.length) ?? -1;
  const known = new Set(kept.map(String));
  return candidates.filter((pair, e) => pValues[e] <= cut && !known.has(String(pair)));
}

/** The same field with more pairs, whose terms are zero. */
export function withPairs(field: Field, pairs: Terms['pairs']): Field {
  const terms = { ...field.terms, pairs: [...field.terms.pairs, ...pairs] };
  const beta = new Float64Array(boundsOf(terms).at(-1)!);
  beta.set(field.beta);
  return { ...field, terms, beta };
}

function powersOf(values: Float64Array, degree: number): Float64Array[] {
  const deviations = centred(values);
  const spread = norm(deviations) / Math.sqrt(values.length);
  return range(degree).map((power) => centred(deviations.map((x) => (x / spread) ** (power + 1))));
}
