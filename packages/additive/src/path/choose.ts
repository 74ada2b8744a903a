// Lets any Tuner pick a point on any path, additive or not.
import {
  inlineExecutor,
  quote,
  SummandError,
  type Choice,
  type Loss,
  type PathPoint,
  type Refit,
  type RefitRequest,
  type RunOptions,
  type Task,
  type Tuner,
  type TuningContext,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import type { Tuning } from '../model/saved.js';

/** A fitted path, and the way to fit it again. */
export interface TunablePath<Shared> extends Omit<TuningContext, 'random' | 'refit'> {
  /** Every request reaches it with its `lambdas` set. List it in the plugin's `tasks`. */
  readonly task: Task<Shared, RefitRequest, Refit>;
  readonly shared: Shared;
}

/** Refuses a tuner that cannot work with the loss. Call it before any computing. */
export function checkTuner(tuner: Tuner, loss: Loss): void {
  if (typeof tuner?.choose !== 'function') {
    throw new SummandError(
      'incompatible',
      'The tuner must be an object with a name and a choose method, such as kFold().',
    );
  }
  tuner.check?.(loss);
}

/** The tuner's choice, whose index is on the path. */
export async function choosePoint<Shared>(
  tuner: Tuner,
  { task, shared, ...path }: TunablePath<Shared>,
  { seed = 1, executor = inlineExecutor, signal, onProgress }: RunOptions,
): Promise<Choice> {
  const points = path.points.map(toPoint);
  const lambdas = points.map(({ lambda }) => lambda);
  const choice = await tuner.choose({
    ...path,
    points,
    random: createRandom(seed),
    refit(requests) {
      const onDone = (count: number): void => onProgress?.({ stage: 'tuning', fraction: count / requests.length });
      onDone(0);
      const complete = requests.map((request) => ({ ...request, lambdas: request.lambdas ?? lambdas }));
      return executor.map(task, shared, complete, { signal, onDone });
    },
  });
  if (Number.isInteger(choice?.index) && choice.index >= 0 && choice.index < points.length) return choice;
  const problem = `chose no position on a path of ${points.length} points`;
  throw new SummandError('incompatible', `The tuner ${quote(tuner.name)} ${problem}.`);
}

/** What a tuner may see of a fit. */
export function toPoint({ lambda, deviance, degreesOfFreedom, termCount }: PathPoint): PathPoint {
  return { lambda, deviance, degreesOfFreedom, termCount };
}

/** A choice as a model saves it. */
export function describeChoice(choice: Choice, tuner: Tuner, points: readonly PathPoint[]): Tuning {
  const finite = (values?: readonly number[]): (number | null)[] | undefined =>
    values?.map((value) => (Number.isFinite(value) ? value : null));
  return {
    criterion: choice.criterion ?? tuner.name,
    lambdas: points.map((point) => point.lambda),
    termCounts: points.map((point) => point.termCount),
    index: choice.lambda === undefined ? choice.index : undefined,
    scores: finite(choice.scores),
    standardErrors: finite(choice.standardErrors),
    heldOut: choice.heldOut,
  };
}
