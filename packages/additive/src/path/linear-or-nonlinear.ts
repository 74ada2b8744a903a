// Calls each term zero, linear or nonlinear (Lian, Liang and Ruppert, 2015; Kazemi, Shahsavani and Arashi): the mean
// loss plus λ₁Σ‖fⱼ‖/‖f̃ⱼ‖ + λ₂Σ‖fⱼ″‖/‖f̃ⱼ″‖, where f̃ is a first fit by the group lasso.
import {
  checkKeys,
  checkNumber,
  checkpoint,
  SummandError,
  type Basis,
  type Loss,
  type PathPoint,
  type RunOptions,
  type Tuner,
} from '@summand/kernel';
import { dot } from '@summand/numerics';
import { lowest, times } from '@summand/numerics/internal';
import { checkCombination } from '@summand/solver';
import { bspline, doublePenalty, groupLasso } from '@summand/standard';
import { likelihoodOf, type PreparedData, type TrainingData } from '../data/prepare.js';
import type { FittedTerm, PathFit } from '../fit.js';
import { measureImportance } from '../model/build.js';
import type { AdditiveModel } from '../model/model.js';
import { planTerms, type TermPlan, type TermSettings } from '../terms.js';
import { fitBest } from './best.js';
import { curveSize, withBend } from './bend.js';
import { pathMethod, type PathMethod } from './method.js';
import { sparseMethod, type SparseSettings } from './sparse.js';
import { isSeparated, lambdaGrid, type GridOptions } from './walk.js';

export interface LinearOrNonlinearOptions extends GridOptions, RunOptions {
  /** The number of cubic B-splines for each column, not counting the constant. The default is 5. */
  readonly df?: number;
  /** The basis of every numeric column, in place of `df`. */
  readonly basis?: Basis;
  /** A basis or a weight for single columns, by name. */
  readonly terms?: Readonly<Record<string, Omit<TermSettings, 'penalty'>>>;
  /** The values of λ₂/λ₁ to try. The default is nine, from 0.01 to 100. */
  readonly ratio?: number | readonly number[];
  /** The default is the extended BIC that counts linear and nonlinear terms apart. */
  readonly tuner?: Tuner;
  /** Fit at this λ₁ and one `ratio`, with no tuning. */
  readonly lambda?: number;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

interface Settings extends Omit<SparseSettings, 'penalty'> {
  readonly df: number;
  readonly ratio: number;
  /** The terms whose basis is the user's. */
  readonly given: readonly string[];
}

/** Fits the doubly penalised model to the predictors of the data. Each term's `kind` is its verdict. */
export async function fitLinearOrNonlinear(
  data: PreparedData,
  options: LinearOrNonlinearOptions = {},
): Promise<AdditiveModel> {
  const { tolerance, maxIterations } = options;
  const splineDf = checkNumber('df', options.df ?? 5, { integer: true, min: 3 });
  const { basis = bspline({ df: splineDf }) } = options;
  if (options.basis && options.df !== undefined)
    throw new SummandError('invalid-option', 'Give basis or df, not both.');
  likelihoodOf(data, { method: 'a partially linear fit', coupled: true, linearTerm: true });
  const terms = planTerms(data, { basis, terms: options.terms });
  if (terms.some(({ penalty }) => penalty))
    throw new SummandError('incompatible', 'A partially linear fit sets the penalty of each term itself.');
  checkCombination(
    data.loss,
    [],
    terms.map((plan) => plan.basis),
  );
  const df = options.basis ? curveSize(data, terms) : splineDf;
  const given = terms.filter(({ name }) => options.basis ?? options.terms?.[name]?.basis).map(({ name }) => name);
  const ratios = [options.ratio ?? Array.from({ length: 9 }, (_, k) => 10 ** (2 - k / 2))].flat();
  const jobs = ratios.map((ratio) => ({
    data,
    method: 'partially-linear',
    title: 'Partially linear additive model',
    engine: linearOrNonlinearMethod,
    settings: { terms, given, df, ratio: checkNumber('ratio', ratio, { min: 0 }), tolerance, maxIterations },
    details: { ratio },
  }));
  const isGiven = (options.lambda ?? options.lambdas) !== undefined;
  const grid = isGiven
    ? {}
    : { lambdaCount: options.lambdaCount ?? 40, lambdaMinRatio: options.lambdaMinRatio ?? 1e-5 };
  return fitBest(jobs, structureBic({ df }), { ...options, ...grid });
}

/** Both stages, so that a fold learns its own weights. */
export const linearOrNonlinearMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'linear-or-nonlinear',
  async (data, settings, signal) => {
    const first = await firstFit(data, settings, signal);
    const warnings: string[] = [];
    const terms = first.terms.map((fitted): TermPlan => {
      const own = settings.terms.find(({ name }) => name === fitted.term.name)!;
      const plan = settings.given.includes(own.name) ? withBend(own, fitted.term.state, data, warnings) : own;
      const size = measureImportance(fitted, data);
      const bend = roughnessOf(fitted, plan.basis);
      const ratio = bend > 0 ? (settings.ratio * size) / bend : 0;
      return { ...plan, weight: (plan.weight ?? 1) / size, penalty: doublePenalty({ ratio }) };
    });
    const fitter = await sparseMethod.open(data, { ...settings, terms, penalty: groupLasso() }, signal);
    return { ...fitter, candidateCount: settings.terms.length, warnings: [...fitter.warnings, ...warnings] };
  },
);

