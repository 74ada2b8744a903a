// Matrices held as a list of vectors, for code that builds them a row or a column at a time.
import { addScaled, dot, scale } from './vector.js';

/** A small matrix, as its rows. */
export type Rows = Float64Array[];

export function matrixOf(size: number, entry: (i: number, j: number) => number = () => 0): Rows {
  return Array.from({ length: size }, (_, i) => new Float64Array(size).map((_, j) => entry(i, j)));
}

export function dotEach(matrix: Rows, vector: Float64Array): Float64Array {
  return Float64Array.from(matrix, (row) => dot(row, vector));
}

/** Σ factors[k]·vectors[k]. */
export function combination(vectors: readonly Float64Array[], factors: ArrayLike<number>): Float64Array {
  const total = new Float64Array(vectors[0].length);
  vectors.forEach((vector, k) => addScaled(total, factors[k], vector));
  return total;
}

/** The inverse of a matrix that is positive definite or close to that, or `undefined` if a pivot loses all but `tolerance` of its size. */
export function invert(matrix: Rows, tolerance: number = 1e-10): Rows | undefined {
  const rows = matrix.map((row) => row.slice());
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows[k][k];
    if (!(Math.abs(pivot) > tolerance * Math.abs(matrix[k][k]))) return undefined;
    rows[k][k] = 1;
    scale(rows[k], 1 / pivot);
    for (let i = 0; i < rows.length; i++) {
      const factor = rows[i][k];
      if (i === k || factor === 0) continue;
      rows[i][k] = 0;
      addScaled(rows[i], -factor, rows[k]);
    }
  }
  return rows;
}

/** XᵀX over the divisor. */
export function gramOfColumns(columns: readonly Float64Array[], divisor: number = 1): Float64Array {
  const size = columns.length;
  const gram = new Float64Array(size * size);
  for (let j = 0; j < size; j++)
    for (let k = 0; k <= j; k++) gram[j * size + k] = gram[k * size + j] = dot(columns[j], columns[k]) / divisor;
  return gram;
}
