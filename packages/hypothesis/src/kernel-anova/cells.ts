// What the one-way and two-way tests share: the estimates of each group, their checks, and the denominators of F.
import { checkNumber, quote, SummandError } from '@summand/kernel';
import { quantiles } from '@summand/numerics';
import { welchRatio } from '@summand/numerics/internal';
import {
  estimate,
  pairScatter,
  ruleBandwidth,
  type BandwidthRule,
  type Estimate,
  type Functional,
  type Sample,
} from './functionals.js';

/** What a test estimated in one group or cell. */
export interface GroupEstimate {
  readonly group: string;
  readonly n: number;
  readonly value: number;
  /** n times the variance of `value`. */
  readonly variance: number;
}

export const PRINTED_WARNING =
  'The statistic as printed in the thesis misses its level, and loses its power at small bandwidths. It is here for comparison only.';

const FEWEST_ROWS = 3;
/** A low variance is drawn towards the groups' median, as if that came from this many more rows. */
const BORROWED_ROWS = 3;
/** A jackknife variance of a centre varies more than a sample variance does, as if it came from this share of the rows. */
const EFFECTIVE_SHARE = 0.7;

export function isCenter(functional: Functional): boolean {
  return functional === 'center' || functional === 'welch';
}

export function checkSizes(labels: readonly string[], groups: readonly ArrayLike<number>[]): void {
  const small = groups.findIndex((rows) => rows.length < FEWEST_ROWS);
  if (small < 0) return;
  const has = `${groups[small].length} complete row${groups[small].length === 1 ? '' : 's'}`;
  throw new SummandError(
    'too-few-rows',
    `Group ${quote(labels[small])} has ${has}, and each group needs ${FEWEST_ROWS}. Merge it with another, or leave it out.`,
  );
}

export function bandwidthOf(
  name: string,
  groups: readonly Float64Array[],
  rule: BandwidthRule,
  given?: number,
): number {
  if (given !== undefined) return checkNumber('bandwidth', given, { above: 0 });
  const bandwidth = ruleBandwidth(groups, rule);
  if (bandwidth > 0) return bandwidth;
  throw new SummandError(
    'invalid-data',
    `Most values of ${quote(name)} are tied within every group, so no bandwidth can be chosen. This test is for continuous data.`,
  );
}

/** A variance that is only rounding would give its group an infinite weight. */
export function hasVariance({ value, variance }: Estimate): boolean {
  return variance > 1e-24 * value * value && variance > 0;
}

export function groupEstimates(
  functional: Functional,
  labels: readonly string[],
  samples: readonly Sample[],
  bandwidth: number,
): GroupEstimate[] {
  const groups = samples.map((sample, k) => ({
    group: labels[k],
    n: sample.x.length,
    ...estimate(functional, sample, bandwidth),
  }));
  // Centres share one variance, so a group may do without its own.
  const pools = isCenter(functional) && groups.some(hasVariance);
  const broken = groups.find((group) => !Number.isFinite(group.value) || !(pools || hasVariance(group)));
  if (!broken) return groups;
  throw new SummandError(
    'invalid-data',
    `The estimate of group ${quote(broken.group)} has no variance: its values are tied, or lie many bandwidths apart. Give a larger bandwidth if they are not tied.`,
  );
}

/** The inverse variance of each estimate, from each group's own variance or from the pooled one. */
export function weightsOf(groups: readonly (Estimate & { readonly n: number })[], pooled: boolean): number[] {
  const total = groups.reduce((all, { n, variance }) => all + (n - 1) * variance, 0);
  const common = total / groups.reduce((all, { n }) => all + n - 1, 0);
  return groups.map(({ n, variance }) => n / (pooled ? common : variance));
}

/**
 * The weights with which a functional is compared. A small skewed or tied group that misses its tail has both a wrong
 * centre and a low variance, so Welch's weights raise the low variances. They never lower a high one.
 */
export function weightsFor(functional: Functional, groups: readonly (Estimate & { readonly n: number })[]): number[] {
  if (functional !== 'welch') return weightsOf(groups, functional === 'center');
  const [usual] = quantiles(
    Float64Array.from(groups.filter(hasVariance), ({ variance }) => variance),
    [0.5],
  );
  return groups.map(({ n, variance }) => {
    const borrowed = BORROWED_ROWS / (n - 1 + BORROWED_ROWS);
    return n / (variance + borrowed * Math.max(0, usual - variance));
  });
}

/** Welch's F. `shares` is the diagonal of the projection that gives the sum of squares. */
export function welchF(
  squares: number,
  df: number,
  shares: readonly number[],
  groups: readonly { readonly n: number }[],
): { statistic: number; df2: number } {
  const noise = shares.reduce((all, share, k) => all + share ** 2 / (EFFECTIVE_SHARE * (groups[k].n - 1)), 0);
  return welchRatio(squares, df, noise);
}

/** Skewed groups of unequal spread have no one location: their means, medians and centres differ by unequal amounts. */
export function skewWarnings(samples: readonly Sample[]): string[] {
  const quartiles = samples.map(({ x }) => quantiles(x, [0.1, 0.5, 0.9]));
  const spreads = quartiles.map(([low, , high]) => high - low);
  const rows = samples.reduce((all, { x }) => all + x.length, 0);
  const skew = quartiles.reduce(
    (all, [low, middle, high], k) => all + (samples[k].x.length / rows) * ((low + high - 2 * middle) / spreads[k] || 0),
    0,
  );
  const isSkewed = Math.abs(skew) > Math.max(0.15, 2 / Math.sqrt(rows));
  if (!isSkewed || Math.max(...spreads) < 2 * Math.min(...spreads)) return [];
  return [
    'The groups are skewed and differ in spread. This test compares their dense centres, which can differ when their means or medians do not.',
  ];
}

/** Σ mᵢ(Tᵢ − T̄)², about the weighted mean. */
export function weightedScatter(values: readonly number[], weights: readonly number[]): number {
  const mean = weightedMean(values, weights);
  return values.reduce((all, value, k) => all + weights[k] * (value - mean) ** 2, 0);
}

export function weightedMean(values: readonly number[], weights: readonly number[]): number {
  return values.reduce((all, value, k) => all + weights[k] * value, 0) / weights.reduce((all, m) => all + m, 0);
}

/** SSW/df of equation 2.40. The proof needs it to tend to 1, and it does not. */
export function printedDenominator(samples: readonly Sample[], groups: readonly Estimate[], bandwidth: number): number {
  const within = samples.reduce((all, sample, k) => all + pairScatter(sample, bandwidth) / groups[k].variance, 0);
  return within / samples.reduce((all, { x }) => all + (x.length - 1) * (x.length / 2 - 1), 0);
}
