// A lasso with a free intercept on a dictionary that is never stored: exact Newton steps on a small working set, which
// grows until no other column would enter.
import { checkpoint } from '@summand/kernel';
import { minimise, weightedL1, withIntercept, type DenseFit, type RowLoss } from './dense-fit.js';

/** Columns with their penalties, on the scale of the summed loss. */
export interface Dictionary<Key> {
  column(key: Key): Float64Array;
  penalty(key: Key): number;
  /** Columns whose product with the gradient exceeds their penalty by {@link SLACK}, the worst first. */
  violators(gradient: Float64Array): Key[] | Promise<Key[]>;
}

/** A column enters once its gradient is this many times its penalty. */
export const SLACK = 1 + 1e-6;

/** The non-zero columns. The intercept comes first in `beta`. */
export interface Support<Key> {
  readonly keys: readonly Key[];
  readonly beta: Float64Array;
}

export type LassoFit<Key> = Support<Key> & DenseFit;

const LEAST_GROWTH = 15;

export async function solveLasso<Key>(
  likelihood: RowLoss,
  dictionary: Dictionary<Key>,
  start: Support<Key>,
  signal?: AbortSignal,
): Promise<LassoFit<Key>> {
  let { keys, beta } = start;
  for (let round = 0, stalls = 0, before = Infinity; ; round++) {
    await checkpoint(signal);
    const matrix = withIntercept(
      keys.map((key) => dictionary.column(key)),
      likelihood.rowCount,
    );
    const penalty = weightedL1([0, ...keys.map((key) => dictionary.penalty(key))]);
    const fit = minimise(likelihood, matrix, penalty, beta);
    const value = fit.loss + penalty.value(fit.beta);
    keys = keys.filter((_, j) => fit.beta[j + 1] !== 0);
    beta = fit.beta.filter((coefficient, j) => j === 0 || coefficient !== 0);
    const active = new Set(keys);
    const entering = (await dictionary.violators(fit.gradient)).filter((key) => !active.has(key));
    // Columns that cannot lower the objective exceed their penalty by rounding error alone.
    stalls = value < before - 1e-13 * Math.abs(value) ? 0 : stalls + 1;
    if (entering.length === 0 || stalls > 1 || !fit.converged || round === 200)
      return { ...fit, keys, beta, converged: fit.converged && round < 200 };
    before = value;
    keys = [...keys, ...entering.slice(0, Math.max(LEAST_GROWTH, keys.length >> 1))];
    beta = Float64Array.from({ length: keys.length + 1 }, (_, j) => beta[j] ?? 0);
  }
}
