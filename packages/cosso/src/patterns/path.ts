// The lasso step of the pattern search as a path, for any Tuner. Each fold finds its own cut points and screen.
import { pathMethod, type PathMethod, type TrainingData } from '@summand/additive';
import { pathFit, type TermValues } from '../common/terms.js';
import { listConditions, meets, patternReader, ruleText, type Condition, type RiskySide } from './conditions.js';
import { MOST_PATTERNS, openLasso } from './lasso-step.js';
import type { Passes } from './sample.js';
import { narrow, type SearchJob } from './search.js';

interface Settings {
  readonly predictors: readonly string[];
  readonly risky: Readonly<Record<string, RiskySide>>;
  readonly settings: SearchJob['settings'];
}

export const patternMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'pattern-lasso',
  async (data, { predictors, risky, settings }, signal) => {
    const groups = listConditions({ ...data, predictors }, risky, []);
    const { columns, sample, order, patternCount } = narrow({
      passes: passesOf(data, groups),
      response: data.response,
      settings,
    });
    const conditions = columns.flatMap((column) => groups[column]);
    const { first, next } = await openLasso(sample, { ...settings, order }, signal);
    let last = first;
    return {
      lambdaMax: first.lambda,
      nullDeviance: 2 * sample.empty.loss,
      candidateCount: patternCount - 1,
      warnings: [],
      async fit(lambda) {
        // The first fit with too many patterns stands for all those after it.
        if (last.patterns.length <= MOST_PATTERNS && first.lambda > 0) last = await next(lambda);
        const { beta, loss, converged } = last.fit;
        const terms = last.patterns.map((pattern, j) =>
          patternTerm(
            data,
            pattern.map((k) => conditions[k]),
            beta[j + 1],
          ),
        );
        return pathFit(data, beta[0], terms, { lambda, deviance: 2 * loss, converged, gap: 0 });
      },
    };
  },
);

export function passesOf({ table }: TrainingData, groups: readonly (readonly Condition[])[]): Passes {
  return groups.map((group) => group.map((condition) => meets(condition, table.column(condition.column))));
}

/** The term of one rule, which is named by it. */
export function patternTerm({ table }: TrainingData, state: Condition[], coefficient: number): TermValues {
  const basis = patternReader();
  const columns = state.map(({ column }) => column);
  const [indicator] = basis.evaluate!(state, table.select(columns).columns);
  const takesMissing = columns.filter((name) => table.column(name).type === 'numeric');
  return {
    term: { name: ruleText(state), columns, basis, state, takesMissing },
    coefficients: Float64Array.of(coefficient),
    degreesOfFreedom: 1,
    values: indicator.map((value) => value * coefficient),
  };
}
