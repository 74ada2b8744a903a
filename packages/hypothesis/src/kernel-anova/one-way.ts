// Compares groups by Q = Σ nᵢ(Tᵢ − T̄)²/ω̂ᵢ², for a density functional T (Chen, 2013, chapters 2 and 4).
// The thesis divides Q by a within-group sum that does not tend to 1. Here it is left out.
import {
  completeRows,
  drawNull,
  monteCarloPValue,
  rowsByLabel,
  testResult,
  type DrawBatch,
  type Reference,
  type TestResult,
} from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  quote,
  runOptionKeys,
  SummandError,
  takeValues,
  type RunOptions,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { chiSquared, createRandom, fisherF, quantiles, shuffle, sum } from '@summand/numerics';
import {
  bandwidthOf,
  checkSizes,
  groupEstimates,
  hasVariance,
  PRINTED_WARNING,
  printedDenominator,
  weightedScatter,
  weightsFor,
  welchF,
  isCenter,
  skewWarnings,
  type GroupEstimate,
} from './cells.js';
import {
  estimate,
  ruleBandwidth,
  type BandwidthRule,
  type Estimate,
  type Functional,
  type Sample,
} from './functionals.js';

export interface OneWayOptions extends RunOptions {
  readonly target: string;
  /** The column whose labels are the groups. */
  readonly by: string;
  /** Of the Gaussian kernel, in the units of the target. */
  readonly bandwidth?: number;
  /** The default is `permutation`, unless every group has at least 100 rows, or 30 in the location test. */
  readonly reference?: 'permutation' | 'asymptotic';
  /** The default is 999. */
  readonly draws?: number;
}

export interface LocationOptions extends OneWayOptions {
  /**
   * `welch` (the default) compares the centres V/∫f², each with its own variance, and `center` with a pooled one.
   * `functional` compares the thesis's V = ∫x f², and `printed` is its own F. All but the first need equal scales.
   */
  readonly statistic?: 'welch' | 'functional' | 'center' | 'printed';
}

export interface ShapeOptions extends OneWayOptions {
  /** `log-scale` (the default) compares the scales of the logarithms. `functional`, the thesis's V, needs equal scales. */
  readonly statistic?: 'log-scale' | 'functional';
}

export interface PolicyOptions extends OneWayOptions {
  readonly covariate: string;
  /** `welch` (the default) or the thesis's `functional`, as in the location test. */
  readonly statistic?: 'welch' | 'functional';
}

export interface OneWayResult extends TestResult {
  readonly groups: readonly GroupEstimate[];
}

type Kind = 'location' | 'scale' | 'shape' | 'policy';
type Form = keyof typeof FUNCTIONALS;
type Options = OneWayOptions & { readonly statistic?: Form; readonly covariate?: string };

/** All rows in increasing order of x, each with the number of its group. */
interface Job extends Sample {
  readonly codes: Int32Array;
  readonly sizes: readonly number[];
  readonly functional: Functional;
  readonly printed: boolean;
  readonly rule: BandwidthRule;
  readonly bandwidth?: number;
}

const KEYS = ['target', 'by', 'bandwidth', 'reference', 'draws'];
/** The first of each is the default. */
const FORMS: Record<Kind, readonly Form[]> = {
  location: ['welch', 'functional', 'center', 'printed'],
  policy: ['welch', 'functional'],
  scale: ['scale'],
  shape: ['log-scale', 'functional'],
};
const FUNCTIONALS = {
  welch: 'welch',
  center: 'center',
  functional: 'V',
  printed: 'V',
  scale: 'R',
  'log-scale': 'R',
} as const;
const BANDWIDTH_FACTORS = { location: 3, policy: 3, scale: 1.06, shape: 1.06 };
const FEWEST_FOR_LIMIT = { location: 30, policy: 100, scale: 100, shape: 100 };

/** Tests whether groups have the same location. Their scales may differ, and they need have no mean. */
export async function locationTest(data: TableInput, options: LocationOptions): Promise<OneWayResult> {
  checkKeys('locationTest', options, [...KEYS, 'statistic', ...runOptionKeys]);
  return oneWay('location', data, options);
}

/** Tests whether groups of one shape have the same scale. Their locations may differ. */
export async function scaleTest(data: TableInput, options: OneWayOptions): Promise<OneWayResult> {
  checkKeys('scaleTest', options, [...KEYS, ...runOptionKeys]);
  return oneWay('scale', data, options);
}

