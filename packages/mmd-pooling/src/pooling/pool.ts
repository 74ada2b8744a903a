// Pooled regression, and the test of whether pooling helps (Zhou, 2019, section 3.2). With precisions Aᵢ = nᵢΣᵢ/σᵢ², the
// pooled estimate is β = (ΣAᵢ)⁻¹ΣAᵢβᵢ, and Q = Σ(βᵢ − β)ᵀAᵢ(βᵢ − β) is non-central χ². While its non-centrality is at
// most 1, pooling cannot raise the mean squared error at any site. By default Q and the standard errors take each
// site's sandwich covariance in place of Aᵢ⁻¹, which is right only for noise of constant variance.
import { formatNumber, formatTable, testResult, type TestResult } from '@summand/additive';
import { checkChoice, checkKeys, printable, quote, quoteAll, SummandError, type TableInput } from '@summand/kernel';
import { cholesky, dot, noncentralChiSquaredTail, noncentralFTail, sum } from '@summand/numerics';
import {
  choleskyInverse,
  combination,
  diagonalOf,
  difference,
  sandwich,
  transposeTimes,
  welchRatio,
} from '@summand/numerics/internal';
import { indexOfSite } from '../sites.js';
import { checkedSummaries, summarizeSites, type SiteSummary, type SummaryOptions } from './summaries.js';

export interface PoolOptions {
  /** The site whose gain is reported. The default is the first. The test does not depend on it. */
  readonly referenceSite?: string | number;
  /** `sandwich` (the default) lets the noise vary within a site. `classical`, the thesis's, takes it to be constant. */
  readonly covariance?: 'sandwich' | 'classical';
  /** `F` allows for the estimation of the noise, and is the default with a sandwich. Otherwise `chi-squared` is. */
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
const POOL_KEYS = ['referenceSite', 'covariance', 'reference'];

/** Tests whether the sites' regressions are close enough that pooling them helps. A small p-value advises against it. */
export function poolingTest(data: TableInput, options: PoolingOptions): PoolingResult {
  checkKeys('poolingTest', options, ['target', 'site', 'columns', 'confounders', ...POOL_KEYS]);
  const { referenceSite, covariance, reference, ...model } = options;
  if (typeof model.site !== 'string') throw new SummandError('invalid-option', 'Name the column of sites in "site".');
  const summaries = summarizeSites(data, model);
  return pool(
    summaries,
    { referenceSite, covariance, reference },
    `${quote(model.target)} by ${quote(model.site)}`,
    summaries.warnings,
  );
}

/** The same test from summaries alone, so that no site shares its rows. */
export function poolSummaries(summaries: readonly SiteSummary[], options: PoolOptions = {}): PoolingResult {
  checkKeys('poolSummaries', options, POOL_KEYS);
  return pool(summaries, options, 'summaries of the sites', []);
}

function pool(
  given: readonly SiteSummary[],
  options: PoolOptions,
  data: string,
  warnings: readonly string[],
): PoolingResult {
  const isRobust =
    checkChoice('covariance', options.covariance ?? 'sandwich', ['sandwich', 'classical']) === 'sandwich';
  const summaries = checkedSummaries(given).map((summary) =>
    isRobust ? summary : { ...summary, sandwich: undefined },
  );
  const older = isRobust ? summaries.filter(({ sandwich }) => !sandwich).map(({ site }) => site) : [];
  const hasSandwich = summaries.some(({ sandwich }) => sandwich);
  const usual = hasSandwich ? 'F' : 'chi-squared';
  const name = checkChoice('reference', options.reference ?? usual, ['chi-squared', 'F']);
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
  const { statistic: ratio, df2 } = hasSandwich
    ? welchRatio(statistic, df, varianceNoise(summaries, siteVariances, spare))
    : { statistic: statistic / df, df2: Math.min(...spare) };
  const small = name === 'F' ? [] : labels.filter((_, i) => spare[i] < FEWEST_DF);
  const pValue = name === 'F' ? noncentralFTail(ratio, df, df2, 1) : noncentralChiSquaredTail(statistic, df, 1);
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
          ? {
              name: hasSandwich ? 'non-central F, of Q scaled as by Welch' : 'non-central F, of Q/df1',
              parameters: { df1: df, df2, ncp: 1 } as Record<string, number>,
            }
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
        ...(older.length > 0
          ? [
              `The summaries of ${quoteAll(older)} have no sandwich covariance, so the test rejects too often if their noise is uneven. Summarise those sites again.`,
            ]
          : []),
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
  const slopes = summaries.map(({ coefficients }) => Float64Array.from(coefficients));
  const weights = summaries.map(({ n, sigma, covariance }) =>
    Float64Array.from(covariance.flat(), (value) => (n * value) / sigma ** 2),
  );
  const covariances = summaries.map(({ sandwich }, i) =>
    sandwich ? Float64Array.from(sandwich.flat()) : inverseOf(weights[i], p),
  );
  // The estimate keeps the thesis's weights, since a sandwich is noisy and depends on the errors that it would weigh.
  const beta = weightedMean(slopes, weights);
  const spread = total(covariances.map((covariance, i) => sandwich(covariance, weights[i], p)));
  const variances = diagonalOf(sandwich(spread, inverseOf(total(weights), p), p), p);
  const precisions = covariances.map((covariance) => inverseOf(covariance, p));
  const center = weightedMean(slopes, precisions);
  const statistic = slopes.reduce((all, own, i) => {
    const gap = difference(own, center);
    return all + dot(gap, transposeTimes(precisions[i], gap));
  }, 0);
  return { beta, variances, statistic, siteVariances: covariances.map((covariance) => diagonalOf(covariance, p)) };
}

/** How much the estimation of the sites' variances, and of the covariances beside each, disturbs Q (Johansen, 1980). */
function varianceNoise(
  summaries: readonly SiteSummary[],
  variances: readonly Float64Array[],
  spare: readonly number[],
): number {
  const precision = total(variances.map((own) => own.map((variance) => 1 / variance)));
  const others = precision.length - 1;
  return summaries.reduce((all, { sandwichDf }, i) => {
    const terms = variances[i].map((variance, j) => {
      const share = 1 - 1 / (variance * precision[j]);
      return share ** 2 * (1 / Math.min(spare[i], sandwichDf?.[j] ?? Infinity) + others / (2 * spare[i]));
    });
    return all + sum(terms);
  }, 0);
}

/** (ΣAᵢ)⁻¹ΣAᵢβᵢ. */
function weightedMean(slopes: readonly Float64Array[], weights: readonly Float64Array[]): Float64Array {
  const pull = total(slopes.map((own, i) => transposeTimes(weights[i], own)));
  return transposeTimes(inverseOf(total(weights), pull.length), pull);
}

function total(parts: readonly Float64Array[]): Float64Array {
  return combination(
    parts,
    parts.map(() => 1),
  );
}

function inverseOf(matrix: Float64Array, size: number): Float64Array {
  const factor = cholesky(matrix, size);
  if (factor?.every(Number.isFinite)) return choleskyInverse(factor, size);
  throw new SummandError('numerical-failure', 'A site is too nearly rank-deficient to pool.');
}
