import type { Choice, RunOptions, Tuner } from '@summand/kernel';
import { knownDispersion } from '@summand/solver/internal';
import type { PathFit } from '../fit.js';
import type { AdditiveModel } from '../model/model.js';
import { predictorFor } from '../predictor.js';
import { checkTuner, choosePoint, describeChoice, type TunablePath } from './choose.js';
import type { RefitShared } from './method.js';
import { modelAt, startPath, withLearnedLoss, type PathJob } from './path.js';
import { isSeparated, walkPath, type GridOptions, type PathFitter } from './walk.js';

/** Without a grid from the user, the path goes this far, and on by `FURTHER` for as long as the best λ is near its end. */
const FIRST: GridOptions = { lambdaCount: 30, lambdaMinRatio: 0.03 };
const FURTHER = 20;
const MOST_EXTENSIONS = 3;
/** On a large table the dense end of a path costs far more than the rest, so the same ground is covered in shorter stretches. */
const LARGE = { cells: 200_000, stretches: 3 };
/** The best λ counts as near the end within this many points of it. */
const NEAR_END = 3;
/** The last stretch of the path must have lowered the score by this share. */
const LEAST_GAIN = 0.005;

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
  const { fitter, fits } = await startPath(job, isOpen ? { ...options, ...(job.firstGrid ?? FIRST) } : options);
  if (fits.length === 1) return modelAt(job, fitter, fits[0]);

  const choose = (): Promise<Choice> => choosePoint(tuner, tunablePath(job, fitter, fits), options);
  const canGoOn = (): boolean => !isSeparated(fits.at(-1)!, fitter, job.data) && fits.at(-1)!.converged;
  const stretches = job.data.table.rowCount * fitter.candidateCount > LARGE.cells ? LARGE.stretches : 1;
  let choice = await choose();
  for (
    let count = 0;
    isOpen && count < MOST_EXTENSIONS * stretches && isStillGaining(choice, fits.length) && canGoOn();
    count++
  ) {
    const step = fits[1].lambda / fits[0].lambda;
    const lambdas = Array.from(
      { length: Math.ceil(FURTHER / stretches) },
      (_, k) => fits.at(-1)!.lambda * step ** (k + 1),
    );
    fits.push(...(await walkPath(fitter, lambdas, job.data, { endEarly: true, signal: options.signal })));
    choice = await choose();
  }
  const warnings = [...(choice.warnings ?? [])];
  if (choice.lambda === undefined && choice.index === fits.length - 1 && !isOpen && canGoOn()) {
    warnings.push('The best λ is the least that was tried. A smaller one may do better.');
  }
  const fit = choice.lambda === undefined ? fits[choice.index] : await fitter.fit(choice.lambda);
  return modelAt(job, fitter, (await fitter.finish?.(fit)) ?? fit, describeChoice(choice, tuner, fits), warnings);
}

/** Whether the lowest score, which a cautious rule may stop short of, is near the end and still worth following. */
function isStillGaining({ index, lambda, scores }: Choice, count: number): boolean {
  if (lambda !== undefined) return false;
  if (!scores) return index >= count - NEAR_END;
  const best = scores.reduce((lowest, score, k) => (score < scores[lowest] ? k : lowest), index);
  const earlier = scores[Math.max(0, count - 2 * NEAR_END)];
  return (
    best >= count - NEAR_END &&
    earlier - scores[best] > LEAST_GAIN * Math.min(Math.abs(scores[best]), scores[0] - scores[best])
  );
}

function tunablePath<Settings>(
  job: PathJob<Settings>,
  fitter: PathFitter,
  fits: readonly PathFit[],
): TunablePath<RefitShared<Settings>> {
  const { table, response, loss, offset, sourceRows, sourceRowCount, predictors } = job.data;
  const predictor = predictorFor(job.data);
  const dispersion = knownDispersion(loss, response, fits[0].intercept.length);
  const needed = table.select(offset === undefined ? predictors : [...predictors, offset]);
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
    shared: {
      data: { table: needed, response, loss, offset },
      settings: job.settings,
      lambdaMax: job.relative ? fitter.lambdaMax : undefined,
    },
  };
}
