import { quote, SummandError } from '@summand/kernel';
import { addScaled, isZero, sum } from '@summand/numerics';
import { dotsWithRuns } from '@summand/numerics/internal';
import type { Group } from './group.js';
import type { Likelihood } from './likelihood/likelihood.js';
import { StoredColumns } from './stored-columns.js';

/** Splits a vector into one view for each predictor. */
export function splitOutputs(vector: Float64Array, outputs: number): Float64Array[] {
  const length = vector.length / outputs;
  return Array.from({ length: outputs }, (_, k) => vector.subarray(k * length, (k + 1) * length));
}

/** The row side of the current point: predictors, and the loss with its derivatives there. */
export class Iterate {
  readonly outputs: number;
  readonly weights: Float64Array;
  /** 1/Σw, which turns the sums of a loss into means. */
  readonly perWeight: number;
  readonly intercept: Float64Array;
  /** The fitted values, as the likelihood takes them. */
  readonly eta: Float64Array;
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
  /** The gradient summed over rows, for each predictor. */
  readonly totals: Float64Array;
  /** The summed loss. */
  loss = NaN;
  /** Counts evaluations, to tell which block gradients are current. */
  step = 0;
  readonly stored: StoredColumns | undefined;
  private readonly gradients: Float64Array[];
  /** Stands for the present contents of `gradient`. */
  private key: symbol = Symbol();

  constructor(
    readonly likelihood: Likelihood,
    groups: readonly Group[],
  ) {
    this.outputs = likelihood.outputs;
    this.weights = likelihood.response.weights;
    this.perWeight = 1 / likelihood.totalWeight;
    this.intercept = likelihood.nullFit.intercept.slice();
    this.totals = new Float64Array(this.outputs);
    this.eta = new Float64Array(this.outputs * this.weights.length);
    this.stored = StoredColumns.create(groups, this.outputs, this.weights.length);
    this.gradient = this.stored?.gradient ?? new Float64Array(this.eta.length);
    this.curvature = new Float64Array(this.eta.length);
    this.gradients = splitOutputs(this.gradient, this.outputs);
  }

  /** Rebuilds the predictors from the coefficients, so that no rounding carries over from step to step. */
  predict(groups: readonly Group[]): void {
    const unstored = groups.filter(({ slot, theta }) => slot < 0 && !isZero(theta));
    splitOutputs(this.eta, this.outputs).forEach((eta, k) => {
      eta.fill(0);
      let constant = this.intercept[k];
      for (const { scaled, theta } of unstored) constant += scaled.multiply(theta, k * scaled.size, eta);
      addConstant(eta, constant);
    });
    if (!this.stored) return;
    this.stored.sumTerms(groups);
    addScaled(this.eta, 1, this.stored.terms);
  }

  evaluate(): void {
    const curvatureKnown = this.likelihood.loss.quadratic && this.step > 0;
    this.loss = this.likelihood.evaluate(this.eta, this.gradient, curvatureKnown ? undefined : this.curvature);
    this.gradients.forEach((gradient, k) => (this.totals[k] = sum(gradient)));
    this.key = Symbol();
    this.step++;
  }

  /** Takes the loss of a point that was reached without the rows. They are out of date until the next evaluation. */
  leaveRows(loss: number): void {
    this.loss = loss;
    this.step++;
  }

  /** Throws unless the loss and its gradient are finite. */
  checkFinite(): void {
    if (Number.isFinite(this.loss + sum(this.totals))) return;
    const remedy = 'Check the scale of the target and the offset';
    throw new SummandError(
      'numerical-failure',
      `The loss ${quote(this.likelihood.loss.name)} or its gradient is not finite. ${remedy}.`,
    );
  }

  /** Makes the group's gradient exact for this point. */
  refresh(group: Group): void {
    if (group.exactAt === this.step) return;
    const { scaled, gradient, linear } = group;
    if (group.slot >= 0) this.stored!.transposeMultiply(group, false, this.perWeight, gradient);
    else if (this.outputs > 1 && dotsWithRuns(scaled.block, this.gradient, this.key, gradient))
      for (let k = 0; k < this.outputs; k++)
        gradient[k] = scaled.transform[0] * (this.perWeight * (gradient[k] - this.totals[k] * scaled.center[0]));
    else
      for (let k = 0; k < this.outputs; k++)
        scaled.transposeMultiply(this.gradients[k], this.totals[k], this.perWeight, gradient, k * scaled.size);
    if (linear) for (let i = 0; i < gradient.length; i++) gradient[i] += linear[i];
    group.exactAt = this.step;
  }

  /** The weighted root mean square of the derivatives for each unit of weight. No orthonormal block's gradient is longer. */
  gradientSize(): number {
    let squares = 0;
    for (const gradient of this.gradients)
      for (let i = 0; i < gradient.length; i++) squares += (gradient[i] * gradient[i]) / this.weights[i];
    return Math.sqrt(squares * this.perWeight);
  }
}

function addConstant(values: Float64Array, constant: number): void {
  for (let i = 0; i < values.length; i++) values[i] += constant;
}
