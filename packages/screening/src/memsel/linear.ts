// MEMSEL in the linear model (Stefanski, Wu and White, 2014; White, 2017, section 4.4). With standardised columns,
// V = Cov(X), c = Cov(X, y) and Λ = diag(λᵐ), the coefficients are β = Λ(I + VΛ)⁻¹c.
import { buildModel } from '@summand/additive';
import { checkChoice, checkKeys, checkNumber, runOptionKeys, SummandError, type TableInput } from '@summand/kernel';
import { addScaled, cholesky, choleskySolve, dot, meanAndVariance, norm } from '@summand/numerics';
import { gramOfColumns, lowest } from '@summand/numerics/internal';
import { linear } from '@summand/standard';
import { designOf, fitOf, leastSquaresOn } from '../design.js';
import { standardised } from '../screen/columns.js';
import { criterionOf, type SelectionCriterion } from './criteria.js';
import { prepareSelection, selectionKeys, type SelectionOptions } from './kernel-fits.js';
import { convergenceWarnings, describePath, type PathFit } from './model.js';
import { checkTaus, descend, evenShares, rescaled, supportOf } from './simplex.js';
import type { MessoModel } from '../details.js';

const OBJECTIVES = ['variance', 'conditional', 'likelihood', 'calibration', 'diagonal'] as const;
type LinearObjective = (typeof OBJECTIVES)[number];

export interface MessoOptions extends SelectionOptions {
  /**
   * `variance` (the default) is the error variance s² given the noisy columns, `calibration` the mean squared error of β,
   * `conditional` log s² + MSE/s², `likelihood` that and the columns' own likelihood, and `diagonal` the error of
   * least-squares coefficients that are each shrunk by λᵐ/(1 + λᵐ).
   */
  readonly objective?: LinearObjective;
  /** The power m: 1 (the default), with which `variance` is the lasso, or 2, which is sparser. */
  readonly power?: number;
  /** The default is `bic`. */
  readonly criterion?: SelectionCriterion;
}

/** Standardised columns, each of which shares the λ of its owner. */
interface LinearProblem {
  readonly covariance: Float64Array;
  readonly owners: readonly number[];
  readonly c: Float64Array;
  readonly ols?: Float64Array;
  readonly power: number;
}

/** Every `stride`-th value of the thesis's grid, from 0.01 to about 900. */
export function tauGrid(stride: number): number[] {
  return [0.01, 0.1, 0.2, 0.3, ...Array.from({ length: 60 }, (_, i) => Math.exp(-1 + 0.13 * (i + 1)))].filter(
    (_, k) => (k + 1) % stride === 0,
  );
}

/** A sparse linear model, by adding as much false measurement error to the columns as the fit can bear. */
export async function messo(data: TableInput, options: MessoOptions): Promise<MessoModel> {
  checkKeys('messo', options, [...selectionKeys, ...runOptionKeys, 'objective', 'power', 'criterion']);
  const objective = checkChoice('objective', options.objective ?? 'variance', OBJECTIVES);
  const power = checkNumber('power', options.power ?? 1, { integer: true, min: 1, max: 2 });
  const criterion = criterionOf(options.criterion ?? 'bic');
  const prepared = prepareSelection(data, options, 'gaussian');
  const { values, weights } = prepared.response;
  const design = designOf(prepared, linear());
  const [n, p] = [values.length, design.terms.length];
  if (objective === 'diagonal' && design.columns.length >= n)
    throw new SummandError('too-few-rows', 'The objective "diagonal" needs more rows than columns.');
  const scales = design.columns.map((column) => norm(column) / Math.sqrt(n) || 1);
  const x = design.columns.map((column, k) => column.map((value) => value / scales[k]));
  const y = standardised(values);
  const c = Float64Array.from(x, (column) => dot(column, y) / n);
  const ols = objective === 'diagonal' ? leastSquaresOn(x)(y) : undefined;
  const problem = { covariance: gramOfColumns(x, n), owners: design.owners, c, ols, power };
  const evaluate = (lambda: Float64Array, gradient: Float64Array): number =>
    linearFit(problem, objective, lambda, gradient).value;

  const isConvex = objective === 'variance' && power === 1;
  const given = checkTaus(options.tau);
  const taus = given ?? [0, ...tauGrid(1)];
  const path: (PathFit & { beta: Float64Array; error: number })[] = [];
  for (const tau of taus) {
    options.onProgress?.({ stage: 'fitting', fraction: path.length / taus.length });
    const before: Float64Array[] = path.slice(-1).flatMap((fit) => (fit.tau > 0 ? [rescaled(fit.lambda, tau)] : []));
    const minima = [];
    for (const start of isConvex && before.length > 0 ? before : [evenShares(p, tau), ...before])
      minima.push(
        tau === 0
          ? { lambda: start, value: 0, converged: true }
          : await descend(evaluate, start, 1e-10, options.signal),
      );
    const { lambda, converged } = minima[lowest(minima.map(({ value }) => value))];
    // For the lasso, the mean squared error is s² less the training-fit correction ‖β‖₁²/τ.
    const { beta, error } = linearFit(problem, objective, lambda, new Float64Array(p));
    const count = supportOf(lambda).length;
    const score = criterion(error, count, p, n);
    path.push({ tau, lambda, converged, beta, error, score });
    if (!given && count >= n / 2) break;
  }
  const chosen = path[lowest(path.map(({ score }) => score))];
  const [mean, variance] = meanAndVariance(values, weights);
  const fit = fitOf(
    design,
    mean,
    chosen.beta.map((value, k) => (value * Math.sqrt(variance)) / scales[k]),
  );
  const lambdaOf = (name: string): number => chosen.lambda[prepared.predictors.indexOf(name)];
  return buildModel(prepared, fit, {
    method: 'messo',
    title: 'Measurement-error selection for a linear model',
    statistics: {
      candidateCount: p,
      deviance: n * variance * chosen.error,
      nullDeviance: n * variance,
      converged: chosen.converged,
    },
    terms: fit.terms.map(({ term }) => ({ details: { lambda: lambdaOf(term.name) } })),
    warnings: [...design.warnings, ...convergenceWarnings(chosen)],
    details: { tau: chosen.tau, objective, power, path: describePath(path, prepared.predictors) },
  }) as MessoModel;
}

