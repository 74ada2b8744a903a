// The COSSO support vector machine (Zhang, 2006): the mean hinge loss + λ₀Σ‖fᵥ‖²/θᵥ + λΣθᵥ, over θ ≥ 0.
import {
  fitTuned,
  prepareData,
  type AdditiveModel,
  type DataOptions,
  type PathJob,
  type PreparedData,
} from '@summand/additive';
import { checkKeys, checkNumber, inlineExecutor, quote, SummandError, type TableInput } from '@summand/kernel';
import { createRandom, dot, minimizeScalar, sum } from '@summand/numerics';
import { binomial } from '@summand/standard';
import { dealFolds } from '@summand/standard/internal';
import { readAlgorithm, sharedKeys, type AlgorithmOptions } from '../cosso/cosso.js';
import { checkKnotsCanMove, planKernels, type KernelOptions } from '../common/kernels.js';
import { requireBinomial } from '../common/terms.js';
import { fitOrTune, tunerFor, type TuningOptions } from '../common/tuning.js';
import { exactSvmMethod } from './exact.js';
import { hinge } from './hinge.js';
import { pilotMethod, svmMethod, type SvmSettings } from './one-step.js';
import type { CossoModel } from '../details.js';

export interface SvmOptions
  extends Omit<DataOptions, 'family' | 'event' | 'offset'>, KernelOptions, AlgorithmOptions, TuningOptions {
  /** The only family: two classes. */
  readonly family?: 'binomial';
  /** Fit under Σθ ≤ budget, with no tuning. */
  readonly budget?: number;
  /** By class, the cost of misclassifying one of its rows. The default is 1. */
  readonly costs?: Readonly<Record<string, number>>;
  /** By class, its share of the population, if the rows over-represent one. Give both. */
  readonly priors?: Readonly<Record<string, number>>;
}

const CALIBRATION_FOLDS = 5;

/**
 * Fits a two-class SVM that drops whole main effects and pairs. `classify` gives its labels and the link scale its
 * scores. `predict` gives probabilities, from a logistic curve fitted to held-out scores.
 */
export async function svm(source: TableInput, options: SvmOptions): Promise<CossoModel> {
  const keys = sharedKeys().filter((key) => key !== 'event' && key !== 'offset');
  checkKeys('svm', options, [...keys, 'tuner', 'lambda', 'budget', 'costs', 'priors']);
  requireBinomial('The SVM', options.family);
  const { isExact, ...algorithm } = readAlgorithm(options, 3e-3);
  checkKnotsCanMove(options);
  const prepared = prepareData(
    source,
    { ...options, family: hinge() },
    { reserved: options.tuner?.columns, named: options.columns },
  );
  const [costs, shift] = classWeights(prepared, options);
  const data = { ...prepared, loss: hinge({ costs }) };
  const settings: SvmSettings = { ...algorithm, costs, kernels: planKernels(data, options) };
  const common = { data, settings, method: 'svm', title: 'COSSO support vector machine' };
  const job: PathJob<SvmSettings> = isExact
    ? { ...common, engine: exactSvmMethod, firstGrid: { lambdaCount: 12, lambdaMinRatio: 0.005 } }
    : {
        ...common,
        engine: svmMethod,
        settings: {
          ...settings,
          lambda0: settings.lambda0 ?? (await chooseLambda0({ ...common, engine: pilotMethod }, options)),
        },
        firstGrid: { lambdaCount: 16, lambdaMinRatio: 1e-3 },
      };
  const model = await fitOrTune(job, { ...options, lambda: options.budget === undefined ? options.lambda : 0 });
  const slope = await calibrate(job, model, shift, options);
  const notes = [
    'The deviance is twice the hinge loss. Probabilities come from a logistic curve fitted to held-out scores.',
  ];
  return model.revised({ notes, calibration: undefined }, hinge({ costs, slope })) as CossoModel;
}

/** Cost times population share over sample share (Lin, Lee and Wahba, 2002), with mean 1; and the log odds at a score of zero in the sample. */
function classWeights({ response }: PreparedData, { costs = {}, priors }: SvmOptions): [number[], number] {
  const { classes, values, weights, name } = response;
  if (!classes)
    throw new SummandError(
      'invalid-target',
      `The SVM needs two classes, but the target ${quote(name)} has more values.`,
    );
  checkKeys('costs', costs, classes);
  if (priors !== undefined) checkKeys('priors', priors, classes);
  const later = dot(values, weights) / sum(weights);
  const shares = [1 - later, later];
  const raw = classes.map((label, k) => {
    const cost = checkNumber(`The cost of ${quote(label)}`, Object.hasOwn(costs, label) ? costs[label] : 1, {
      above: 0,
    });
    return priors
      ? (cost * checkNumber(`The prior of ${quote(label)}`, priors[label], { above: 0 })) / shares[k]
      : cost;
  });
  return [raw.map((value) => value / (raw[0] * shares[0] + raw[1] * shares[1])), Math.log(raw[0] / raw[1])];
}

async function chooseLambda0(job: PathJob<SvmSettings>, options: SvmOptions): Promise<number> {
  const { seed, signal, onProgress, executor } = options;
  const lambdas = Array.from({ length: 9 }, (_, k) => 2 ** (-4 - 2 * k));
  const model = await fitTuned(job, tunerFor(options, job.data.table.rowCount), {
    seed,
    signal,
    onProgress,
    executor,
    lambdas,
  });
  return model.statistics.lambda!;
}

/** The slope that best turns held-out scores into probabilities, against Platt's softened labels. */
async function calibrate(
  job: PathJob<SvmSettings>,
  model: AdditiveModel,
  shift: number,
  options: SvmOptions,
): Promise<number> {
  const { table, response, loss, predictors } = job.data;
  const { executor = inlineExecutor, signal, seed } = options;
  const { values } = response;
  const folds = dealFolds(response, CALIBRATION_FOLDS, createRandom(seed).fork(1));
  const requests = folds.map((split) => ({ ...split, lambdas: [model.statistics.lambda!], keepPredictors: true }));
  const shared = {
    data: { table: table.select(predictors), response, loss },
    settings: { ...job.settings, tolerance: Math.max(job.settings.tolerance, 0.01) },
  };
  const refits = await executor.map(job.engine, shared, requests, { signal });
  const scores = new Float64Array(values.length);
  requests.forEach(({ testRows }, fold) =>
    testRows.forEach((row, k) => (scores[row] = refits[fold].scores[0].predictor![k])),
  );
  const later = sum(values);
  const softened = values.map((y) => (y ? (later + 1) / (later + 2) : 1 / (values.length - later + 2)));
  const objective = binomial().bind({ ...response, values: softened });
  const lossAt = (logSlope: number): number =>
    objective.evaluate(scores.map((score) => shift + Math.exp(logSlope) * score));
  return Math.exp(minimizeScalar(lossAt, -6, 4).x);
}
