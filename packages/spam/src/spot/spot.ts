// Sparse optimal transformations (Huang, 2016): ½‖h(y) − Σfⱼ‖ₙ² + λΣρₐ(‖fⱼ‖ₙ), over additive f and over non-decreasing
// h of mean 0 and variance 1.
import {
  fitBest,
  fitPath,
  namedColumns,
  pathMethod,
  planTerms,
  predictorOn,
  prepareData,
  sparseMethod,
  type AdditiveModel,
  type AdditivePath,
  type DataOptions,
  type PathJob,
  type PathMethod,
  type PreparedData,
  type SparseSettings,
} from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  quote,
  SummandError,
  type Penalty,
  type Response,
  type TableInput,
} from '@summand/kernel';
import { dot, fewDistinct, meanAndVariance, quantiles, sum } from '@summand/numerics';
import { bspline, groupSica, kFold } from '@summand/standard';
import { tuningKeys, withCommonKeys, type CommonPathOptions, type TuningOptions } from '../options.js';
import { MonotoneCone, type ResponseSpline } from './monotone.js';
import { interpolate, transformedResponse, type Transformation } from './transformation.js';
import type { SpotModel } from '../details.js';

export interface SpotOptions extends CommonPathOptions, Pick<DataOptions, 'target'> {
  /** The shape of the SICA penalty, or several to tune over. The default is 0.1, 0.5 and 2; for a path, 0.1. */
  readonly a?: number | readonly number[];
  /** A penalty in place of SICA. `groupLasso()` gives SPOT-LASSO. */
  readonly penalty?: Penalty;
  /** The number of cubic B-splines in the transformation. The default is 6. */
  readonly responseDf?: number;
  /** Where its knots go: at quantiles of the response (the default), or evenly over its range. */
  readonly responseKnots?: 'quantile' | 'even';
}

export type SpotSettings = SparseSettings & { readonly spline: ResponseSpline };

/** h has collapsed if it rises between the quartiles by less than this share of what a straight line would. */
const COLLAPSED = 0.2;

/** Fits a sparse additive model to a monotone transformation of the target that it learns too, and chooses λ and a. */
export async function spot(data: TableInput, options: SpotOptions & TuningOptions): Promise<SpotModel> {
  checkKeys('spot', options, [...spotKeys(), ...tuningKeys]);
  const jobs = spotJobs(data, options);
  const model = (await fitBest(jobs, kFold(), options)) as SpotModel;
  const isEmpty = model.terms.length === 0;
  if (!isEmpty && !hasCollapsed(responseTransformation(model), jobs[0].data.response)) return model;
  const warning = isEmpty
    ? 'No transformation predicted held-out rows better than a constant does. So the target was left as it is.'
    : 'The best transformation was flat over most rows, and only set a few extreme ones apart. So the target was left as it is. Try its logarithm.';
  const straight = jobs.map((job) => ({
    ...job,
    data: { ...job.data, warnings: [...job.data.warnings, warning] },
    settings: { ...job.settings, spline: { df: 1, knots: 'even' as const } },
  }));
  const plain = (await fitBest(straight, kFold(), options)) as SpotModel;
  return isEmpty && plain.terms.length === 0 ? model : plain;
}

/** A few extreme rows that a column sets apart have a correlation near 1 with it, under an h that predicts nothing else. */
function hasCollapsed({ y, h }: Transformation, { values, weights }: Response): boolean {
  const [lower, upper] = quantiles(values, [0.25, 0.75]);
  const straight = (upper - lower) / Math.sqrt(meanAndVariance(values, weights)[1]);
  return interpolate(y, h, upper) - interpolate(y, h, lower) < COLLAPSED * straight;
}

/** The same along a path of decreasing λ, at one a. */
export async function spotPath(data: TableInput, options: SpotOptions): Promise<AdditivePath> {
  checkKeys('spotPath', options, spotKeys());
  const jobs = spotJobs(data, options, [0.1]);
  if (jobs.length !== 1) throw new SummandError('invalid-option', 'A path has one value of a.');
  return fitPath(jobs[0], options);
}

