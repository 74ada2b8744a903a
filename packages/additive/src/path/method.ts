import type { Refit, RefitRequest, Task, TestScore } from '@summand/kernel';
import { takeRows, type TrainingData } from '../data/prepare.js';
import type { PathFit } from '../fit.js';
import { Scorer } from '../scorer.js';
import { toPoint } from './choose.js';
import { walkPath, type PathFitter } from './walk.js';

/** Learns everything that a method needs from the rows. The settings hold only data and components. */
export type OpenPath<Settings> = (data: TrainingData, settings: Settings, signal?: AbortSignal) => Promise<PathFitter>;

/** What every refit of one tuning shares. */
export interface RefitShared<Settings> {
  readonly data: TrainingData;
  readonly settings: Settings;
  /** If set, each λ asked for is read as a share of this, and that share of the refit's own λ_max is used. */
  readonly lambdaMax?: number;
}

/** A way to fit paths. It is also the task that refits them for a tuner, so list it in a plugin's `tasks`. */
export interface PathMethod<Settings> extends Task<RefitShared<Settings>, RefitRequest, Refit> {
  readonly open: OpenPath<Settings>;
}

/** Makes a method that any Tuner can tune, on any Executor. */
export function pathMethod<Settings>(name: string, open: OpenPath<Settings>): PathMethod<Settings> {
  return {
    name,
    open,
    async run({ data: observed, settings, lambdaMax }, request, signal) {
      const data = request.response
        ? { ...observed, response: { ...observed.response, values: request.response } }
        : observed;
      const fitter = await open(request.rows ? takeRows(data, request.rows) : data, settings, signal);
      const scale = lambdaMax ? fitter.lambdaMax / lambdaMax : 1;
      const lambdas = (request.lambdas ?? []).map((lambda) => scale * lambda);
      const fits = await walkPath(fitter, lambdas, data, { endEarly: true, signal });
      const padded = <T>(list: T[]): T[] => lambdas.map((_, k) => list[Math.min(k, list.length - 1)]);
      return {
        lambdaMax: fitter.lambdaMax,
        points: padded(fits.map(toPoint)),
        scores: request.testRows ? padded(scoreFits(fits, data, { ...request, testRows: request.testRows })) : [],
      };
    },
  };
}

function scoreFits(fits: PathFit[], data: TrainingData, request: RefitRequest & { testRows: Int32Array }): TestScore[] {
  const scorer = new Scorer(data, request);
  return fits.map((fit) => {
    const eta = scorer.predict(fit);
    return { ...scorer.score(eta, fit.loss), ...(request.keepPredictors && { predictor: scorer.heldOut(eta) }) };
  });
}
