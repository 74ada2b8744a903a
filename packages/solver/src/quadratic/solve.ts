// Penalised likelihood with quadratic penalties. Each reweighting chooses λ for its working model (Gu, 1992), with a
// first-order term for how the weights move, so that the fixed point is stationary for the criterion itself (Wood, 2011).
import { checkChoice, checkNumber, checkpoint, SummandError } from '@summand/kernel';
import { crossProduct, extent, sum } from '@summand/numerics';
import { Likelihood } from '../likelihood/likelihood.js';
import { dampedStep, STALLED } from '../likelihood/newton.js';
import { checkCombination } from '../problem.js';
import { binnedGram } from './binned-gram.js';
import { termCoordinates } from './coordinates.js';
import { score, type Scoring } from './criteria.js';
import { coordinateCovariance, designEffects, smoothForBlocks } from './dependent.js';
import { Design } from './design.js';
import { Deviance, type Point } from './deviance.js';
import { dependentBlocks, diagonalOf, isNearlyDiagonal, observationCount, stepFrom } from '@summand/numerics/internal';
import { layOutPenalties } from './penalties.js';
import type { QuadraticOptions, QuadraticProblem, QuadraticSolution } from './problem.js';
import { clamp, scanSmoothing, searchSmoothing } from './search.js';
import { describeFit, estimateDispersion } from './solution.js';
import { WorkingFit, type WorkingModel } from './working-fit.js';

const BINNED_FROM = 20_000;
const MOST_COEFFICIENTS = 4000;
const MOST_CELLS = 4e8;
const DISPERSION_ROUNDS = 4;
const MOST_BLOCK_ROUNDS = 12;
/** Shares of the information in a typical coordinate. */
const RIDGE = 1e-10;
const MOST_RIDGE = 1e-4;

/** Solves one problem for its own response values, or for others on the same rows, sharing the work that they have in common. */
export type QuadraticSolver = (options?: QuadraticOptions, values?: Float64Array) => Promise<QuadraticSolution>;

/** Fits an additive predictor with quadratic penalties, and chooses the smoothing parameters that are not fixed. */
export async function solveQuadratic(
  problem: QuadraticProblem,
  options: QuadraticOptions = {},
): Promise<QuadraticSolution> {
  return createQuadraticSolver(problem)(options);
}

/** Prepares for repeated fits on one design, as in a bootstrap. */
export function createQuadraticSolver(problem: QuadraticProblem): QuadraticSolver {
  const { terms, response, loss, offset } = problem;
  const accepts = {
    method: 'a fit with quadratic penalties',
    severalPredictors: true,
    coupled: true,
    linearTerm: true,
  };
  const observed = new Likelihood(problem, accepts);
  checkCombination(
    loss,
    [],
    terms.map(({ basis }) => basis),
  );
  const rowCount = response.values.length;
  const total = sum(response.weights);
  const shares = response.weights.map((weight) => weight / total);
  const design = new Design(
    terms.map((term) => termCoordinates(term, shares)),
    rowCount,
    !loss.shiftInvariant,
  );
  const binned = !loss.coupled && (problem.binned ?? rowCount >= BINNED_FROM);
  const stored = design.terms.reduce(
    (count, { term, size }) => count + (binned && term.columns.length === 1 ? 0 : size),
    0,
  );
  if (stored * rowCount > MOST_CELLS) throw tooLarge(`${stored} stored columns of ${rowCount} rows`);
  const gram = binned
    ? binnedGram(design)
    : (weights: Float64Array): Float64Array => crossProduct(design.matrix(), design.matrix(), rowCount, weights);
  const kept: { hessian?: Float64Array } = {};
  return async (options = {}, values) => {
    const likelihood = values ? new Likelihood({ loss, response: { ...response, values }, offset }, accepts) : observed;
    const deviance = new Deviance(design, gram, likelihood);
    if (deviance.linear.length > MOST_COEFFICIENTS)
      throw tooLarge(`${deviance.linear.length} coefficients, and the most is ${MOST_COEFFICIENTS}`);
    return iterate({ ...problem, binned }, design, deviance, options, kept);
  };
}

function tooLarge(what: string): SummandError {
  return new SummandError(
    'limit-exceeded',
    `The model needs ${what}. Use fewer terms or smaller bases, or a sparse method.`,
  );
}

