// Fits y = μ(x) + Uγ + noise by any of the smoothers, and tunes it (Eubank, 1999).
import type { DataOptions } from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  runOptionKeys,
  SummandError,
  type Loss,
  type RunOptions,
  type Smoother,
  type TableInput,
} from '@summand/kernel';
import { observationCount } from '@summand/numerics/internal';
import { isSquaredError, learnLoss } from '@summand/solver/internal';
import type { LinearMethod } from './augment.js';
import { familyOf } from './component.js';
import { choose, type Chosen, type Plan } from './fit/choose.js';
import { CRITERIA, NEED_VARIANCE, type Criterion } from './fit/criteria.js';
import { resultOf, type CurveFit } from './fit/result.js';
import { huberScheme, likelihoodScheme } from './fit/reweighted.js';
import { curveDataKeys, readSample, type CurveData, type Sample } from './fit/sample.js';
import { smoothingSpline } from './spline/smoothing-spline.js';
import { DIFFERENCE_METHODS, differenceVariance, type DifferenceMethod } from './variance.js';

export interface SmoothOptions extends CurveData, Pick<DataOptions, 'positive'>, RunOptions {
  /** The default is `smoothingSpline()`. Of a list, the one that scores best wins, which tunes an order or a degree. */
  readonly smoother?: Smoother | readonly Smoother[];
  /** What tunes a smoother whose parameter is not fixed. The default is `gcv`, except for binomial and Poisson data: `gml` where it applies, and otherwise `risk`. */
  readonly criterion?: Criterion;
  /** What `risk` charges for each degree of freedom. The default is 2. */
  readonly multiplier?: number;
  /** The variance of the noise, or how to estimate it. By default criteria that need it use `gsjs`, and intervals `residual`. */
  readonly variance?: number | DifferenceMethod | 'residual' | 'gml';
  /** The most degrees of freedom that tuning may choose. The default is 95% of the rows, or half for a count of terms and for `aic`, `fpe` and `shibata`. */
  readonly maxDf?: number;
  /** How linear terms are estimated. The default is `speckman`. */
  readonly linearMethod?: LinearMethod;
  /** The default is `gaussian`. */
  readonly family?: 'gaussian' | 'binomial' | 'poisson' | Loss;
  /** Use Huber's loss, so that outliers in the target have little pull. */
  readonly robust?: boolean;
}

const KEYS = ['smoother', 'criterion', 'multiplier', 'variance', 'maxDf', 'linearMethod', 'family', 'robust'];

/**
 * Smooths one column against another. By default it fits a cubic smoothing spline, tuned by GCV.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 * import { smooth } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const curve = await smooth(data, { x: 'flipper_length_mm', target: 'body_mass_g' });
 * console.log(curve.predict({ flipper_length_mm: [180, 200, 220] }));
 * ```
 */
export async function smooth(data: TableInput, options: SmoothOptions): Promise<CurveFit> {
  checkKeys('smooth', options, [...curveDataKeys, 'positive', ...KEYS, ...runOptionKeys]);
  const { robust = false } = options;
  const smoothers = [options.smoother ?? smoothingSpline()].flat();
  if (smoothers.length === 0) throw new SummandError('invalid-option', 'The list of smoothers is empty.');
  if (typeof robust !== 'boolean') throw new SummandError('invalid-option', 'robust must be true or false.');
  const sample = readSample(data, [options.x], options);
  const isLeastSquares = isSquaredError(sample.loss);
  if (robust && !isLeastSquares) throw new SummandError('incompatible', 'A robust fit is for the gaussian family.');
  const given = givenVariance(sample, options.variance, isLeastSquares && !robust);
  const planFor = (loss: Loss): Plan => planOf({ ...sample, loss }, smoothers, options, given);
  const plan = planFor(
    await learnLoss(sample.loss, async (loss) => {
      const { trial, best } = await choose(smoothers, planFor(loss));
      return { response: sample.response, eta: trial.predictor(), degreesOfFreedom: best.df };
    }),
  );
  const chosen = await choose(smoothers, plan);
  return resultOf(chosen, plan, given ?? fittedVariance(chosen, sample, options.variance === 'gml'), robust);
}

function planOf(
  sample: Sample,
  smoothers: readonly Smoother[],
  options: SmoothOptions,
  given: number | undefined,
): Plan {
  const { dispersion } = sample.loss;
  const hasLikelihood = smoothers.length === 1 && familyOf(smoothers[0]).hasLikelihood && sample.linear.length === 0;
  const usual = dispersion ? (hasLikelihood ? 'gml' : 'risk') : 'gcv';
  const criterion = checkChoice('criterion', options.criterion ?? usual, CRITERIA);
  if (criterion === 'gml' && smoothers.length > 1)
    throw new SummandError('incompatible', 'GML scores of different smoothers cannot be compared. Use gcv.');
  if (options.multiplier !== undefined && criterion !== 'risk')
    throw new SummandError('invalid-option', 'multiplier is for the criterion "risk".');
  const scheme = options.robust ? huberScheme(sample) : likelihoodScheme(sample);
  let variance = given ?? dispersion;
  if (NEED_VARIANCE.includes(criterion) && variance === undefined) {
    if (scheme)
      throw new SummandError('incompatible', `With this loss, ${criterion} needs a number in "variance". Or use gcv.`);
    variance = differenceVariance(sample, 'gsjs');
  }
  return {
    sample,
    criterion,
    variance,
    multiplier: checkNumber('multiplier', options.multiplier ?? 2, { above: 0 }),
    maxDf: options.maxDf === undefined ? undefined : checkNumber('maxDf', options.maxDf, { min: 1 }),
    linearMethod: checkChoice('linearMethod', options.linearMethod ?? 'speckman', ['speckman', 'partial-spline']),
    scheme,
    run: options,
  };
}

function givenVariance(sample: Sample, variance: SmoothOptions['variance'], leastSquares: boolean): number | undefined {
  if (variance === undefined || variance === 'residual') return undefined;
  if (typeof variance !== 'string') return checkNumber('variance', variance, { above: 0 });
  checkChoice('variance', variance, [...DIFFERENCE_METHODS, 'residual', 'gml']);
  if (!leastSquares)
    throw new SummandError('incompatible', `The ${variance} estimate of the variance is for squared error.`);
  return variance === 'gml' ? undefined : differenceVariance(sample, variance);
}

function fittedVariance({ trial, best }: Chosen, { response }: Sample, byLikelihood: boolean): number | undefined {
  const n = trial.design.x.length;
  if (n - best.df < 1e-6) return undefined;
  if (!byLikelihood) return trial.dispersion ?? (trial.rss / (n - best.df)) * (n / observationCount(response));
  if (!trial.likelihood)
    throw new SummandError(
      'incompatible',
      'The gml estimate of the variance is for smoothingSpline, with no linear terms.',
    );
  const { form, nullity } = trial.likelihood();
  return Math.max(0, form) / (n - nullity);
}
