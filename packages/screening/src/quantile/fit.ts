// Additive quantile regression with no penalty, solved exactly: on given columns, or on those that AQFS and QBIC choose.
import {
  buildModel,
  prepareData,
  takeRows,
  type AdditiveModel,
  type DataOptions,
  type PreparedData,
} from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import {
  checkKeys,
  checkpoint,
  runOptionKeys,
  SummandError,
  type JsonObject,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { extendOrthonormal } from '@summand/numerics';
import { bspline, quantile } from '@summand/standard';
import { designOf, fitOf } from '../design.js';
import { checkDf } from '../marginal/spline.js';
import { screen } from '../screen/screen.js';
import { aqfs, aqfsKeys, type AqfsOptions } from './aqfs.js';
import { boostQuantile, type BoostOptions } from './boost.js';
import { checkTau, quantileDf, type QuantileScreenOptions } from './marginal.js';
import { QuantileSimplex } from './simplex.js';
import type { QuantileModel } from '../details.js';

export interface AdditiveQuantileOptions
  extends Pick<DataOptions, 'target' | 'columns' | 'ignore'>, QuantileScreenOptions, RunOptions {}

export interface ForwardQuantileOptions extends AdditiveQuantileOptions, AqfsOptions, BoostOptions {
  /** Boost on all the columns of the path, in place of choosing among its models by QBIC. */
  readonly boost?: boolean;
  /** The length of the forward path. The default is ⌊n/ln n⌋. */
  readonly steps?: number;
}

const ROWS_PER_COEFFICIENT = 5;

/** Fits the τ-quantile of the target as a sum of splines, one for each column. With `df: 1` they are straight lines. */
export async function additiveQuantile(data: TableInput, options: AdditiveQuantileOptions): Promise<QuantileModel> {
  checkKeys('additiveQuantile', options, ['target', 'columns', 'ignore', 'tau', 'df', ...runOptionKeys]);
  const prepared = prepare(data, options);
  return exactFit(prepared, options, 'exact-quantile', prepared.predictors.length) as Promise<QuantileModel>;
}

/** Runs AQFS, and fits the model of its path that QBIC prefers (by default QBIC3). That may be the one with no terms. */
export async function forwardQuantile(data: TableInput, options: ForwardQuantileOptions): Promise<QuantileModel> {
  const { tau, df, signs, include, pool, steps, signal, onProgress } = options;
  const boost = checkFlag('boost', options.boost);
  const keys = boost ? [...aqfsKeys.filter((key) => key !== 'qbic'), 'iterations', 'folds'] : aqfsKeys;
  checkKeys('forwardQuantile', options, ['target', 'columns', 'ignore', 'steps', 'boost', ...keys, ...runOptionKeys]);
  const { qbic = boost ? undefined : 3 } = options;
  const screener = aqfs({ tau, df, signs, include, pool, qbic });
  const prepared = prepare(data, options);
  const run = async (rows?: Int32Array): Promise<{ chosen: PreparedData; details: JsonObject }> => {
    const own = rows ? { ...prepared, ...takeRows(prepared, rows) } : prepared;
    const target = { type: 'numeric', name: own.response.name, values: own.response.values } as const;
    const { selected, details, warnings } = await screen(own.table, {
      target,
      columns: own.predictors,
      screener,
      keep: steps,
      signal,
      onProgress: rows ? undefined : onProgress,
    });
    const predictors = boost ? selected : selected.slice(0, details.chosen as number);
    return { chosen: { ...own, predictors, warnings: [...own.warnings, ...warnings] }, details };
  };
  if (boost)
    return boostQuantile(
      prepared,
      async (rows) => (await run(rows)).chosen,
      checkTau(options),
      options,
    ) as Promise<QuantileModel>;
  const { chosen, details } = await run();
  return exactFit(chosen, options, 'aqfs', prepared.predictors.length, {
    path: details.path,
    qbic,
  }) as Promise<QuantileModel>;
}

function prepare(data: TableInput, options: AdditiveQuantileOptions): PreparedData {
  const { target, columns, ignore } = options;
  return prepareData(data, { target, columns, ignore, family: quantile({ tau: checkTau(checkDf(options)) }) });
}

async function exactFit(
  data: PreparedData,
  options: AdditiveQuantileOptions,
  method: string,
  candidateCount: number,
  details?: JsonObject,
): Promise<AdditiveModel> {
  const n = data.table.rowCount;
  const [tau, df] = [checkTau(options), quantileDf(n, options.df)];
  const design = designOf(data, bspline({ df, degree: Math.min(3, df) }));
  const spanned: Float64Array[] = [new Float64Array(n).fill(n ** -0.5)];
  const simplex = new QuantileSimplex(data.response.values, tau, Math.min(n, design.columns.length + 1));
  const nullLoss = simplex.solve().loss;
  const taken: number[] = [];
  for (const [k, column] of design.columns.entries()) {
    await checkpoint(options.signal);
    if (extendOrthonormal(spanned, column) && simplex.add(column)) taken.push(k);
    if (simplex.size < n) continue;
    throw new SummandError(
      'too-few-rows',
      `These terms would pass through all ${n} rows. Use fewer columns, a lower df, or forward selection (aqfs).`,
    );
  }
  const { coefficients, loss } = simplex.solve();
  const beta = new Float64Array(design.columns.length);
  taken.forEach((k, at) => (beta[k] = coefficients[at + 1]));
  return buildModel(data, fitOf(design, coefficients[0], beta), {
    method,
    title: `Additive model of the ${tau} quantile`,
    statistics: { candidateCount, deviance: 2 * loss, nullDeviance: 2 * nullLoss, converged: true },
    warnings: [
      ...design.warnings,
      ...(ROWS_PER_COEFFICIENT * simplex.size > n ? [crowdedWarning(simplex.size, n)] : []),
    ],
    details: { tau, df, loss, ...details },
  });
}

function crowdedWarning(size: number, rowCount: number): string {
  return `The fit has ${size} coefficients for ${rowCount} rows and no penalty, so it may predict poorly. Use a lower df, or spam with the quantile family.`;
}
