// Pooled regression, and the test of whether pooling helps (Zhou, 2019, section 3.2). With precisions Aᵢ = nᵢΣᵢ/σᵢ², the
// pooled estimate is β = (ΣAᵢ)⁻¹ΣAᵢβᵢ, and Q = Σ(βᵢ − β)ᵀAᵢ(βᵢ − β) is non-central χ². While its non-centrality is at
// most 1, pooling cannot raise the mean squared error at any site.
import { formatNumber, formatTable, testResult, type TestResult } from '@summand/additive';
import { checkChoice, checkKeys, printable, quote, quoteAll, SummandError, type TableInput } from '@summand/kernel';
import {
  addScaled,
  cholesky,
  choleskySolve,
  dot,
  noncentralChiSquaredTail,
  noncentralFTail,
  sum,
} from '@summand/numerics';
import { choleskyInverse, diagonalOf, transposeTimes } from '@summand/numerics/internal';
import { indexOfSite } from '../sites.js';
import { checkedSummaries, summarizeSites, type SiteSummary, type SummaryOptions } from './summaries.js';

export interface PoolOptions {
  /** The site whose gain is reported. The default is the first. The test does not depend on it. */
  readonly referenceSite?: string | number;
  /** `chi-squared` (the default) takes each site's noise as known. `F` allows for its estimation in small sites. */
  readonly reference?: 'chi-squared' | 'F';
}

export interface PoolingOptions extends PoolOptions, Omit<SummaryOptions, 'label'> {
  readonly site: string;
}

/** Coefficients and their standard errors, by column. */
export interface Regression {
  readonly coefficients: Readonly<Record<string, number>>;
  readonly standardErrors: Readonly<Record<string, number>>;
}

/** `coefficients` are the pooled ones. */
export interface PoolingResult extends TestResult, Regression {
  readonly referenceSite: string;
  /** Each site's fit by itself, and in `own` its intercept and confounders beside the pooled coefficients. */
  readonly sites: readonly (Regression & { site: string; n: number; sigma: number; own: Record<string, number> })[];
}

const FEWEST_DF = 30;

/** Tests whether the sites' regressions are close enough that pooling them helps. A small p-value advises against it. */
export function poolingTest(data: TableInput, options: PoolingOptions): PoolingResult {
  checkKeys('poolingTest', options, ['target', 'site', 'columns', 'confounders', 'referenceSite', 'reference']);
  const { referenceSite, reference, ...model } = options;
  if (typeof model.site !== 'string') throw new SummandError('invalid-option', 'Name the column of sites in "site".');
  const summaries = summarizeSites(data, model);
  return pool(
    summaries,
    { referenceSite, reference },
    `${quote(model.target)} by ${quote(model.site)}`,
    summaries.warnings,
  );
}

/** The same test from summaries alone, so that no site shares its rows. */
export function poolSummaries(summaries: readonly SiteSummary[], options: PoolOptions = {}): PoolingResult {
  checkKeys('poolSummaries', options, ['referenceSite', 'reference']);
  return pool(summaries, options, 'summaries of the sites', []);
}

function pool(
  given: readonly SiteSummary[],
  options: PoolOptions,
  data: string,
  warnings: readonly string[],
): PoolingResult {
  const name = checkChoice('reference', options.reference ?? 'chi-squared', ['chi-squared', 'F']);
  const summaries = checkedSummaries(given);
  const labels = summaries.map(({ site }) => site);
  const home = indexOfSite(labels, options.referenceSite ?? labels[0]);
  const { columns } = summaries[0];
  const { beta, variances, statistic, siteVariances } = combine(summaries);
  const named = (values: ArrayLike<number>): Record<string, number> =>
    Object.fromEntries(columns.map((column, j) => [column, values[j]]));
  const sites = summaries.map(({ site, n, sigma, coefficients, own = [] }, i) => ({
    site,
    n,
    sigma,
    coefficients: named(coefficients),
    standardErrors: named(siteVariances[i].map(Math.sqrt)),
    own: Object.fromEntries(
      own.map((entry) => [entry.term, entry.target - dot(beta, Float64Array.from(entry.columns))]),
    ),
  }));

  const df = (sites.length - 1) * columns.length;
  const spare = summaries.map(({ n, own = [] }) => n - columns.length - Math.max(1, own.length));
  const df2 = Math.min(...spare);
  const small = name === 'F' ? [] : labels.filter((_, i) => spare[i] < FEWEST_DF);
  const pValue =
    name === 'F' ? noncentralFTail(statistic / df, df, df2, 1) : noncentralChiSquaredTail(statistic, df, 1);
  const rows = columns.map((column, j) => [
    printable(column),
    ...[beta[j], Math.sqrt(variances[j]), ...summaries.map(({ coefficients }) => coefficients[j])].map((value) =>
      formatNumber(value, 4),
    ),
  ]);
  const header = ['Column', 'Pooled', 'Std. error', ...labels.map((label) => `At ${printable(label)}`)];
  return testResult(
    {
      method: 'Test of whether pooling sites helps',
      data,
      n: sites.reduce((all, { n }) => all + n, 0),
      statistic,
      statisticName: 'Q',
      reference:
        name === 'F'
          ? { name: 'non-central F, of Q/df1', parameters: { df1: df, df2, ncp: 1 } as Record<string, number> }
          : { name: 'non-central chi-squared', parameters: { df, ncp: 1 } },
      pValue,
      alternative: 'the sites differ by enough that pooling may raise the error',
      estimates: {
        conditionValue: Math.sqrt(Math.max(0, statistic - df)),
        varianceSaved: sum(siteVariances[home]) - sum(variances),
        shift: Math.hypot(...beta.map((value, j) => value - summaries[home].coefficients[j])),
      },
      referenceSite: labels[home],
      coefficients: named(beta),
      standardErrors: named(variances.map(Math.sqrt)),
      sites,
      warnings: [
        ...warnings,
        ...(small.length > 0
          ? [
              `The noise of ${quoteAll(small)} is estimated from few rows, so the test can reject too often. The F reference allows for that.`,
            ]
          : []),
      ],
    },
    formatTable([header, ...rows], [...header.keys()].slice(1)),
  );
}

function combine(summaries: readonly SiteSummary[]): {
  beta: Float64Array;
  variances: Float64Array;
  statistic: number;
  siteVariances: Float64Array[];
} {
  const p = summaries[0].columns.length;
  const precisions = summaries.map(({ n, sigma, covariance }) =>
    Float64Array.from(covariance.flat(), (value) => (n * value) / sigma ** 2),
  );
  const [total, pull] = [new Float64Array(p * p), new Float64Array(p)];
  summaries.forEach(({ coefficients }, i) => {
    addScaled(total, 1, precisions[i]);
    addScaled(pull, 1, transposeTimes(precisions[i], Float64Array.from(coefficients)));
  });
  const [factor, ...factors] = [total, ...precisions].map((matrix) => {
    const result = cholesky(matrix, p);
    if (!result || !result.every(Number.isFinite))
      throw new SummandError('numerical-failure', 'A site is too nearly rank-deficient to pool.');
    return result;
  });
  const beta = choleskySolve(factor, pull);
  const inverseDiagonal = (u: Float64Array): Float64Array => diagonalOf(choleskyInverse(u, p), p);
  const statistic = summaries.reduce((all, { coefficients }, i) => {
    const gap = beta.map((value, j) => coefficients[j] - value);
    return all + dot(gap, transposeTimes(precisions[i], gap));
  }, 0);
  return { beta, variances: inverseDiagonal(factor), statistic, siteVariances: factors.map(inverseDiagonal) };
}