async function iterate(
  { loss, response, binned = false }: QuadraticProblem,
  design: Design,
  objective: Deviance,
  options: QuadraticOptions,
  kept: { hessian?: Float64Array },
): Promise<QuadraticSolution> {
  const maxIterations = checkNumber('maxIterations', options.maxIterations ?? 100, { integer: true, min: 1 });
  const estimator = checkChoice('dispersionEstimator', options.dispersionEstimator ?? 'usual', [
    'usual',
    'carter-eagleson',
  ]);
  const bands = checkChoice('bands', options.bands ?? 'auto', ['auto', 'model', 'robust']);
  const isDependent = dependentBlocks(response) !== undefined;
  const hasKink = objective.likelihood.isLocation && loss.smoothedKink === true;
  const steady = (at: Point): Point => ({
    ...at,
    curvature: objective.likelihood.steadyCurvature(at.fitted, at.curvature),
  });
  let point = objective.at(new Float64Array(objective.linear.length));
  const nullDeviance = point.deviance;
  let scoring = scoringOf(
    options,
    objective.likelihood,
    observationCount(response) * objective.contrasts.length,
    nullDeviance,
  );
  const hessianAt = (at: Point): Float64Array =>
    loss.quadratic ? (kept.hessian ??= objective.hessian(at)) : objective.hessian(at);
  let hessian = hessianAt(point);
  const information = Math.max(0, extent(diagonalOf(hessian, point.theta.length))[1]) || sum(response.weights);
  const layout = layOutPenalties(design, objective.contrasts.length, information);
  const modelAt = (at: Point): WorkingModel => ({
    ...layout,
    theta: at.theta,
    deviance: at.deviance,
    gradient: objective.gradient(at),
    hessian,
    isDiagonal: isNearlyDiagonal(hessian, at.theta.length, 1e-9),
    ridge: RIDGE * information,
  });
  const tilts =
    !isDependent && !loss.quadratic && !loss.coupled && !binned && objective.outputs === 1 && layout.start.length > 0;
  const reach = layout.start.map(() => (loss.quadratic ? Infinity : 6));
  let lastMove = layout.start.map(() => 0);
  let fit = new WorkingFit(modelAt(point), layout.start);
  scoring = {
    ...scoring,
    aliased: Math.round(sum(fit.freedoms().map((freedom, j) => (fit.prior[j] === 0 ? 1 - freedom : 0)))),
  };
  if (scoring.criterion !== 'reml' && !layout.isWarm && (loss.quadratic || score(fit, scoring) === Infinity))
    fit = scanSmoothing(fit, scoring, layout);
  let iterations = 0;
  let blockRounds = 0;
  let dispersionRounds = 0;
  let converged = false;
  while (!converged && iterations < maxIterations) {
    await checkpoint(options.signal);
    options.onProgress?.({ stage: 'smoothing', fraction: 1 - 0.8 ** iterations });
    const { rho } = fit;
    const unit = scoring.dispersion ?? Math.abs(point.deviance) / scoring.observations + scoring.floor;
    // Far from the optimum at the present λ, the working model says little about other λ.
    const isNear = loss.quadratic || fit.gain < unit * Math.max(10, fit.size / 4);
    // The size of a loss with a kink says little of how its scores vary, so the criterion is told that.
    if (hasKink && isNear && options.dispersion === undefined && dispersionRounds++ < DISPERSION_ROUNDS) {
      const dispersion = estimateDispersion(
        objective.likelihood,
        steady(point),
        undefined,
        fit,
        scoring.observations,
        'usual',
      );
      if (dispersion > 0) scoring = { ...scoring, dispersion };
    }
    if (tilts && isNear) {
      const tilt = objective.weightSlope(point, scoring.criterion === 'reml' ? fit.inverse() : fit.inverseSquare());
      fit = new WorkingFit({ ...fit.model, tilt }, rho);
    }
    let settled = rho.length === 0;
    if (!settled && isNear && isDependent) {
      const dispersion =
        scoring.dispersion ??
        estimateDispersion(objective.likelihood, point, undefined, fit, scoring.observations, 'usual');
      // The design effects move with the residuals, and may never quite rest.
      if (++blockRounds > MOST_BLOCK_ROUNDS) settled = true;
      else ({ fit, settled } = smoothForBlocks(fit, designEffects(design, objective, point, fit), dispersion, layout));
    } else if (!settled && isNear) {
      const [lower, upper] = [-1, 1].map((sign) =>
        clamp(
          rho.map((value, k) => value + sign * reach[k]),
          layout,
        ),
      );
      ({ fit, settled } = await searchSmoothing(
        fit,
        scoring,
        { lower, upper },
        loss.quadratic ? 100 : 3,
        options.signal,
      ));
      const move = fit.rho.map((value, k) => value - rho[k]);
      // A parameter that swings back gets less room, which ends any cycle.
      for (let k = 0; iterations > 5 && k < move.length; k++) {
        const swingsBack = move[k] * lastMove[k] < 0 && Math.abs(move[k]) > Math.abs(lastMove[k]) / 2;
        if (swingsBack) reach[k] = Math.abs(move[k]) / 2;
      }
      lastMove = move;
    }
    const next = descend(objective, point, fit);
    const isExact = loss.quadratic && !binned && Math.abs(next.deviance) > 1e-4 * Math.abs(point.deviance);
    const isStuck = next === point;
    const least = Math.max((rho.length > 0 ? 1e-6 : 1e-10) * unit, isStuck ? STALLED * Math.abs(nullDeviance) : 0);
    // A ridge that had to grow hides how far the minimum is.
    converged = settled && (isExact || fit.gain < least) && fit.ridge < MOST_RIDGE * information;
    point = next;
    iterations++;
    if (converged || (isStuck && (settled || !isNear))) break;
    hessian = hessianAt(point);
    fit = new WorkingFit(modelAt(point), fit.rho);
  }
  options.onProgress?.({ stage: 'smoothing', fraction: 1 });
  if (hasKink) {
    point = steady(point);
    hessian = objective.gram(point.curvature);
    fit = new WorkingFit(modelAt(point), fit.rho);
  }
  const degreesOfFreedom = sum(fit.freedoms());
  const deviance = point.deviance - 2 * objective.linear.reduce((total, value, j) => total + value * point.theta[j], 0);
  const dispersion =
    scoring.dispersion ??
    estimateDispersion(
      objective.likelihood,
      point,
      loss.quadratic ? deviance : undefined,
      fit,
      scoring.observations,
      estimator,
    );
  const { covariance, robust } = coordinateCovariance({ design, objective, point, fit, binned }, dispersion, bands);
  return {
    ...describeFit(design, objective, fit, point.theta, covariance, layout.lambdasAt(fit.rho)),
    eta: objective.likelihood.predictor(point.fitted),
    deviance,
    nullDeviance,
    degreesOfFreedom,
    dispersion,
    score: score(fit, scoring),
    converged,
    iterations,
    binned,
    robust,
  };
}

