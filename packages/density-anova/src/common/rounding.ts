// Ties are rounding. Taken as exact they reward a spike at each value, and so drive the smoothing to zero.
import type { Random } from '@summand/kernel';
import { shuffle } from '@summand/numerics';
import type { Interval } from './input.js';

/**
 * The values with each run of ties spread evenly, in a random order, over the cell that rounds to it. A cell is as wide as
 * the gap to the nearest other value, and stops at the `bounds`. Values without ties stay as they are.
 */
export function spreadTies(
  values: Float64Array,
  random: Random,
  bounds: Interval = [-Infinity, Infinity],
): Float64Array {
  const order = shuffle(Int32Array.from(values.keys()), random).sort((a, b) => values[a] - values[b]);
  const spread = values.slice();
  for (let first = 0, end = 1; first < order.length; first = end++) {
    const value = values[order[first]];
    while (end < order.length && values[order[end]] === value) end++;
    if (end - first === 1) continue;
    const below = first > 0 ? value - values[order[first - 1]] : Infinity;
    const above = end < order.length ? values[order[end]] - value : Infinity;
    const half = Math.min(below, above) / 2;
    const [lower, upper] = [Math.max(bounds[0], value - half), Math.min(bounds[1], value + half)];
    for (let k = first; k < end; k++) spread[order[k]] = lower + ((upper - lower) * (k - first + 0.5)) / (end - first);
  }
  return spread;
}
