// Lets any Tuner choose the penalty of a density. The predictor of a row is its log density, and there is no response.
import { checkTuner, choosePoint, type TunablePath } from '@summand/additive/internal';
import {
  SummandError,
  type Choice,
  type Loss,
  type PathPoint,
  type Refit,
  type RefitRequest,
  type RunOptions,
  type Tuner,
} from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import type { Rows } from './input.js';

export interface Tuning extends Rows {
  readonly tuner: Tuner;
  /** False for the methods' own cross-validation, which reads only held-out scores and so is spared the path on all rows. */
  readonly readsPoints: boolean;
}

const logDensityLoss: Loss = {
  name: 'log-density',
  dispersion: 1,
  bind: ({ weights }) => ({
    evaluate(eta, gradient, curvature) {
      gradient?.set(weights.map((weight) => -weight));
      curvature?.fill(0);
      return -dot(weights, eta);
    },
  }),
  mean: (eta) => eta.map(Math.exp),
};

/** Refuses a tuner that cannot work with a density, or beside an option that it would override. */
export function checkDensityTuner(tuner: Tuner | undefined, rivals: Record<string, unknown>): void {
  if (tuner === undefined) return;
  checkTuner(tuner, logDensityLoss);
  const rival = Object.keys(rivals).find((name) => rivals[name] !== undefined);
  if (rival) throw new SummandError('invalid-option', `Give ${rival} or a tuner, not both.`);
}

/** The tuner's choice among the λ that can be fitted, with its `lambda` set. */
export async function tuneDensity<Shared>(
  { tuner, readsPoints, source, sourceRows }: Tuning,
  { lambdas, ...path }: Pick<TunablePath<Shared>, 'task' | 'shared' | 'candidateCount'> & { lambdas: number[] },
  run: RunOptions,
): Promise<Choice & { lambda: number }> {
  const ones = new Float64Array(sourceRows.length).fill(1);
  const request = { lambdas, testRows: sourceRows.map((_, row) => row), keepPredictors: true };
  const whole = readsPoints ? await path.task.run(path.shared, request, run.signal) : undefined;
  const fitted = whole?.points.filter((_, k) => whole.scores[k].deviance < Infinity) ?? [];
  // A density's deviance is defined up to a constant. GCV needs the best to be 1 a row, as a dispersion of 1 implies.
  const shift = ones.length - Math.min(...fitted.map(({ deviance }) => deviance));
  const points = whole
    ? fitted.map((point) => ({ ...point, deviance: point.deviance + shift }))
    : lambdas.map((lambda) => ({ lambda, deviance: NaN, degreesOfFreedom: NaN, termCount: NaN }));
  const context = {
    table: source.take(sourceRows),
    response: { name: 'density', values: ones, weights: ones },
    loss: logDensityLoss,
    sourceRows,
    sourceRowCount: source.rowCount,
    predictor: (index: number) => whole!.scores[index].predictor!,
  };
  const choice = await choosePoint(tuner, { ...path, ...context, points }, run);
  return { ...choice, lambda: choice.lambda ?? lambdas[choice.index] };
}

/** A refit from the log densities of its test rows at each λ. Those past the last that it reached are ruled out. */
export function toRefit(request: RefitRequest, lambdaMax: number, points: PathPoint[], logs: Float64Array[]): Refit {
  const { lambdas = [], testRows, keepPredictors } = request;
  if (request.response) throw new SummandError('incompatible', 'A density has no response for a tuner to replace.');
  const scores = (testRows ? lambdas : []).map((_, k) => {
    const predictor = logs[k] ?? new Float64Array(testRows!.length).fill(-Infinity);
    return { deviance: (-2 * sum(predictor)) / predictor.length, ...(keepPredictors && { predictor }) };
  });
  return { lambdaMax, points: lambdas.map((_, k) => points[k] ?? points.at(-1)), scores };
}
