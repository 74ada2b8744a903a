import { SummandError, type Block } from '@summand/kernel';
import {
  allocateChunks,
  CHUNK_ROWS,
  holdVector,
  loadSmall,
  loadVector,
  SMALL,
  SMALL_LENGTH,
  storeSmall,
  storeVector,
  VECTOR,
  type Chunk,
} from './simd/slab.js';

/** A stored matrix as an operator. It keeps a copy of the columns, each less its entry of `shifts` if that is given. */
export function denseBlock(columns: readonly Float64Array[], shifts?: ArrayLike<number>): Block {
  return filledBlock(columns[0]?.length ?? 0, columns.length, (j, first, out) => {
    out.set(out.length === columns[j].length ? columns[j] : columns[j].subarray(first, first + out.length));
    if (shifts?.[j]) subtract(out, shifts[j]);
  });
}

/** Writes the rows of column j from `first` on, as many as `out` holds. */
type Fill = (j: number, first: number, out: Float64Array) => void;

/** The same for columns that are made in place. */
export function filledBlock(rowCount: number, size: number, fill: Fill): Block {
  if (size > SMALL_LENGTH) {
    const limit = `A stored block can have at most ${SMALL_LENGTH} columns`;
    throw new SummandError('limit-exceeded', `${limit}; give a larger basis a block operator.`);
  }
  return new DenseBlock(rowCount, size, fill);
}

/**
 * Writes the products of a stored block of one column with each of `out.length` short runs of rows, or returns false for
 * any other block. Many blocks share one copy of the runs for as long as they pass the same `key`.
 */
export function dotsWithRuns(block: Block, runs: Float64Array, key: symbol, out: Float64Array): boolean {
  if (!(block instanceof DenseBlock) || block.size !== 1 || runs.length > CHUNK_ROWS) return false;
  const chunk = block.chunks[0];
  holdVector(chunk, runs, key);
  for (let k = 0; k < out.length; k++) chunk.memory.f64[SMALL / 8 + k] = 0;
  chunk.memory.kernels.columnDots(VECTOR, chunk.length, out.length, chunk.data, SMALL);
  storeSmall(chunk, out, out.length);
  return true;
}

class DenseBlock implements Block {
  readonly size: number;
  readonly gram: Block['gram'];
  readonly chunks: Chunk[];

  constructor(rowCount: number, size: number, fill: Fill) {
    this.size = size;
    this.gram = size === 1 ? this.weightedSquares : undefined;
    this.chunks = allocateChunks(rowCount, (length) => 8 * length * size);
    for (const { memory, data, first, length } of this.chunks)
      for (let j = 0; j < size; j++)
        fill(j, first, memory.f64.subarray(data / 8 + j * length, data / 8 + (j + 1) * length));
  }

  multiply(beta: Float64Array, out: Float64Array): void {
    for (const chunk of this.chunks) {
      loadSmall(chunk, beta, this.size);
      loadVector(chunk, out);
      chunk.memory.kernels.addColumns(chunk.data, chunk.length, this.size, SMALL, VECTOR);
      storeVector(chunk, out);
    }
  }

  transposeMultiply(r: Float64Array, out: Float64Array): void {
    for (let j = 0; j < this.size; j++) out[j] = 0;
    for (const chunk of this.chunks) {
      loadSmall(chunk, out, this.size);
      loadVector(chunk, r);
      chunk.memory.kernels.columnDots(chunk.data, chunk.length, this.size, VECTOR, SMALL);
      storeSmall(chunk, out, this.size);
    }
  }

  /** The Gram matrix of a single column. */
  private weightedSquares(weights: Float64Array): Float64Array {
    let total = 0;
    for (const { memory, data, first, length } of this.chunks) {
      const column = memory.f64.subarray(data / 8, data / 8 + length);
      for (let i = 0; i < length; i++) total += weights[first + i] * column[i] * column[i];
    }
    return Float64Array.of(total);
  }
}

function subtract(values: Float64Array, shift: number): void {
  for (let i = 0; i < values.length; i++) values[i] -= shift;
}
