// A linear model at each site, with a free intercept. It minimises the deviance plus a penalty on each feature's
// coefficients, so λ is 2n times that of the path solver.
import type { TrainingData } from '@summand/additive';
import { takeResponse } from '@summand/additive/internal';
import { checkpoint, takeValues, type Block, type PathPoint, type Penalty } from '@summand/kernel';
import { dot, isZero, norm, scale, sum } from '@summand/numerics';
import { centred } from '@summand/numerics/internal';
import { createPathSolver, type SolverTerm } from '@summand/solver';
import { isSquaredError } from '@summand/solver/internal';
import { valuesAt } from '../sites.js';
import { SiteDescent } from './descent.js';
import { sparseGroupLasso } from './penalty.js';

/** The table holds the features alone. */
export interface Problem extends TrainingData {
  /** The rows of each site. Other rows play no part. */
  readonly sites: readonly (readonly number[])[];
  readonly standardize: boolean;
  readonly penalty: Penalty | { readonly alpha: number };
}

export interface SiteSolution extends PathPoint {
  /** In the units of the data. `support` lists the features whose slope is not zero. */
  readonly sites: readonly { readonly intercept: number; readonly support: number[]; readonly slopes: number[] }[];
  readonly gap: number;
  readonly converged: boolean;
}

/** Every solve starts from the one before. */
export interface SiteSolver<Solution = SiteSolution> {
  readonly lambdaMax: number;
  solve(lambda: number): Solution;
  /** Solves only well enough to start the next solve. */
  approach(lambda: number): void;
}

/** On centred and scaled features. */
type Scaled = Pick<SiteSolution, 'deviance' | 'gap' | 'converged'> & {
  readonly degreesOfFreedom?: number;
  readonly intercepts: readonly number[];
  /** The features that are not zero. */
  readonly terms: readonly { readonly index: number; readonly coefficients: Float64Array }[];
};

/** Enough to rank values of λ, and to start the next solve. */
export const LOOSE = 1e-2;
const STEP = 0.85;

/** Falls by a fixed ratio from `largest`, and ends at `least`. */
export function lambdasDown(largest: number, least: number): number[] {
  const lambdas = [];
  for (let lambda = largest; lambda > least && lambda < Infinity; lambda *= STEP) lambdas.push(lambda);
  return [...lambdas, least];
}

/** The solution at λ, reached along the path. */
export async function solveAlong(solver: SiteSolver, lambda: number, signal?: AbortSignal): Promise<SiteSolution> {
  for (const value of lambdasDown(solver.lambdaMax, lambda)) {
    await checkpoint(signal);
    solver.approach(value);
  }
  return solver.solve(lambda);
}

/** A feature's standard deviation within sites, from its centred values at each; or 1 if it has none. */
export function pooledScale(parts: readonly Float64Array[]): number {
  const rows = parts.reduce((all, { length }) => all + length, 0);
  return Math.sqrt(parts.reduce((all, part) => all + dot(part, part), 0) / rows) || 1;
}

export async function siteSolver(problem: Problem, tolerance: number): Promise<SiteSolver> {
  const { table, sites, penalty } = problem;
  const raw = sites.map((rows) => valuesAt(table, table.names, rows));
  const x = table.names.map((_, j) => raw.map((own) => centred(own[j])));
  const means = raw.map((own) => own.map((values) => sum(values) / values.length));
  const units = x.map((parts) => (problem.standardize ? pooledScale(parts) : 1));
  x.forEach((parts, j) => parts.forEach((part) => scale(part, 1 / units[j])));
  const solver =
    isSquaredError(problem.loss) && !('prox' in penalty)
      ? byDescent(x, problem, penalty, tolerance)
      : await byPathSolver(x, problem, tolerance);
  function solve(lambda: number): SiteSolution {
    const { intercepts, terms, degreesOfFreedom, deviance, gap, converged } = solver.solve(lambda);
    const fits = intercepts.map((level, i) => {
      const own = terms.filter(({ coefficients }) => coefficients[i] !== 0);
      const support = own.map(({ index }) => index);
      const slopes = own.map(({ index, coefficients }) => coefficients[i] / units[index]);
      return { intercept: support.reduce((all, j, a) => all - slopes[a] * means[i][j], level), support, slopes };
    });
    const counted = fits.reduce((all, { support }) => all + support.length, sites.length - 1);
    const point = { lambda, deviance, degreesOfFreedom: degreesOfFreedom ?? counted, termCount: terms.length };
    return { ...point, gap, converged, sites: fits };
  }
  return { ...solver, solve };
}