/** Multiplies by Λ(I + VΛ)⁻¹ = Λ^½A⁻¹Λ^½, where A = I + Λ^½VΛ^½ is positive definite whatever V is. */
export function shrinkage(
  covariance: Float64Array,
  precisions: Float64Array,
): { apply(vector: Float64Array): Float64Array; factor: Float64Array } {
  const support = supportOf(precisions);
  const [size, all] = [support.length, precisions.length];
  const roots = Float64Array.from(support, (k) => Math.sqrt(precisions[k]));
  const matrix = new Float64Array(size * size);
  for (let a = 0; a < size; a++)
    for (let b = 0; b < size; b++)
      matrix[a * size + b] = Number(a === b) + roots[a] * roots[b] * covariance[support[a] * all + support[b]];
  const factor = cholesky(matrix, size);
  if (!factor)
    throw new SummandError('numerical-failure', 'The columns are too nearly collinear for so large a tau. Lower it.');
  return {
    factor,
    apply(vector) {
      const result = new Float64Array(all);
      choleskySolve(
        factor,
        roots.map((root, a) => root * vector[support[a]]),
      ).forEach((value, a) => (result[support[a]] = roots[a] * value));
      return result;
    },
  };
}

/** The coefficients at λ, their mean squared error and the objective, whose gradient is written. */
export function linearFit(
  problem: LinearProblem,
  objective: LinearObjective,
  lambda: Float64Array,
  gradient: Float64Array,
): { beta: Float64Array; error: number; value: number } {
  const { covariance, owners, c, ols, power } = problem;
  const precisions = Float64Array.from(owners, (j) => lambda[j] ** power);
  const lessImage = (vector: Float64Array, beta: Float64Array): Float64Array => {
    const rest = vector.slice();
    for (let k = 0; k < c.length; k++)
      if (beta[k] !== 0) addScaled(rest, -beta[k], covariance.subarray(k * c.length, (k + 1) * c.length));
    return rest;
  };
  const { apply, factor } = shrinkage(covariance, precisions);
  const beta = ols ? ols.map((value, k) => (value * precisions[k]) / (1 + precisions[k])) : apply(c);
  const delta = lessImage(c, beta);
  const variance = Math.max(1e-14, 1 - dot(c, beta));
  const error = Math.max(0, 1 - dot(c, beta) - dot(beta, delta));
  const isJoint = objective === 'conditional' || objective === 'likelihood';
  let value = isJoint ? Math.log(variance) + error / variance : objective === 'variance' ? variance : error;
  const [byVariance, byError] = isJoint
    ? [(1 - error / variance) / variance, 1 / variance]
    : objective === 'variance'
      ? [1, 0]
      : [0, 1];
  const echo = ols ? ols.map((own, k) => own / (1 + precisions[k]) ** 2) : lessImage(delta, apply(delta));
  const slopes = delta.map((own, k) => -own * (byVariance * own + 2 * byError * echo[k]));
  if (objective === 'likelihood')
    value += precisions.includes(0) ? Infinity : addColumnLikelihood(factor, precisions, slopes);
  gradient.fill(0);
  owners.forEach((j, k) => (gradient[j] += slopes[k] * power * lambda[j] ** (power - 1)));
  return { beta, error, value };
}

/** log det(V + Λ⁻¹) + tr V(V + Λ⁻¹)⁻¹, which is log det A − Σ log λᵐ + p − tr A⁻¹. */
function addColumnLikelihood(factor: Float64Array, precisions: Float64Array, slopes: Float64Array): number {
  const size = precisions.length;
  return precisions.reduce((total, precision, k) => {
    const inverse = choleskySolve(factor, new Float64Array(size).fill(1, k, k + 1));
    slopes[k] -= dot(inverse, inverse) / precision;
    return total + 2 * Math.log(factor[k * size + k]) - Math.log(precision) + 1 - inverse[k];
  }, 0);
}