/** Tests whether groups of positive values, each a multiple of a power of one variable as Weibull's are, have the same shape. */
export async function shapeTest(data: TableInput, options: ShapeOptions): Promise<OneWayResult> {
  checkKeys('shapeTest', options, [...KEYS, 'statistic', ...runOptionKeys]);
  return oneWay('shape', data, options);
}

/** The location test on the joint density with a covariate, which must have the same law in every group. */
export async function policyTest(data: TableInput, options: PolicyOptions): Promise<OneWayResult> {
  checkKeys('policyTest', options, [...KEYS, 'covariate', 'statistic', ...runOptionKeys]);
  return oneWay('policy', data, options);
}

async function oneWay(kind: Kind, data: TableInput, options: Options): Promise<OneWayResult> {
  const { target, by, covariate } = options;
  const form = checkChoice('statistic', options.statistic ?? FORMS[kind][0], FORMS[kind]);
  const draws = checkNumber('draws', options.draws ?? 999, { integer: true, min: 19, max: 1e7 });
  const { labels, warnings, median, ...rows } = sortedRows(kind, form, data, options);
  // Near the median, a step in the logarithm is this much of the target.
  const unit = form === 'log-scale' ? median : 1;
  const job: Job = {
    ...rows,
    functional: FUNCTIONALS[form],
    printed: form === 'printed',
    rule: { factor: BANDWIDTH_FACTORS[kind], widest: form === 'welch' },
    bandwidth:
      options.bandwidth === undefined ? undefined : checkNumber('bandwidth', options.bandwidth, { above: 0 }) / unit,
  };
  const isSmall = Math.min(...job.sizes) < FEWEST_FOR_LIMIT[kind];
  const usual = isSmall && !job.printed ? 'permutation' : 'asymptotic';
  const name = checkChoice('reference', options.reference ?? usual, ['permutation', 'asymptotic']);

  const samples = split(job, job.codes);
  const bandwidth = bandwidthOf(
    target,
    samples.map(({ x }) => x),
    job.rule,
    job.bandwidth,
  );
  const groups = groupEstimates(job.functional, labels, samples, bandwidth);
  const statistic = statisticOf(job, samples, groups, bandwidth);
  const limit = limitOf(job, groups, statistic);
  let { reference, pValue } = limit;
  if (name === 'permutation') {
    reference = { name, draws };
    pValue = monteCarloPValue(statistic, await drawNull(oneWayDraws, job, draws, options));
    // Permutations are exact for groups of one law, however skewed, and Welch's F is close for unequal scales.
    if (form === 'welch') pValue = Math.max(pValue, limit.pValue);
  }
  if (form === 'welch') warnings.push(...skewWarnings(samples));
  if (job.printed) warnings.push(PRINTED_WARNING);
  else if (isSmall && name === 'asymptotic')
    warnings.push('In small groups the asymptotic reference can miss its level. Prefer the permutation reference.');
  const origin = isCenter(job.functional) ? median : 0;
  return testResult({
    method: kind === 'policy' ? 'Kernel policy test' : `Kernel test of equal ${kind}`,
    data: `${quote(target)} by ${quote(by)}${covariate === undefined ? '' : `, with ${quote(covariate)}`}`,
    n: job.x.length,
    statistic,
    statisticName: job.functional === 'R' ? 'S' : 'F',
    reference,
    pValue,
    alternative: `the groups differ in ${kind === 'policy' ? 'location' : kind}`,
    estimates: { bandwidth: bandwidth * unit },
    groups: groups.map((group) => ({ ...group, value: group.value + origin })),
    warnings,
  });
}

/** Each draw chooses its bandwidth again, so the test is exact when the rows are exchangeable. */
export const oneWayDraws: Task<Job, DrawBatch, number[]> = {
  name: 'kernel-anova-draws',
  run(job, { seed, first, count }) {
    const random = createRandom(seed);
    return Array.from({ length: count }, (_, k) => {
      const samples = split(job, shuffle(job.codes.slice(), random.fork(first + k)));
      const columns = samples.map(({ x }) => x);
      const bandwidth = job.bandwidth ?? ruleBandwidth(columns, job.rule);
      // A draw with no statistic counts against rejection.
      if (!(bandwidth > 0)) return Infinity;
      const groups = samples.map((sample) => ({ n: sample.x.length, ...estimate(job.functional, sample, bandwidth) }));
      if (!(isCenter(job.functional) ? groups.some(hasVariance) : groups.every(hasVariance))) return Infinity;
      const statistic = statisticOf(job, samples, groups, bandwidth);
      return Number.isNaN(statistic) ? Infinity : statistic;
    });
  },
};

