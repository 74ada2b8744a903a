// A smoothing-spline ANOVA fit, and then a nonnegative factor for each of its components.
import {
  learnTerm,
  pathMethod,
  predictorOn,
  type PathFit,
  type PathFitter,
  type PathMethod,
  type TermPlan,
  type TrainingData,
} from '@summand/additive';
import { likelihoodOf, offsetOf } from '@summand/additive/internal';
import { crossProduct, dot } from '@summand/numerics';
import { transposeTimes } from '@summand/numerics/internal';
import {
  nonnegativePath,
  solveQuadratic,
  type NonnegativePath,
  type QuadraticSolution,
  type SmoothingCriterion,
} from '@summand/solver';
import type { Likelihood } from '@summand/solver/internal';
import { emptyFit, minimise, pointAt, weightedL1, withIntercept, type DenseFit } from '../common/dense-fit.js';

export interface GarroteSettings {
  readonly terms: readonly TermPlan[];
  readonly criterion: SmoothingCriterion;
  readonly dfCost: number;
  readonly refit: boolean | 'each';
}

interface GarroteFit extends PathFit {
  /** The factor d of each term. */
  readonly factors: readonly number[];
}

export interface GarroteFitter extends PathFitter {
  /** Where the path of squared error bends, from λ_max down to 0. */
  readonly knots: readonly number[];
}

type Learned = ReturnType<typeof learnTerm>;

export const garroteMethod: PathMethod<GarroteSettings> = /* @__PURE__ */ pathMethod(
  'garrote',
  async (data, settings, signal): Promise<GarroteFitter> => {
    const likelihood = likelihoodOf(data, { method: 'the garrote', coupled: true });
    const warnings = new Set<string>();
    const learned = settings.terms.map((plan) => learnTerm(plan, data, (message) => warnings.add(message)));
    const initial = await smooth(data, learned, settings, signal);
    if (!initial.converged) warnings.add('The initial fit of the garrote did not converge.');
    const columns = learned.map((term, j) =>
      predictorOn(data.table)({ intercept: new Float64Array(1), terms: [{ ...initial.terms[j], term }] }),
    );
    const { knots, solve } = factorSolver(likelihood, columns);
    const [lambdaMax] = knots;
    const refits = new Map<string, QuadraticSolution>();
    async function refit(fit: PathFit): Promise<PathFit> {
      const terms = fit.terms.map(({ term }) => term as Learned);
      if (terms.length === 0) return fit;
      const key = JSON.stringify(terms.map(({ name }) => name));
      if (!refits.has(key)) refits.set(key, await smooth(data, terms, settings, signal));
      const { intercept, deviance, converged, terms: fitted } = refits.get(key)!;
      return {
        ...fit,
        intercept,
        deviance,
        converged: converged && fit.converged,
        degreesOfFreedom: fitted.reduce((total, term) => total + term.degreesOfFreedom, 0),
        terms: fitted.map((numbers, j) => ({ ...numbers, term: terms[j] })),
      };
    }
    return {
      knots,
      lambdaMax,
      nullDeviance: 2 * likelihood.nullFit.value,
      candidateCount: learned.length,
      warnings: [...warnings],
      describe: (fit) => ({ terms: (fit as GarroteFit).factors.map((factor) => ({ details: { factor } })) }),
      finish: settings.refit === true ? refit : undefined,
      fit(lambda) {
        const { beta, loss, converged, gradient } = solve(lambda);
        const kept = [...learned.keys()].filter((j) => beta[j + 1] > 0);
        const terms = kept.map((j) => ({
          term: learned[j],
          coefficients: initial.terms[j].coefficients.map((value) => beta[j + 1] * value),
          means: initial.terms[j].means.map((value) => beta[j + 1] * value),
          // After Yuan and Lin (2006), with the effective size of a term for its count of coefficients.
          degreesOfFreedom: Math.max(1, 2 + beta[j + 1] * (initial.terms[j].degreesOfFreedom - 2)),
        }));
        const excesses = columns.map((column) => -dot(column, gradient) / likelihood.totalWeight - lambda);
        const worst = excesses.reduce(
          (most, excess, j) => Math.max(most, beta[j + 1] > 0 ? Math.abs(excess) : excess),
          0,
        );
        const fit: GarroteFit = {
          intercept: Float64Array.of(data.loss.shiftInvariant ? 0 : beta[0]),
          terms,
          factors: kept.map((j) => beta[j + 1]),
          lambda,
          deviance: 2 * loss,
          degreesOfFreedom: terms.reduce((total, term) => total + term.degreesOfFreedom, 0),
          termCount: terms.length,
          converged,
          gap: worst / (lambdaMax || 1),
        };
        return settings.refit === 'each' ? refit(fit) : fit;
      },
    };
  },
);

/** The exact path for centred columns, given the weighted residuals of the intercept alone. */
export function exactPath(
  matrix: Float64Array,
  residuals: Float64Array,
  curvature: Float64Array,
  total: number,
): NonnegativePath {
  const gram = crossProduct(matrix, matrix, residuals.length, curvature);
  const [meanGram, linear] = [gram, transposeTimes(matrix, residuals)].map((sums) =>
    sums.map((value) => value / total),
  );
  return nonnegativePath(meanGram, linear);
}

/** With too many terms for each to have a free linear part, those parts are penalised too. */
function smooth(
  data: TrainingData,
  terms: readonly Learned[],
  { criterion, dfCost }: GarroteSettings,
  signal?: AbortSignal,
): Promise<QuadraticSolution> {
  const { table, response } = data;
  const shrink = response.classes !== undefined || terms.length > table.rowCount / 4;
  const quadraticTerms = terms.map(({ basis, state, columns }) => ({
    basis,
    state,
    columns: columns.map((name) => table.column(name)),
    ...(basis.roughness ? { shrink } : { penalties: [{ matrix: 'ridge' as const }] }),
  }));
  return solveQuadratic({ ...data, terms: quadraticTerms, offset: offsetOf(data) }, { criterion, dfCost, signal });
}

/** Squared error has the exact path. Any other loss is a nonnegative lasso on the same columns. */
function factorSolver(
  likelihood: Likelihood,
  columns: readonly Float64Array[],
): { knots: number[]; solve(lambda: number): DenseFit } {
  const { rowCount, totalWeight: total } = likelihood;
  const empty = emptyFit(likelihood);
  const matrix = withIntercept(columns, rowCount);
  const path = exactPath(
    matrix.subarray(rowCount),
    empty.gradient.map((value) => -value),
    empty.curvature,
    total,
  );
  const lambdaMax = path.knots[0].lambda;
  let start: Float64Array = new Float64Array(columns.length + 1).fill(empty.beta[0], 0, 1);
  return {
    knots: path.knots.map(({ lambda }) => lambda),
    solve(lambda) {
      if (likelihood.loss.quadratic || lambda >= lambdaMax)
        return { ...pointAt(likelihood, matrix, Float64Array.of(empty.beta[0], ...path.at(lambda))), converged: true };
      const fit = minimise(likelihood, matrix, weightedL1([0, ...columns.map(() => total * lambda)], 1), start);
      start = fit.beta;
      return fit;
    },
  };
}
