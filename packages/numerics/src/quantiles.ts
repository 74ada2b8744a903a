import { extent } from './vector.js';

const SORT_BELOW = 48;
const MAX_BINS = 4096;
const MAX_DEPTH = 3;
const counts = /* @__PURE__ */ new Int32Array(MAX_BINS + 1);
const cursors = /* @__PURE__ */ new Int32Array(MAX_BINS + 1);

/** Exact sample quantiles (R's default, type 7) of finite values, at increasing probabilities, in about three passes. */
export function quantiles(values: Float64Array, probabilities: readonly number[]): number[] {
  return interpolateRanks(values.length, probabilities, (ranks) => selectRanks(values, ranks));
}

/** Quantiles of `count` values, from a function that finds those at increasing ranks. */
export function interpolateRanks(
  count: number,
  probabilities: readonly number[],
  select: (ranks: readonly number[]) => number[],
): number[] {
  const positions = probabilities.map((p) => p * (count - 1));
  const ranks: number[] = [];
  for (const position of positions) ranks.push(Math.floor(position), Math.ceil(position));
  if (ranks.some((rank, k) => k > 0 && rank < ranks[k - 1])) ranks.sort((a, b) => a - b);
  const found = select(ranks);
  return positions.map((position) => {
    const below = found[ranks.indexOf(Math.floor(position))];
    const above = found[ranks.indexOf(Math.ceil(position))];
    return below + (position - Math.floor(position)) * (above - below);
  });
}

/** The values at increasing ranks: count into equal bins, then look only inside the bins that hold those ranks. */
export function selectRanks(values: Float64Array, ranks: readonly number[], depth: number = 0): number[] {
  const [least, greatest] = extent(values);
  if (least === greatest) return ranks.map(() => least);
  const bins = Math.min(MAX_BINS, values.length >> 2);
  const perUnit = bins / (greatest - least);
  if (values.length < SORT_BELOW || depth === MAX_DEPTH || !(perUnit > 0 && perUnit < Infinity)) {
    const sorted = values.slice().sort();
    return ranks.map((rank) => sorted[rank]);
  }
  counts.fill(0, 0, bins + 1);
  cursors.fill(-1, 0, bins + 1);
  for (let i = 0; i < values.length; i++) counts[((values[i] - least) * perUnit) | 0]++;

  const narrowed: number[] = [];
  let keptCount = 0;
  for (let bin = 0, before = 0; narrowed.length < ranks.length; before += counts[bin++]) {
    if (ranks[narrowed.length] >= before + counts[bin]) continue;
    cursors[bin] = keptCount;
    while (narrowed.length < ranks.length && ranks[narrowed.length] < before + counts[bin]) {
      narrowed.push(keptCount + ranks[narrowed.length] - before);
    }
    keptCount += counts[bin];
  }
  const kept = new Float64Array(keptCount);
  for (let i = 0; i < values.length; i++) {
    const bin = ((values[i] - least) * perUnit) | 0;
    if (cursors[bin] >= 0) kept[cursors[bin]++] = values[i];
  }
  return selectRanks(kept, narrowed, depth + 1);
}

/** The distinct values in increasing order, or `undefined` as soon as more than `most` have been seen. */
export function fewDistinct(values: Float64Array, most: number): number[] | undefined {
  const seen = new Set<number>();
  for (let i = 0; i < values.length; i++) if (seen.add(values[i]).size > most) return undefined;
  return [...seen].sort((a, b) => a - b);
}

/** All the distinct values, in increasing order. */
export function distinctValues(values: Float64Array): Float64Array {
  const sorted = values.slice().sort();
  let count = 0;
  for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return sorted.slice(0, count);
}

/** How many of the increasing values are at most `x`. */
export function countAtMost(sorted: ArrayLike<number>, x: number): number {
  // No branch depends on the values, so none is mispredicted.
  let low = 0;
  let length = sorted.length;
  for (let half = length >> 1; half > 0; half = length >> 1) {
    low += half & -Number(sorted[low + half - 1] <= x);
    length -= half;
  }
  return length === 0 ? 0 : low + Number(sorted[low] <= x);
}
