// The predictions that a calibration learns from: those of fits that had not seen the row, or a stand-in for them.
import { SummandError } from '@summand/kernel';
import { createRandom, sum } from '@summand/numerics';
import { dependentBlocks, range } from '@summand/numerics/internal';
import { dealFolds, type Split } from '@summand/standard/internal';
import { takeRows, type TrainingData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { predictorFor } from '../predictor.js';

/** Some rows of the training data, and their predictors by a fit that left them out: one run of rows for each predictor. */
export interface HeldOut {
  readonly rows: Int32Array;
  readonly eta: Float64Array;
}

/** More rows than this would move the coverage of a 90% interval by under 0.003. */
export const MOST_ROWS = 12_000;
const FOLDS = 5;
/** With this many rows for each degree of freedom, leaving a row out moves its residual little, and predictably. */
const ROWS_EACH = 25;
const FEWEST_ROWS = 500;
const MOST_LEVERAGE = 0.9;

/** Whether the target is one number or one class for each row. */
export function canCalibrate({ loss, response }: TrainingData, outputs: number): boolean {
  if (loss.coupled || loss.shiftInvariant) return false;
  if (response.classes) return !loss.nonSmooth && (loss.probabilities ?? loss.mean) !== undefined;
  return outputs === 1 || Boolean(loss.predictors?.[1]?.describesNoise);
}

/** Whether training residuals would be a poor guide to those of new rows. */
export function isFlattered({ response }: TrainingData, fit: AdditiveFit): boolean {
  return dependentBlocks(response) !== undefined || ROWS_EACH * freedomOf(fit) > response.values.length;
}

/** Refits on five folds, unless {@link leaveOneOut} would do as well. `refit` gives the predictors of each split's test rows. */
export async function refitOnFolds(
  data: TrainingData,
  fit: AdditiveFit,
  seed: number | undefined,
  refit: (splits: Split[]) => Promise<Float64Array[]>,
): Promise<HeldOut[] | undefined> {
  const { response } = data;
  const isNeeded = isFlattered(data, fit) || response.values.length < FEWEST_ROWS;
  if (!isNeeded || !canCalibrate(data, fit.intercept.length)) return undefined;
  try {
    const all = dealFolds(response, FOLDS, createRandom(seed));
    const splits = all.slice(0, Math.max(2, Math.ceil(MOST_ROWS / all[0].testRows.length)));
    return (await refit(splits)).map((eta, k) => ({ rows: splits[k].testRows, eta }));
  } catch (error) {
    // A fold can be too small or too even to fit where the whole table is not. That must not cost the user the model.
    if (error instanceof SummandError && error.code !== 'aborted') return undefined;
    throw error;
  }
}

/**
 * One Newton step from the fit towards that without each row, as if the rows had leverages in proportion to their
 * curvature. For a loss of residuals, which may have no curvature, it gives the factor by which that widens them.
 */
export function leaveOneOut(all: TrainingData, fit: AdditiveFit): HeldOut & { widening?: number } {
  const { rowCount } = all.table;
  const rows = Int32Array.from(thinned(rowCount));
  const data = takeRows(all, rows, [...new Set(fit.terms.flatMap(({ term }) => term.columns))]);
  const eta = predictorFor(data)(fit);
  const leverage = freedomOf(fit) / rowCount;
  const { loss, response } = data;
  const isResidual = !response.classes && eta.length === rows.length && (!loss.mean || loss.nonSmooth);
  if (isResidual) return { rows, eta, widening: 1 / (1 - Math.min(MOST_LEVERAGE, leverage)) };
  const [gradient, curvature] = [eta.slice().fill(0), eta.slice().fill(0)];
  loss.bind(response).evaluate(eta, gradient, curvature);
  for (let start = 0; start < eta.length; start += rows.length) {
    const variance = (leverage * rows.length) / sum(curvature.subarray(start, start + rows.length));
    for (let at = start; at < start + rows.length && variance < Infinity; at++)
      eta[at] += (variance * gradient[at]) / (1 - Math.min(MOST_LEVERAGE, variance * curvature[at]));
  }
  return { rows, eta };
}

/** At most `most` positions below `count`. Multiples of the golden ratio spread them evenly, in step with no period of the table. */
export function thinned(count: number, most: number = MOST_ROWS): number[] {
  if (count <= most) return range(count);
  const stride = count / most;
  return range(most).map((k) => Math.floor(k * stride) + Math.floor(((k * 0.6180339887) % 1) * Math.floor(stride)));
}

/** For each predictor, with its intercept. */
function freedomOf({ terms, intercept }: AdditiveFit): number {
  return 1 + terms.reduce((total, term) => total + term.degreesOfFreedom, 0) / intercept.length;
}
