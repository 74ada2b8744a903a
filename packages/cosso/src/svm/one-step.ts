// The alternation of Zhang (2006, section 4.1): an SVM at θ = 1, a linear programme for θ, and an SVM again.
import { pathMethod, type PathMethod, type TrainingData } from '@summand/additive';
import { checkpoint } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { times } from '@summand/numerics/internal';
import { describeTheta, type CossoSettings, type ThetaFit } from '../cosso/one-step.js';
import {
  kernelSpace,
  kernelTerms,
  learnKernels,
  spaceBuffer,
  splitComponents,
  type Kernel,
} from '../common/kernels.js';
import { pathFit } from '../common/terms.js';
import { solveHinge, type HingeSolution } from './interior-point.js';

export interface SvmSettings extends Omit<CossoSettings, 'mix' | 'fixedIntercept' | 'retune'> {
  readonly costs: readonly number[];
}

export interface Labels {
  readonly signs: Float64Array;
  /** Row weights times costs, over the total row weight. */
  readonly weights: Float64Array;
  /** The multipliers of the fit that always gives the heavier class, and its score. */
  readonly nullAlpha: Float64Array;
  readonly nullScore: number;
  readonly nullDeviance: number;
}

interface Machine extends HingeSolution {
  readonly c: Float64Array;
  readonly eta: Float64Array;
}

/** An interior point leaves a dropped θ near zero, not at it. */
const ZERO = 1e-6;

/** The plain SVM at θ = 1, as a path in λ₀. */
export const pilotMethod: PathMethod<SvmSettings> = /* @__PURE__ */ pathMethod('svm-pilot', async (data, settings) => {
  const labels = readLabels(data, settings);
  const kernels = learnKernels(data, settings.kernels);
  const ones = new Float64Array(kernels.length).fill(1);
  const solve = machineAt(kernels, ones, labels);
  return {
    lambdaMax: 2 ** -4,
    nullDeviance: labels.nullDeviance,
    candidateCount: kernels.length,
    warnings: [],
    fit: (lambda0) => fitOf(data, labels, kernels, ones, solve(lambda0), lambda0),
  };
});

export const svmMethod: PathMethod<SvmSettings> = /* @__PURE__ */ pathMethod(
  'svm-one-step',
  async (data, settings, signal) => {
    const { budget, steps } = settings;
    const lambda0 = settings.lambda0!;
    const labels = readLabels(data, settings);
    const kernels = learnKernels(data, settings.kernels);
    const split = ({ c }: Machine): ReturnType<typeof splitComponents> =>
      splitComponents(kernels, c, data.table.rowCount);
    const pilot = machineAt(kernels, new Float64Array(kernels.length).fill(1), labels)(lambda0);
    const first = split(pilot);
    const pull = labels.nullAlpha.map((alpha, i) => alpha * labels.signs[i]);
    const lambdaMax =
      1.01 * first.columns.reduce((most, column, v) => Math.max(most, dot(column, pull) - lambda0 * first.norms[v]), 0);
    return {
      lambdaMax,
      nullDeviance: labels.nullDeviance,
      candidateCount: kernels.length,
      warnings: [],
      describe: describeTheta(lambda0),
      async fit(lambda) {
        for (let step = 1, parts = first, converged = pilot.converged; ; step++) {
          const prices = parts.norms.map((norm) => lambda + lambda0 * norm);
          const solved = solveTheta(parts.columns, prices, labels, budget);
          const theta = solved.beta.slice(1).map((value) => (value > ZERO ? value : 0));
          const machine = machineAt(kernels, theta, labels)(lambda0);
          converged &&= solved.converged && machine.converged;
          if (step === steps) return { ...fitOf(data, labels, kernels, theta, machine, lambda), converged };
          parts = split(machine);
          await checkpoint(signal);
        }
      },
    };
  },
);

