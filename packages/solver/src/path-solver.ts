import { checkNumber } from '@summand/kernel';
import { isZero, norm } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import type { BlockCache } from './block-cache.js';
import { buildGroups } from './build-groups.js';
import { Certificate } from './certificate.js';
import { GramSteps } from './gram-steps.js';
import type { Group } from './group.js';
import { Iterate } from './iterate.js';
import { Likelihood } from './likelihood/likelihood.js';
import { checkCombination, type PathProblem, type Solution } from './problem.js';
import { ProximalNewton } from './proximal-newton.js';
import { Trend } from './trend.js';

/** Solves one problem at any number of λ, each from the solution before it. */
export interface PathSolver {
  /** The least λ that drops every penalised term. Infinite for a penalty that never does, such as ridge. */
  readonly lambdaMax: number;
  /** The deviance of the intercept and offset alone. */
  readonly nullDeviance: number;
  /** Fastest when λ falls in small steps. */
  solve(lambda: number): Solution;
}

/** Builds the blocks and fits the intercept and the unpenalised terms. */
export async function createPathSolver(
  problem: PathProblem,
  options: { readonly signal?: AbortSignal; readonly cache?: BlockCache } = {},
): Promise<PathSolver> {
  const { terms, loss, penalty } = problem;
  checkCombination(
    loss,
    [penalty, ...terms.map((term) => term.penalty ?? penalty)],
    terms.map((term) => term.basis),
  );
  const tolerance = checkNumber('tolerance', problem.tolerance ?? 1e-4, { above: 0, below: 1 });
  const mostSweeps = checkNumber('maxIterations', problem.maxIterations ?? 10_000, { integer: true, min: 1 });
  const accepts = { method: 'the path solver', severalPredictors: true, coupled: true, linearTerm: true };
  const likelihood = new Likelihood(problem, accepts);
  const { groups, gradients } = await buildGroups(problem, likelihood, options);
  const iterate = new Iterate(likelihood, groups);
  const newton = new ProximalNewton(iterate, loss.quadratic === true, mostSweeps);
  // A guess costs a pass over the rows, which is more than it saves where sweeps work on a Gram matrix.
  const sweepsRows = !loss.quadratic || iterate.outputs > 1;
  return new WorkingSetSolver(
    groups,
    iterate,
    newton,
    new Certificate(iterate, groups, gradients),
    tolerance,
    loss.shiftInvariant === true,
    sweepsRows && groups.every((group) => group.concavity === 0) ? new Trend() : undefined,
  );
}

/** The null fit is made this exact, relative to the size of the row derivatives, since λ_max depends on it. */
const NULL_TOLERANCE = 1e-11;
/** A gradient below this share of that size is rounding error. */
const NOISE = 1e-13;
/** An intercept whose gradient is within this multiple of rounding error is at its optimum. */
const CENTRED = 100;
const MOST_DOUBTFUL = 2;
/** With fewer rows than this for each coefficient, a proof that fails costs more than one that holds saves. */
const ROWS_A_COEFFICIENT = 2;

/** Whether the problem is convex weighted least squares, on many rows. */
function suitsGramSteps({ likelihood, outputs, weights, curvature }: Iterate, groups: readonly Group[]): boolean {
  const size = groups.reduce((total, { theta }) => total + theta.length, 0);
  if (!likelihood.loss.quadratic || outputs > 1 || weights.length < ROWS_A_COEFFICIENT * size) return false;
  return groups.every(({ concavity, linear }) => concavity === 0 && !linear) && isZero(difference(curvature, weights));
}

/** Works on a small set of blocks, and enlarges it until the optimality pass finds no other block out of place. */
class WorkingSetSolver implements PathSolver {
  readonly lambdaMax: number;
  readonly nullDeviance: number;
  /** The longest block gradient at the null fit. */
  private readonly gradientScale: number;
  private readonly noise: number;
  private working: Group[] = [];
  private readonly maySkipRows: boolean;
  /** Set while the next λ may be solved without the rows. */
  private steps: GramSteps | undefined;

  constructor(
    private readonly groups: readonly Group[],
    private readonly iterate: Iterate,
    private readonly newton: ProximalNewton,
    private readonly certificate: Certificate,
    private readonly tolerance: number,
    private readonly shiftInvariant: boolean,
    private readonly trend: Trend | undefined,
  ) {
    iterate.predict([]);
    iterate.evaluate();
    newton.minimise([], 0, NULL_TOLERANCE * iterate.gradientSize());
    this.nullDeviance = 2 * iterate.loss;
    const size = iterate.gradientSize();
    this.noise = NOISE * size;
    this.setWorking(groups.filter((group) => group.weight === 0));
    newton.minimise(this.working, 0, NULL_TOLERANCE * size);
    certificate.check(0);
    const penalised = groups.filter((group) => group.weight > 0);
    const longest = penalised.reduce(
      (most, group) => Math.max(most, norm(group.gradient) / Math.sqrt(group.scaled.normBound)),
      0,
    );
    const nothingLeft = longest <= 100 * NULL_TOLERANCE * size;
    this.gradientScale = nothingLeft
      ? size || 1
      : penalised.reduce((most, group) => Math.max(most, norm(group.gradient)), 0);
    this.lambdaMax = nothingLeft ? 0 : penalised.reduce((most, group) => group.entryPoint(most), 0);
    this.maySkipRows = suitsGramSteps(iterate, groups);
  }

