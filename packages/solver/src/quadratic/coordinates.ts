// Gives each term coordinates θ, with β = Tθ, in which all its penalties are diagonal and its functions have unit variance.
import { checkNumber, quote, quoteAll, SummandError, type Block } from '@summand/kernel';
import { addScaled, blockOf, dot, extent, gramOf, symmetricEigen, whiten } from '@summand/numerics';
import { columnsOf, cross, diagonalOf, join, sandwich, times } from '@summand/numerics/internal';
import type { QuadraticPenalty, QuadraticTerm } from './problem.js';

/** A direction with less than this share of the size of its parts is rounding error. */
const NEGLIGIBLE = 1e-11;
/** Above this size, a lone penalty is not worth an eigendecomposition. */
const MOST_ROTATED = 64;

export interface TermCoordinates {
  readonly term: QuadraticTerm;
  readonly block: Block;
  /** The weighted mean of each basis function. */
  readonly center: Float64Array;
  /** T, with `block.size` rows and `size` columns. */
  readonly transform: Float64Array;
  readonly size: number;
  readonly penalties: readonly (QuadraticPenalty & { readonly diagonal: Float64Array })[];
}

/** `shares` are the row weights over their sum. */
export function termCoordinates(term: QuadraticTerm, shares: Float64Array): TermCoordinates {
  const block = blockOf(term.basis, term.state, term.columns);
  const { size } = block;
  const center = new Float64Array(size);
  block.transposeMultiply(shares, center);
  const gram = gramOf(block, shares);
  // A function that is nearly zero on the rows still carries the rounding of the largest.
  const largest = extent(diagonalOf(gram, size))[1];
  const squares = diagonalOf(gram, size).map((value) => Math.max(value, 1e-5 * largest));
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) gram[j * size + i] -= center[i] * center[j];
  const noise = (v: Float64Array): number => NEGLIGIBLE * v.reduce((total, x, j) => total + x * x * squares[j], 1e-280);

  const penalties = [...(term.penalties ?? (term.basis.roughness ? [{}] : []))];
  if (term.shrink) penalties.push({ matrix: 'null-space' });
  const matrices = penalties.map((penalty) => matrixOf(penalty, term, size));
  const acting = matrices.filter((matrix) => matrix !== undefined).filter((matrix) => matrix.some((x) => x !== 0));
  const split = splitSpace(acting, size);
  const open = join(split.free);
  const free = columnsOf(
    whiten(sandwich(gram, open, size), split.free.length, split.free.map(noise)),
    split.free.length,
  ).map((mix) => times(open, size, mix));
  for (const direction of free) {
    const image = times(gram, size, direction);
    for (const other of split.penalised) addScaled(other, -dot(image, other), direction);
  }
  const { directions, diagonals } = diagonalise(split.penalised, acting, gram, term);
  const variances = directions.map((v) => Math.max(dot(v, times(gram, size, v)), noise(v)));
  const count = free.length + directions.length;
  return {
    term,
    block,
    center,
    transform: join([...free, ...directions.map((v, j) => v.map((x) => x / Math.sqrt(variances[j])))]),
    size: count,
    penalties: penalties.map((penalty, k) => {
      const diagonal = new Float64Array(count);
      if (!matrices[k]) diagonal.fill(1, 0, free.length);
      else diagonals[acting.indexOf(matrices[k])]?.forEach((x, j) => (diagonal[free.length + j] = x / variances[j]));
      return { ...penalty, diagonal };
    }),
  };
}