function scoringOf(
  options: QuadraticOptions,
  likelihood: Likelihood,
  observations: number,
  nullDeviance: number,
): Scoring {
  const criterion = checkChoice('criterion', options.criterion ?? 'reml', ['reml', 'gcv', 'ubr']);
  const dispersion =
    options.dispersion === undefined
      ? likelihood.dispersion
      : checkNumber('dispersion', options.dispersion, { above: 0 });
  if (criterion === 'ubr' && dispersion === undefined) {
    const remedy = 'Give the option "dispersion", or use "gcv" or "reml"';
    throw new SummandError('invalid-option', `The criterion "ubr" needs the variance of the noise. ${remedy}.`);
  }
  if (criterion !== 'reml' && dependentBlocks(likelihood.response))
    throw new SummandError('incompatible', `The criterion "${criterion}" cannot allow for groups or time. Use "reml".`);
  const dfCost = checkNumber('dfCost', options.dfCost ?? 1, { above: 0 });
  return { criterion, observations, dispersion, dfCost, floor: 1e-20 * Math.abs(nullDeviance) + 1e-150 };
}

/** The working fit's step, damped until it lowers the penalised deviance; or the same point if it never does. */
function descend(objective: Deviance, point: Point, fit: WorkingFit): Point {
  const at = (length: number): { value: number; next: Point } => {
    const next = objective.at(stepFrom(point.theta, length, fit.step));
    return { value: next.deviance + fit.penaltyAt(next.theta), next };
  };
  return dampedStep(point.deviance + fit.penaltyAt(point.theta), { gain: fit.gain, at })?.next ?? point;
}
