import type { Penalty } from '@summand/kernel';
import { createPathSolver } from '@summand/solver';
import { offsetOf } from '../data/prepare.js';
import { learnTerm, type TermPlan } from '../terms.js';
import { pathMethod, type PathMethod } from './method.js';

/** A penalised additive model, as the path solver takes it. */
export interface SparseSettings {
  readonly terms: readonly TermPlan[];
  readonly penalty: Penalty;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

/** Any Basis, Penalty and Loss, on the path solver. */
export const sparseMethod: PathMethod<SparseSettings> = /* @__PURE__ */ pathMethod(
  'sparse-path',
  async (data, settings, signal) => {
    const { table, response, loss } = data;
    const warnings = new Set<string>();
    const warn = (message: string): void => void warnings.add(message);
    const learned = settings.terms.map((plan) => learnTerm(plan, data, warn));
    const terms = learned.map(({ basis, state, columns, weight, penalty }) => ({
      basis,
      state,
      weight,
      penalty,
      columns: columns.map((name) => table.column(name)),
    }));
    const solver = await createPathSolver({ ...settings, terms, response, loss, offset: offsetOf(data) }, { signal });
    return {
      lambdaMax: solver.lambdaMax,
      nullDeviance: solver.nullDeviance,
      candidateCount: terms.length,
      warnings: [...warnings],
      fit(lambda) {
        const solution = solver.solve(lambda);
        return {
          ...solution,
          terms: solution.terms.map(({ index, ...numbers }) => ({ term: learned[index], ...numbers })),
        };
      },
    };
  },
);
