// Householder reduction to a tridiagonal matrix, then QL steps with implicit shifts (Golub and Van Loan, 2013, §8.3).
// It is written here since loading a matrix library would take longer than a small fit does, on every thread.
import { addScaled, dot, range, scale } from './vector.js';

/** Convergence is cubic, so only a matrix that is not finite comes near this many steps for one eigenvalue. */
const MOST_STEPS = 100;

/** The eigenvalues of a small symmetric matrix in increasing order, with its eigenvectors as columns. */
export function symmetricEigen(matrix: Float64Array, size: number): { values: Float64Array; vectors: Float64Array } {
  const { diagonal, beside, columns } = tridiagonalise(matrix, size);
  diagonalise(diagonal, beside, columns);
  const order = range(size).sort((a, b) => diagonal[a] - diagonal[b]);
  const vectors = new Float64Array(size * size);
  order.forEach((j, k) => vectors.set(columns[j], k * size));
  return { values: Float64Array.from(order, (j) => diagonal[j]), vectors };
}

/** A = QTQᵀ: the diagonal of T, the entry between each of those and the next, and the columns of Q. */
function tridiagonalise(
  matrix: Float64Array,
  size: number,
): { diagonal: Float64Array; beside: Float64Array; columns: Float64Array[] } {
  const lower = range(size).map((i) => matrix.slice(i * size, i * size + i + 1));
  const beside = new Float64Array(size);
  const mirrors: Float64Array[] = [];
  for (let i = size - 1; i > 0; i--) {
    const mirror = lower[i].subarray(0, i);
    beside[i - 1] = toMirror(mirror);
    reflect(lower, mirror);
    mirrors.unshift(mirror);
  }
  const columns = range(size).map((j) => {
    const column = new Float64Array(size);
    column[j] = 1;
    for (const mirror of mirrors.slice(j)) addScaled(column.subarray(0, mirror.length), -dot(mirror, column), mirror);
    return column;
  });
  return { diagonal: Float64Array.from(lower, (row, i) => row[i]), beside, columns };
}

/** Replaces x by the u for which I − uuᵀ leaves x with only a last entry, and returns that entry. */
function toMirror(x: Float64Array): number {
  const largest = x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest === 0) return 0;
  for (let j = 0; j < x.length; j++) x[j] /= largest;
  const squares = dot(x, x);
  const last = x[x.length - 1];
  const image = last > 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
  x[x.length - 1] -= image;
  scale(x, 1 / Math.sqrt(squares - last * image));
  return largest * image;
}

/** A ← (I − uuᵀ)A(I − uuᵀ) in the leading rows and columns, for A given by the rows of its lower triangle. */
function reflect(lower: readonly Float64Array[], u: Float64Array): void {
  const w = new Float64Array(u.length);
  for (let i = 0; i < u.length; i++) {
    const row = lower[i];
    w[i] = dot(row, u);
    for (let j = 0; j < i; j++) w[j] += row[j] * u[i];
  }
  addScaled(w, -dot(u, w) / 2, u);
  for (let i = 0; i < u.length; i++) {
    const row = lower[i];
    for (let j = 0; j <= i; j++) row[j] -= u[i] * w[j] + w[i] * u[j];
  }
}

/** Rotates the entries beside the diagonal away, from the first on, and the columns with them. */
function diagonalise(diagonal: Float64Array, beside: Float64Array, columns: readonly Float64Array[]): void {
  let negligible = 0;
  for (let first = 0; first < diagonal.length; first++) {
    negligible = Math.max(negligible, Number.EPSILON * (Math.abs(diagonal[first]) + Math.abs(beside[first])));
    let last = first;
    while (Math.abs(beside[last]) > negligible) last++;
    for (let count = 0; count < MOST_STEPS && Math.abs(beside[first]) > negligible; count++)
      shiftedStep(diagonal, beside, columns, first, last);
  }
}

/** One QL step on the rows from `first` to `last`, with Wilkinson's shift. */
function shiftedStep(
  diagonal: Float64Array,
  beside: Float64Array,
  columns: readonly Float64Array[],
  first: number,
  last: number,
): void {
  const spread = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
  const shift = diagonal[first] - beside[first] / (spread + (spread < 0 ? -1 : 1) * Math.hypot(spread, 1));
  let pivot = diagonal[last] - shift;
  let cosine = 1;
  let sine = 0;
  for (let i = last - 1; i >= first; i--) {
    const own = diagonal[i] - shift;
    const [coupling, carried] = [cosine * beside[i], cosine * pivot];
    const radius = Math.hypot(pivot, beside[i]);
    beside[i + 1] = sine * radius;
    sine = beside[i] / radius;
    cosine = pivot / radius;
    pivot = cosine * own - sine * coupling;
    diagonal[i + 1] = shift + carried + sine * (cosine * coupling + sine * own);
    rotate(columns[i], columns[i + 1], cosine, sine);
  }
  beside[first] = sine * pivot;
  diagonal[first] = shift + cosine * pivot;
}

function rotate(a: Float64Array, b: Float64Array, cosine: number, sine: number): void {
  for (let k = 0; k < a.length; k++) {
    const other = b[k];
    b[k] = sine * a[k] + cosine * other;
    a[k] = cosine * a[k] - sine * other;
  }
}
