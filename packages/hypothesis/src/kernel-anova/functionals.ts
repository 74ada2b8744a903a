// The density functionals R = ∫f² and V = ∫x f² of one group, as means over pairs (Chen, 2013, equations 2.4 and 2.19),
// and their ratio θ = V/R. Variances are by the jackknife, and are those of one row: divide by n.
import { distinctValues, extent, quantiles, sum } from '@summand/numerics';

/** The rows of one group, in increasing order of x. */
export interface Sample {
  readonly x: Float64Array;
  /** A covariate, in units of its own bandwidth. */
  readonly u?: Float64Array;
}

export interface Estimate {
  readonly value: number;
  readonly variance: number;
}

/** `welch` is the centre too, with a variance that can be trusted for one small group by itself. */
export type Functional = 'R' | 'V' | 'center' | 'welch';

export interface BandwidthRule {
  readonly factor: number;
  /** Whether to suit the widest group, whose centre and variance would otherwise rest on a few close pairs. */
  readonly widest?: boolean;
}

/** The kernel is below 3e-18 of its peak beyond this many bandwidths. */
const REACH = 9;
/** A kernel narrower than this many steps of rounding sees where each group lies between the steps. */
const ROUNDING_STEPS = 2;
const MOST_FOR_PAIRS = 150;
const SERIES_TERMS = 24;

export function estimate(functional: Functional, sample: Sample, bandwidth: number): Estimate {
  const { a, b } = rowMeans(sample, bandwidth);
  const n = a.length;
  const [R, V] = [sum(b) / n, sum(a) / n];
  const jackknife = (values: Float64Array): number => 4 * ((n - 1) / (n - 2)) ** 2 * variance(values);
  if (functional === 'R') return { value: R, variance: jackknife(b) };
  if (functional === 'V') return { value: V, variance: jackknife(a) };
  // A row that is left out takes its pairs from R too. That matters when a few close pairs carry the estimate.
  const rest = (j: number): number => (functional === 'welch' ? Math.max(1e-9 * R, (n * R - 2 * b[j]) / (n - 2)) : R);
  return { value: V / R, variance: jackknife(a.map((value, j) => (value - (V / R) * b[j]) / rest(j))) };
}

/** Σ (A_jk − V̂)² over ordered pairs, which only the printed denominator needs. */
export function pairScatter(sample: Sample, bandwidth: number): number {
  const n = sample.x.length;
  const { a, squares } = pairSums(sample, bandwidth);
  return (squares - sum(a) ** 2 / (n * (n - 1))) * peak(sample, bandwidth) ** 2;
}

/** factor·s·n^(−1/5), where s is the mean or the largest of the groups' min(sd, IQR/1.349), and n their mean size. */
export function ruleBandwidth(groups: readonly Float64Array[], { factor, widest }: BandwidthRule): number {
  const spreads = Float64Array.from(groups, (values) => {
    const [lower, upper] = quantiles(values, [0.25, 0.75]);
    return Math.min(Math.sqrt(variance(values)), (upper - lower) / 1.349);
  });
  const rows = groups.reduce((all, { length }) => all + length, 0) / groups.length;
  const bandwidth = factor * (widest ? extent(spreads)[1] : sum(spreads) / groups.length) * rows ** -0.2;
  return bandwidth > 0 ? Math.max(bandwidth, ...groups.map((values) => ROUNDING_STEPS * roundingStep(values))) : 0;
}

/** The least gap between values, if each is taken three times on average. Otherwise 0. */
function roundingStep(values: Float64Array): number {
  const distinct = distinctValues(values);
  if (distinct.length < 2 || 3 * distinct.length > values.length) return 0;
  return extent(distinct.subarray(1).map((value, k) => value - distinct[k]))[0];
}

function variance(values: Float64Array): number {
  const mean = sum(values) / values.length;
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - mean) ** 2;
  return total / (values.length - 1);
}

function peak({ u }: Sample, bandwidth: number): number {
  return 1 / (bandwidth * (u ? 2 * Math.PI : Math.sqrt(2 * Math.PI)));
}

/** For each row j, the means over k ≠ j of A_jk = ½(xⱼ + xₖ)K_jk and of K_jk. */
function rowMeans(sample: Sample, bandwidth: number): { a: Float64Array; b: Float64Array } {
  const n = sample.x.length;
  const { a, b } = sample.u || n <= MOST_FOR_PAIRS ? pairSums(sample, bandwidth) : seriesSums(sample.x, bandwidth);
  const factor = peak(sample, bandwidth) / (n - 1);
  for (let j = 0; j < n; j++) {
    a[j] *= factor;
    b[j] *= factor;
  }
  return { a, b };
}

function pairSums({ x, u }: Sample, bandwidth: number): { a: Float64Array; b: Float64Array; squares: number } {
  const [a, b] = [new Float64Array(x.length), new Float64Array(x.length)];
  let squares = 0;
  for (let j = 0; j < x.length; j++) {
    for (let k = j + 1; k < x.length; k++) {
      const gap = (x[k] - x[j]) / bandwidth;
      if (gap > REACH) break;
      const kernel = Math.exp(-0.5 * (gap * gap + (u ? (u[k] - u[j]) ** 2 : 0)));
      const term = 0.5 * (x[j] + x[k]) * kernel;
      a[j] += term;
      a[k] += term;
      b[j] += kernel;
      b[k] += kernel;
      squares += 2 * term * term;
    }
  }
  return { a, b, squares };
}

/**
 * The same sums in O(n), to rounding. Rows are gathered in boxes one bandwidth wide, so that empty stretches cost nothing,
 * and exp(−(d − t)²/2) = exp(−d²/2)·exp(−t²/2)·Σ(dt)ᵏ/k! is summed over the offsets t of each box.
 */
function seriesSums(x: Float64Array, bandwidth: number): { a: Float64Array; b: Float64Array } {
  const n = x.length;
  const [a, b] = [new Float64Array(n), new Float64Array(n)];
  const [plain, weighted] = [new Float64Array(SERIES_TERMS), new Float64Array(SERIES_TERMS)];
  for (let first = 0, end = 0, near = 0; first < n; first = end) {
    while (end < n && x[end] - x[first] <= bandwidth) end++;
    const middle = (x[first] + x[end - 1]) / 2;
    plain.fill(0);
    weighted.fill(0);
    for (let i = first; i < end; i++) {
      const t = (x[i] - middle) / bandwidth;
      for (let k = 0, term = Math.exp(-0.5 * t * t); k < SERIES_TERMS; term *= t / ++k) {
        plain[k] += term;
        weighted[k] += term * x[i];
      }
    }
    while (x[first] - x[near] > REACH * bandwidth) near++;
    for (let j = near; j < n && x[j] - x[end - 1] <= REACH * bandwidth; j++) {
      const d = (x[j] - middle) / bandwidth;
      let [mass, moment] = [0, 0];
      for (let k = SERIES_TERMS - 1; k >= 0; k--) {
        mass = mass * d + plain[k];
        moment = moment * d + weighted[k];
      }
      const [fall, own] = [Math.exp(-0.5 * d * d), Number(j >= first && j < end)];
      b[j] += fall * mass - own;
      a[j] += 0.5 * fall * (x[j] * mass + moment) - own * x[j];
    }
  }
  return { a, b };
}