function statisticOf(
  { functional, printed }: Job,
  samples: readonly Sample[],
  groups: readonly (Estimate & { n: number })[],
  bandwidth: number,
): number {
  const values = groups.map(({ value }) => value);
  const between = weightedScatter(values, weightsFor(functional, groups));
  if (functional === 'welch') return welchOf(between, groups).statistic;
  if (functional === 'R') return between;
  return between / (groups.length - 1) / (printed ? printedDenominator(samples, groups, bandwidth) : 1);
}

function welchOf(between: number, groups: readonly (Estimate & { n: number })[]): ReturnType<typeof welchF> {
  const weights = Float64Array.from(weightsFor('welch', groups));
  const total = sum(weights);
  return welchF(
    between,
    groups.length - 1,
    Array.from(weights, (weight) => 1 - weight / total),
    groups,
  );
}

function limitOf(
  { functional, x }: Job,
  groups: readonly GroupEstimate[],
  statistic: number,
): { reference: Reference; pValue: number } {
  const df1 = groups.length - 1;
  const df2 = functional === 'welch' ? welchOf(0, groups).df2 : x.length - groups.length;
  if (functional === 'R')
    return {
      reference: { name: 'chi-squared', parameters: { df: df1 } },
      pValue: chiSquared(df1).upperTail(statistic),
    };
  return { reference: { name: 'F', parameters: { df1, df2 } }, pValue: fisherF(df1, df2).upperTail(statistic) };
}

function split({ x, u, sizes }: Job, codes: Int32Array): Sample[] {
  const samples = sizes.map((size) => ({ x: new Float64Array(size), u: u && new Float64Array(size) }));
  const filled = sizes.map(() => 0);
  for (let i = 0; i < x.length; i++) {
    const sample = samples[codes[i]];
    if (u) sample.u![filled[codes[i]]] = u[i];
    sample.x[filled[codes[i]]++] = x[i];
  }
  return samples;
}

/** Location is measured from the pooled median, scale from each group's own, and the thesis's shape from zero. */
function sortedRows(
  kind: Kind,
  form: Form,
  data: TableInput,
  { target, by, covariate }: Options,
): Pick<Job, 'x' | 'u' | 'codes' | 'sizes'> & { labels: string[]; median: number; warnings: string[] } {
  const { table, warnings } = completeRows(data, [target, by, ...(kind === 'policy' ? [covariate] : [])]);
  const raw = table.numbers(target);
  const byLabel = rowsByLabel(table.column(by));
  const [labels, groups] = [[...byLabel.keys()], [...byLabel.values()]];
  if (groups.length < 2)
    throw new SummandError('invalid-data', `Column ${quote(by)} has only one group, so there is nothing to compare.`);
  checkSizes(labels, groups);
  if (kind === 'shape' && raw.some((value) => value <= 0))
    throw new SummandError('invalid-target', `The shape test needs positive values, and ${quote(target)} has others.`);
  const [median] = quantiles(raw, [0.5]);
  const values = form === 'log-scale' ? raw.map(Math.log) : raw;
  const origin = kind === 'shape' ? 0 : median;
  const [x, codes] = [new Float64Array(values.length), new Int32Array(values.length)];
  groups.forEach((rows, code) => {
    const center = FUNCTIONALS[form] === 'R' ? quantiles(takeValues(values, rows), [0.5])[0] : origin;
    for (const row of rows) [x[row], codes[row]] = [values[row] - center, code];
  });
  const order = Int32Array.from(x.keys()).sort((a, b) => x[a] - x[b]);
  let u: Float64Array | undefined;
  if (covariate !== undefined) {
    const column = table.numbers(covariate);
    const width = bandwidthOf(covariate, [column], { factor: BANDWIDTH_FACTORS.policy * groups.length ** 0.2 });
    u = takeValues(column, order).map((value) => value / width);
    if (differsByGroup(column, groups))
      warnings.push(`The groups differ in ${quote(covariate)}. This test can mistake that for an effect.`);
  }
  const sizes = groups.map((rows) => rows.length);
  return { x: takeValues(x, order), u, codes: order.map((row) => codes[row]), sizes, labels, median, warnings };
}

/** Mood's median test, at the 5% level. */
function differsByGroup(values: Float64Array, groups: readonly number[][]): boolean {
  const [median] = quantiles(values, [0.5]);
  const shares = groups.map((rows) => rows.filter((row) => values[row] > median).length / rows.length);
  const weights = groups.map((rows) => 4 * rows.length);
  return chiSquared(groups.length - 1).upperTail(weightedScatter(shares, weights)) < 0.05;
}
