// Block descent for the sum of kernel norms. Each component gets features Z with ‖f‖ = ‖β‖₂, rotated so that ZᵀWZ is
// diagonal but not rescaled, which would change the penalty. For squared error each block step is then exact.
// The path solver forms each block's Hessian at every Newton step, which is slower for a likelihood on so many knots.
import type { PathFit, TrainingData } from '@summand/additive';
import { checkpoint } from '@summand/kernel';
import { addScaled, crossProduct, dot, findRoot, norm, sum, symmetricEigen } from '@summand/numerics';
import { times, transposeTimes } from '@summand/numerics/internal';
import { kernelSpace, spaceBuffer, valuesOf, type Kernel } from '../common/kernels.js';
import { pathFit, type TermValues } from '../common/terms.js';

/** min over s of (τ/2)(‖β‖²/s + mix·s) + ridge·s²/2, which is τ‖β‖ when mix = 1 and ridge = 0. */
export interface NormPenalty {
  readonly tau: number;
  readonly mix: number;
  readonly ridge: number;
}

export class Group {
  beta: Float64Array;
  /** The minimising s of the penalty. */
  s: number = 0;
  /** How far the working curvature is above `variances`. */
  private stiffness: number = 1;
  private readonly variances: Float64Array;
  /** From β to the coefficients of the kernel. */
  private readonly transform: Float64Array;
  private readonly total: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly weights: Float64Array,
    buffer: Float64Array,
  ) {
    this.total = sum(weights);
    const { matrix, size, coefficients } = kernelSpace([kernel], Float64Array.of(1), buffer);
    const moments = crossProduct(matrix, matrix, weights.length, weights).map((value) => value / this.total);
    const rank = size - 1;
    const covariance = new Float64Array(rank * rank).map((_, at) => {
      const [i, j] = [1 + (at % rank), 1 + Math.floor(at / rank)];
      return moments[j * size + i] - moments[i] * moments[j];
    });
    const { values, vectors } = symmetricEigen(covariance, rank);
    const kept = [...values.keys()].filter((k) => values[k] > 1e-12 * values[rank - 1] && values[k] > 1e-30);
    this.variances = Float64Array.from(kept, (k) => values[k]);
    this.transform = Float64Array.from(
      kept.flatMap((k) => [...coefficients(Float64Array.of(0, ...vectors.subarray(k * rank, (k + 1) * rank)))]),
    );
    this.beta = new Float64Array(kept.length);
  }

  /** Zᵀr over the total weight. */
  score(r: Float64Array): Float64Array {
    const sums = new Float64Array(this.kernel.block.size);
    this.kernel.block.transposeMultiply(r, sums);
    return transposeTimes(this.transform, sums).map((value) => value / this.total);
  }

  /** The distance from optimality, given the score of the residuals. */
  distance(score: Float64Array, { tau, mix }: NormPenalty): number {
    if (this.s === 0) return Math.max(0, norm(score) - tau * Math.sqrt(mix));
    return norm(score.map((value, k) => value - (tau * this.beta[k]) / this.s));
  }

  /** One step on a working model, with the intercept kept at its best. Returns the distance before the step. */
  update(model: WorkingModel, penalty: NormPenalty): number {
    const { residual, curvature, eta } = model;
    const score = this.score(residual);
    const distance = this.distance(score, penalty);
    if (distance === 0) return 0;
    for (;;) {
      const metric = this.variances.map((value) => this.stiffness * value);
      const { beta, s } = shrink(
        score.map((value, k) => value + metric[k] * this.beta[k]),
        metric,
        penalty,
      );
      const step = beta.map((value, k) => value - this.beta[k]);
      const change = valuesOf(this.kernel, times(this.transform, this.kernel.block.size, step), eta.length);
      const mean = dot(change, curvature) / model.totalCurvature;
      let actual = 0;
      for (let i = 0; i < eta.length; i++) actual += curvature[i] * (change[i] -= mean) * change[i];
      const assumed = step.reduce((total, value, k) => total + metric[k] * value * value, 0);
      const ratio = assumed > 0 ? actual / this.total / assumed : 1;
      // Any step below twice the safe one still descends.
      if (ratio < 1.5) {
        for (let i = 0; i < eta.length; i++) residual[i] -= curvature[i] * change[i];
        addScaled(eta, 1, change);
        [this.beta, this.s] = [beta, s];
        this.stiffness *= Math.max(0.5, ratio);
        return distance;
      }
      this.stiffness *= ratio;
    }
  }

  /** The term, with the degrees of freedom that it would have alone under the mean curvature `level`. */
  term(tau: number, level: number): TermValues {
    const coefficients = times(this.transform, this.kernel.block.size, this.beta);
    return {
      term: this.kernel.term,
      coefficients,
      values: valuesOf(this.kernel, coefficients, this.weights.length),
      degreesOfFreedom: sum(this.variances.map((d) => (level * d * this.s) / (level * d * this.s + tau))),
    };
  }
}

/** A quadratic model of the loss. Steps change `eta`, and `residual`, which is minus its gradient and sums to zero. */
export interface WorkingModel {
  readonly eta: Float64Array;
  readonly residual: Float64Array;
  readonly curvature: Float64Array;
  readonly totalCurvature: number;
}

/** The model at a predictor, after a step in the intercept. It takes over `eta` and `residual`. */
export function workingModel(eta: Float64Array, residual: Float64Array, curvature: Float64Array): WorkingModel {
  const totalCurvature = sum(curvature);
  const shift = sum(residual) / totalCurvature;
  for (let i = 0; i < eta.length; i++) eta[i] += shift;
  addScaled(residual, -shift, curvature);
  return { eta, residual, curvature, totalCurvature };
}

export async function makeGroups(
  data: TrainingData,
  kernels: readonly Kernel[],
  signal?: AbortSignal,
): Promise<Group[]> {
  const buffer = spaceBuffer(kernels, data.table.rowCount);
  const groups = [];
  for (const kernel of kernels) {
    await checkpoint(signal);
    groups.push(new Group(kernel, data.response.weights, buffer));
  }
  return groups;
}

/** The fit of the groups that are in the model, under the mean curvature `level`. The intercept is what `fitted` has more. */
export function groupFit(
  data: TrainingData,
  groups: readonly Group[],
  fitted: Float64Array,
  level: number,
  rest: Parameters<typeof pathFit>[3],
): PathFit & { readonly theta: Float64Array } {
  const active = groups.filter(({ s }) => s > 0);
  const terms = active.map((group) => group.term(rest.lambda, level));
  const intercept = terms.reduce((left, { values }) => left - values[0], fitted[0]);
  return { ...pathFit(data, intercept, terms, rest), theta: Float64Array.from(active, ({ s }) => s) };
}

/** Minimises ½Σdβ² − gᵀβ plus the penalty. */
function shrink(g: Float64Array, d: Float64Array, { tau, mix, ridge }: NormPenalty): { beta: Float64Array; s: number } {
  // One over the length of β/s is nearly linear in s.
  const excess = (s: number): number => {
    let squares = 0;
    for (let k = 0; k < g.length; k++) squares += (g[k] / (s * d[k] + tau)) ** 2;
    return Math.sqrt((mix + (2 * ridge * s) / tau) / squares) - 1;
  };
  if (!(excess(0) < 0)) return { beta: new Float64Array(g.length), s: 0 };
  let upper = norm(g) / d[d.length - 1];
  while (excess(upper) < 0) upper *= 4;
  const s = upper * findRoot((share) => excess(share * upper), 0, 1, 1e-13);
  return { beta: g.map((value, k) => (s * value) / (s * d[k] + tau)), s };
}
