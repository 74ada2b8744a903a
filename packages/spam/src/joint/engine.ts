// The two ways to fit curves under the sup-norm: on a basis by the path solver, or by backfitting with a smoother.
import { sparseMethod, type PathFitter, type SparseSettings, type TrainingData } from '@summand/additive';
import { quote, SummandError, type Loss, type Smoother } from '@summand/kernel';
import { isSquaredError } from '@summand/solver/internal';
import { backfittingMethod, smootherSettings, type SmootherSettings } from '../backfitting/method.js';
import { checkFlag, type CommonPathOptions } from '../options.js';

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