function byDescent(
  x: Float64Array[][],
  { sites, response }: Problem,
  mix: { readonly alpha: number },
  tolerance: number,
): SiteSolver<Scaled> {
  const y = sites.map((rows) => takeValues(response.values, rows));
  const descent = new SiteDescent(x, y.map(centred));
  const terms = descent.beta.map((coefficients, index) => ({ index, coefficients }));
  const intercepts = y.map((values) => sum(values) / values.length);
  return {
    lambdaMax: descent.lambdaMax,
    approach: (lambda) => descent.solve(lambda, mix.alpha, Math.max(LOOSE, tolerance)),
    solve: (lambda) => ({
      ...descent.solve(lambda, mix.alpha, tolerance),
      deviance: descent.residuals.reduce((all, values) => all + norm(values) ** 2, 0),
      intercepts,
      terms: terms.filter(({ coefficients }) => !isZero(coefficients)),
    }),
  };
}

async function byPathSolver(x: Float64Array[][], problem: Problem, tolerance: number): Promise<SiteSolver<Scaled>> {
  const { sites, loss, penalty } = problem;
  const rows = sites.flat();
  const ones = sites.map(({ length }) => new Float64Array(length).fill(1));
  const solver = await createPathSolver({
    terms: [...x.map(siteTerm), { ...siteTerm(ones), weight: 0 }],
    response: takeResponse(problem.response, rows),
    loss,
    penalty: 'prox' in penalty ? penalty : sparseGroupLasso(penalty),
    tolerance,
  });
  function solve(lambda: number): Scaled {
    const { intercept, terms, deviance, degreesOfFreedom, gap, converged } = solver.solve(lambda / (2 * rows.length));
    const level = terms.reduce((all, { means }) => all - means[0], intercept[0]);
    const shifts = terms.find(({ index }) => index === x.length)?.coefficients;
    const intercepts = sites.map((_, i) => level + (shifts?.[i] ?? 0));
    return {
      intercepts,
      terms: terms.filter(({ index }) => index < x.length),
      deviance,
      degreesOfFreedom,
      gap,
      converged,
    };
  }
  return { lambdaMax: 2 * rows.length * solver.lambdaMax, solve, approach: solve };
}

/** A function for each site, which is zero at the others. The sites' rows lie end to end. */
function siteTerm(parts: readonly Float64Array[]): SolverTerm {
  const eachSite = (visit: (part: Float64Array, i: number, first: number) => void): void => {
    for (let i = 0, first = 0; i < parts.length; first += parts[i++].length) visit(parts[i], i, first);
  };
  const block: Block = {
    size: parts.length,
    multiply: (beta, out) =>
      eachSite((part, i, first) => {
        for (let row = 0; beta[i] !== 0 && row < part.length; row++) out[first + row] += beta[i] * part[row];
      }),
    transposeMultiply: (r, out) => eachSite((part, i, first) => (out[i] = dot(part, r.subarray(first)))),
    diagonalGram(weights) {
      const out = new Float64Array(parts.length);
      eachSite((part, i, first) => {
        for (let row = 0; row < part.length; row++) out[i] += weights[first + row] * part[row] * part[row];
      });
      return out;
    },
  };
  return { basis: { name: 'by-site', learn: () => null, block: () => block }, state: null, columns: [] };
}
