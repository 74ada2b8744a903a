// The model matrix X in the terms' coordinates: a column of ones, unless the loss has no use for it, then each centred term.
import { addScaled, dot, sum } from '@summand/numerics';
import type { TermCoordinates } from './coordinates.js';
import { columnsOf, times, transpose } from '@summand/numerics/internal';

export class Design {
  readonly size: number;
  /** The first coordinate of each term. */
  readonly starts: readonly number[];
  private stored?: Float64Array;
  private transposed?: Float64Array;

  constructor(
    readonly terms: readonly TermCoordinates[],
    readonly rowCount: number,
    readonly hasIntercept: boolean,
  ) {
    let end = Number(hasIntercept);
    this.starts = terms.map(({ size }) => (end += size) - size);
    this.size = end;
  }

  /** The coefficients of one term's own basis. */
  coefficients(index: number, theta: Float64Array): Float64Array {
    const { transform, block, size } = this.terms[index];
    return times(transform, block.size, theta.subarray(this.starts[index], this.starts[index] + size));
  }

  /** Adds Xθ to `out`. */
  multiply(theta: Float64Array, out: Float64Array): void {
    let constant = this.hasIntercept ? theta[0] : 0;
    this.terms.forEach(({ block, center, size }, j) => {
      if (size === 0) return;
      const beta = this.coefficients(j, theta);
      block.multiply(beta, out);
      constant -= dot(center, beta);
    });
    for (let i = 0; i < out.length; i++) out[i] += constant;
  }

  transposeMultiply(r: Float64Array): Float64Array {
    const out = new Float64Array(this.size);
    const total = sum(r);
    if (this.hasIntercept) out[0] = total;
    this.terms.forEach(({ block, center, transform, size }, j) => {
      if (size === 0) return;
      const sums = new Float64Array(block.size);
      block.transposeMultiply(r, sums);
      addScaled(sums, -total, center);
      columnsOf(transform, block.size).forEach((direction, k) => (out[this.starts[j] + k] = dot(direction, sums)));
    });
    return out;
  }

  /** X itself, built on first use. */
  matrix(): Float64Array {
    if (this.stored) return this.stored;
    const { rowCount } = this;
    const matrix = new Float64Array(rowCount * this.size);
    if (this.hasIntercept) matrix.fill(1, 0, rowCount);
    this.terms.forEach((term, j) => writeColumns(term, rowCount, matrix.subarray(this.starts[j] * rowCount)));
    return (this.stored = matrix);
  }

  /** Its transpose. */
  rows(): Float64Array {
    return (this.transposed ??= transpose(this.matrix(), this.rowCount));
  }
}

/** Writes a term's columns of X, for the rows of its block. */
export function writeColumns({ block, center, transform }: TermCoordinates, rowCount: number, out: Float64Array): void {
  columnsOf(transform, block.size).forEach((direction, k) =>
    block.multiply(direction, out.subarray(k * rowCount, (k + 1) * rowCount).fill(-dot(center, direction))),
  );
}
