// A loss on some rows, as every smooth fit sees it: with its offset, its null fit and a curvature that is safe to step on.
import {
  quote,
  SummandError,
  type Column,
  type Component,
  type Json,
  type Loss,
  type Objective,
  type Response,
} from '@summand/kernel';
import { addScaled, dot, quantiles, scale, sum } from '@summand/numerics';
import { columnsOf, difference, range, stepFrom } from '@summand/numerics/internal';
import { checkAccepts, requireMethods, type Accepts } from './needs.js';
import { fitIntercepts, type InterceptPoint } from './intercepts.js';
import { isLocationLoss } from './traits.js';

export interface LikelihoodData {
  readonly loss: Loss;
  readonly response: Response;
  readonly offset?: Float64Array;
}

/** The loss, and its derivatives in each fitted value. */
export interface RowPoint {
  /** Half the deviance. */
  readonly loss: number;
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
}

/** Where a loss of residuals is straight, it is given this share of the curvature of the parabola that bounds it. */
const STRAIGHT_SHARE = 0.02;
/** An average curvature that rests on fewer rows than this is measured over a wider window. */
const FEWEST_CURVED_ROWS = 30;

/**
 * Its argument is the _fitted values_: the intercept plus the terms, one run of rows for each predictor. They leave out
 * the offset, and each run is measured in its entry of `units`.
 */
export class Likelihood {
  readonly loss: Loss;
  readonly response: Response;
  readonly outputs: number;
  readonly rowCount: number;
  readonly totalWeight: number;
  /**
   * The size of one fitted unit, for each predictor. It is 1 unless a row's predictors are of different kinds, such as a
   * mean and a log spread. Each is then measured in its own noise, so that they can share a penalty in any units.
   */
  readonly units: Float64Array;
  /** The dispersion, if it is known. */
  readonly dispersion: number | undefined;
  /** Whether the loss depends on the residual y − η alone. */
  readonly isLocation: boolean;
  readonly #objective: Objective;
  readonly #offset: Float64Array | undefined;
  readonly #offsetOutputs: readonly number[];
  #room: Float64Array | undefined;
  #null: InterceptPoint | undefined;

