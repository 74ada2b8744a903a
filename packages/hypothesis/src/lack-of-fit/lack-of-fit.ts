// Tests a parametric mean against any smooth departure, from the cosine coefficients of its residuals (Eubank, 1999, section 3.5).
import {
  drawNull,
  monteCarloPValue,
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
  quoteAll,
  runOptionKeys,
  SummandError,
  type Random,
  type RunOptions,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { chiSquared, createRandom, dot, pseudoResiduals, residualFrom, shuffle } from '@summand/numerics';
import { problemOf, type Problem } from './problem.js';
import { cramerVonMisesTail, orderSelectionTail, statisticOf, STATISTICS, type Statistic } from './statistics.js';

const REFERENCES = ['bootstrap', 'permutation', 'simulation', 'asymptotic'] as const;

export interface LackOfFitOptions extends RunOptions {
  /** The numeric column along which to look for a departure. */
  readonly x: string;
  readonly target: string;
  /** The null model is a polynomial in x of this degree: 0 (the default) tests for any effect, and 1 for linearity. */
  readonly degree?: number;
  /** Further columns of the null model. */
  readonly linear?: readonly string[];
  /** The default is `neyman`, or `direction` if one is given. */
  readonly statistic?: Statistic;
  /** A column that holds the one departure to test for. */
  readonly direction?: string;
  /**
   * `bootstrap`, the default unless the variance is known, lets the noise vary from row to row. The others need it to be
   * constant: `permutation` shuffles the residuals, `simulation` draws normal noise, and `asymptotic` takes the estimated
   * variance as exact.
   */
  readonly reference?: (typeof REFERENCES)[number];
  /** The default is 999. */
  readonly draws?: number;
  /** The most cosines to look at. The default is 100. */
  readonly terms?: number;
  /** The variance of the noise, if it is known. The default is the GSJS estimate. */
  readonly variance?: number;
}

type Job = Problem & {
  readonly statistic: Statistic;
  readonly kind: (typeof REFERENCES)[number];
  readonly variance?: number;
};

const TITLES = {
  neyman: 'Data-driven Neyman smooth test',
  'cramer-von-mises': 'Cramér-von Mises test',
  'order-selection': 'Order selection test',
  direction: 'Directed test',
};
const GOLDEN = (1 + Math.sqrt(5)) / 2;
const KEYS = ['x', 'target', 'degree', 'linear', 'statistic', 'direction', 'reference', 'draws', 'terms', 'variance'];

/** Tests whether a polynomial in x, with any linear terms, is all there is to the mean. */
export async function lackOfFitTest(data: TableInput, options: LackOfFitOptions): Promise<TestResult> {
  checkKeys('lackOfFitTest', options, [...KEYS, ...runOptionKeys]);
  const { x, target, direction, terms, variance, linear = [], seed = 1 } = options;
  if (typeof x !== 'string' || typeof target !== 'string' || !Array.isArray(linear))
    throw new SummandError(
      'invalid-option',
      'Name a column in each of "x" and "target", and list any others in "linear".',
    );
  const degree = checkNumber('degree', options.degree ?? 0, { integer: true, min: 0, max: 10 });
  const statistic = checkChoice(
    'statistic',
    options.statistic ?? (direction === undefined ? 'neyman' : 'direction'),
    STATISTICS,
  );
  const kind = checkChoice(
    'reference',
    options.reference ?? (variance === undefined ? 'bootstrap' : 'simulation'),
    REFERENCES,
  );
  const draws = checkNumber('draws', options.draws ?? 999, { integer: true, min: 19, max: 1e7 });
  if (terms !== undefined) checkNumber('terms', terms, { integer: true, min: 1 });
  if (variance !== undefined) checkNumber('variance', variance, { above: 0 });
  if ((statistic === 'direction') !== (direction !== undefined))
    throw new SummandError('invalid-option', 'The statistic "direction" and the option "direction" go together.');

  const { warnings, ...problem } = problemOf(data, { x, target, degree, linear, direction, terms, seed });
  const job: Job = { ...problem, statistic, variance, kind };
  const observed = measure(job, problem.residuals);
  const { reference, pValue } =
    kind === 'asymptotic'
      ? limitOf(statistic, observed.value, problem.directions.length)
      : {
          reference: { name: kind, draws },
          pValue: monteCarloPValue(observed.value, await drawNull(lackOfFitDraws, job, draws, options)),
        };
  if (kind === 'asymptotic' && statistic === 'neyman')
    warnings.push('The chi-squared limit of this statistic rejects too often. Prefer the bootstrap.');
  if (kind === 'asymptotic' && statistic === 'cramer-von-mises' && problem.directions.length < 50)
    warnings.push('The Cramér-von Mises limit is conservative with this few terms. Prefer the bootstrap.');
  const shape = ['constant', 'linear'][degree] ?? `a polynomial of degree ${degree}`;
  return testResult({
    method: `${TITLES[statistic]} for lack of fit`,
    data: `${quote(target)} against ${quote(x)}${linear.length > 0 ? `, given ${quoteAll(linear)}` : ''}`,
    n: problem.x.length,
    statistic: observed.value,
    statisticName: 'T',
    reference,
    pValue,
    alternative: `the mean is not ${shape} in ${quote(x)}${direction === undefined ? '' : `, but follows ${quote(direction)}`}`,
    estimates: { variance: observed.variance, ...(observed.terms !== undefined && { terms: observed.terms }) },
    warnings,
  });
}

/** Each draw is put through the null model and the variance estimate again (Freedman and Lane, 1983). */
export const lackOfFitDraws: Task<Job, DrawBatch, number[]> = {
  name: 'lack-of-fit-draws',
  run: (job, { seed, first, count }) =>
    Array.from({ length: count }, (_, k) => {
      const noise = noiseOf(job, createRandom(seed).fork(first + k));
      return measure(job, residualFrom(job.nullBasis, noise)).value;
    }),
};

/**
 * The wild bootstrap leaves each residual in its row, restores what the row's leverage took from it, and multiplies it by
 * Mammen's (1993) two-point variable. That has mean 0, and keeps both the variance and the skewness.
 */
function noiseOf({ kind, residuals, nullBasis, variance = 1 }: Job, random: Random): Float64Array {
  if (kind === 'permutation') return shuffle(residuals.slice(), random);
  if (kind === 'simulation') return residuals.map(() => Math.sqrt(variance) * random.normal());
  return residuals.map((residual, i) => {
    const spare = nullBasis.reduce((left, vector) => left - vector[i] ** 2, 1);
    const multiplier = random.uniform() < GOLDEN / Math.sqrt(5) ? 1 - GOLDEN : GOLDEN;
    return (multiplier * residual) / Math.max(spare, 1e-6);
  });
}

function measure(job: Job, residuals: Float64Array): { value: number; terms?: number; variance: number } {
  const n = residuals.length;
  const pseudo = pseudoResiduals(job.x, residuals);
  // The floor keeps the statistic finite when the target has no noise at all.
  const variance =
    job.variance ?? Math.max(dot(pseudo, pseudo) / (n - 2), (1e-28 * dot(job.residuals, job.residuals)) / n);
  const squares = Float64Array.from(job.directions, (direction) => dot(direction, residuals) ** 2 / variance);
  return { ...statisticOf(job.statistic, squares, n), variance };
}

function limitOf(statistic: Statistic, value: number, terms: number): { reference: Reference; pValue: number } {
  if (statistic === 'cramer-von-mises')
    return { reference: { name: 'cramer-von-mises' }, pValue: cramerVonMisesTail(value) };
  if (statistic === 'order-selection')
    return { reference: { name: 'order-selection', parameters: { terms } }, pValue: orderSelectionTail(value, terms) };
  return { reference: { name: 'chi-squared', parameters: { df: 1 } }, pValue: chiSquared(1).upperTail(value) };
}
