// The choice of the penalty. COSSO has two stages: λ₀ as for a ridge, and then the budget.
import { SummandError, type Choice, type RunOptions, type Tuner } from '@summand/kernel';
import { meanAndVariance, sum } from '@summand/numerics';
import { difference, join, lowest, range } from '@summand/numerics/internal';
import { kFold } from '@summand/standard';
import { dealFolds } from '@summand/standard/internal';
import type { Rows } from '../common/input.js';
import { tuneDensity } from '../common/tuning.js';
import { lambdaMaxOf, type Problem } from './descent.js';
import type { Settings } from './options.js';
import { jointRefitTask, type Job } from './path.js';
import type { PenaltyKind } from './penalties.js';

export interface Chosen {
  readonly kind: PenaltyKind;
  /** The weights of the penalty down to the chosen one. There are none when the fit is the baseline. */
  readonly weights: readonly number[];
  readonly lambda: number;
  readonly budget?: number;
  /** Whether the best score was at the least penalty that every fold could fit. */
  readonly atEdge?: boolean;
  readonly warnings?: readonly string[];
}

export async function choosePenalty(
  job: Job,
  problem: Problem,
  rows: Rows,
  settings: Settings,
  run: RunOptions,
): Promise<Chosen> {
  const { kind, lambda, budget, folds } = settings;
  const candidateCount = job.terms.columnCount + job.terms.pairs.length;
  const tune = async (kind: PenaltyKind, lambdas: number[], rule = settings.rule): Promise<Chosen> => {
    const tuner = settings.tuner ?? (rule === 'best' ? kFold({ folds }) : pairedFolds(folds));
    const readsPoints = settings.tuner !== undefined;
    const path = { task: jointRefitTask, shared: { job, kind, readsPoints }, lambdas, candidateCount };
    const choice = await tuneDensity({ ...rows, tuner, readsPoints }, path, run);
    if (choice.scores?.[0] === Infinity && choice.index === 0)
      throw new SummandError(
        'numerical-failure',
        'No penalty gives a bounded fit in every fold. Use more rows or fewer columns.',
      );
    const weights = [...lambdas.filter((weight) => weight > choice.lambda), choice.lambda];
    return {
      kind,
      weights,
      lambda: choice.lambda,
      atEdge: isAtEdge(choice, rows.table.rowCount),
      warnings: choice.warnings,
    };
  };
  const ridges = range(26).map((k) => 0.1 * 0.45 ** k);
  if (kind !== 'squared-norms') {
    if (lambda !== undefined) return { kind, weights: [lambda], lambda };
    if (kind === 'ridge') return tune(kind, ridges);
    const largest = 1.001 * lambdaMaxOf(problem, kind);
    return tune(
      kind,
      range(38).map((k) => largest * 0.9 ** Math.min(k, 5) * 0.78 ** Math.max(0, k - 5)),
    );
  }
  const first = lambda ?? (await tune('ridge', ridges, 'best')).lambda;
  if (budget !== undefined) return { kind, weights: budget > 0 ? [first / budget] : [], lambda: first, budget };
  const second = await tune(
    kind,
    range(24).map((k) => first / (4 * (candidateCount + 1) * 0.6 ** (23 - k))),
  );
  return { ...second, lambda: first, budget: first / second.lambda };
}

/** The one-standard-error rule, where the error is that of the difference from the best, row by row. */
function pairedFolds(folds: number): Tuner {
  return {
    name: 'paired-folds',
    async choose({ points, response, random, refit }) {
      const refits = await refit(
        dealFolds(response, folds, random).map((split) => ({ ...split, keepPredictors: true })),
      );
      const logs = points.map((_, k) => join(refits.map(({ scores }) => scores[k].predictor!)));
      const scores = logs.map((own) => (-2 * sum(own)) / own.length);
      const best = logs[lowest(scores)];
      const isClose = (own: Float64Array): boolean => {
        const [mean, variance] = meanAndVariance(
          difference(best, own),
          own.map(() => 1),
        );
        return mean <= Math.sqrt(variance / own.length);
      };
      return { index: Math.max(0, logs.findIndex(isClose)), scores, heldOut: 'deviance' };
    },
  };
}

/** The last step that could be taken must still have gained two units of log-likelihood. */
function isAtEdge({ scores = [], heldOut }: Choice, rowCount: number): boolean {
  const best = lowest(scores);
  const gain = ((scores[best - 1] - scores[best]) * (heldOut ? rowCount : 1)) / 2;
  return gain > 2 && !(scores[best + 1] < Infinity);
}
