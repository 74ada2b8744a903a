// Bandwidths for a Gaussian kernel.
import { meanAndVariance, normalDensity, quantiles } from '@summand/numerics';

/** The pilot estimates pool the values in cells of this share of their bandwidth. */
const CELL = 1 / 16;
const REACH = 7;

/** The best for a normal density of so many columns (Silverman, 1986). */
export function normalBandwidth(values: Float64Array, columnCount: number): number {
  return spreadOf(values) * (4 / ((columnCount + 2) * values.length)) ** (1 / (columnCount + 4));
}

/** The two-stage direct plug-in rule (Sheather and Jones, 1991; Wand and Jones, 1995, section 3.6). */
export function plugInBandwidth(values: Float64Array): number {
  const n = values.length;
  const spread = spreadOf(values);
  const sorted = values.toSorted();
  const standard = sorted.map((x) => (x - sorted[n >> 1]) / spread);
  const normalEighth = 105 / (32 * Math.sqrt(Math.PI));
  const sixth = functional(standard, 6, ((30 * normalDensity(0)) / (normalEighth * n)) ** (1 / 9));
  const fourth = functional(standard, 4, ((-6 * normalDensity(0)) / (sixth * n)) ** (1 / 7));
  return spread * (2 * Math.sqrt(Math.PI) * fourth * n) ** -0.2;
}

function spreadOf(values: Float64Array): number {
  const n = values.length;
  const deviation = Math.sqrt(
    (meanAndVariance(
      values,
      values.map(() => 1),
    )[1] *
      n) /
      (n - 1),
  );
  const [lower, upper] = quantiles(values, [0.25, 0.75]);
  return Math.min(deviation, (upper - lower) / 1.349 || Infinity);
}

/** The estimate of ∫f·f⁽ʳ⁾ from sorted values: the mean over all pairs of that derivative of the kernel. */
function functional(sorted: Float64Array, order: 4 | 6, bandwidth: number): number {
  const cells: { start: number; total: number; count: number }[] = [];
  for (const value of sorted) {
    const u = value / bandwidth;
    if (!(u - cells[cells.length - 1]?.start < CELL)) cells.push({ start: u, total: 0, count: 0 });
    cells[cells.length - 1].total += u;
    cells[cells.length - 1].count++;
  }
  let total = 0;
  cells.forEach((a, first) => {
    for (let k = first; k < cells.length && cells[k].start - a.start < REACH; k++) {
      const b = cells[k];
      const square = (b.total / b.count - a.total / a.count) ** 2;
      const hermite = order === 4 ? (square - 6) * square + 3 : ((square - 15) * square + 45) * square - 15;
      total += (k === first ? 1 : 2) * a.count * b.count * hermite * normalDensity(Math.sqrt(square));
    }
  });
  return total / (sorted.length ** 2 * bandwidth ** (order + 1));
}
