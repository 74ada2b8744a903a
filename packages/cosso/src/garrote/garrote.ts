// The nonnegative garrote for ANOVA components (Yuan, 2007): ‖y − Σdⱼf̃ⱼ‖²/2n + λΣdⱼ over d ≥ 0, for an initial fit f̃.
import {
  dataOptionKeys,
  fitPath,
  gridOptionKeys,
  planTerms,
  prepareData,
  type AdditivePath,
  type DataOptions,
  type GridOptions,
  type PathJob,
} from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  quote,
  runOptionKeys,
  SummandError,
  toTable,
  type Basis,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { sum } from '@summand/numerics';
import { join } from '@summand/numerics/internal';
import type { SmoothingCriterion } from '@summand/solver';
import { anovaKernel, naturalSpline } from '@summand/standard';
import { pairsOf, type InteractionOptions } from '../common/terms.js';
import { fitOrTune, tunerFor, type TuningOptions } from '../common/tuning.js';
import { exactGarroteMethod, exactSearch } from './exact-search.js';
import { exactPath, garroteMethod, type GarroteSettings } from './method.js';
import type { GarroteModel } from '../details.js';

export interface GarrotePathOptions extends DataOptions, InteractionOptions, GridOptions, RunOptions {
  /** The basis of each numeric column in the initial fit. The default is a natural spline with 9 functions, or fewer on wide tables. */
  readonly basis?: Basis;
  /** How the initial fit is smoothed. The default is `reml`. */
  readonly criterion?: SmoothingCriterion;
  /** What a degree of freedom costs in `gcv` and `ubr`. The default is 1.4. */
  readonly dfCost?: number;
}

export interface GarroteOptions extends GarrotePathOptions, TuningOptions {
  /** Smooth the selected components anew once λ is chosen (the default), or not at all, or at `each` λ before it is scored. */
  readonly refit?: boolean | 'each';
  /** Where λ is sought: on a `grid` (the default), or along the `exact` path, for a Gaussian response and a validating tuner. */
  readonly search?: 'grid' | 'exact';
}

/** The exact path of the garrote, which is linear in λ between its knots. */
export interface GarroteFactors {
  readonly terms: readonly string[];
  /** From the λ at which the first component enters down to 0, with a factor for each term. */
  readonly knots: readonly { readonly lambda: number; readonly factors: Float64Array }[];
  at(lambda: number): Float64Array;
}

/** Fits a smoothing-spline ANOVA model, and keeps the components that the garrote does not shrink to zero. */
export async function garrote(data: TableInput, options: GarroteOptions): Promise<GarroteModel> {
  checkKeys('garrote', options, [...pathKeys(), 'tuner', 'lambda', 'refit', 'search']);
  const { refit = true } = options;
  if (typeof refit !== 'boolean' && refit !== 'each')
    throw new SummandError('invalid-option', 'refit must be true, false or "each".');
  const search = checkChoice('search', options.search ?? 'grid', ['grid', 'exact']);
  const job = garroteJob(data, options, refit && options.lambda !== undefined ? 'each' : refit);
  if (search === 'grid') return fitOrTune(job, options) as Promise<GarroteModel>;
  const clash = ['lambda', ...gridOptionKeys].find((key) => options[key as keyof GarroteOptions] !== undefined);
  if (clash) throw new SummandError('invalid-option', `The exact search covers every λ, so it takes no ${clash}.`);
  if (!job.data.loss.quadratic || refit === 'each')
    throw new SummandError(
      'incompatible',
      'The exact search needs a path that is piecewise linear: a Gaussian response, and a refit other than "each".',
    );
  const tuner = await exactSearch(tunerFor(options, job.data.table.rowCount), job.data);
  return fitOrTune({ ...job, engine: exactGarroteMethod }, { ...options, tuner }) as Promise<GarroteModel>;
}

/** The shrunken fits along a path of decreasing λ. */
export async function garrotePath(data: TableInput, options: GarrotePathOptions): Promise<AdditivePath> {
  checkKeys('garrotePath', options, pathKeys());
  return fitPath(garroteJob(data, options, false), options.lambdas ? options : { lambdaMinRatio: 1e-4, ...options });
}

/** The exact path for the components of any fit, such as a model's `contributions` on its training rows. */
export function garroteFactors(components: TableInput, response: ArrayLike<number>): GarroteFactors {
  const table = toTable(components);
  const { names, rowCount } = table;
  if (response?.length !== rowCount || rowCount === 0)
    throw new SummandError(
      'invalid-data',
      `The response needs one number for each of the ${rowCount} rows of the components.`,
    );
  const matrix = join(names.map((name) => centered(table.numbers(name), `Column ${quote(name)}`)));
  const y = centered(toTable({ response }).numbers('response'), 'The response');
  const path = exactPath(matrix, y, new Float64Array(rowCount).fill(1), rowCount);
  return {
    terms: names,
    knots: path.knots.map(({ lambda, x }) => ({ lambda, factors: x.slice() })),
    at: (lambda) => path.at(checkNumber('lambda', lambda, { min: 0 })),
  };
}

function centered(values: Float64Array, what: string): Float64Array {
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new SummandError('invalid-data', `${what} has no finite value in row ${bad + 1}.`);
  const mean = values.every((value) => value === values[0]) ? values[0] : sum(values) / values.length;
  return values.map((value) => value - mean);
}

function pathKeys(): string[] {
  return [...dataOptionKeys, ...gridOptionKeys, ...runOptionKeys, 'interactions', 'basis', 'criterion', 'dfCost'];
}

function garroteJob(
  source: TableInput,
  options: GarroteOptions,
  refit: GarroteSettings['refit'],
): PathJob<GarroteSettings> {
  const criterion = checkChoice('criterion', options.criterion ?? 'reml', ['reml', 'gcv', 'ubr']);
  const dfCost = checkNumber('dfCost', options.dfCost ?? 1.4, { above: 0 });
  const data = prepareData(source, options, {
    reserved: options.tuner?.columns,
    named: options.columns,
    levelsForCodes: true,
  });
  const df = Math.max(3, Math.min(9, Math.floor(300 / data.predictors.length)));
  const basis = options.basis ?? naturalSpline({ df, outliers: 'clamp' });
  const pair = anovaKernel({ knots: 25, seed: options.seed });
  const terms = planTerms(data, { basis, interactions: pairsOf(data, options) }).map((plan) =>
    plan.columns.length > 1 ? { ...plan, basis: pair } : plan,
  );
  return {
    data,
    method: 'garrote',
    title: 'Nonnegative garrote',
    engine: garroteMethod,
    settings: { terms, criterion, dfCost, refit },
    relative: !data.loss.quadratic,
    firstGrid: { lambdaCount: 60, lambdaMinRatio: 1e-4 },
  };
}
