import { inlineExecutor, type Choice, type RunOptions, type Tuner } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { dependentBlocks } from '@summand/numerics/internal';
import { knownDispersion } from '@summand/solver/internal';
import { refitOnFolds, type HeldOut } from '../calibration/held-out.js';
import type { PathFit } from '../fit.js';
import type { AdditiveModel } from '../model/model.js';
import { predictorFor } from '../predictor.js';
import { checkTuner, choosePoint, describeChoice, type TunablePath } from './choose.js';
import { headStart, type HeadStart } from './head-start.js';
import type { RefitShared } from './method.js';
import { modelAt, startPath, withLearnedLoss, type PathJob } from './path.js';
import { keepsPredictors, watch } from './watch.js';
import { isSeparated, walkPath, type GridOptions, type PathFitter } from './walk.js';

/** Without a grid from the user, the path goes this far, and on by `FURTHER` for as long as the best λ is near its end. */
const FIRST: GridOptions = { lambdaCount: 30, lambdaMinRatio: 0.03 };
const FURTHER = 20;
const MOST_ADDED = 60;
/** On a large table the dense end of a path costs far more than the rest, so the same ground is covered in shorter stretches. */
const LARGE = { cells: 200_000, further: 7 };
/**
 * Once such a fit has this share of the rows as degrees of freedom, each point costs about twice the one before. The path
 * then goes on only until two points are worse than the best.
 */
const DENSE = { share: 0.1, further: 3, nearEnd: 2 };
/** The best λ counts as near the end within this many points of it. */
const NEAR_END = 3;
/** The last stretch of the path must have lowered the score by this share. */
const LEAST_GAIN = 0.005;
/** A refit at one λ stops at every so many points of the path on its way there. */
const STRIDE = 5;

/** Fits a path, lets the tuner choose a point, and returns the model there. */
export async function fitTuned<Settings>(
  given: PathJob<Settings>,
  tuner: Tuner,
  options: GridOptions & RunOptions,
): Promise<AdditiveModel> {
  checkTuner(tuner, given.data.loss);
  const job = await withLearnedLoss(given, options);
  const isOpen =
    options.lambdas === undefined && options.lambdaCount === undefined && options.lambdaMinRatio === undefined;
  const watched = watch(tuner);
  let early: HeadStart | undefined;
  const lookAhead = (fitter: PathFitter, lambdas: readonly number[]): void => {
    early = startRefits(job, fitter, lambdas, tuner, options);
  };
  try {
    const grid = isOpen ? { ...options, ...(job.firstGrid ?? FIRST) } : options;
    const { fitter, fits } = await startPath(job, grid, lookAhead);
    if (fits.length === 1) {
      early?.cancel();
      return await untunedModel(job, fitter, fits[0], options);
    }
    const choose = (): Promise<Choice> =>
      choosePoint(watched, tunablePath(job, fitter, fits), { ...options, executor: early ?? options.executor });
    const canGoOn = (): boolean => !isSeparated(fits.at(-1)!, fitter, job.data) && fits.at(-1)!.converged;
    let choice = await choose();
    for (let added = 0; isOpen && added < MOST_ADDED && canGoOn();) {
      const further = extension(job, fitter, fits, choice);
      if (further.length === 0) break;
      added += further.length;
      lookAhead(fitter, [...fits.map(({ lambda }) => lambda), ...further]);
      fits.push(...(await walkPath(fitter, further, job.data, { endEarly: true, signal: options.signal })));
      choice = await choose();
    }
    early?.cancel();
    const warnings = [...(choice.warnings ?? [])];
    if (choice.lambda === undefined && choice.index === fits.length - 1 && !isOpen && canGoOn()) {
      warnings.push('The best λ is the least that was tried. A smaller one may do better.');
    }
    const fit = choice.lambda === undefined ? fits[choice.index] : await fitter.fit(choice.lambda);
    const heldOut = watched.heldOut(choice) ?? (await refitAt(job, fitter, fits, fit, options));
    const finished = (await fitter.finish?.(fit)) ?? fit;
    return modelAt(job, fitter, finished, describeChoice(choice, tuner, fits), warnings, heldOut);
  } finally {
    early?.cancel();
  }
}