export function readLabels({ response }: TrainingData, { costs }: SvmSettings): Labels {
  const total = sum(response.weights);
  const weights = response.weights.map((weight, i) => (weight * costs[response.values[i]]) / total);
  const later = dot(weights, response.values);
  const masses = [Math.max(0, sum(weights) - later), later];
  const lighter = Math.min(...masses);
  return {
    signs: response.values.map((y) => 2 * y - 1),
    weights,
    nullAlpha: weights.map((weight, i) => (weight * lighter) / masses[response.values[i]]),
    nullScore: masses[1] > masses[0] ? 1 : -1,
    nullDeviance: 4 * lighter * total,
  };
}

/** The SVM with the kernel Σθᵥ Rᵥ, at any λ₀. */
function machineAt(kernels: readonly Kernel[], theta: Float64Array, labels: Labels): (lambda0: number) => Machine {
  const { signs, weights } = labels;
  const n = signs.length;
  const { matrix, size, coefficients } = kernelSpace(kernels, theta, spaceBuffer(kernels, n));
  for (let at = 0; at < matrix.length; at += n) for (let i = 0; i < n; i++) matrix[at + i] *= signs[i];
  return (lambda0) => {
    const solution =
      size === 1
        ? { beta: Float64Array.of(labels.nullScore), alpha: labels.nullAlpha, gap: 0, converged: true }
        : solveHinge({
            matrix,
            weights,
            margins: signs.map(() => 1),
            ridge: 2 * lambda0,
            linear: new Float64Array(size),
          });
    const eta = times(matrix, n, solution.beta).map((margin, i) => margin * signs[i]);
    return { ...solution, eta, c: coefficients(solution.beta) };
  };
}

/** The linear programme in the intercept and θ. The bounds are hinges too, steeper than anything that pulls on them. */
function solveTheta(
  columns: readonly Float64Array[],
  prices: readonly number[],
  { signs, weights }: Labels,
  budget?: number,
): HingeSolution {
  const [n, count] = [signs.length, columns.length];
  const rows = n + count + Number(budget !== undefined);
  const matrix = new Float64Array(rows * (count + 1));
  const [margins, steepness] = [new Float64Array(rows).fill(1, 0, n), new Float64Array(rows)];
  matrix.set(signs);
  steepness.set(weights);
  const pulls = columns.map((column, v) => prices[v] + dot(column.map(Math.abs), weights));
  const strongest = pulls.reduce((a, b) => Math.max(a, b), 1e-12);
  columns.forEach((column, v) => {
    matrix.set(
      column.map((value, i) => value * signs[i]),
      (v + 1) * rows,
    );
    matrix[(v + 1) * rows + n + v] = 1;
    steepness[n + v] = 2 * (pulls[v] + 1e-12 + (budget === undefined ? 0 : strongest));
    if (budget !== undefined) matrix[(v + 2) * rows - 1] = -1;
  });
  if (budget !== undefined) [margins[rows - 1], steepness[rows - 1]] = [-budget, 2 * strongest];
  return solveHinge({ matrix, margins, weights: steepness, ridge: 0, linear: Float64Array.of(0, ...prices) });
}

/** The degrees of freedom of an SVM are its rows on the margin (Gunter and Zhu, 2007). */
function fitOf(
  data: TrainingData,
  { signs }: Labels,
  kernels: readonly Kernel[],
  theta: Float64Array,
  { beta, c, eta, gap, converged }: Machine,
  lambda: number,
): ThetaFit {
  const onMargin = eta.reduce((count, score, i) => count + Number(Math.abs(score * signs[i] - 1) < 1e-6), 0);
  const degreesOfFreedom = Math.max(0, Math.min(onMargin, beta.length) - 1);
  const terms = kernelTerms(kernels, theta, c, eta.length, degreesOfFreedom);
  const deviance = 2 * data.loss.bind(data.response).evaluate(eta);
  const fit = pathFit(data, beta[0], terms, { lambda, deviance, converged, gap });
  return { ...fit, theta: theta.filter((value) => value > 0) };
}
