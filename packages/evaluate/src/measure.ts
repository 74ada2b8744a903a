// From deviances to the measure of error that a loss reports, with its standard error.
import { totalWithError } from '@summand/additive/internal';
import type { ErrorMeasure, Loss } from '@summand/kernel';

const MEAN_DEVIANCE: ErrorMeasure = { name: 'mean deviance', fromDeviance: (deviance) => deviance };

export function measureOf(loss: Loss): ErrorMeasure {
  return loss.measure ?? MEAN_DEVIANCE;
}

/** How fast the measure rises with the deviance, for the delta method. */
export function slopeAt(measure: ErrorMeasure, deviance: number): number {
  const step = 1e-5 * Math.abs(deviance);
  return step && (measure.fromDeviance(deviance + step) - measure.fromDeviance(deviance - step)) / (2 * step);
}

/** The mean for each unit of weight, and its standard error, from the totals of independent parts. */
export function meanWithError(totals: readonly number[], weights: readonly number[]): { mean: number; error: number } {
  const weight = weights.reduce((a, b) => a + b, 0);
  const { total, error } = totalWithError(totals, weights);
  return { mean: total / weight, error: error / weight };
}