/** Nothing, unless the tuner plans its refits and there may be other threads to run them. */
function startRefits<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  lambdas: readonly number[],
  tuner: Tuner,
  { seed = 1, signal, executor = inlineExecutor }: RunOptions,
): HeadStart | undefined {
  if (!tuner.plan || executor.map === inlineExecutor.map || lambdas.length < 2) return undefined;
  const planned = tuner.plan({ ...job.data, random: createRandom(seed) });
  const keeps = keepsPredictors(planned, lambdas.length, job.data.response);
  const requests = planned.map((request) => ({ lambdas, ...request, ...(keeps && { keepPredictors: true }) }));
  return headStart(executor, job.engine, sharedOf(job, fitter), requests, signal);
}

/** The values of λ by which an open path goes on, if its best is near the end and still worth following. */
function extension<Settings>(
  { data: { table } }: PathJob<Settings>,
  fitter: PathFitter,
  fits: readonly PathFit[],
  choice: Choice,
): number[] {
  const last = fits.at(-1)!;
  const isLarge = table.rowCount * fitter.candidateCount > LARGE.cells;
  const isDense = isLarge && last.degreesOfFreedom > DENSE.share * table.rowCount;
  if (!isStillGaining(choice, fits.length, isDense ? DENSE.nearEnd : NEAR_END)) return [];
  const step = fits[1].lambda / fits[0].lambda;
  const length = isDense ? DENSE.further : isLarge ? LARGE.further : FURTHER;
  return Array.from({ length }, (_, k) => last.lambda * step ** (k + 1));
}

/** The model at a λ that was given. It is refitted for its intervals only where rows depend on each other. */
export async function untunedModel<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  fit: PathFit,
  options: RunOptions,
): Promise<AdditiveModel> {
  const heldOut = dependentBlocks(job.data.response) && (await refitAt(job, fitter, [fit], fit, options));
  return modelAt(job, fitter, fit, undefined, [], heldOut);
}

/** Held-out predictions at the λ of one fit, which each fold reaches by a few long strides along the path. */
function refitAt<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  fits: readonly PathFit[],
  fit: PathFit,
  { seed, signal, executor = inlineExecutor }: RunOptions,
): Promise<HeldOut[] | undefined> {
  const before = fits.filter(({ lambda }, k) => lambda > fit.lambda && k % STRIDE === STRIDE - 1);
  const lambdas = [...before, fit].map(({ lambda }) => lambda);
  return refitOnFolds(job.data, fit, seed, async (splits) => {
    const { task, shared } = tunablePath(job, fitter, fits);
    const requests = splits.map((split) => ({ ...split, lambdas, keepPredictors: true }));
    const refits = await executor.map(task, shared, requests, { signal });
    return refits.map(({ scores }) => scores.at(-1)!.predictor!);
  });
}

/** Whether the lowest score, which a cautious rule may stop short of, is near the end and still worth following. */
function isStillGaining({ index, lambda, scores }: Choice, count: number, nearEnd: number): boolean {
  if (lambda !== undefined) return false;
  if (!scores) return index >= count - nearEnd;
  const best = scores.reduce((lowest, score, k) => (score < scores[lowest] ? k : lowest), index);
  const earlier = scores[Math.max(0, count - 2 * NEAR_END)];
  return (
    best >= count - nearEnd &&
    earlier - scores[best] > LEAST_GAIN * Math.min(Math.abs(scores[best]), scores[0] - scores[best])
  );
}

function tunablePath<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  fits: readonly PathFit[],
): TunablePath<RefitShared<Settings>> {
  const { table, response, loss, sourceRows, sourceRowCount } = job.data;
  const predictor = predictorFor(job.data);
  const dispersion = knownDispersion(loss, response, fits[0].intercept.length);
  return {
    points: fits,
    table,
    response,
    loss: dispersion === loss.dispersion ? loss : { ...loss, dispersion },
    sourceRows,
    sourceRowCount,
    candidateCount: fitter.candidateCount,
    predictor: (index) => predictor(fits[index]),
    task: job.engine,
    shared: sharedOf(job, fitter),
  };
}

function sharedOf<Settings>(
  { data, settings, relative }: PathJob<Settings>,
  fitter: PathFitter,
): RefitShared<Settings> {
  const { table, response, loss, offset, predictors } = data;
  const needed = table.select(offset === undefined ? predictors : [...predictors, offset]);
  return {
    data: { table: needed, response, loss, offset },
    settings,
    lambdaMax: relative ? fitter.lambdaMax : undefined,
  };
}
