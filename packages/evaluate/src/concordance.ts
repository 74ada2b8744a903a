// Harrell's concordance (Harrell and others, 1982), with the ties and weights of R's survival package.
import { countAtMost, distinctValues, sortOrder } from '@summand/numerics';

/**
 * Among pairs in which one row's event is known to come first, the share in which that row has the higher risk. A tie
 * in risk counts half. It is NaN if there is no such pair.
 */
export function concordance(
  times: Float64Array,
  events: Float64Array,
  risks: Float64Array,
  weights: Float64Array,
): number {
  const levels = distinctValues(risks);
  const ranks = risks.map((risk) => countAtMost(levels, risk));
  // The weights of the rows that outlast the present time, by rank of risk, as a Fenwick tree.
  const tree = new Float64Array(levels.length + 1);
  function add(row: number): void {
    for (let at = ranks[row]; at < tree.length; at += at & -at) tree[at] += weights[row];
  }
  function upTo(rank: number): number {
    let total = 0;
    for (let at = rank; at > 0; at -= at & -at) total += tree[at];
    return total;
  }
  const order = sortOrder(times).reverse();
  let agreeing = 0;
  let comparable = 0;
  for (let at = 0; at < order.length;) {
    const failing: number[] = [];
    for (const time = times[order[at]]; times[order[at]] === time; at++) {
      if (events[order[at]]) failing.push(order[at]);
      else add(order[at]);
    }
    for (const row of failing) {
      agreeing += (weights[row] * (upTo(ranks[row] - 1) + upTo(ranks[row]))) / 2;
      comparable += weights[row] * upTo(levels.length);
    }
    failing.forEach(add);
  }
  return agreeing / comparable;
}
