// Recovers the polynomial pieces of a function from its values. Where it is a polynomial between the given breaks, that
// is exact. Elsewhere a piece is halved until the two agree to rounding.
import { distinctValues, extent } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { curve, polynomialAt, type Formula, type Variable } from './formula.js';

export type Sampler = (x: Float64Array) => Float64Array;

/** Above this, the coefficients of powers lose digits. */
export const HIGHEST_DEGREE = 7;
/** The error that is allowed, and the size of a power that is dropped, as shares of the largest value. */
const TOLERANCE = 1e-11;
const NEGLIGIBLE = 1e-14;
/** A jump is located to this share of the range, or to neighbouring numbers. */
const NARROWEST = 1e-17;

type Span = readonly [from: number, to: number];

/** The function is flat beyond the breaks. The result is `undefined` if it needs over `mostSplits` more pieces. */
export function interpolate(
  of: Variable,
  sample: Sampler,
  breaks: readonly number[],
  degree: number,
  mostSplits: number,
): Formula | undefined {
  const ends = distinctValues(Float64Array.from(breaks));
  const last = ends[ends.length - 1];
  // Chebyshev points: the even ones fix the polynomial, and those between check it.
  const count = 2 * Math.min(Math.max(degree, 1), HIGHEST_DEGREE);
  const shares = range(count + 1).map((k) => (1 - Math.cos((Math.PI * k) / count)) / 2);
  const pieces = [{ knot: last, row: [sample(Float64Array.of(last))[0]] }];
  let open = range(ends.length - 1).map((k): Span => [ends[k], ends[k + 1]]);
  let size = 0;
  while (open.length > 0) {
    if (pieces.length + open.length > ends.length + mostSplits) return undefined;
    const points = Float64Array.from(
      open.flatMap(([from, to]) => shares.map((share) => (share === 1 ? to : from + share * (to - from)))),
    );
    const values = sample(points);
    size = Math.max(size, ...extent(values).map(Math.abs));
    open = open.flatMap(([from, to], k): Span[] => {
      const [x, y] = [points, values].map((all) => [...all.subarray(k * shares.length, (k + 1) * shares.length)]);
      const distances = x.map((point) => point - from);
      const row = through(distances, y, NEGLIGIBLE * size);
      const isClose = distances.every(
        (distance, i) => Math.abs(polynomialAt(row, distance) - y[i]) <= TOLERANCE * size,
      );
      const middle = from + (to - from) / 2;
      const canSplit = middle > from && middle < to && to - from > NARROWEST * (last - ends[0]);
      if (!isClose && canSplit)
        return [
          [from, middle],
          [middle, to],
        ];
      pieces.push({ knot: from, row: canSplit ? row : [y[0]] });
      return [];
    });
  }
  pieces.sort((a, b) => a.knot - b.knot);
  return curve(
    of,
    pieces.map(({ knot }) => knot),
    pieces.map(({ row }) => row),
  );
}

/** The coefficients of the polynomial through every second point, by Newton's divided differences. */
function through(distances: readonly number[], values: readonly number[], negligible: number): number[] {
  const kept = [...distances.keys()].filter((i) => i % 2 === 0 && distances[i] !== distances[i - 2]);
  const [x, differences] = [distances, values].map((all) => kept.map((i) => all[i]));
  for (let order = 1; order < x.length; order++)
    for (let i = x.length - 1; i >= order; i--)
      differences[i] = (differences[i] - differences[i - 1]) / (x[i] - x[i - order]);
  // Each Newton polynomial of this order is at most about width^order / 2^order on the piece.
  const reach = x[x.length - 1] / 2;
  while (differences.length > 1 && Math.abs(differences.at(-1)!) * reach ** (differences.length - 1) <= negligible)
    differences.pop();
  return differences.reduceRight(
    (powers: number[], difference, i) =>
      [difference, ...powers].map((value, power) => value - x[i] * (powers[power] ?? 0)),
    [],
  );
}
