import { SummandError } from '@summand/kernel';
import { scratchMemory, type Memory } from './simd/memory.js';

const PANEL = 16;

/** The upper triangular U with UᵀU = A, stored column by column, or `undefined` if A is not positive definite. */
export function cholesky(matrix: Float64Array, size: number): Float64Array | undefined {
  const { f64: u, kernels } = scratchMemory(8 * size * size);
  u.set(matrix);
  for (let first = 0; first < size; first += PANEL) {
    const width = Math.min(PANEL, size - first);
    const corner = first * size;
    kernels.addCrossProduct(8 * corner, width, 8 * corner, size - first, size, first, -1, 8 * (corner + first), size);
    for (let j = first; j < size; j++) {
      for (let i = first; i < first + width && i <= j; i++) {
        let rest = u[j * size + i];
        for (let k = first; k < i; k++) rest -= u[i * size + k] * u[j * size + k];
        if (i === j && !(rest > 0)) return undefined;
        u[j * size + i] = i === j ? Math.sqrt(rest) : rest / u[i * size + i];
      }
    }
  }
  for (let j = 0; j < size; j++) u.fill(0, j * size + j + 1, (j + 1) * size);
  return u.slice(0, size * size);
}

/** Solves UᵀUx = b for a factor from {@link cholesky}. */
export function choleskySolve(u: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  const x = b.slice();
  for (let j = 0; j < size; j++) {
    let rest = x[j];
    for (let k = 0; k < j; k++) rest -= u[j * size + k] * x[k];
    x[j] = rest / u[j * size + j];
  }
  for (let j = size - 1; j >= 0; j--) {
    const value = (x[j] /= u[j * size + j]);
    for (let k = 0; k < j; k++) x[k] -= u[j * size + k] * value;
  }
  return x;
}

/** The Cholesky factor of A + diag(ridge), with the diagonal raised a little if rounding has left that singular. */
export function factorise(matrix: Float64Array, size: number, ridge?: ArrayLike<number>): Float64Array {
  for (const lift of [0, 1e-13, 1e-10, 1e-7, 1e-6]) {
    const lifted = matrix.slice();
    for (let j = 0; j < size; j++) lifted[j * size + j] += lift * matrix[j * size + j] + (ridge?.[j] ?? 0) + 1e-200;
    const factor = cholesky(lifted, size);
    if (factor) return factor;
  }
  const remedy = 'Check the data for extreme values, or use a larger penalty or fewer functions';
  throw new SummandError('numerical-failure', `The fit met a singular system. ${remedy}.`);
}

/** U⁻ᵀ, which is lower triangular, for a factor from {@link cholesky}. */
export function inverseTranspose(u: Float64Array, size: number): Float64Array {
  const { memory, stride } = invertFactor(u, size);
  const lower = new Float64Array(size * size);
  for (let j = 0; j < size; j++) for (let i = j; i < size; i++) lower[j * size + i] = memory.f64[j * stride + i];
  return lower;
}

/** The inverse of UᵀU, for a factor from {@link cholesky}. */
export function choleskyInverse(u: Float64Array, size: number): Float64Array {
  const { memory, stride } = invertFactor(u, size);
  const { f64, kernels } = memory;
  const start = stride * size;
  f64.fill(0, start, start + size * size);
  // A panel of columns of U⁻ᵀ is zero above its first row.
  for (let first = 0; first < size; first += PANEL) {
    const width = Math.min(PANEL, size - first);
    const [panel, out] = [8 * (first * stride + first), 8 * (start + first * size)];
    kernels.addCrossProduct(8 * first, first + width, panel, width, stride, stride - first, 1, out, size);
  }
  const inverse = f64.slice(start, start + size * size);
  for (let j = 0; j < size; j++) for (let i = 0; i < j; i++) inverse[i * size + j] = inverse[j * size + i];
  return inverse;
}

/** Leaves U⁻ᵀ at the start of scratch memory, in columns of an even length, with as much room again after it. */
function invertFactor(factor: Float64Array, size: number): { memory: Memory; stride: number } {
  const stride = size + (size & 1);
  const u = stride * size;
  const memory = scratchMemory(16 * u);
  const { f64, kernels } = memory;
  f64.fill(0, 0, u);
  for (let j = 0; j < size; j++) for (let i = 0; i <= j; i++) f64[u + j * stride + i] = factor[j * size + i];
  for (let top = 0; top < size; top += PANEL) {
    const end = Math.min(top + PANEL, size);
    for (let left = 0; left < top; left += PANEL) {
      const [above, corner] = [8 * (u + top * stride + left), left * stride];
      kernels.addCrossProduct(
        above,
        end - top,
        8 * (corner + left),
        PANEL,
        stride,
        top - left,
        -1,
        8 * (corner + top),
        stride,
      );
    }
    for (let j = 0; j < end; j++) {
      const first = Math.max(top, j);
      for (let i = first; i < end; i++) {
        let rest = i === j ? 1 : f64[j * stride + i];
        for (let k = first; k < i; k++) rest -= factor[i * size + k] * f64[j * stride + k];
        f64[j * stride + i] = rest / factor[i * size + i];
      }
    }
  }
  return { memory, stride };
}
