// The thin plate problem in the basis that makes both its terms diagonal (Demmler and Reinsch, 1975).
import { SummandError } from '@summand/kernel';
import { addScaled, dot, extendOrthonormal, residualFrom, symmetricEigen } from '@summand/numerics';
import { combination, invert, matrixOf, dotEach, type Rows } from '@summand/numerics/internal';
import { radialColumn } from './radial.js';

export interface DiagonalForm {
  /** Score k shrinks by spectrum[k]/(spectrum[k] + α). */
  readonly spectrum: Float64Array;
  readonly scores: Float64Array;
  /** The sum of squares that no surface on these knots explains. */
  readonly rest: number;
  coefficients(alpha: number): { plane: Float64Array; radial: Float64Array };
}

export function diagonalForm(points: Rows, knots: number[][], y: Float64Array, weights: Float64Array): DiagonalForm {
  const roots = weights.map(Math.sqrt);
  const weighted = (values: Float64Array): Float64Array => values.map((value, i) => value * roots[i]);
  const plane = [roots, ...points.map(weighted)];
  const planeBasis = orthonormalPlane(plane);
  const directions = unitRoughness(
    points.map((_, j) => Float64Array.from(knots, (knot) => knot[j])),
    knots,
  );
  const columns = knots.map((knot) => residualFrom(planeBasis, weighted(radialColumn(points, knot))));
  const gram = matrixOf(knots.length, (i, j) => (j > i ? 0 : dot(columns[i], columns[j])));
  gram.forEach((row, i) => row.forEach((_, j) => (row[j] = j > i ? gram[j][i] : row[j])));
  const pulled = directions.map((direction) => dotEach(gram, direction));
  const modes = positiveModes(
    matrixOf(directions.length, (i, j) => dot(directions[i], pulled[j])),
    1e-14,
  );
  const shapes = modes.map(({ vector }) => combination(directions, vector));
  const spectrum = Float64Array.from(modes, ({ value }) => value);
  const target = residualFrom(planeBasis, weighted(y));
  const scores = dotEach(shapes, dotEach(columns, target)).map((value, k) => value / Math.sqrt(spectrum[k]));
  return {
    spectrum,
    scores,
    rest: Math.max(0, dot(target, target) - dot(scores, scores)),
    coefficients(alpha) {
      const radial = new Float64Array(knots.length);
      shapes.forEach((shape, k) =>
        addScaled(radial, (scores[k] * Math.sqrt(spectrum[k])) / (spectrum[k] + alpha), shape),
      );
      const left = y.slice();
      knots.forEach((knot, k) => addScaled(left, -radial[k], radialColumn(points, knot)));
      const inverse = invert(
        matrixOf(plane.length, (i, j) => dot(plane[i], plane[j])),
        0,
      )!;
      return { plane: dotEach(inverse, dotEach(plane, weighted(left))), radial };
    },
  };
}

function orthonormalPlane(columns: Rows): Rows {
  const basis: Rows = [];
  if (columns.every((column) => extendOrthonormal(basis, column))) return basis;
  throw new SummandError('invalid-data', 'One of the columns of x is a linear function of the others. Leave it out.');
}

/** Weights on the knots that are orthogonal to planes, and orthonormal in the penalty. */
function unitRoughness(points: Rows, knots: number[][]): Rows {
  const plane = orthonormalPlane([new Float64Array(knots.length).fill(1), ...points]);
  const half = knots.map((knot) => residualFrom(plane, radialColumn(points, knot)));
  const penalty = knots.map((_, j) =>
    residualFrom(
      plane,
      Float64Array.from(half, (column) => column[j]),
    ),
  );
  return positiveModes(penalty, 1e-10)
    .slice(plane.length - knots.length || knots.length)
    .map(({ value, vector }) => residualFrom(plane, vector).map((entry) => entry / Math.sqrt(value)));
}

/** The eigenpairs above a share of the largest, in increasing order. */
function positiveModes(matrix: Rows, tolerance: number): { value: number; vector: Float64Array }[] {
  const size = matrix.length;
  const { values, vectors } = symmetricEigen(Float64Array.from(matrix.flatMap((row) => [...row])), size);
  return Array.from(values, (value, k) => ({ value, vector: vectors.subarray(k * size, (k + 1) * size) })).filter(
    ({ value }) => value > tolerance * values[size - 1],
  );
}