/** The transformation of the target that a SPOT model learned: h at increasing values of y. */
export function responseTransformation(model: AdditiveModel): Transformation {
  if (model.method === 'spot') return (model.toJSON().loss as { options: Transformation }).options;
  throw new SummandError(
    'incompatible',
    `A model fitted by ${quote(model.method)} has no transformation of its target.`,
  );
}

/** Every fit has its own h, so deviances are reported in the target's units, where they can be compared. */
export const spotMethod: PathMethod<SpotSettings> = /* @__PURE__ */ pathMethod(
  'spot',
  async (data, settings, signal) => {
    const { table, response } = data;
    const cone = new MonotoneCone(response, settings.spline);
    const fitter = await sparseMethod.open({ ...data, loss: cone.loss() }, settings, signal);
    const predictor = predictorOn(table);
    return {
      ...fitter,
      nullDeviance: sum(response.weights) * meanAndVariance(response.values, response.weights)[1],
      async fit(lambda) {
        const fit = await fitter.fit(lambda);
        const eta = predictor(fit);
        let highest = -Infinity;
        const h = Array.from(cone.nearest(eta, 'grid'), (value) => (highest = Math.max(highest, value)));
        const weighted = eta.map((value, i) => value * response.weights[i]);
        const gain = fit.termCount > 0 ? dot(weighted, cone.nearest(eta, 'rows')) / dot(weighted, eta) : 1;
        const loss = transformedResponse({ y: [...cone.grid], h, gain });
        const degreesOfFreedom = fit.degreesOfFreedom + (fit.termCount > 0 ? cone.size - 1 : 0);
        return { ...fit, loss, degreesOfFreedom, deviance: 2 * loss.bind(response).evaluate(eta) };
      },
    };
  },
);

export function spotKeys(): string[] {
  return withCommonKeys('target', 'a', 'penalty', 'responseDf', 'responseKnots');
}

/** A path to fit for each a. */
export function spotJobs(
  source: TableInput,
  options: SpotOptions & TuningOptions,
  shapes: readonly number[] = [0.1, 0.5, 2],
): PathJob<SpotSettings>[] {
  const { tolerance, maxIterations } = options;
  if (options.a !== undefined && options.penalty !== undefined)
    throw new SummandError('invalid-option', 'Give a or penalty, not both.');
  const penalties = options.penalty ? [options.penalty] : [options.a ?? shapes].flat().map((a) => groupSica({ a }));
  const spline = {
    df: checkNumber('responseDf', options.responseDf ?? 6, { integer: true, min: 3, max: 30 }),
    knots: checkChoice('responseKnots', options.responseKnots ?? 'quantile', ['quantile', 'even'] as const),
  };
  const reserved = options.tuner?.columns;
  const prepared = prepareData(
    source,
    { ...options, family: 'gaussian' },
    { reserved, levelsForCodes: true, named: namedColumns(options) },
  );
  const data: PreparedData = { ...prepared, warnings: [...prepared.warnings, ...checkTies(prepared.response)] };
  const terms = planTerms(data, { ...options, basis: options.basis ?? bspline({ df: 6, outliers: 'clamp' }) });
  return penalties.map((penalty) => ({
    data,
    method: 'spot',
    title: 'Sparse optimal transformation',
    engine: spotMethod,
    // The fit leaps from nothing as λ passes λ_max, so each fold must leap at the same point of the path.
    relative: true,
    settings: { terms, penalty, spline, tolerance, maxIterations },
    details: { ...penalty.options, penalty: penalty.name },
    notes: [
      `Effects are on a monotone scale of ${quote(data.response.name)} with variance 1. Predictions are in its own units, and are nearer a median than a mean.`,
    ],
  }));
}

function checkTies({ name, values }: Response): string[] {
  if (fewDistinct(values, 2))
    throw new SummandError(
      'invalid-target',
      `The target ${quote(name)} has two values, so there is no transformation to learn. Use spam.`,
    );
  const [median] = quantiles(values, [0.5]);
  const tied = values.reduce((count, value) => count + Number(value === median), 0);
  if (tied <= values.length / 2) return [];
  return [
    `${tied} of ${values.length} rows have ${quote(name)} = ${median}. No transformation can spread them out, so the fit may only tell them from the rest.`,
  ];
}
