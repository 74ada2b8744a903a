import { SummandError, type Block } from '@summand/kernel';
import {
  allocateChunks,
  loadSmall,
  loadVector,
  ROWS,
  SMALL,
  SMALL_LENGTH,
  storeSmall,
  storeVector,
  VECTOR,
  type Chunk,
} from './simd/slab.js';

/** Basis functions that are cubics, or of lower degree, between breaks. At most four are non-zero on a piece. */
export interface PiecewiseCubics {
  readonly size: number;
  /** Increasing. Values beyond the first and the last count as those. */
  readonly breaks: readonly number[];
  /** At 4·piece + slot: which function uses the slot, or −1. */
  readonly functions: readonly number[];
  /** At 4·(4·piece + slot) + k: its coefficient of tᵏ, where t runs from 0 to 1 over the piece. */
  readonly coefficients: readonly number[];
}

const MAX_PIECES = Math.floor(SMALL_LENGTH / 7);
const sums = /* @__PURE__ */ new Float64Array(SMALL_LENGTH);

/** A spline basis on x as an operator. Every product comes exactly from moments of t, in one pass over the rows. */
export function piecewiseBlock(cubics: PiecewiseCubics, x: Float64Array): Block {
  if (cubics.breaks.length - 1 > MAX_PIECES) {
    throw new SummandError('limit-exceeded', `A spline basis can have at most ${MAX_PIECES} pieces.`);
  }
  return new PiecewiseBlock(cubics, x);
}

// A chunk holds t, then starts, then rows.
class PiecewiseBlock implements Block {
  readonly size: number;
  private readonly pieces: number;
  private readonly chunks: Chunk[];

  constructor(
    private readonly cubics: PiecewiseCubics,
    x: Float64Array,
  ) {
    const pieces = cubics.breaks.length - 1;
    this.size = cubics.size;
    this.pieces = pieces;
    this.chunks = allocateChunks(x.length, (length) => 10 * length + 4 * (pieces + 1));
    for (const chunk of this.chunks) {
      loadVector(chunk, x);
      loadSmall(chunk, cubics.breaks, pieces + 1);
      const { kernels } = chunk.memory;
      kernels.sortIntoPieces(
        VECTOR,
        chunk.length,
        SMALL,
        pieces,
        chunk.data,
        this.rows(chunk),
        this.starts(chunk),
        ROWS,
      );
    }
  }

  multiply(beta: Float64Array, out: Float64Array): void {
    const { functions, coefficients } = this.cubics;
    for (let i = 0; i < 4 * this.pieces; i++) sums[i] = 0;
    for (let slot = 0; slot < functions.length; slot++) {
      if (functions[slot] < 0) continue;
      for (let k = 0; k < 4; k++) sums[(slot & ~3) + k] += beta[functions[slot]] * coefficients[4 * slot + k];
    }
    for (const chunk of this.chunks) {
      loadSmall(chunk, sums, 4 * this.pieces);
      loadVector(chunk, out);
      chunk.memory.kernels.addCubics(chunk.data, this.rows(chunk), this.starts(chunk), this.pieces, SMALL, VECTOR);
      storeVector(chunk, out);
    }
  }

  transposeMultiply(r: Float64Array, out: Float64Array): void {
    const { functions, coefficients } = this.cubics;
    this.moments(r, 4);
    for (let j = 0; j < this.size; j++) out[j] = 0;
    for (let slot = 0; slot < functions.length; slot++) {
      if (functions[slot] < 0) continue;
      let sum = 0;
      for (let k = 0; k < 4; k++) sum += sums[(slot & ~3) + k] * coefficients[4 * slot + k];
      out[functions[slot]] += sum;
    }
  }

  gram(weights: Float64Array): Float64Array {
    const { functions, coefficients, size } = this.cubics;
    const gram = new Float64Array(size * size);
    this.moments(weights, 7);
    for (let a = 0; a < functions.length; a++) {
      if (functions[a] < 0) continue;
      const first = 7 * (a >> 2);
      for (let b = a & ~3; b <= a; b++) {
        if (functions[b] < 0) continue;
        let sum = 0;
        for (let k = 0; k < 4; k++) {
          for (let l = 0; l < 4; l++) sum += coefficients[4 * a + k] * coefficients[4 * b + l] * sums[first + k + l];
        }
        gram[functions[a] * size + functions[b]] += sum;
        if (a !== b) gram[functions[b] * size + functions[a]] += sum;
      }
    }
    return gram;
  }

  /** Leaves `count` moments for each piece in `sums`. */
  private moments(values: Float64Array, count: 4 | 7): void {
    const length = count * this.pieces;
    for (let i = 0; i < length; i++) sums[i] = 0;
    for (const chunk of this.chunks) {
      const { kernels } = chunk.memory;
      loadSmall(chunk, sums, length);
      loadVector(chunk, values);
      if (count === 4)
        kernels.fourMoments(chunk.data, this.rows(chunk), this.starts(chunk), this.pieces, VECTOR, SMALL);
      else kernels.sevenMoments(chunk.data, this.rows(chunk), this.starts(chunk), this.pieces, VECTOR, SMALL);
      storeSmall(chunk, sums, length);
    }
  }

  private starts(chunk: Chunk): number {
    return chunk.data + 8 * chunk.length;
  }

  private rows(chunk: Chunk): number {
    return this.starts(chunk) + 4 * (this.pieces + 1);
  }
}
