import type { Interval } from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  MODEL_FORMAT_VERSION,
  SummandError,
  summaryWith,
  toTableFor,
  type Loss,
  type Model,
  type ModelInput,
  type SavedModel,
  type Smoother,
  type Table,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { distinctValues, normalQuantile } from '@summand/numerics';
import type { Rows } from '@summand/numerics/internal';
import { addLinearVariance } from '../augment.js';
import { familyOf } from '../component.js';
import { buildOrExplain, type Curve, type Domain, type Family, type CurveSource, type Prepared } from '../family.js';
import { localCurve, localEstimator } from '../kernels/local-loss.js';
import { coefficientOf, linearTermsOf, linearTestOf, type Coefficient, type LinearTest } from './coefficients.js';
import { finiteNumbers, linearValues, predictionTable, withRowWarnings } from './inputs.js';
import { turningPoints, type TurningPoint } from './peaks.js';
import type { CurveState } from './saved.js';
import { summarizeCurve } from './summary.js';

const KINDS = ['bayesian', 'pointwise', 'bonferroni', 'bias-corrected'] as const;

export interface CurveIntervalOptions {
  /** The default is 0.95. */
  readonly level?: number;
  /**
   * `bayesian`, the default for penalised splines, covers on average over x. `pointwise`, the default otherwise, ignores bias.
   * `bonferroni` widens that to hold at all the given points at once. `bias-corrected` is for kernels and local polynomials.
   */
  readonly kind?: (typeof KINDS)[number];
  /** For a derivative of the curve, on the scale of the predictor. */
  readonly derivative?: number;
}

/** New rows. A missing x is replaced by one that is safe to evaluate, and `blank` has NaN there. */
type Points = { raw: Float64Array; at: Float64Array; blank: Float64Array; columns: Rows };

/** A curve in one column, with any linear terms. */
export class CurveModel implements Model {
  readonly method: string = 'smooth';
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  /** The rows that were used. */
  readonly n: number;
  /** The effective degrees of freedom: the trace of the smoother, with the linear terms and any charge for knots. */
  readonly edf: number;
  /** λ, the bandwidth, or the number of terms, bins or knots. */
  readonly parameter: { readonly name: string; readonly value: number };
  /** The interval of x that was mapped to [0, 1]. */
  readonly domain: Domain;
  /** The variance of the noise at unit weight. It and the score are absent if the fit interpolates. */
  readonly variance?: number;
  readonly criterion: string;
  readonly score?: number;
  /** The smoother that won, with any knots that were found among its options. */
  readonly smoother: Smoother;
  readonly linearTerms: readonly Coefficient[];
  readonly #state: CurveState<Float64Array>;
  readonly #family: Family;
  readonly #loss: Loss;
  readonly #built: CurveSource;
  #curve?: Curve;

