import { SummandError, type RunOptions, type Tuner } from '@summand/kernel';
import { dependentBlocks } from '@summand/numerics/internal';
import { kFold } from '@summand/standard';
import type { AdditiveModel } from '../model/model.js';
import { fitSeparately } from '../model/separately.js';
import { startPath, withLearnedLoss, type PathJob } from './path.js';
import { fitTuned, untunedModel } from './tune.js';
import { gridOptionKeys, type GridOptions } from './walk.js';

/**
 * Tunes λ along each path, on the same folds, and returns the model of the path that reaches the lowest score. The
 * paths differ in a second parameter, if there is one. With `lambda`, it fits the one path there.
 */
export async function fitBest<Settings>(
  jobs: readonly PathJob<Settings>[],
  defaultTuner: Tuner,
  options: GridOptions & RunOptions & { readonly tuner?: Tuner; readonly lambda?: number },
): Promise<AdditiveModel> {
  if (jobs.length === 0) throw new SummandError('invalid-option', 'The list of values to try is empty.');
  // Criteria count every row as independent. Only held-out rows can allow for groups and time.
  const { lambda, tuner = dependentBlocks(jobs[0].data.response) ? kFold() : defaultTuner, onProgress } = options;
  const isFixed = lambda !== undefined || options.lambdas?.length === 1 || options.lambdaCount === 1;
  if (isFixed && jobs.length > 1) {
    const second = Object.keys(jobs[0].details ?? {})[0] ?? 'the second parameter';
    throw new SummandError('invalid-option', `A fit at one lambda also needs one value of ${second}.`);
  }
  if (lambda !== undefined) {
    const clash = ['tuner', ...gridOptionKeys].find((key) => options[key as keyof GridOptions] !== undefined);
    if (clash) throw new SummandError('invalid-option', `Give lambda or ${clash}, not both.`);
    const job = await withLearnedLoss(jobs[0], options);
    const { fitter, fits } = await startPath(job, { ...options, lambdas: [lambda] });
    return untunedModel(job, fitter, fits[0], options);
  }
  if (jobs[0].data.loss.separate && !isFixed)
    return fitSeparately(jobs[0].data, (data) =>
      fitBest(
        jobs.map((job) => ({ ...job, data })),
        defaultTuner,
        options,
      ),
    );
  let best: { model: AdditiveModel; score: number } | undefined;
  // Scores can be compared only under one loss.
  const { loss } = (await withLearnedLoss(jobs[0], options)).data;
  for (const [k, job] of jobs.entries()) {
    const model = await fitTuned(job.data.loss.learn ? { ...job, data: { ...job.data, loss } } : job, tuner, {
      ...options,
      onProgress: ({ stage, fraction }) => onProgress?.({ stage, fraction: (k + fraction) / jobs.length }),
    });
    const { tuning } = model.statistics;
    if (tuning && !tuning.scores && jobs.length > 1)
      throw new SummandError('incompatible', 'This tuner gives no scores, so it cannot choose between paths.');
    const score = Math.min(...(tuning?.scores ?? []).map((value) => value ?? Infinity));
    if (!best || score < best.score) best = { model, score };
  }
  return best!.model;
}