/**
 * The extended BIC of Lian, Liang and Ruppert: ln(RSS/n) + d₁·ln(n/K)/(n/K) + d₂·ln(n)/n + (d₁K + d₂)·ln(d)/n, for d₁
 * nonlinear and d₂ linear terms out of d, with K = df + 1. Fits with d₁K + d₂ above n/2 are ruled out.
 */
export function structureBic(options: { readonly df?: number } = {}): Tuner {
  checkKeys('structureBic', options, ['df']);
  const df = checkNumber('df', options.df ?? 5, { integer: true, min: 2 });
  return {
    name: 'structure-bic',
    options: { df },
    choose({ points, table, loss, candidateCount }) {
      const scores = points.map((point) => criterion(point, df, table.rowCount, candidateCount, loss));
      return { index: lowest(scores), criterion: 'extended BIC', scores };
    },
  };
}

/** A factor, or a column of few values, counts as nonlinear in proportion to its degrees of freedom. */
function criterion(point: PathPoint, df: number, n: number, candidates: number, { dispersion }: Loss): number {
  const nonlinear = (point.degreesOfFreedom - point.termCount) / (df - 1);
  const linear = point.termCount - nonlinear;
  const size = nonlinear * (df + 1) + linear;
  if (size > n / 2) return Infinity;
  const misfit =
    dispersion === undefined
      ? Math.log(Math.max(point.deviance / n, Number.MIN_VALUE))
      : point.deviance / dispersion / n;
  const perCurve = (df + 1) * Math.log(n / (df + 1));
  return misfit + (nonlinear * perCurve + linear * Math.log(n) + size * Math.log(candidates)) / n;
}

/**
 * The densest fit that the criterion allows. A term that it lacks is lost for good, and the criterion's own choice,
 * which charges every line as a curve, often lacks a weak one.
 */
async function firstFit(data: TrainingData, settings: Settings, signal?: AbortSignal): Promise<PathFit> {
  const fitter = await sparseMethod.open(data, { ...settings, penalty: groupLasso() }, signal);
  let densest: PathFit | undefined;
  for (const lambda of lambdaGrid({ lambdaCount: 40, lambdaMinRatio: 1e-3 })(fitter.lambdaMax)) {
    await checkpoint(signal);
    const fit = await fitter.fit(lambda);
    const score = criterion(fit, settings.df, data.table.rowCount, fitter.candidateCount, data.loss);
    if (densest && score === Infinity) break;
    densest = fit;
    if (isSeparated(fit, fitter, data)) break;
  }
  return densest!;
}

function roughnessOf({ term, coefficients }: FittedTerm, basis: Basis): number {
  const matrix = basis.roughness?.(term.state);
  if (!matrix) return 0;
  return Math.sqrt(Math.max(0, dot(coefficients, times(matrix, coefficients.length, coefficients))));
}
