import type { Bins } from '@summand/kernel';
import { distinctValues, quantiles } from '@summand/numerics';
import { columnQuantiles } from '@summand/numerics/internal';

/** Boundary knots and `pieces − 1` interior knots at quantiles: of the values, or of the distinct values if ties merge any. */
export function quantileBreaks(x: Float64Array, pieces: number, bins?: Bins): number[] {
  const probabilities = Array.from({ length: pieces + 1 }, (_, k) => k / pieces);
  const breaks = columnQuantiles(x, probabilities);
  if (breaks.every((knot, k) => k === 0 || knot > breaks[k - 1])) return breaks;
  return [...new Set(quantiles(bins ? beforeBinning(distinctValues(x), bins) : distinctValues(x), probabilities))];
}

/** A bin counts as the distinct values that went into it, so that knots fall where they would without bins. */
function beforeBinning(values: Float64Array, { centres, varieties }: Bins): Float64Array {
  return Float64Array.from(
    [...values].flatMap((value) => new Array<number>(varieties[centres.indexOf(value)]).fill(value)),
  );
}

/** An empty stretch this many times as long as the data before it cuts off what lies beyond. */
const GAP_RATIO = 2;

/**
 * The range of x without values that are stranded far from the rest. Across such a gap a cubic is held by nothing,
 * and can overshoot by orders of magnitude. A long but populated tail is kept, and so is any tenth of the distinct values.
 */
export function connectedRange(x: Float64Array, breaks: readonly number[]): [number, number] {
  const last = breaks.length - 1;
  const inner = breaks[last - 1] - breaks[1];
  if (Math.max(breaks[1] - breaks[0], breaks[last] - breaks[last - 1]) <= GAP_RATIO * inner)
    return [breaks[0], breaks[last]];
  const values = distinctValues(x);
  const tail = Math.ceil(values.length / 10);
  let low = tail;
  let high = values.length - 1 - tail;
  if (low >= high) return [breaks[0], breaks[last]];
  for (let grown = true; grown;) {
    const reach = GAP_RATIO * (values[high] - values[low]);
    const up = high + 1 < values.length && values[high + 1] - values[high] <= reach;
    const down = low > 0 && values[low] - values[low - 1] <= reach;
    high += Number(up);
    low -= Number(down);
    grown = up || down;
  }
  // A value that many rows share is a real group, such as the zeros of a column that is otherwise large.
  const [floor, ceiling] = quantiles(x, [0.02, 0.98]);
  return [Math.min(values[low], floor), Math.max(values[high], ceiling)];
}