function matrixOf(penalty: QuadraticPenalty, term: QuadraticTerm, size: number): Float64Array | undefined {
  const { matrix = 'roughness', lambda, start } = penalty;
  if (lambda !== undefined) checkNumber('lambda', lambda, { min: 0 });
  if (start !== undefined) checkNumber('start', start, { min: 0 });
  if (matrix === 'null-space') return undefined;
  if (matrix === 'ridge') return new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
  const values = matrix === 'roughness' ? term.basis.roughness?.(term.state) : matrix;
  if (!values) throw new SummandError('incompatible', `The basis ${quote(term.basis.name)} has no roughness.`);
  if (values.length === size * size && values.every(Number.isFinite) && diagonalOf(values, size).every((x) => x >= 0))
    return values;
  const needs = `must be a positive semi-definite matrix of ${size} × ${size} finite numbers`;
  throw new SummandError('invalid-option', `A penalty on ${namesOf(term)} ${needs}.`);
}

function namesOf({ columns }: QuadraticTerm): string {
  return quoteAll(columns.map(({ name }) => name));
}

function traceOf(matrix: Float64Array, size: number): number {
  return diagonalOf(matrix, size).reduce((a, b) => a + b, 0);
}

/** Directions that are orthonormal in the sum of the penalties, each over its trace, and directions that none of them sees. */
function splitSpace(matrices: readonly Float64Array[], size: number): Record<'penalised' | 'free', Float64Array[]> {
  const total = new Float64Array(size * size);
  for (const matrix of matrices) addScaled(total, 1 / traceOf(matrix, size), matrix);
  const floors = diagonalOf(total, size).map((value) => NEGLIGIBLE * value + 1e-280);
  const penalised = columnsOf(whiten(total, size, floors), size);
  const free: Float64Array[] = [];
  for (let j = 0; j < size; j++) {
    if (penalised.some((direction) => direction[j] !== 0)) continue;
    const direction = new Float64Array(size);
    direction[j] = 1;
    for (const other of penalised) addScaled(direction, -dot(other, total.subarray(j * size, (j + 1) * size)), other);
    free.push(direction);
  }
  return { penalised, free };
}

/** Rotates the penalised directions: to those of Demmler and Reinsch (1975) for one penalty, and to common eigenvectors for more. */
function diagonalise(
  penalised: Float64Array[],
  matrices: readonly Float64Array[],
  gram: Float64Array,
  term: QuadraticTerm,
): { directions: Float64Array[]; diagonals: Float64Array[] } {
  const count = penalised.length;
  if (count === 0) return { directions: [], diagonals: [] };
  const size = penalised[0].length;
  const basis = join(penalised);
  const traces = matrices.map((matrix) => traceOf(matrix, size));
  const rotated = (vectors: Float64Array): Float64Array[] =>
    columnsOf(vectors, count).map((v) => times(basis, size, v));
  if (matrices.length === 1) {
    const directions =
      count > MOST_ROTATED ? penalised : rotated(symmetricEigen(sandwich(gram, basis, size), count).vectors);
    return { directions, diagonals: [new Float64Array(count).fill(traces[0])] };
  }
  const parts = matrices.map((matrix, k) => sandwich(matrix, basis, size).map((value) => value / traces[k]));
  const isDiagonal = (part: Float64Array, slack: number): boolean =>
    part.every((value, at) => at % (count + 1) === 0 || Math.abs(value) <= slack);
  const entries = (part: Float64Array, k: number): Float64Array =>
    diagonalOf(part, count).map((value) => (value > 1e-13 ? value * traces[k] : 0));
  if (parts.every((part) => isDiagonal(part, 1e-14))) return { directions: penalised, diagonals: parts.map(entries) };
  const mixture = new Float64Array(count * count);
  parts.forEach((part, k) => addScaled(mixture, Math.log(k + 1), part));
  const { vectors } = symmetricEigen(mixture, count);
  const turned = parts.map((part) => cross(vectors, cross(part, vectors, count), count));
  if (parts.length === 2 || turned.every((part) => isDiagonal(part, 1e-6)))
    return { directions: rotated(vectors), diagonals: turned.map(entries) };
  const remedy = 'Add some of them together, or give them terms of their own';
  throw new SummandError('incompatible', `The penalties on ${namesOf(term)} have no common diagonal form. ${remedy}.`);
}