  /** @param units Those of another likelihood, of which this one is some rows. */
  constructor({ loss, response, offset }: LikelihoodData, accepts: Accepts, units?: Float64Array) {
    requireMethods('loss', loss, ['bind']);
    this.#objective = loss.bind(response);
    checkAccepts(loss, this.#objective, accepts);
    this.loss = loss;
    this.response = response;
    this.outputs = this.#objective.outputs ?? 1;
    this.rowCount = response.weights.length;
    this.totalWeight = sum(response.weights);
    this.isLocation = this.outputs === 1 && !loss.quadratic && isLocationLoss(loss);
    this.#offset = offset;
    this.#offsetOutputs = offsetOutputs(loss, response, this.outputs);
    this.units = units ?? new Float64Array(this.outputs).fill(1);
    this.dispersion = knownDispersion(loss, response, this.outputs);
    if (!units && !areAlike(loss, response, this.outputs)) this.#measureUnits();
  }

  /** The predictors η of some fitted values. Without an offset or units, it is the same array. */
  predictor(fitted: Float64Array, out?: Float64Array): Float64Array {
    if (!this.#offset && !this.#hasUnits) return fitted;
    const eta = out ?? new Float64Array(fitted.length);
    eta.set(fitted);
    this.runs(eta).forEach((run, k) => {
      if (this.units[k] !== 1) scale(run, this.units[k]);
      if (this.#offset && this.#offsetOutputs.includes(k)) addScaled(run, 1, this.#offset);
    });
    return eta;
  }

  /** Half the deviance. If the arrays are given, it fills them with the derivatives in the fitted values. */
  evaluate(fitted: Float64Array, gradient?: Float64Array, curvature?: Float64Array): number {
    if (this.#offset || this.#hasUnits) this.#room ??= new Float64Array(fitted.length);
    const { values, noise } = this.response;
    const predictor = this.predictor(fitted, this.#room);
    const eta = noise ? predictor.map((value, i) => values[i] + (value - values[i]) / noise[i]) : predictor;
    const value = this.#objective.evaluate(eta, gradient, curvature);
    if (this.isLocation && gradient && curvature) this.#curveStraightRows(eta, gradient, curvature);
    for (let i = 0; noise && i < noise.length; i++) {
      if (gradient) gradient[i] /= noise[i];
      if (curvature) curvature[i] /= noise[i] ** 2;
    }
    if (this.#hasUnits) {
      if (gradient) this.inUnits(gradient, 1);
      if (curvature) this.inUnits(curvature, 2);
    }
    return value;
  }

  at(fitted: Float64Array): RowPoint {
    const gradient = new Float64Array(fitted.length);
    const curvature = new Float64Array(fitted.length);
    return { loss: this.evaluate(fitted, gradient, curvature), gradient, curvature };
  }

  /** The best intercept for each predictor, in fitted units, with the offset and no terms. */
  get nullFit(): InterceptPoint {
    return (this.#null ??= this.#fitNull());
  }

  /** The fitted values of an intercept alone. */
  constant(intercept: Float64Array): Float64Array {
    const fitted = new Float64Array(this.outputs * this.rowCount);
    this.runs(fitted).forEach((run, k) => run.fill(intercept[k]));
    return fitted;
  }

  /** A view of each predictor's rows. */
  runs(values: Float64Array): Float64Array[] {
    return columnsOf(values, this.rowCount);
  }

  /** Multiplies each predictor's share of the values by a power of its unit, in place. The first turns fitted units into η's. */
  inUnits(values: Float64Array, power: number = 1): Float64Array {
    if (!this.#hasUnits) return values;
    columnsOf(values, values.length / this.outputs).forEach((run, k) => scale(run, this.units[k] ** power));
    return values;
  }

  /** The vector c of an added term cᵀβ in one term's coefficients, on the scale of the mean loss. */
  linearTerm(term: { basis: Component; state: Json; columns: readonly Column[] }): Float64Array | undefined {
    const names = term.columns.map(({ name }) => name);
    const vector = this.#objective.linearTerm?.(term.basis, term.state, names);
    return vector && this.inUnits(vector.slice());
  }

  /**
   * The curvature for each unit of weight that a loss of residuals has on average. It may curve only at the few rows
   * near its kink, and their average is then a steadier guide to the information than they are one by one.
   */
  averageCurvature(fitted: Float64Array, curvature: Float64Array): number {
    const { values, weights, noise = weights.map(() => 1) } = this.response;
    const even = curvature.map((value, i) => value * noise[i] ** 2);
    const total = sum(even);
    const top = even.reduce((most, value, i) => Math.max(most, value / weights[i]), 0);
    const curvedRows = (this.rowCount * total) / (top * this.totalWeight);
    if (curvedRows >= Math.min(FEWEST_CURVED_ROWS, this.rowCount / 3)) return total / this.totalWeight;
    const misses = difference(values, this.predictor(fitted)).map((miss, i) => Math.abs(miss) / noise[i]);
    const [window] = quantiles(misses, [Math.min(0.5, FEWEST_CURVED_ROWS / this.rowCount + this.rowCount ** -0.4)]);
    const [above, below] = [window, -window].map((shift) =>
      dot(noise, this.at(stepFrom(fitted, shift, noise)).gradient),
    );
    const secant = (above - below) / (2 * window);
    return (secant > 0 ? secant : total) / this.totalWeight;
  }

  /** That average, as a curvature for each row. */
  steadyCurvature(fitted: Float64Array, curvature: Float64Array): Float64Array {
    const { weights, noise } = this.response;
    const average = this.averageCurvature(fitted, curvature);
    return weights.map((weight, i) => (weight * average) / (noise?.[i] ?? 1) ** 2);
  }

  get #hasUnits(): boolean {
    return this.outputs > 1 && this.units.some((unit) => unit !== 1);
  }

  #measureUnits(): void {
    const { curvatures, intercept, ...rest } = this.#fitNull();
    this.units.set(curvatures.map((total) => (total > 0 ? Math.sqrt(this.totalWeight / total) : 1)));
    this.#null = { ...rest, intercept: this.inUnits(intercept, -1), curvatures: this.inUnits(curvatures, 2) };
  }

  #fitNull(): InterceptPoint {
    const fitted = new Float64Array(this.outputs * this.rowCount);
    const gradient = fitted.slice();
    const curvature = fitted.slice();
    const at = (intercept: Float64Array): InterceptPoint => {
      this.runs(fitted).forEach((run, k) => run.fill(intercept[k]));
      const value = this.evaluate(fitted, gradient, curvature);
      const [slopes, curvatures] = [gradient, curvature].map((values) => Float64Array.from(this.runs(values), sum));
      return { intercept, value, slopes, curvatures };
    };
    const start = at(this.inUnits(this.#start(), -1));
    if (Number.isFinite(start.value + sum(start.slopes)))
      return this.loss.shiftInvariant ? start : fitIntercepts(start, at, this.totalWeight);
    const cause = `The loss ${quote(this.loss.name)} or its gradient is not finite where the fit starts`;
    const remedy = `Check ${quote(this.response.name)} and any offset for extreme values, or give the loss a start`;
    throw new SummandError('numerical-failure', `${cause}. ${remedy}.`);
  }

  #start(): Float64Array {
    const { loss, response, outputs, totalWeight } = this;
    const start = new Float64Array(outputs);
    if (loss.shiftInvariant) return start;
    const average = Float64Array.of(dot(response.values, response.weights) / totalWeight);
    if (loss.start) start.set(loss.start(response));
    else if (outputs === 1 && loss.link) start.set(loss.link(average, 1));
    else if (outputs === 1 && !loss.mean && (loss.target ?? 'numeric') === 'numeric') start.set(average);
    const shift = this.#offset ? dot(this.#offset, response.weights) / totalWeight : 0;
    return start.map((value, k) => (Number.isFinite(value) ? value : 0) - shift * +this.#offsetOutputs.includes(k));
  }

  #curveStraightRows(eta: Float64Array, gradient: Float64Array, curvature: Float64Array): void {
    const { values } = this.response;
    for (let i = 0; i < values.length; i++) {
      if (curvature[i] > 0 || eta[i] === values[i]) continue;
      curvature[i] = STRAIGHT_SHARE * Math.abs(gradient[i] / (eta[i] - values[i]));
    }
  }
}

/** That which the loss declares, unless the weights have no scale. One of unlike predictors models its own, which leaves 1. */
export function knownDispersion(loss: Loss, response: Response, outputs: number): number | undefined {
  if (response.relativeWeights) return undefined;
  return loss.dispersion ?? (areAlike(loss, response, outputs) ? undefined : 1);
}

/** The positions of the predictors to which an offset is added. */
export function offsetOutputs(loss: Loss, response: Response, outputs: number): number[] {
  const { predictors = [] } = loss;
  const byDefault = (k: number): boolean => k === 0 || areAlike(loss, response, outputs);
  return range(outputs).filter((k) => predictors[predictors.length === 1 ? 0 : k]?.takesOffset ?? byDefault(k));
}

/** Whether a row's predictors are all of one kind: one for each class, or for each response. */
function areAlike({ predictors = [] }: Loss, { classes, extra = [] }: Response, outputs: number): boolean {
  if (predictors.length > 0) return predictors.length === 1;
  return outputs === 1 || classes !== undefined || outputs === 1 + extra.length;
}
