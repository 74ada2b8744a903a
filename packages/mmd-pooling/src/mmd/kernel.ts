// The Gaussian kernel exp(−‖a − b‖²/2σ²), and the units in which it becomes exp(−‖a − b‖²/2).
import { checkChoice, checkNumber, quote, SummandError } from '@summand/kernel';
import { meanAndVariance, quantiles } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';

/** A set of points, as one vector for each coordinate. */
export type Points = readonly Float64Array[];

export interface KernelOptions {
  /** σ, after any standardising. The default is the median distance between rows. */
  readonly bandwidth?: number;
  /** Whether to divide each column by its standard deviation, or by a robust one if it has gross outliers. The default is true. */
  readonly standardize?: boolean;
  /** `auto` (the default) takes random Fourier features in place of the kernel above 3,000 rows. */
  readonly approximation?: 'auto' | 'none' | 'fourier';
  /** How many random frequencies those features have. The default is 128. */
  readonly frequencies?: number;
}

/** Column j of a point is (value − centers[j])/units[j]. */
export interface Frame {
  readonly centers: readonly number[];
  readonly units: readonly number[];
  readonly bandwidth: number;
}

export const KERNEL_KEYS = ['bandwidth', 'standardize', 'approximation', 'frequencies'];

const USUAL_EXACT_ROWS = 3000;
const MOST_EXACT_ROWS = 12_000;
const MEDIAN_ROWS = 500;

/** Learns the units from these rows. `where` names them in a message. */
export function frameOf(values: Points, names: readonly string[], where: string, options: KernelOptions): Frame {
  const moments = values.map(centerAndSpread);
  const flat = values.findIndex(isConstant);
  if (flat >= 0)
    throw new SummandError('invalid-data', `Column ${quote(names[flat])} is constant ${where}. Leave it out.`);
  const centers = moments.map(([mean]) => mean);
  const units = moments.map(([, deviation]) => (options.standardize === false ? 1 : deviation));
  const bandwidth =
    options.bandwidth === undefined
      ? medianDistance(inFrame(values, { centers, units, bandwidth: 1 }))
      : checkNumber('bandwidth', options.bandwidth, { above: 0 });
  return { centers, units: units.map((unit) => unit * bandwidth), bandwidth };
}

export function inFrame(values: Points, { centers, units }: Frame): Float64Array[] {
  return values.map((column, j) => column.map((value) => (value - centers[j]) / units[j]));
}

/** How many random frequencies to use for this many rows: 0 for the exact kernel. */
export function frequencyCount(options: KernelOptions, rows: number, usualExact: number = USUAL_EXACT_ROWS): number {
  const choice = checkChoice('approximation', options.approximation ?? 'auto', ['auto', 'none', 'fourier']);
  const count = checkNumber('frequencies', options.frequencies ?? 128, { integer: true, min: 8, max: 512 });
  if (choice === 'none' && rows > MOST_EXACT_ROWS)
    throw new SummandError(
      'limit-exceeded',
      `The exact kernel takes up to ${MOST_EXACT_ROWS} rows, and there are ${rows}. Allow the approximation.`,
    );
  return choice === 'fourier' || (choice === 'auto' && rows > usualExact) ? count : 0;
}

export function approximationNote(frequencies: number): string {
  return `The kernel was approximated by random Fourier features, at ${frequencies} frequencies.`;
}

export function meanAndDeviation(values: Float64Array): [number, number] {
  const [mean, variance] = meanAndVariance(values, new Float64Array(values.length).fill(1));
  return [mean, Math.sqrt((variance * values.length) / (values.length - 1))];
}

export function medianAndSpread(values: Float64Array): [number, number] {
  const [lower, median, upper] = quantiles(values, [0.25, 0.5, 0.75]);
  return [median, (upper - lower) / 1.349 || meanAndDeviation(values)[1]];
}

/** The mean and standard deviation, unless outliers have made that several times the spread of the quartiles. */
export function centerAndSpread(values: Float64Array): [number, number] {
  const [usual, robust] = [meanAndDeviation(values), medianAndSpread(values)];
  return usual[1] > 3 * robust[1] ? robust : usual;
}

/** At most `count` of the points, evenly spread through them. */
export function thinned(points: Points, count: number): Points {
  const n = points[0].length;
  if (n <= count) return points;
  return points.map((column) => Float64Array.from({ length: count }, (_, i) => column[Math.floor((i * n) / count)]));
}

/** Writes the squared distances from point i of `a` to the first `count` points of `b`. */
export function squaredDistances(a: Points, i: number, b: Points, count: number, out: Float64Array): void {
  out.fill(0, 0, count);
  for (let j = 0; j < a.length; j++) {
    const column = b[j];
    const value = a[j][i];
    for (let k = 0; k < count; k++) {
      const gap = value - column[k];
      out[k] += gap * gap;
    }
  }
}

/** The same for the kernel, and returns their sum. */
export function kernelRow(a: Points, i: number, b: Points, count: number, out: Float64Array): number {
  squaredDistances(a, i, b, count, out);
  let total = 0;
  for (let k = 0; k < count; k++) total += out[k] = Math.exp(-0.5 * out[k]);
  return total;
}

/** Among distinct points, so that ties cannot make it zero. */
function medianDistance(all: Points): number {
  const points = thinned(all, MEDIAN_ROWS);
  const n = points[0].length;
  const [row, squares] = [new Float64Array(n), new Float64Array((n * (n - 1)) / 2)];
  let count = 0;
  for (let i = 1; i < n; i++) {
    squaredDistances(points, i, points, i, row);
    for (let k = 0; k < i; k++) if (row[k] > 0) squares[count++] = row[k];
  }
  return count === 0 ? 1 : Math.sqrt(quantiles(squares.subarray(0, count), [0.5])[0]);
}
