// Step 2 of the pattern search: backward elimination among unpenalised logistic regressions.
import { checkpoint } from '@summand/kernel';
import { extendOrthonormal, sum } from '@summand/numerics';
import { minimise, ridge, withIntercept, type DenseFit } from '../common/dense-fit.js';
import { patternColumn, type Pattern } from './bits.js';
import { scoreOf, type LassoStep, type SearchSettings } from './lasso-step.js';
import type { Sample } from './sample.js';

export interface Eliminated {
  readonly patterns: readonly Pattern[];
  readonly fit: DenseFit;
  readonly score: number;
  /** Set when some rows of the fit are separated, so that a weak ridge bounds the coefficients. */
  readonly isSeparated?: boolean;
}

/** Log odds beyond this are on their way to infinity. */
const SEPARATED = 17;
/** A normal prior with a standard deviation of 5 on each log odds ratio. */
const WEAK_RIDGE = 1 / 25;

/**
 * Removes one pattern at a time down to the constant, and returns the best model on the way. GACV is infinite for a
 * model that separates some rows, which would throw away the strongest patterns of all. Such a model is fitted with a
 * weak ridge, and charged γ = its number of columns, which is what γ estimates.
 */
export async function eliminate(
  sample: Sample,
  start: LassoStep,
  { criterion }: SearchSettings,
  signal?: AbortSignal,
): Promise<Eliminated> {
  const n = sum(sample.response.weights);
  const columns = new Map(start.patterns.map((pattern) => [pattern, patternColumn(sample.bits, pattern)]));
  function refit(patterns: readonly Pattern[], beta: Float64Array): Eliminated {
    const matrix = withIntercept(
      patterns.map((pattern) => columns.get(pattern)!),
      sample.rowCount,
    );
    const fit = minimise(sample, matrix, ridge(0), beta);
    if (fit.converged && fit.fitted.every((eta) => Math.abs(eta) < SEPARATED))
      return { patterns, fit, score: scoreOf(sample, matrix, fit, criterion) };
    const bounded = minimise(sample, matrix, ridge(WEAK_RIDGE), beta);
    const charge = (criterion === 'bgacv' ? Math.log(n) / 2 : 1) * beta.length;
    return { patterns, fit: bounded, score: (bounded.loss + charge) / n, isSeparated: true };
  }
  const independent = independentOf(columns, sample.rowCount);
  let current = refit(
    independent,
    Float64Array.of(
      start.fit.beta[0],
      ...independent.map((pattern) => start.fit.beta[1 + start.patterns.indexOf(pattern)]),
    ),
  );
  let best = current;
  while (current.patterns.length > 0) {
    const { patterns, fit } = current;
    for (let j = 0; j < patterns.length; j++) {
      await checkpoint(signal);
      const without = refit(
        patterns.toSpliced(j, 1),
        fit.beta.filter((_, k) => k !== j + 1),
      );
      if (j === 0 || without.score < current.score) current = without;
    }
    if (current.score <= best.score) best = current;
  }
  return best;
}

/** Drops each pattern that is a linear combination of the constant and shorter ones. */
function independentOf(columns: ReadonlyMap<Pattern, Float64Array>, rowCount: number): Pattern[] {
  const span = [new Float64Array(rowCount).fill(1 / Math.sqrt(rowCount))];
  return [...columns.keys()]
    .sort((a, b) => a.length - b.length)
    .filter((pattern) => extendOrthonormal(span, columns.get(pattern)!));
}
