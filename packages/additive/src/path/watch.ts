// Keeps the predictions that a tuner makes on held-out rows, so that calibrating the model costs no further fits.
import type { Choice, Refit, RefitRequest, Response, Tuner } from '@summand/kernel';
import type { HeldOut } from '../calibration/held-out.js';

export interface WatchedTuner extends Tuner {
  /** The held-out predictions at the point of its last choice, if it made enough. */
  heldOut(choice: Choice): HeldOut[] | undefined;
}

/** Predictions are kept at every λ, so a large table is refitted at the chosen one instead. */
const MOST_NUMBERS = 4e6;
/** A smaller share of the rows, as of one hold-out, would give less steady intervals than folds do. */
const LEAST_SHARE = 0.4;

export function watch(tuner: Tuner): WatchedTuner {
  let folds: { rows: Int32Array; refit: Refit }[] = [];
  return {
    name: tuner.name,
    choose(context) {
      folds = [];
      return tuner.choose({
        ...context,
        async refit(requests) {
          if (!keepsPredictors(requests, context.points.length, context.response)) return context.refit(requests);
          const refits = await context.refit(requests.map((request) => ({ ...request, keepPredictors: true })));
          folds = refits.map((refit, k) => ({ rows: requests[k].testRows!, refit }));
          return refits;
        },
      });
    },
    heldOut: ({ index, lambda }) =>
      lambda === undefined && folds.length > 0
        ? folds.map(({ rows, refit }) => ({ rows, eta: refit.scores[index].predictor! }))
        : undefined,
  };
}

/** Whether these refits are folds whose predictions at so many points are worth keeping. */
export function keepsPredictors(requests: readonly RefitRequest[], pointCount: number, all: Response): boolean {
  const areFolds = requests.every(({ rows, testRows, response, lambdas }) => rows && testRows && !response && !lambdas);
  const tested = requests.reduce((count, { testRows = [] }) => count + testRows.length, 0);
  const isSmall = tested * pointCount * (all.classes?.length ?? 1) <= MOST_NUMBERS;
  return areFolds && isSmall && tested >= LEAST_SHARE * all.values.length;
}
