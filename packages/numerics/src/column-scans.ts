// Passes over a whole column that every fit makes, in SIMD. Prediction uses the plain ones, which need no WebAssembly.
import { interpolateRanks, selectRanks } from './quantiles.js';
import { scratchMemory, type Memory } from './simd/memory.js';

/** Shorter columns are not worth a copy, and longer ones would keep too much scratch memory. */
const COPIED = { least: 256, most: 2 ** 21 };
const MOST_BINS = 4096;
const CHUNK = 4096;

/** The least and the greatest value, passing over NaN, and how many rows have each. */
export function extremes(values: Float64Array): { ends: number[]; counts: number[] } {
  const { f64, kernels } = scratchMemory(8 * (CHUNK + 2));
  const ends = [Infinity, -Infinity];
  const counts = [0, 0];
  for (let first = 0; first < values.length; first += CHUNK) {
    const length = Math.min(CHUNK, values.length - first);
    f64.set(length === values.length ? values : values.subarray(first, first + length));
    f64[CHUNK] = Infinity;
    f64[CHUNK + 1] = -Infinity;
    kernels.findExtremes(0, length, 8 * CHUNK);
    for (let side = 0; side < 2; side++) {
      const end = f64[CHUNK + side];
      if (side === 0 ? end > ends[0] : end < ends[1]) continue;
      counts[side] = (end === ends[side] ? counts[side] : 0) + kernels.countBetween(0, length, end, end);
      ends[side] = end;
    }
  }
  return { ends, counts };
}

export function hasNaN(values: Float64Array): boolean {
  const { f64, kernels } = scratchMemory(8 * CHUNK);
  for (let first = 0; first < values.length; first += CHUNK) {
    const length = Math.min(CHUNK, values.length - first);
    f64.set(length === values.length ? values : values.subarray(first, first + length));
    if (kernels.countBetween(0, length, -Infinity, Infinity) < length) return true;
  }
  return false;
}

/** The same numbers as `quantiles` gives. */
export function columnQuantiles(values: Float64Array, probabilities: readonly number[]): number[] {
  const { length } = values;
  const isCopied = length >= COPIED.least && length <= COPIED.most;
  return interpolateRanks(length, probabilities, (ranks) => (isCopied ? select : selectRanks)(values, ranks));
}

/** Counts into equal bins, and leaves the few values in the bins that hold the ranks to `selectRanks`. */
function select(values: Float64Array, ranks: readonly number[]): number[] {
  const { length } = values;
  const bins = Math.min(MOST_BINS, length >> 2);
  const ends = 8 * length;
  const counts = ends + 16;
  const codes = counts + 4 * (bins + 1);
  const memory = scratchMemory(codes + 2 * length);
  const { f64, kernels } = memory;
  f64.set(values);
  f64[length] = Infinity;
  f64[length + 1] = -Infinity;
  kernels.findExtremes(0, length, ends);
  const perUnit = bins / (f64[length + 1] - f64[length]);
  if (!(perUnit > 0 && perUnit < Infinity)) return selectRanks(values, ranks);
  memory.i32.fill(0, counts / 4, codes / 4);
  kernels.countIntoBins(0, length, f64[length], perUnit, codes, counts);
  const { narrowed, keptCount } = markBins(memory, counts / 4, codes / 4, ranks);
  kernels.keepBins(0, length, codes, counts);
  return selectRanks(f64.subarray(0, keptCount), narrowed);
}

/** Clears the count of each bin that holds none of the ranks. Returns the ranks among the values of the other bins. */
function markBins(
  { i32 }: Memory,
  first: number,
  end: number,
  ranks: readonly number[],
): { narrowed: number[]; keptCount: number } {
  const narrowed: number[] = [];
  let keptCount = 0;
  for (let bin = first, before = 0; bin < end; bin++) {
    const count = i32[bin];
    const found = narrowed.length;
    while (narrowed.length < ranks.length && ranks[narrowed.length] < before + count)
      narrowed.push(keptCount + ranks[narrowed.length] - before);
    if (narrowed.length > found) keptCount += count;
    else i32[bin] = 0;
    before += count;
  }
  return { narrowed, keptCount };
}

/** A row's code in some column, from 0 to `count − 1`. */
export interface Coded {
  readonly codes: Uint8Array | Uint16Array;
  readonly count: number;
}

/**
 * The total weight, or else the number, of the rows with each pair of codes, with a column for each code of `b`. It lies
 * in scratch memory, so copy it before any other call of this package.
 */
export function twoWayTable(a: Coded, b: Coded, weights?: Float64Array): Float64Array | Int32Array {
  const cells = a.count * b.count;
  const [aCodes, bCodes, table] = [8 * CHUNK, 10 * CHUNK, 12 * CHUNK];
  const { f64, i32, u16, kernels } = scratchMemory(table + 8 * cells);
  const totals = weights ? f64.subarray(table / 8, table / 8 + cells) : i32.subarray(table / 4, table / 4 + cells);
  totals.fill(0);
  for (let first = 0; first < a.codes.length; first += CHUNK) {
    const end = Math.min(first + CHUNK, a.codes.length);
    u16.set(a.codes.subarray(first, end), aCodes / 2);
    u16.set(b.codes.subarray(first, end), bCodes / 2);
    if (weights) {
      f64.set(weights.subarray(first, end));
      kernels.weighPairs(aCodes, bCodes, end - first, a.count, 0, table);
    } else kernels.countPairs(aCodes, bCodes, end - first, a.count, table);
  }
  return totals;
}
