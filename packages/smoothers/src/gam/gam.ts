// Smoothing-spline ANOVA, or generalised additive models (Wahba, 1990; Hastie and Tibshirani, 1990; Wood, 2011):
// the deviance of α + Σfⱼ, plus Σλⱼ∫(fⱼ″)² with each column scaled to [0, 1].
import type { AdditiveModel, TrainingData } from '@summand/additive';
import { learnFromPilots, offsetOf } from '@summand/additive/internal';
import { checkKeys, SummandError, type TableInput } from '@summand/kernel';
import { createQuadraticSolver, type QuadraticSolver } from '@summand/solver';
import { gamModel, type GamFit } from './model.js';
import { gamOptionKeys, solverOptions, type GamOptions } from './options.js';
import { penalisedTerms, type PenalisedTerm } from './penalised-terms.js';
import { readRequests } from './requests.js';

/** A fit that spends more than this share of the rows on degrees of freedom has collapsed onto the data. */
const COLLAPSED = 0.95;
const GUARDED_COST = 1.4;

/** Fits an additive or interaction model with a smoothing parameter for each term. The model has Bayesian intervals. */
export async function gam(data: TableInput, options: GamOptions): Promise<AdditiveModel> {
  checkKeys('gam', options, gamOptionKeys());
  return gamModel(await fitGam(data, options));
}

export async function fitGam(source: TableInput, options: GamOptions): Promise<GamFit> {
  const { data: given, requests } = readRequests(source, options);
  const warnings: string[] = [];
  const terms = penalisedTerms(given, requests, options, warnings);
  const data = await learnFromPilots(given, (rows) =>
    // A pilot need not converge, and needs no bands.
    solverFor(rows, terms, options.binned)({ signal: options.signal, maxIterations: 20, bands: 'model' }),
  );
  const solve = solverFor(data, terms, options.binned);
  const { signal, onProgress } = options;
  let settings = solverOptions(options);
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
  return { data, terms, settings, solution, warnings };
}

export function solverFor(data: TrainingData, terms: readonly PenalisedTerm[], binned?: boolean): QuadraticSolver {
  const { table, response, loss } = data;
  return createQuadraticSolver({
    terms: terms.map((term) => ({ ...term, columns: term.columns.map((name) => table.column(name)) })),
    response,
    loss,
    offset: offsetOf(data),
    binned,
  });
}
