// Confidence limits from estimates and their standard errors.
import { checkNumber } from '@summand/kernel';
import { normalQuantile } from '@summand/numerics';
import type { SavedTerm } from './saved.js';

/** Estimates with pointwise limits. With several predictors, each list is one run of rows for each. */
export interface Interval {
  readonly estimate: Float64Array;
  /** On the scale of the predictor. In a prediction interval, it is the root mean squared error of the prediction. */
  readonly standardError: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function checkLevel(level: number = 0.95): number {
  return checkNumber('level', level, { above: 0, below: 1 });
}

export function limits(estimate: Float64Array, standardError: Float64Array, level?: number): Interval {
  const z = normalQuantile((1 + checkLevel(level)) / 2);
  const [lower, upper] = [-z, z].map((multiple) => estimate.map((value, i) => value + multiple * standardError[i]));
  return { estimate, standardError, lower, upper };
}

/**
 * Limits at a level that is raised for the share of columns selected (Benjamini and Yekutieli, 2005). They also take in
 * each multiple of the term that the data allow once it is not shrunk, and its column's neighbours are allowed for.
 */
export function limitsAfterSelection(
  estimate: Float64Array,
  standardError: Float64Array,
  { value, error }: NonNullable<SavedTerm['multiple']>,
  level: number,
): Interval {
  const own = limits(estimate, standardError, level);
  // Shrinking a term shrinks its errors with it.
  const [center, errors] = [estimate, standardError].map((values) => values.map((x) => value * x));
  const unshrunk = limits(center, errors, level);
  const factors = limits(Float64Array.of(value), Float64Array.of(error), level);
  const ends = (i: number): number[] =>
    [own, unshrunk]
      .flatMap(({ lower, upper }) => [lower[i], upper[i]])
      .concat(factors.lower[0] * estimate[i], factors.upper[0] * estimate[i]);
  const [lower, upper] = [Math.min, Math.max].map((pick) => estimate.map((_, i) => pick(...ends(i))));
  return { ...own, lower, upper };
}
