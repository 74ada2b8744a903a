// Sparse additive models (Ravikumar, Liu, Lafferty and Wasserman, 2007): the mean loss of α + Σfⱼ, plus λΣ‖fⱼ‖ₙ.
import {
  dataOptionKeys,
  fitPath,
  fitBest,
  namedColumns,
  planTerms,
  prepareData,
  sparseMethod,
  type AdditiveModel,
  type AdditivePath,
  type DataOptions,
  type GridOptions,
  type PathJob,
  type TermOptions,
} from '@summand/additive';
import { checkKeys, type Penalty, type RunOptions, type Smoother, type TableInput } from '@summand/kernel';
import { checkCombination } from '@summand/solver';
import { groupLasso, kFold } from '@summand/standard';
import { backfittingMethod, smootherSettings } from './backfitting/method.js';
import { tuningKeys, withCommonKeys, type TuningOptions } from './options.js';

export interface SpamPathOptions extends DataOptions, TermOptions, GridOptions, RunOptions {
  /** The default is the group lasso. */
  readonly penalty?: Penalty;
  /** Fit by sparse backfitting with this smoother, in place of a basis and a penalty. */
  readonly smoother?: Smoother;
  /** The largest optimality gap that counts as converged. The default is 1e-4. */
  readonly tolerance?: number;
  /** The most sweeps at one λ. The default is 10,000, or 500 with a smoother. */
  readonly maxIterations?: number;
}

export interface SpamOptions extends SpamPathOptions, TuningOptions {}

/**
 * Fits a sparse additive model: a curve for each column that helps, and none for the rest. A tuner chooses the penalty λ.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 * import { spam } from '@summand/spam';
 * import { ebic, groupMcp } from '@summand/standard';
 *
 * const data = await readTableFile('data/penguins.csv');
 * console.log((await spam(data, { target: 'body_mass_g', penalty: groupMcp(), tuner: ebic() })).selected);
 * ```
 */
export async function spam(data: TableInput, options: SpamOptions): Promise<AdditiveModel> {
  checkKeys('spam', options, [...pathKeys(), ...tuningKeys]);
  return fitBest([spamJob(data, options, options.tuner?.columns)], kFold(), options);
}

/** Fits sparse additive models along a path of decreasing λ. */
export async function spamPath(data: TableInput, options: SpamPathOptions): Promise<AdditivePath> {
  checkKeys('spamPath', options, pathKeys());
  return fitPath(spamJob(data, options), options);
}

function pathKeys(): string[] {
  return [...new Set(withCommonKeys(...dataOptionKeys, 'penalty', 'smoother'))];
}

function spamJob(source: TableInput, options: SpamPathOptions, reserved?: readonly string[]): PathJob<unknown> {
  const data = prepareData(source, options, {
    reserved,
    levelsForCodes: !options.smoother,
    named: namedColumns(options),
  });
  const common = { data, method: 'spam', title: 'Sparse additive model' };
  const terms = planTerms(data, options);
  if (options.smoother !== undefined)
    return {
      ...common,
      engine: backfittingMethod,
      settings: { ...smootherSettings(options), terms },
    } as PathJob<unknown>;
  const { penalty = groupLasso(), tolerance, maxIterations } = options;
  checkCombination(
    data.loss,
    [penalty, ...terms.map((term) => term.penalty ?? penalty)],
    terms.map((term) => term.basis),
  );
  return {
    ...common,
    engine: sparseMethod,
    settings: { terms, penalty, tolerance, maxIterations },
  } as PathJob<unknown>;
}
