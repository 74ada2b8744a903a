// Smoothing-spline ANOVA, or generalised additive models (Wahba, 1990; Hastie and Tibshirani, 1990; Wood, 2011):
// the deviance of α + Σfⱼ, plus Σλⱼ∫(fⱼ″)² with each column scaled to [0, 1].
import {
  takeRows,
  type AdditiveFit,
  type AdditiveModel,
  type HeldOut,
  type PreparedData,
  type TrainingData,
} from '@summand/additive';
import { fitSeparately, learnFromPilots, offsetOf, predictorFor, refitOnFolds } from '@summand/additive/internal';
import { checkKeys, SummandError, type TableInput } from '@summand/kernel';
import {
  createQuadraticSolver,
  type QuadraticPenalty,
  type QuadraticSolution,
  type QuadraticSolver,
} from '@summand/solver';
import { ar1Solver } from './ar1.js';
import { gamModel, type GamFit, type GamModel } from './model.js';
import { keepingDirections } from './monotone.js';
import { gamOptionKeys, solverOptions, type GamOptions } from './options.js';
import { penalisedTerms, type PenalisedTerm } from './penalised-terms.js';
import { readRequests } from './requests.js';
import type { Request } from './term.js';

/** A fit that spends more than this share of the rows on degrees of freedom has collapsed onto the data. */
const COLLAPSED = 0.95;
const GUARDED_COST = 1.4;
/** Of fitting a mean and a spread in turn. */
const MOST_ROUNDS = 8;

/**
 * Fits an additive or interaction model with a smoothing parameter for each term. The model has Bayesian intervals.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const model = await gam(data, { formula: 'body_mass_g ~ s(flipper_length_mm) + species' });
 * console.log(model.summary());
 * ```
 */
export async function gam(source: TableInput, options: GamOptions): Promise<GamModel> {
  checkKeys('gam', options, [...gamOptionKeys(), 'ar1']);
  const { data, requests } = readRequests(source, options);
  const method = async (own: PreparedData): Promise<AdditiveModel> => {
    const fit = await fitGam(own, requests, options);
    return gamModel({ ...fit, heldOut: await heldOutOf(fit, options) }, own === data);
  };
  return (await fitSeparately(data, method, MOST_ROUNDS)) as GamModel;
}

export async function fitGam(given: PreparedData, requests: readonly Request[], options: GamOptions): Promise<GamFit> {
  const warnings: string[] = [];
  const terms = penalisedTerms(given, requests, options, warnings);
  const data = await learnFromPilots(given, (rows) =>
    // A pilot need not converge, and needs no bands.
    solverFor(rows, terms, options.binned)({ signal: options.signal, maxIterations: 20, bands: 'model' }),
  );
  const { signal, onProgress, ar1 = false } = options;
  let settings = solverOptions(options);
  const solverOf = (rows: PreparedData): QuadraticSolver => solverFor(rows, terms, options.binned);
  const { rho, solve } =
    ar1 === false
      ? { rho: undefined, solve: solverOf(data) }
      : await ar1Solver(data, ar1, solverOf, { ...settings, signal }, warnings);
  let solution = await solve({ ...settings, signal, onProgress });
  const observations = data.table.rowCount * Math.max(1, solution.intercept.length - 1);
  const isTuned = terms.some(({ penalties }) => penalties.some(({ lambda }) => lambda === undefined));
  if (
    isTuned &&
    settings.criterion === 'gcv' &&
    !settings.dfCost &&
    solution.degreesOfFreedom > COLLAPSED * observations
  ) {
    settings = { ...settings, dfCost: GUARDED_COST };
    solution = await solve({ ...settings, signal, onProgress });
    warnings.push(`GCV chose a fit that passes through the data, so it was run again with dfCost ${GUARDED_COST}.`);
  }
  if (observations - solution.degreesOfFreedom < 0.01) {
    const remedy = 'Use fewer terms, or set select to true';
    throw new SummandError(
      'too-few-rows',
      `The model has as many free parameters as the ${data.table.rowCount} rows. ${remedy}.`,
    );
  }
  return { data, terms, settings, solution, ar1: rho, warnings };
}

export function solverFor(data: TrainingData, terms: readonly PenalisedTerm[], binned?: boolean): QuadraticSolver {
  const { table, response, loss } = data;
  const solve = createQuadraticSolver({
    terms: terms.map((term) => ({ ...term, columns: term.columns.map((name) => table.column(name)) })),
    response,
    loss,
    offset: offsetOf(data),
    binned,
  });
  return keepingDirections(solve, data, terms);
}

/** Predictions of refits on folds, at the smoothing parameters of the whole fit. */
function heldOutOf({ data, terms, solution }: GamFit, { binned, signal }: GamOptions): Promise<HeldOut[] | undefined> {
  const fitOf = ({ intercept, terms: own }: QuadraticSolution): AdditiveFit => ({
    intercept,
    terms: own.map((fitted, j) => ({ ...fitted, term: terms[j] })),
  });
  const fixed = terms.map((term, j): PenalisedTerm => {
    const all: QuadraticPenalty[] = [...term.penalties, ...(term.shrink ? [{ matrix: 'null-space' as const }] : [])];
    return {
      ...term,
      shrink: false,
      penalties: all.map((own, k) => ({ ...own, lambda: solution.terms[j].lambdas[k] })),
    };
  });
  const columns = [...new Set(terms.flatMap((term) => term.columns))];
  return refitOnFolds(data, fitOf(solution), undefined, async (splits) => {
    const predictors = [];
    for (const { rows, testRows } of splits) {
      const refit = await solverFor(takeRows(data, rows, columns), fixed, binned)({ signal, bands: 'model' });
      predictors.push(predictorFor(takeRows(data, testRows, columns))(fitOf(refit)));
    }
    return predictors;
  });
}
