// The two ways to fit curves under the sup-norm: on a basis by the path solver, or by backfitting with a smoother.
import { sparseMethod, type PathFitter, type SparseSettings, type TrainingData } from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import { quote, SummandError, type Loss, type Smoother } from '@summand/kernel';
import { isSquaredError } from '@summand/solver/internal';
import { backfittingMethod, smootherSettings, type SmootherSettings } from '../backfitting/method.js';
import type { CommonPathOptions } from '../options.js';

/** What the paths of many tasks, responses or classes take. */
export interface JointPathOptions extends CommonPathOptions {
  /** Fit by sparse backfitting with this smoother, in place of a basis. `maxIterations` is then 500 by default. */
  readonly smoother?: Smoother;
}

export interface JointSettings extends SparseSettings {
  readonly backfitting?: SmootherSettings;
  readonly task?: string;
}

export function engineSettings(
  options: JointPathOptions,
): Pick<JointSettings, 'tolerance' | 'maxIterations' | 'backfitting'> {
  const { smoother, tolerance, maxIterations } = options;
  return smoother === undefined ? { tolerance, maxIterations } : { backfitting: smootherSettings(options) };
}

export function openJoint(data: TrainingData, settings: JointSettings, signal?: AbortSignal): Promise<PathFitter> {
  const { backfitting, terms, task } = settings;
  return backfitting
    ? backfittingMethod.open(data, { ...backfitting, terms, task, joint: true }, signal)
    : sparseMethod.open(data, settings, signal);
}

/** The same path with each intercept, coefficient vector and list of means passed through a map of its runs. */
export function mapFits(fitter: PathFitter, map: (runs: Float64Array) => Float64Array): PathFitter {
  return {
    ...fitter,
    async fit(lambda) {
      const fit = await fitter.fit(lambda);
      const terms = fit.terms.map((term) => ({
        ...term,
        coefficients: map(term.coefficients),
        means: map(term.means),
      }));
      return { ...fit, intercept: map(fit.intercept), terms };
    },
  };
}

/** Whether responses are divided by their spreads. That, and a smoother, suit squared error alone. */
export function standardizes(loss: Loss, options: JointPathOptions & { readonly standardize?: boolean }): boolean {
  const isSquares = isSquaredError(loss);
  const standardize = checkFlag('standardize', options.standardize ?? isSquares);
  if (isSquares || !(standardize || options.smoother)) return standardize;
  const option = standardize ? 'standardize' : 'smoother';
  throw new SummandError(
    'incompatible',
    `Here "${option}" needs squared error, not ${quote(loss.name)}. Leave it out.`,
  );
}
