// The one-step COSSO of Lin and Zhang (2006): a spline at θ = 1, a nonnegative garrote for θ, and a spline again.
import { pathMethod, type PathFit, type PathFitter, type PathMethod } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { checkpoint } from '@summand/kernel';
import { addScaled, crossProduct, dot, findRoot, sum } from '@summand/numerics';
import { transposeTimes } from '@summand/numerics/internal';
import { solveActiveSet } from '@summand/solver';
import {
  kernelSpace,
  kernelTerms,
  learnKernels,
  spaceBuffer,
  splitComponents,
  type KernelPlan,
} from '../common/kernels.js';
import type { DenseFit } from '../common/dense-fit.js';
import { pathFit } from '../common/terms.js';
import { chooseLambda0, fitSpline, retuneSpline } from './spline.js';

export interface CossoSettings {
  readonly kernels: readonly KernelPlan[];
  readonly mix: number;
  readonly lambda0?: number;
  readonly budget?: number;
  readonly steps: number;
  readonly fixedIntercept: boolean;
  readonly retune: boolean;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** A fit with the θ of each of its terms. */
export interface ThetaFit extends PathFit {
  readonly theta: Float64Array;
  /** That of the last spline, if it has its own. */
  readonly lambda0?: number;
}

/** ½θᵀGθ − bᵀθ, which is half of what θ adds to the working objective. */
interface ThetaProblem {
  readonly gram: Float64Array;
  readonly linear: Float64Array;
}

export const oneStepMethod: PathMethod<CossoSettings> = /* @__PURE__ */ pathMethod(
  'cosso-one-step',
  async (data, settings, signal) => {
    const { rowCount } = data.table;
    const { mix, budget, steps } = settings;
    const likelihood = likelihoodOf(data, { method: 'COSSO', coupled: true });
    const total = likelihood.totalWeight;
    const kernels = learnKernels(data, settings.kernels);
    const buffer = spaceBuffer(kernels, rowCount);
    const ones = new Float64Array(kernels.length).fill(1);
    const full = kernelSpace(kernels, ones, buffer);
    const lambda0 = settings.lambda0 ?? (await chooseLambda0(likelihood, full, signal));
    const center = !settings.fixedIntercept || data.loss.shiftInvariant === true;
    const problemAt = (fit: DenseFit, c: Float64Array, theta: Float64Array): ThetaProblem =>
      thetaProblem(splitComponents(kernels, c, rowCount), fit, theta, lambda0, total, center);
    const pilot = fitSpline(likelihood, full, total * lambda0);
    const first = problemAt(pilot, full.coefficients(pilot.beta), ones);
    let start: Float64Array | undefined;
    return {
      lambdaMax: entryPoint(first, mix),
      nullDeviance: 2 * likelihood.nullFit.value,
      candidateCount: kernels.length,
      warnings: [],
      describe: describeTheta(lambda0),
      async fit(asked): Promise<ThetaFit> {
        let [problem, converged] = [first, pilot.converged];
        for (let step = 1; ; step++) {
          const lambda = budget === undefined ? asked : lambdaWithin(problem, mix, budget);
          const solved = solveTheta(problem, mix, lambda, start);
          const theta = (start = solved.x);
          const space = kernelSpace(kernels, theta, buffer);
          const frozen = { fit: fitSpline(likelihood, space, total * lambda0), penalty: total * lambda0 };
          const isRetuned = settings.retune && step === steps && space.size > 1;
          const { fit, penalty } = isRetuned ? retuneSpline(likelihood, space, frozen) : frozen;
          const c = space.coefficients(fit.beta);
          converged &&= solved.converged && fit.converged;
          if (step < steps) {
            await checkpoint(signal);
            problem = problemAt(fit, c, theta);
            continue;
          }
          const terms = kernelTerms(kernels, theta, c, rowCount, fit.degreesOfFreedom);
          return {
            ...pathFit(data, fit.beta[0], terms, { lambda, deviance: 2 * fit.loss, converged, gap: solved.gap }),
            lambda0: penalty / total,
            theta: theta.filter((value) => value > 0),
          };
        }
      },
    };
  },
);

export function describeTheta(shared: number | undefined): NonNullable<PathFitter['describe']> {
  return (fit) => {
    const { theta, lambda0 = shared } = fit as ThetaFit;
    return {
      terms: Array.from(theta, (value) => ({ details: { theta: value } })),
      details: { lambda0, budget: sum(theta) },
    };
  };
}

/** The working least squares in θ around a fit at `theta`. With `center`, the intercept moves with θ. */
function thetaProblem(
  { columns, norms }: ReturnType<typeof splitComponents>,
  { gradient, curvature }: DenseFit,
  theta: Float64Array,
  lambda0: number,
  total: number,
  center: boolean,
): ThetaProblem {
  const rowCount = gradient.length;
  const matrix = new Float64Array(columns.length * rowCount);
  columns.forEach((column, v) => {
    const mean = center ? dot(column, curvature) / sum(curvature) : 0;
    for (let i = 0; i < rowCount; i++) matrix[v * rowCount + i] = column[i] - mean;
  });
  const gram = crossProduct(matrix, matrix, rowCount, curvature).map((value) => value / total);
  const linear = transposeTimes(matrix, gradient).map((value, v) => -value / total - (lambda0 * norms[v]) / 2);
  addScaled(linear, 1, transposeTimes(gram, theta));
  return { gram, linear };
}

function entryPoint({ linear }: ThetaProblem, mix: number): number {
  return (2 * linear.reduce((most, value) => Math.max(most, value), 0)) / mix;
}

function solveTheta(
  problem: ThetaProblem,
  mix: number,
  lambda: number,
  start?: Float64Array,
): { x: Float64Array; converged: boolean; gap: number } {
  const size = problem.linear.length;
  const top = entryPoint(problem, mix);
  if (lambda >= top) return { x: new Float64Array(size), converged: true, gap: 0 };
  const gram = problem.gram.slice();
  for (let v = 0; v < size; v++) gram[v * size + v] += lambda * (1 - mix);
  const linear = problem.linear.map((value) => value - (lambda * mix) / 2);
  const { x, converged } = solveActiveSet({ gram, linear, nonnegativeFrom: 0, start });
  const worst = transposeTimes(gram, x).reduce(
    (most, value, v) => Math.max(most, x[v] > 0 ? Math.abs(linear[v] - value) : linear[v] - value),
    0,
  );
  return { x, converged, gap: worst / top };
}

/** The least λ at which Σθ is within the budget. */
function lambdaWithin(problem: ThetaProblem, mix: number, budget: number): number {
  const top = entryPoint(problem, mix);
  const excess = (share: number): number => sum(solveTheta(problem, mix, share * top).x) - budget;
  return excess(0) <= 0 ? 0 : top * findRoot(excess, 0, 1, 1e-14);
}
