import { scratchMemory } from './simd/memory.js';

/** A symmetric matrix whose entries are zero more than `reach` places from the diagonal. It stores the lower band. */
export class Band {
  /** @param values Entry (i, j), for j ≤ i, is at `(i + 1) * reach + j`. */
  constructor(
    readonly size: number,
    readonly reach: number,
    readonly values: Float64Array = new Float64Array(size * (reach + 1)),
  ) {}

  /** The place in `values` of an entry within the band. */
  place(i: number, j: number): number {
    return i > j ? (i + 1) * this.reach + j : (j + 1) * this.reach + i;
  }

  at(i: number, j: number): number {
    return this.values[this.place(i, j)];
  }

  copy(): Band {
    return new Band(this.size, this.reach, this.values.slice());
  }

  times(vector: Float64Array): Float64Array {
    const { size, reach, values } = this;
    const image = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      const row = (i + 1) * reach;
      let total = values[row + i] * vector[i];
      for (let j = Math.max(0, i - reach); j < i; j++) {
        total += values[row + j] * vector[j];
        image[j] += values[row + j] * vector[i];
      }
      image[i] += total;
    }
    return image;
  }
}

/** The Cholesky factor L of a positive definite band matrix. It takes size × reach² / 2 multiplications. */
export class BandFactor {
  readonly logDeterminant: number = 0;
  /** The diagonal holds reciprocals. */
  readonly #factor: Band;

  /** Overwrites the matrix. If it is not positive definite, `logDeterminant` is not finite. */
  constructor(matrix: Band) {
    this.#factor = matrix;
    const { size, reach, values } = matrix;
    const { f64, kernels } = scratchMemory(values.byteLength);
    f64.set(values);
    kernels.factorBand(0, size, reach);
    values.set(f64.subarray(0, values.length));
    let product = 1;
    for (let diagonal = reach; diagonal < values.length; diagonal += reach + 1) {
      product *= values[diagonal];
      if (product > 1e-100 && product < 1e100) continue;
      this.logDeterminant -= 2 * Math.log(product);
      product = 1;
    }
    this.logDeterminant -= 2 * Math.log(product);
  }

  /** L⁻¹b. Its squared length is bᵀA⁻¹b. */
  whiten(vector: Float64Array): Float64Array {
    const { size, reach, values } = this.#factor;
    const x = vector.slice();
    for (let i = 0; i < size; i++) {
      const row = (i + 1) * reach;
      let even = x[i];
      let odd = 0;
      let k = Math.max(0, i - reach);
      for (; k + 1 < i; k += 2) {
        even -= values[row + k] * x[k];
        odd -= values[row + k + 1] * x[k + 1];
      }
      x[i] = (even + odd - (k < i ? values[row + k] * x[k] : 0)) * values[row + i];
    }
    return x;
  }

  solve(vector: Float64Array): Float64Array {
    const { size, reach, values } = this.#factor;
    const x = this.whiten(vector);
    for (let i = size - 1; i >= 0; i--) {
      const row = (i + 1) * reach;
      const value = (x[i] *= values[row + i]);
      let k = Math.max(0, i - reach);
      for (; k + 1 < i; k += 2) {
        x[k] -= values[row + k] * value;
        x[k + 1] -= values[row + k + 1] * value;
      }
      if (k < i) x[k] -= values[row + k] * value;
    }
    return x;
  }

  /** The entries of the inverse that lie within the band (Takahashi, Fagan and Chen, 1973). */
  inverse(): Band {
    const { size, reach, values } = this.#factor;
    const inverse = new Band(size, reach);
    const known = inverse.values;
    const [column, image] = [new Float64Array(size), new Float64Array(size)];
    for (let j = size - 1; j >= 0; j--) {
      const last = Math.min(size - 1, j + reach);
      const reciprocal = values[(j + 1) * reach + j];
      for (let i = j + 1; i <= last; i++) {
        const row = (i + 1) * reach;
        const value = (column[i] = values[row + j] * reciprocal);
        let total = known[row + i] * value;
        for (let k = j + 1; k < i; k++) {
          total += known[row + k] * column[k];
          image[k] += known[row + k] * value;
        }
        image[i] = total;
      }
      let diagonal = reciprocal * reciprocal;
      for (let i = j + 1; i <= last; i++) {
        known[(i + 1) * reach + j] = -image[i];
        diagonal += image[i] * column[i];
      }
      known[(j + 1) * reach + j] = diagonal;
    }
    return inverse;
  }
}
