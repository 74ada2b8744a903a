// What a model keeps of its training targets, so that a score can be set beside that of guessing.
import { SummandError, takeValues, type Response } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { ordinalReader, thresholdsFor } from '@summand/standard/internal';
import type { HeldOut } from '../calibration/held-out.js';
import { likelihoodOf, type TrainingData } from '../data/prepare.js';
import type { Baseline, FitStatistics } from './saved.js';

export function baselineOf(data: TrainingData): Baseline {
  const { loss, response, offset } = data;
  if (loss.shiftInvariant) return {};
  if (loss.probabilities && response.classes && offset !== undefined)
    return { average: averageOf(response), nullThresholds: thresholdsFor(response, data.table.numbers(offset)) };
  // A loss with a variance function is least at the mean.
  const isEnough = offset === undefined && (loss.variance ?? response.classes ?? response.extra) !== undefined;
  return { average: averageOf(response), nullIntercept: isEnough ? undefined : nullInterceptOf(data) };
}

/** The weighted mean of each target, or the share of each class. */
export function averageOf({ values, weights, classes, extra = [] }: Response): number[] {
  const total = sum(weights);
  if (!classes) return [{ values }, ...extra].map((own) => dot(own.values, weights) / total);
  const shares = classes.map(() => 0);
  for (let i = 0; i < values.length; i++) shares[values[i]] += weights[i] / total;
  return shares;
}

/** The chances of ordered classes by the offset alone: a run of rows for each class. */
export function chancesByOffset(
  { table, response, offset }: TrainingData,
  thresholds: readonly number[],
): Float64Array {
  return ordinalReader({ levels: response.classes, thresholds }).probabilities!(table.numbers(offset!));
}

/**
 * Ordered classes have thresholds that were learned with the terms, and an intercept cannot make up for those. So a fit
 * with no terms does worse than guessing the share of each class, which is the deviance to beat. With an offset,
 * the deviance to beat is that of the offset with thresholds of its own.
 */
export function againstShares<Statistics extends Pick<FitStatistics, 'nullDeviance' | 'testError'>>(
  statistics: Statistics,
  data: TrainingData,
  heldOut: readonly HeldOut[] = [],
): Statistics {
  const { loss, response, offset } = data;
  if (!loss.probabilities || !response.classes) return statistics;
  const { values, weights } = response;
  const shares = averageOf(response);
  const chances = offset === undefined ? undefined : chancesByOffset(data, baselineOf(data).nullThresholds!);
  const deviances = values.map(
    (label, i) => -2 * weights[i] * Math.log(chances ? chances[label * values.length + i] : shares[label]),
  );
  const tested = heldOut.length > 0 ? heldOut.flatMap(({ rows }) => [...rows]) : [...values.keys()];
  const nullDeviance = sum(takeValues(deviances, tested)) / sum(takeValues(weights, tested));
  const { testError } = statistics;
  return {
    ...statistics,
    nullDeviance: sum(deviances),
    ...(testError && { testError: { ...testError, nullDeviance } }),
  };
}

function nullInterceptOf(data: TrainingData): number[] | undefined {
  const response = { ...data.response, noise: undefined };
  try {
    const likelihood = likelihoodOf({ ...data, response }, { method: 'a baseline', severalPredictors: true });
    const intercept = [...likelihood.inUnits(likelihood.nullFit.intercept.slice())];
    return intercept.every(Number.isFinite) ? intercept : undefined;
  } catch (error) {
    // A loss that cannot be minimised so, such as one with kinks, is left with the average.
    if (error instanceof SummandError) return undefined;
    throw error;
  }
}
