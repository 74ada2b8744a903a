// What `screen` and `fit --screen` share.
import {
  checkNumber,
  SummandError,
  type Component,
  type Loss,
  type Model,
  type RunOptions,
  type Table,
} from '@summand/kernel';
import type { Screener, ScreenThenFitOptions } from '@summand/screening';
import type { FitMethod, FitOptions } from './fit-method.js';
import { numberFlag } from './flag-values.js';
import { loadPlugins } from './plugins.js';

export interface ScreenFlags {
  readonly screen?: Component;
  readonly keep?: number;
  readonly screenFolds?: number;
  readonly plugin?: string[];
}

/** A model, and what the command should report beside it. */
export interface Outcome {
  readonly model: Model;
  readonly warnings?: readonly string[];
  readonly notes?: readonly string[];
  /** More fields for `--json`. */
  readonly extra?: object;
}

export function keepFlag(text: string): number {
  return checkNumber('--keep', numberFlag(text), { integer: true, min: 1 });
}

export async function makeScreener(component: Component, modules?: readonly string[]): Promise<Screener> {
  const { findScreener } = await import('@summand/screening');
  return findScreener(component, modules ? await loadPlugins(modules) : []);
}

/** The screener of `--screen`, if there is one. */
export async function screenerOf({ screen, keep, screenFolds, plugin }: ScreenFlags): Promise<Screener | undefined> {
  if (screen) return makeScreener(screen, plugin);
  if (keep === undefined && screenFolds === undefined) return undefined;
  throw new SummandError('invalid-option', '--keep and --screen-folds need --screen.');
}

/** Fits the columns that the screener keeps. Any column that another option names goes to the fit as well. */
export async function fitScreened(
  method: FitMethod,
  table: Table,
  options: FitOptions & RunOptions,
  screener: Screener,
  { keep, screenFolds }: ScreenFlags,
): Promise<Outcome> {
  const [{ screenThenFit }, { AdditiveModel, formatNumber }, { resolveLoss }] = await Promise.all([
    import('@summand/screening'),
    import('@summand/additive'),
    import('@summand/additive/internal'),
  ]);
  const { target, columns, ignore, seed, executor, onProgress, ...own } = options;
  if (own.event !== undefined)
    throw new SummandError(
      'incompatible',
      'The screeners do not allow for censoring, so --screen cannot go with --event.',
    );
  if (own.inference)
    throw new SummandError(
      'incompatible',
      'P-values must allow for every column, so --inference cannot go with --screen.',
    );
  const { weights, weightsAre, groups, time } = own;
  const mentioned = [...Object.values(own), (own.tuner as { columns?: string[] } | undefined)?.columns].flat(2);
  const { model, screening, testError, warnings } = await screenThenFit(table, {
    ...{ target, screener, keep, seed, executor, onProgress, folds: screenFolds },
    ...({ columns, ignore, weights, weightsAre, groups, time } as Pick<ScreenThenFitOptions<Model>, 'weights'>),
    retain: mentioned.filter((name): name is string => typeof name === 'string' && name !== target && table.has(name)),
    classes: own.family !== undefined && resolveLoss(own.family as Loss).target === 'classes',
    fit: (part, run) => method.fit(part, { ...own, ...run }),
  });
  const { selected, ranking } = screening;
  const notes = [
    `Screened by ${screening.method}, which kept ${selected.length} of ${ranking.length} columns.`,
    ...(testError
      ? [
          `Test deviance: ${formatNumber(testError.deviance)}, against ${formatNumber(testError.nullDeviance)} for a constant, by ${testError.method}.`,
        ]
      : []),
  ];
  const extra = { screening: { method: screening.method, selected, candidateCount: ranking.length, testError } };
  return { model, warnings, extra, notes: model instanceof AdditiveModel ? [] : notes };
}
