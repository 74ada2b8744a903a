// Criteria for a path of selections.
import { checkChoice, checkKeys, SummandError, type Tuner } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';

export type SelectionCriterion = 'sic' | 'aicc' | 'bic' | 'gcv';

/** The score of a fit with this mean squared error, and k of p columns, on n rows. */
export type Criterion = (error: number, k: number, p: number, n: number) => number;

const CRITERIA: Record<SelectionCriterion, Criterion> = {
  sic: (error, k, p) => (k < p ? error / (p - k) : Infinity),
  aicc: (error, k, _, n) => aicc(error, k + 1, n),
  bic: (error, k, _, n) => (k < n / 2 ? logError(error) + (k * Math.log(n)) / n : Infinity),
  gcv: (error, k, _, n) => (k + 1 < n ? error / (1 - (k + 1) / n) ** 2 : Infinity),
};

export function criterionOf(name: SelectionCriterion): Criterion {
  return CRITERIA[checkChoice('criterion', name, Object.keys(CRITERIA) as SelectionCriterion[])];
}

/** The corrected AIC of Hurvich, Simonoff and Tsai (1998). */
export function aicc(error: number, trace: number, n: number): number {
  return trace < n - 2 ? logError(error) + (n + trace) / (n - trace - 2) : Infinity;
}

/** SIC (White, 2017, section 4.2): the mean deviance over the number of terms left out. It can never keep them all. */
export function sic(options: Record<string, never> = {}): Tuner {
  checkKeys('sic', options, []);
  return {
    name: 'sic',
    choose({ points, candidateCount, table: { rowCount: n } }) {
      if (candidateCount >= n)
        throw new SummandError(
          'incompatible',
          `SIC needs more rows than terms, and there are ${n} and ${candidateCount}.`,
        );
      const scores = points.map(({ deviance, termCount }) => CRITERIA.sic(deviance / n, termCount, candidateCount, n));
      return { index: lowest(scores), criterion: 'SIC', scores };
    },
  };
}

function logError(error: number): number {
  return Math.log(Math.max(error, 1e-300));
}
