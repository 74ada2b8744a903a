// Blocks keep their data in slabs: separate memories, so that no table has to fit in one. A slab is freed by the
// garbage collector with the last block in it. Each has a scratch area through which vectors pass a chunk at a time,
// which leaves callers with ordinary typed arrays and keeps the chunk in cache.
import type { Pointer } from './kernels.js';
import { backend, createMemory, type Memory } from './memory.js';

export const CHUNK_ROWS = 16_384;
/** How many numbers the small scratch area holds. */
export const SMALL_LENGTH = 16_384;
/** Scratch for one chunk of a vector. */
export const VECTOR: Pointer = 0;
/** Scratch for coefficients and sums. */
export const SMALL: Pointer = 8 * CHUNK_ROWS;
/** Scratch for one chunk of row numbers. */
export const ROWS: Pointer = SMALL + 8 * SMALL_LENGTH;

const HEADER = ROWS + 2 * CHUNK_ROWS;
const SLAB_BYTES = 64 * 2 ** 20;

/** The part of a block that covers rows `first` to `first + length`. */
export interface Chunk {
  readonly memory: Memory;
  readonly data: Pointer;
  readonly first: number;
  readonly length: number;
}

let slab: Memory | undefined;
let used = 0;

/** Storage for short-lived blocks that is used over and over, since fresh memory costs more than filling it does. */
export class BlockArena {
  private slab: Memory | undefined;
  private used: number = HEADER;

  /** Blocks that `make` builds lie in the arena. They are valid only until the next `reset`. */
  hold<T>(make: () => T): T {
    const outer = [slab, used] as const;
    [slab, used] = [this.slab, this.used];
    try {
      return make();
    } finally {
      [this.slab, this.used] = [slab, used];
      [slab, used] = outer;
    }
  }

  reset(): void {
    this.used = HEADER;
  }
}

/** Splits `rowCount` rows into chunks, with `bytesFor(length)` bytes of storage each. */
export function allocateChunks(rowCount: number, bytesFor: (length: number) => number): Chunk[] {
  const chunks: Chunk[] = [];
  for (let first = 0; first < rowCount; first += CHUNK_ROWS) {
    const length = Math.min(CHUNK_ROWS, rowCount - first);
    const bytes = Math.ceil(bytesFor(length) / 16) * 16;
    if (slab?.backend !== backend() || used + bytes > slab.f64.byteLength) {
      slab = createMemory(Math.max(SLAB_BYTES, HEADER + bytes));
      used = HEADER;
    }
    chunks.push({ memory: slab, data: used, first, length });
    used += bytes;
  }
  return chunks;
}

/** Copies the chunk's rows of a vector to the scratch area. */
export function loadVector({ memory, first, length }: Chunk, vector: Float64Array): void {
  memory.held = undefined;
  memory.f64.set(vector.length === length ? vector : vector.subarray(first, first + length), VECTOR / 8);
}

/** Copies a whole short vector to the scratch area, unless the last copy was there and had the same key. */
export function holdVector({ memory }: Chunk, vector: Float64Array, key: symbol): void {
  if (memory.held !== key) memory.f64.set(vector, VECTOR / 8);
  memory.held = key;
}

/** Copies the scratch area back to the chunk's rows of a vector. */
export function storeVector({ memory, first, length }: Chunk, vector: Float64Array): void {
  vector.set(memory.f64.subarray(VECTOR / 8, VECTOR / 8 + length), first);
}

/** Copies `count` numbers to the small scratch area. A loop beats `set` at these sizes. */
export function loadSmall({ memory: { f64 } }: Chunk, values: ArrayLike<number>, count: number): void {
  for (let i = 0; i < count; i++) f64[SMALL / 8 + i] = values[i];
}

/** Copies `count` numbers back from the small scratch area. */
export function storeSmall({ memory: { f64 } }: Chunk, values: Float64Array, count: number): void {
  for (let i = 0; i < count; i++) values[i] = f64[SMALL / 8 + i];
}
