// Dependence of any shape, from the squared canonical correlations λ₁ ≥ λ₂ ≥ … of two spline bases (Huang, 2016, chapter 4).
import { drawNull, monteCarloPValue, testResult, type DrawBatch, type TestResult } from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  runOptionKeys,
  SummandError,
  takeValues,
  type RunOptions,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { chiSquared, createRandom, dot, shuffle, squaredCorrelations, sum } from '@summand/numerics';
import { dependenceKeys, spacesOf, type DependenceOptions, type Spaces } from './spaces.js';

const SYMBOLS = { total: 'T-BMC', maximum: 'BMC', bartlett: 'Bartlett' } as const;
type Statistic = keyof typeof SYMBOLS;

/** How strongly two sides depend on each other. */
export interface Dependence {
  /** BMC, λ₁: the squared maximum correlation. */
  readonly maximum: number;
  /** T-BMC, Σλᵢ. */
  readonly total: number;
  readonly squaredCorrelations: readonly number[];
  readonly n: number;
  readonly warnings: readonly string[];
}

export interface IndependenceOptions extends DependenceOptions, RunOptions {
  /** `total` (the default) is Σλᵢ, `maximum` is λ₁, and `bartlett` is a multiple of −Σln(1 − λᵢ). */
  readonly statistic?: Statistic;
  /** For `total`, a weight for each of the first λᵢ. They are scaled to sum to 1. */
  readonly weights?: readonly number[];
  /** The default is `permutation`, or for `bartlett` its χ² limit, `asymptotic`. */
  readonly reference?: 'permutation' | 'asymptotic';
  /** The default is 999. */
  readonly draws?: number;
}

type Job = Pick<Spaces, 'left' | 'right' | 'n'> & { readonly statistic: Statistic; readonly weights?: Float64Array };

/** Measures the dependence between two columns, or two sets of columns. Both measures are above 0 by chance alone. */
export function dependence(data: TableInput, options: DependenceOptions): Dependence {
  checkKeys('dependence', options, dependenceKeys);
  const { left, right, n, warnings } = spacesOf(data, options);
  const squares = squaredCorrelations(left, right);
  return { maximum: squares[0], total: sum(squares), squaredCorrelations: [...squares], n, warnings };
}

/**
 * Tests whether two columns, or two sets of columns, are independent.
 *
 * @example
 * ```js live
 * import { independenceTest } from '@summand/hypothesis';
 * import { readTableFile } from '@summand/io/node';
 *
 * const data = await readTableFile('data/penguins.csv');
 * console.log((await independenceTest(data, { x: 'island', target: 'bill_length_mm' })).summary());
 * ```
 */
export async function independenceTest(data: TableInput, options: IndependenceOptions): Promise<TestResult> {
  checkKeys('independenceTest', options, [
    ...dependenceKeys,
    ...runOptionKeys,
    'statistic',
    'weights',
    'reference',
    'draws',
  ]);
  const statistic = checkChoice('statistic', options.statistic ?? 'total', Object.keys(SYMBOLS) as Statistic[]);
  const isBartlett = statistic === 'bartlett';
  const kind = checkChoice('reference', options.reference ?? (isBartlett ? 'asymptotic' : 'permutation'), [
    'permutation',
    'asymptotic',
  ]);
  if (kind === 'asymptotic' && !isBartlett)
    throw new SummandError('invalid-option', 'Only the statistic "bartlett" has an asymptotic reference.');
  const draws = checkNumber('draws', options.draws ?? 999, { integer: true, min: 19, max: 1e7 });
  const weights = options.weights && checkWeights(options.weights, statistic);
  const { left, right, n, description, warnings } = spacesOf(data, options);
  const job: Job = { left, right, n, statistic, weights };
  const value = measure(job, right);
  const df = left.length * right.length;
  if (kind === 'asymptotic' && (options.ranks === false || n < 2 * df))
    warnings.push(
      'The chi-squared limit may reject too often without ranks, or with this few rows. Prefer the permutation reference.',
    );
  const squares = squaredCorrelations(left, right);
  return testResult({
    method: 'Spline canonical correlation test of independence',
    data: description,
    n,
    statistic: value,
    statisticName: weights ? 'weighted T-BMC' : SYMBOLS[statistic],
    ...(kind === 'asymptotic'
      ? { reference: { name: 'chi-squared', parameters: { df } }, pValue: chiSquared(df).upperTail(value) }
      : {
          reference: { name: kind, draws },
          pValue: monteCarloPValue(value, await drawNull(independenceDraws, job, draws, options)),
        }),
    alternative: 'the two sides are dependent',
    estimates: { maximum: squares[0], total: sum(squares) },
    warnings,
  });
}

/** A permutation only reorders the rows of one basis. */
export const independenceDraws: Task<Job, DrawBatch, number[]> = {
  name: 'independence-draws',
  run: (job, { seed, first, count }) =>
    Array.from({ length: count }, (_, k) => {
      const rows = shuffle(
        new Int32Array(job.n).map((_, i) => i),
        createRandom(seed).fork(first + k),
      );
      return measure(
        job,
        job.right.map((column) => takeValues(column, rows)),
      );
    }),
};

function measure({ left, n, statistic, weights }: Job, right: readonly Float64Array[]): number {
  if (statistic === 'total' && !weights)
    return left.reduce((total, a) => right.reduce((own, b) => own + dot(a, b) ** 2, total), 0);
  const squares = squaredCorrelations(left, right);
  if (weights) return squares.reduce((total, square, k) => total + square * (weights[k] ?? 0), 0);
  if (statistic === 'maximum') return squares[0];
  const logWilks = squares.reduce((total, square) => total + Math.log(Math.max(1 - square, 1e-12)), 0);
  return -(n - (left.length + right.length + 3) / 2) * logWilks;
}

function checkWeights(weights: readonly number[], statistic: Statistic): Float64Array {
  if (statistic !== 'total' || !Array.isArray(weights))
    throw new SummandError('invalid-option', 'weights is a list of numbers, for the statistic "total".');
  const given = Float64Array.from(weights, (weight: number) => checkNumber('Each weight', weight, { min: 0 }));
  const total = checkNumber('The sum of the weights', sum(given), { above: 0 });
  return given.map((weight) => weight / total);
}