  solve(lambda: number): Solution {
    checkNumber('lambda', lambda, { min: 0 });
    const unit = this.gradientScale * Math.min(1, Math.max(1e-3, lambda / this.lambdaMax || 0));
    const tolerance = Math.max(this.tolerance * unit, this.noise);
    this.newton.sweeps = 0;
    let doubtful: readonly Group[] = [];
    if (this.steps) {
      const { sweeps, distance } = this.steps.solve(lambda, tolerance, this.newton.mostSweeps);
      this.newton.sweeps = sweeps;
      if (distance !== undefined) return this.solution(lambda, distance / unit, true);
      this.iterate.predict(this.working);
      this.iterate.evaluate();
      this.certificate.check(lambda);
      doubtful = this.certificate.doubtful;
    }
    this.setWorking(this.working.filter((group) => group.weight === 0 || !isZero(group.theta)));
    let outside = this.violators(lambda, tolerance);
    this.newton.tryPoint(this.working, lambda, this.trend?.guess(lambda, this.working));
    let inside: number;
    do {
      this.setWorking([...this.working, ...outside.groups.slice(0, Math.max(8, this.working.length))]);
      inside = this.newton.minimise(this.working, lambda, tolerance);
      this.certificate.check(lambda);
      outside = this.violators(lambda, tolerance);
    } while (outside.groups.length > 0 && outside.worst > inside);
    this.trend?.record(lambda, this.iterate.intercept, this.working);
    const distance = Math.max(inside, outside.worst);
    this.steps = this.maySkipRows && this.working.length > 0 ? this.startSteps(doubtful) : undefined;
    return this.solution(lambda, distance / unit, distance <= tolerance);
  }

  /** A few blocks that are too near entering to be proved out join the working set, where they need no proof. */
  private startSteps(doubtful: readonly Group[]): GramSteps | undefined {
    const near = doubtful.length <= MOST_DOUBTFUL ? doubtful.filter((group) => !group.working) : [];
    this.setWorking([...this.working, ...near]);
    const { iterate, working } = this;
    for (const group of near) iterate.refresh(group);
    const isCentred = Math.abs(iterate.totals[0]) * iterate.perWeight <= CENTRED * this.noise;
    const model = isCentred ? this.newton.gramModel(working) : undefined;
    return model && new GramSteps(iterate, model, this.certificate, working);
  }

  private setWorking(groups: Group[]): void {
    for (const group of this.working) group.working = false;
    for (const group of groups) group.working = true;
    for (const group of groups) this.iterate.stored?.admit(group);
    this.working = groups;
  }

  /** The groups outside the working set that their last gradient would move, the worst first. */
  private violators(lambda: number, tolerance: number): { groups: Group[]; worst: number } {
    const found: { group: Group; distance: number }[] = [];
    let worst = 0;
    for (const group of this.groups) {
      const distance = group.working || this.certificate.hasProved(group, lambda) ? 0 : group.distance(lambda);
      if (distance > tolerance) found.push({ group, distance });
      if (distance > worst) worst = distance;
    }
    return { groups: found.sort((a, b) => b.distance - a.distance).map(({ group }) => group), worst };
  }

  private solution(lambda: number, gap: number, converged: boolean): Solution {
    const { iterate, newton, working } = this;
    const terms = working
      .filter((group) => group.weight === 0 || !isZero(group.theta))
      .map((group) => group.solved(lambda));
    const { likelihood } = iterate;
    for (const { coefficients, means } of terms) [coefficients, means].forEach((values) => likelihood.inUnits(values));
    return {
      lambda,
      intercept: this.shiftInvariant
        ? new Float64Array(iterate.outputs)
        : likelihood.inUnits(iterate.intercept.slice()),
      terms: terms.sort((a, b) => a.index - b.index),
      termCount: terms.length,
      degreesOfFreedom: terms.reduce((total, term) => total + term.degreesOfFreedom, 0),
      deviance: 2 * iterate.loss,
      objective: newton.objective(working, lambda),
      gap,
      converged,
      iterations: newton.sweeps,
    };
  }
}