  /** @internal */
  constructor(state: CurveState<Float64Array>, smoother: Smoother, loss: Loss, known?: [Prepared, CurveSource]) {
    [this.#state, this.#family, this.#loss, this.smoother] = [state, familyOf(smoother), loss, smoother];
    const prepared = known?.[0] ?? this.#family.prepare(state.nodes);
    const { local } = this.#family;
    this.#built =
      known?.[1] ??
      (local && state.local
        ? localCurve(localEstimator(local, state.local, loss, state.parameter))
        : buildOrExplain(this.#family, prepared, state.parameter, state.nodes.y));
    ({ inputs: this.inputs, warnings: this.warnings, n: this.n, edf: this.edf } = state);
    ({ variance: this.variance, criterion: this.criterion, score: this.score } = state);
    this.parameter = { name: this.#family.parameterName, value: state.parameter };
    this.domain = prepared.domain;
    this.linearTerms = linearTermsOf(state);
  }

  predict(data: TableInput): WithWarnings<Float64Array> {
    const points = this.#points(data);
    return this.#withWarnings(this.#mean(this.#predictor(points, this.#ownCurve(), 0)), points);
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    return predictionTable(this.predict(data));
  }

  /** A derivative of the curve in the units of x, on the scale of the predictor. */
  derivative(data: TableInput, order: number = 1): WithWarnings<Float64Array> {
    checkNumber('order', order, { integer: true, min: 1, max: 4 });
    const points = this.#points(data, false);
    return this.#withWarnings(this.#predictor(points, this.#ownCurve(), order), points);
  }

  /** The local maxima and minima of the curve, or of a derivative, to 1/2000 of the range of x. */
  peaks(derivative: number = 0): TurningPoint[] {
    checkNumber('derivative', derivative, { integer: true, min: 0, max: 4 });
    return turningPoints((at) => this.#ownCurve()(at, derivative), this.#state.range);
  }

  /** Confidence limits for the mean. They take the smoothing parameter, and any knots, as given. */
  interval(data: TableInput, options: CurveIntervalOptions = {}): Interval {
    checkKeys('interval', options, ['level', 'kind', 'derivative']);
    const level = checkNumber('level', options.level ?? 0.95, { above: 0, below: 1 });
    const derivative = checkNumber('derivative', options.derivative ?? 0, { integer: true, min: 0, max: 4 });
    const kind = checkChoice('kind', options.kind ?? (this.#built.posterior ? 'bayesian' : 'pointwise'), KINDS);
    const smoother = this.#smootherFor(kind);
    const points = this.#points(data, derivative === 0);
    const estimate = this.#predictor(points, smoother.curve(this.#state.nodes.y), derivative);
    const standardError = this.#variances(smoother, points, derivative, kind === 'bayesian').map(
      (variance, i) => Math.sqrt(this.variance! * variance) + 0 * estimate[i],
    );
    const z = -normalQuantile((1 - level) / (2 * (kind === 'bonferroni' ? distinctValues(points.at).length : 1)));
    const shifted = (by: number): Float64Array => {
      const values = estimate.map((value, i) => value + by * standardError[i]);
      return derivative === 0 ? this.#mean(values) : values;
    };
    return { estimate: shifted(0), standardError, lower: shifted(-z), upper: shifted(z) };
  }

  /** The coefficients of a series, of bins or of B-splines, with their z-ratios. */
  coefficients(): Coefficient[] {
    const found = this.#built.coefficients?.(this.#state.nodes.y);
    if (!found || this.linearTerms.length > 0 || this.variance === undefined) {
      const needs = 'a series, regressogram or least-squares spline, with no linear terms and some rows to spare';
      throw new SummandError('incompatible', `Coefficients need ${needs}.`);
    }
    return Array.from(found.estimates, (estimate, j) =>
      coefficientOf(`b${j + 1}`, estimate, this.variance! * found.variances[j]),
    );
  }

  /** The F test that all the linear terms are zero. It is exact for a projection of fixed size under normal noise. */
  linearTest(): LinearTest {
    return linearTestOf(this.#state);
  }

  summary(): string {
    return summaryWith(summarizeCurve(this.#state, this.#family, this.domain), this.warnings);
  }

  toJSON(): SavedModel {
    const plain = (_key: string, value: unknown): unknown =>
      value instanceof Float64Array ? Array.from(value) : value;
    const saved = { format: 'summand-model', version: MODEL_FORMAT_VERSION, kind: 'curve', ...this.#state };
    return JSON.parse(JSON.stringify(saved, plain)) as SavedModel;
  }

  #ownCurve(): Curve {
    return (this.#curve ??= this.#built.curve(this.#state.nodes.y));
  }

  #mean(eta: Float64Array): Float64Array {
    return this.#loss.mean?.(eta, 1) ?? eta;
  }

  #points(data: TableInput, withLinear: boolean = true): Points {
    const table = toTableFor(data, this.inputs);
    const raw = finiteNumbers(table, this.inputs[0].name);
    const columns = this.#state.linear.map((term) =>
      withLinear
        ? linearValues(table, term, this.inputs).map((value) => value - term.center)
        : new Float64Array(raw.length),
    );
    return {
      raw,
      at: raw.map((x) => (Number.isNaN(x) ? this.#state.range[0] : x)),
      blank: raw.map((x) => 0 * x),
      columns,
    };
  }

  #predictor({ at, blank, columns }: Points, curve: Curve, derivative: number): Float64Array {
    return curve(at, derivative).map((value, i) =>
      this.#state.linear.reduce((total, term, k) => total + term.estimate * columns[k][i], value + blank[i]),
    );
  }

  #withWarnings(values: Float64Array, { raw }: Points): WithWarnings<Float64Array> {
    const checked = this.#family.periodic ? [] : [{ name: this.inputs[0].name, values: raw, range: this.#state.range }];
    return withRowWarnings(values, checked);
  }

  #smootherFor(kind: (typeof KINDS)[number]): CurveSource {
    const refusal = (reason: string): SummandError =>
      new SummandError('incompatible', `There are no ${kind} intervals: ${reason}.`);
    if (this.#family.nonlinear) throw refusal('a fit under shape constraints is not linear in the response');
    if (this.variance === undefined) throw refusal('the fit interpolates, so the variance is unknown');
    if (kind === 'bayesian' && !this.#built.posterior) throw refusal('they need a penalised spline');
    if (kind !== 'bias-corrected') return this.#built;
    const higher = this.#family.unbiased?.();
    if (!higher) throw refusal('they need localPolynomial or kernelRegression');
    return buildOrExplain(higher, higher.prepare(this.#state.nodes), this.#state.parameter);
  }

  #variances(smoother: CurveSource, { at, columns }: Points, derivative: number, bayesian: boolean): Float64Array {
    const { linear } = this.#state;
    const smoothed = (values: Float64Array): Float64Array => smoother.curve(values)(at, derivative);
    return addLinearVariance(
      bayesian ? smoother.posterior!(at, derivative) : smoother.variance(at, derivative),
      linear.map((term) => (bayesian ? term.posterior : term.covariance)),
      linear.map((term, k) => smoothed(term.means).map((value, i) => columns[k][i] - value)),
      bayesian ? undefined : linear.map((term) => smoothed(term.influence)),
    );
  }
}
