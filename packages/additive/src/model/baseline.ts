// What a model keeps of its training targets, so that a score can be set beside that of guessing.
import { SummandError, type Response } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { likelihoodOf, type TrainingData } from '../data/prepare.js';
import type { Baseline } from './saved.js';

export function baselineOf(data: TrainingData): Baseline {
  const { loss, response, offset } = data;
  if (loss.shiftInvariant) return {};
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
