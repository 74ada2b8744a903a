// Small dense products, on matrices stored column by column.
import { crossProduct } from './cross-product.js';
import { addScaled, dot } from './vector.js';

/** Xβ, for X with `rowCount` rows. */
export function times(matrix: Float64Array, rowCount: number, beta: Float64Array): Float64Array {
  const out = new Float64Array(rowCount);
  let j = 0;
  // Four columns at a time, so that `out` is read and written a quarter as often.
  for (; j + 4 <= beta.length; j += 4) {
    const [a, b, c, d] = [beta[j], beta[j + 1], beta[j + 2], beta[j + 3]];
    if (a === 0 && b === 0 && c === 0 && d === 0) continue;
    for (let i = 0, at = j * rowCount; i < rowCount; i++, at++)
      out[i] +=
        a * matrix[at] + b * matrix[at + rowCount] + c * matrix[at + 2 * rowCount] + d * matrix[at + 3 * rowCount];
  }
  for (; j < beta.length; j++) addScaled(out, beta[j], matrix.subarray(j * rowCount));
  return out;
}

/** Xᵀr. */
export function transposeTimes(matrix: Float64Array, r: Float64Array): Float64Array {
  const out = new Float64Array(matrix.length / r.length);
  let j = 0;
  for (const { length } = r; j + 4 <= out.length; j += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let i = 0, at = j * length; i < length; i++, at++) {
      const value = r[i];
      a += value * matrix[at];
      b += value * matrix[at + length];
      c += value * matrix[at + 2 * length];
      d += value * matrix[at + 3 * length];
    }
    out[j] = a;
    out[j + 1] = b;
    out[j + 2] = c;
    out[j + 3] = d;
  }
  for (; j < out.length; j++) out[j] = dot(r, matrix.subarray(j * r.length));
  return out;
}

/** AᵀB, for matrices of `rows` rows, either of which may be empty. */
export function cross(a: Float64Array, b: Float64Array, rows: number): Float64Array {
  return a.length === 0 || b.length === 0 ? new Float64Array(0) : crossProduct(a, b, rows);
}

/** TᵀAT, for a symmetric A with `size` rows. */
export function sandwich(a: Float64Array, t: Float64Array, size: number): Float64Array {
  return cross(t, cross(a, t, size), size);
}

export function transpose(a: Float64Array, rows: number): Float64Array {
  const out = new Float64Array(a.length);
  const columns = a.length / rows;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[i * columns + j] = a[j * rows + i];
  return out;
}

/** A view of column j. */
export function columnOf(a: Float64Array, rows: number, j: number): Float64Array {
  return a.subarray(j * rows, (j + 1) * rows);
}

/** A view of each column: for predictors, of each run of rows. */
export function columnsOf(a: Float64Array, rows: number): Float64Array[] {
  return Array.from({ length: rows && a.length / rows }, (_, j) => columnOf(a, rows, j));
}

/** Vectors end to end, which makes a matrix of columns. */
export function join(parts: readonly Float64Array[]): Float64Array {
  const out = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}

export function diagonalOf(a: Float64Array, size: number): Float64Array {
  return new Float64Array(size).map((_, j) => a[j * size + j]);
}

export function diagonalMatrix(diagonal: Float64Array): Float64Array {
  const matrix = new Float64Array(diagonal.length ** 2);
  diagonal.forEach((value, j) => (matrix[j * (diagonal.length + 1)] = value));
  return matrix;
}

/** Whether a symmetric matrix has a positive diagonal, and no correlation above `slack`. */
export function isNearlyDiagonal(a: Float64Array, size: number, slack: number): boolean {
  for (let j = 0; j < size; j++) {
    if (!(a[j * size + j] > 0)) return false;
    for (let i = 0; i < j; i++)
      if (a[j * size + i] ** 2 > slack * slack * a[i * size + i] * a[j * size + j]) return false;
  }
  return true;
}

/** Writes a block with `rows` rows at (top, left) of a symmetric matrix, and its mirror image. */
export function place(
  out: Float64Array,
  size: number,
  block: Float64Array,
  rows: number,
  top: number,
  left: number,
): void {
  for (let j = 0; j * rows < block.length; j++) {
    for (let i = 0; i < rows; i++)
      out[(left + j) * size + top + i] = out[(top + i) * size + left + j] = block[j * rows + i];
  }
}
