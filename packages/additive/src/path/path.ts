import { checkNumber, type JsonObject, type RunOptions } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';
import { learnLoss } from '@summand/solver/internal';
import type { HeldOut } from '../calibration/held-out.js';
import type { PreparedData } from '../data/prepare.js';
import { counted } from '../data/values.js';
import type { PathFit } from '../fit.js';
import { buildModel, measureImportance, type ModelLabels } from '../model/build.js';
import type { AdditiveModel } from '../model/model.js';
import type { Tuning } from '../model/saved.js';
import { predictorFor } from '../predictor.js';
import type { PathMethod } from './method.js';
import { isSeparated, lambdaGrid, walkPath, type GridOptions, type PathFitter } from './walk.js';

/** Fits at decreasing λ. Each list has an entry for each λ. */
export interface AdditivePath {
  readonly lambdas: readonly number[];
  /** The names of the terms in the model, in the order of the table's columns. */
  readonly selected: readonly (readonly string[])[];
  readonly deviances: readonly number[];
  readonly degreesOfFreedom: readonly number[];
  /** The optimality gap of each fit. */
  readonly gaps: readonly number[];
  readonly nullDeviance: number;
  readonly family: string;
  /** Whether every fit converged. */
  readonly converged: boolean;
  readonly warnings: readonly string[];
  /** The model at one position on the path. */
  model(index: number): AdditiveModel;
  /** Each term that is ever in the model, in order of entry, with its standard deviation over the training rows at each λ. */
  importance(): { readonly term: string; readonly values: readonly number[] }[];
}

/** A path to fit: the method, what it needs, and what to call its models. */
export interface PathJob<Settings> extends ModelLabels {
  readonly data: PreparedData;
  readonly engine: PathMethod<Settings>;
  readonly settings: Settings;
  /** What its models report beside the fit, and sentences for the end of their summaries. */
  readonly details?: JsonObject;
  readonly notes?: readonly string[];
  /** The grid that tuning starts with if the user gave none, where the usual one does not suit the method. */
  readonly firstGrid?: GridOptions;
  /** Compare refits at equal shares of their λ_max, for a λ whose scale comes from a first fit and so varies by fold. */
  readonly relative?: boolean;
}

const PILOT_GRID: GridOptions = { lambdaCount: 12, lambdaMinRatio: 0.005 };

/** Fits a whole path. */
export async function fitPath<Settings>(
  given: PathJob<Settings>,
  options: GridOptions & RunOptions,
): Promise<AdditivePath> {
  const job = await withLearnedLoss(given, options);
  const { data } = job;
  const { fitter, fits, planned } = await startPath(job, options);
  const warnings = [...data.warnings, ...fitter.warnings];
  if (fits.length < planned)
    warnings.push(
      `The path ends after ${fits.length} of ${planned} values of λ, where the classes are all but separated.`,
    );
  const failures = fits.filter((fit) => !fit.converged).length;
  if (failures > 0)
    warnings.push(
      `${counted(failures, 'fit')} on the path did not converge. Raise maxIterations, or end the path at a larger λ.`,
    );
  return {
    lambdas: fits.map((fit) => fit.lambda),
    selected: fits.map((fit) => fit.terms.map(({ term }) => term.name)),
    deviances: fits.map((fit) => fit.deviance),
    degreesOfFreedom: fits.map((fit) => fit.degreesOfFreedom),
    gaps: fits.map((fit) => fit.gap),
    nullDeviance: fitter.nullDeviance,
    family: data.loss.name,
    converged: failures === 0,
    warnings,
    model: (index) =>
      modelAt(
        job,
        fitter,
        fits[checkNumber('The position on the path', index, { integer: true, min: 0, max: fits.length - 1 })],
      ),
    importance() {
      const byTerm = new Map<string, number[]>();
      fits.forEach((fit, k) => {
        for (const fitted of fit.terms) {
          const { name } = fitted.term;
          if (!byTerm.has(name))
            byTerm.set(
              name,
              fits.map(() => 0),
            );
          byTerm.get(name)![k] = measureImportance(fitted, data);
        }
      });
      return [...byTerm].map(([term, values]) => ({ term, values }));
    },
  };
}

/** The job, once its loss has learned its own parameters from the best fit on a short path, by GCV. */
export async function withLearnedLoss<Settings>(job: PathJob<Settings>, run: RunOptions): Promise<PathJob<Settings>> {
  if (!job.data.loss.learn || job.data.loss.smoothedKink) return job;
  const { response } = job.data;
  const rowCount = response.values.length;
  const loss = await learnLoss(job.data.loss, async (loss) => {
    const data = { ...job.data, loss };
    const { fits } = await startPath({ ...job, data }, { ...(job.firstGrid ?? PILOT_GRID), signal: run.signal });
    // A loss that leaves out its constant may be negative, and GCV needs it positive.
    const least = Math.min(0, ...fits.map(({ deviance }) => deviance));
    const scores = fits.map(({ deviance, degreesOfFreedom: df }) =>
      df < rowCount / 2 ? (deviance - 2 * least) / (rowCount - df) ** 2 : Infinity,
    );
    const best = fits[lowest(scores)];
    return { response, eta: predictorFor(data)(best), degreesOfFreedom: best.degreesOfFreedom + 1 };
  });
  return { ...job, data: { ...job.data, loss } };
}

/** `onGrid` hears the values of λ before any is fitted. */
export async function startPath<Settings>(
  job: PathJob<Settings>,
  options: GridOptions & RunOptions,
  onGrid?: (fitter: PathFitter, lambdas: readonly number[]) => void,
): Promise<{ fitter: PathFitter; fits: PathFit[]; planned: number }> {
  const { signal, onProgress } = options;
  const grid = lambdaGrid(options);
  if (options.seed !== undefined) checkNumber('seed', options.seed, { integer: true });
  onProgress?.({ stage: 'path', fraction: 0 });
  const fitter = await job.engine.open(job.data, job.settings, signal);
  const lambdas = grid(fitter.lambdaMax);
  onGrid?.(fitter, lambdas);
  const onFit = (count: number): void => onProgress?.({ stage: 'path', fraction: count / lambdas.length });
  const fits = await walkPath(fitter, lambdas, job.data, { endEarly: options.lambdas === undefined, signal, onFit });
  return { fitter, fits, planned: lambdas.length };
}

export function modelAt<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  fit: PathFit,
  tuning?: Tuning,
  more: readonly string[] = [],
  heldOut?: readonly HeldOut[],
): AdditiveModel {
  const { method, title, data } = job;
  const warnings = [...fitter.warnings, ...more];
  if (!fit.converged) warnings.push('The fit did not converge. Raise maxIterations, or use a larger λ.');
  if (isSeparated(fit, fitter, data))
    warnings.push(
      'The classes are all but separated, so the penalty alone limits how near 0 and 1 the probabilities go.',
    );
  const { nullDeviance, candidateCount } = fitter;
  const { lambda, deviance, converged, gap } = fit;
  return buildModel({ ...data, loss: fit.loss ?? data.loss }, fit, {
    method,
    title,
    details: job.details,
    notes: job.notes,
    ...fitter.describe?.(fit),
    warnings,
    heldOut,
    statistics: { deviance, nullDeviance, candidateCount, lambda, converged, gap, tuning },
  });
}
