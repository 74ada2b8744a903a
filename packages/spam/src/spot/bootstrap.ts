// How much SPOT's curves vary: refits on bootstrap samples of the rows, at the λ and a that were chosen on all of them.
import { fitBest, predictorOn, takeRows, type AdditiveModel, type RefitShared } from '@summand/additive';
import { independentKeys } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  checkpoint,
  inlineExecutor,
  type Table,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { kFold } from '@summand/standard';
import { tuningKeys, type TuningOptions } from '../options.js';
import { responseTransformation, spotJobs, spotKeys, spotMethod, type SpotOptions, type SpotSettings } from './spot.js';
import { interpolate, type Transformation } from './transformation.js';

/** A curve of the model, and the same curve in each resample. */
export interface BootstrapCurve<At> {
  readonly at: At;
  readonly estimate: Float64Array;
  readonly resamples: readonly Float64Array[];
}

export interface SpotBootstrap {
  readonly model: AdditiveModel;
  /** h, at values of the target. */
  readonly transformation: BootstrapCurve<readonly number[]>;
  /** The model's terms. A resample that drops one gives it zeros. */
  readonly terms: readonly (BootstrapCurve<Table> & { readonly name: string; readonly selectedShare: number })[];
  readonly warnings: readonly string[];
}

interface Shared extends RefitShared<SpotSettings> {
  readonly lambda: number;
  readonly y: readonly number[];
  readonly grids: readonly { readonly name: string; readonly at: Table }[];
}

type Resample = { h: Float64Array; curves: (Float64Array | undefined)[]; converged: boolean };

/** The problem is not convex, so each refit comes down to its λ by steps of this ratio, as the model did. */
const STEP = 0.88;
const MOST_STEPS = 100;

/** Fits SPOT, and refits it on `resamples` bootstrap samples (default 20). */
export async function spotBootstrap(
  data: TableInput,
  options: SpotOptions & TuningOptions & { readonly resamples?: number },
): Promise<SpotBootstrap> {
  checkKeys('spotBootstrap', options, [...independentKeys(spotKeys()), ...tuningKeys, 'resamples']);
  const { executor = inlineExecutor, signal, onProgress } = options;
  const count = checkNumber('resamples', options.resamples ?? 20, { integer: true, min: 1 });
  const jobs = spotJobs(data, options);
  const model = await fitBest(jobs, kFold(), options);
  const { data: rows, settings } = jobs.find(({ details }) => details!.a === model.details.a)!;
  const { y, h } = responseTransformation(model);
  const effects = model.selected.map((name) => ({ name, ...model.effect(name) }));
  const random = createRandom(options.seed ?? 1).fork(1);
  const refits = await executor.map(
    spotResample,
    { data: rows, settings, lambda: model.statistics.lambda!, y, grids: effects.map(({ name, at }) => ({ name, at })) },
    Array.from({ length: count }, () => random.integer(2 ** 31)),
    { signal, onDone: (done) => onProgress?.({ stage: 'bootstrap', fraction: done / count }) },
  );
  const failures = refits.filter(({ converged }) => !converged).length;
  return {
    model,
    transformation: { at: y, estimate: Float64Array.from(h), resamples: refits.map((refit) => refit.h) },
    terms: effects.map(({ name, at, estimate }, j) => ({
      name,
      at,
      estimate,
      resamples: refits.map(({ curves }) => curves[j] ?? new Float64Array(at.rowCount)),
      selectedShare: refits.filter(({ curves }) => curves[j]).length / count,
    })),
    warnings: [...model.warnings, ...(failures > 0 ? [`${failures} of ${count} refits did not converge.`] : [])],
  };
}

export const spotResample: Task<Shared, number, Resample> = {
  name: 'spot-resample',
  async run({ data, settings, lambda, y, grids }, seed, signal) {
    const random = createRandom(seed);
    const { rowCount } = data.table;
    const rows = Int32Array.from({ length: rowCount }, () => random.integer(rowCount));
    const fitter = await spotMethod.open(takeRows(data, rows), settings, signal);
    for (let k = 1; k < MOST_STEPS && fitter.lambdaMax * STEP ** k > lambda && fitter.lambdaMax < Infinity; k++) {
      await checkpoint(signal);
      await fitter.fit(fitter.lambdaMax * STEP ** k);
    }
    const fit = await fitter.fit(lambda);
    const table = fit.loss!.options as Transformation;
    const curves = grids.map(({ name, at }) => {
      const terms = fit.terms.filter(({ term }) => term.name === name);
      return terms.length > 0 ? predictorOn(at)({ intercept: new Float64Array(1), terms }) : undefined;
    });
    return {
      h: Float64Array.from(y, (value) => interpolate(table.y, table.h, value)),
      curves,
      converged: fit.converged,
    };
  },
};
