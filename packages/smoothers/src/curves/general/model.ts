import { formatNumber, formatTable, type Interval } from '@summand/additive';
import {
  checkKeys,
  checkNumber,
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  quote,
  summaryWith,
  toTableFor,
  type Model,
  type ModelInput,
  type SavedModel,
  type Table,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { dot, normalQuantile } from '@summand/numerics';
import { stepFrom, transposeTimes } from '@summand/numerics/internal';
import { denseRow } from '../bases/basis-smoother.js';
import { finiteNumbers, INPUT_SHAPE, predictionTable, withRowWarnings } from '../model/inputs.js';
import { cubicOn, type PenalisedFit } from './penalised.js';

type Facts = {
  readonly method: string;
  readonly target: string;
  readonly inputs: readonly ModelInput[];
  readonly breaks: readonly number[];
  readonly n: number;
  readonly ar1?: number;
  readonly warnings: readonly string[];
};

type State = Facts &
  Record<'coefficients' | 'covariance', readonly number[]> &
  Record<'lambda' | 'edf' | 'variance', number>;

/** The curve of `functionalSpline` or `correlatedSpline`. It predicts the curve itself: unblurred, and without the noise. */
export class GeneralSpline implements Model {
  readonly method: string;
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  readonly n: number;
  readonly edf: number;
  readonly lambda: number;
  /** Of the noise, at unit weight. */
  readonly variance: number;
  /** The correlation of the noise one step apart. */
  readonly ar1?: number;
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    this.#state = state;
    ({ method: this.method, inputs: this.inputs, warnings: this.warnings, n: this.n } = state);
    ({ edf: this.edf, lambda: this.lambda, variance: this.variance, ar1: this.ar1 } = state);
  }

  /** @internal */
  static of({ coefficients, covariance, lambda, edf, variance }: PenalisedFit, facts: Facts): GeneralSpline {
    return new GeneralSpline({
      ...facts,
      lambda,
      edf,
      variance,
      coefficients: [...coefficients],
      covariance: [...covariance],
    });
  }

  predict(data: TableInput): WithWarnings<Float64Array> {
    const beta = Float64Array.from(this.#state.coefficients);
    return this.#eachRow(data, (row) => dot(row, beta));
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    return predictionTable(this.predict(data));
  }

  /** Bayesian limits for the curve, which cover it on average over x. */
  interval(data: TableInput, options: { readonly level?: number } = {}): Interval {
    checkKeys('interval', options, ['level']);
    const z = normalQuantile((1 + checkNumber('level', options.level ?? 0.95, { above: 0, below: 1 })) / 2);
    const covariance = Float64Array.from(this.#state.covariance);
    const estimate = this.predict(data);
    const standardError = this.#eachRow(data, (row) =>
      Math.sqrt(Math.max(0, dot(row, transposeTimes(covariance, row)))),
    );
    return {
      estimate,
      standardError,
      lower: stepFrom(estimate, -z, standardError),
      upper: stepFrom(estimate, z, standardError),
    };
  }

  summary(): string {
    const figures = {
      Lambda: this.lambda,
      'Degrees of freedom': this.edf,
      'Noise variance': this.variance,
      'Correlation one step apart': this.ar1,
    };
    const rows = Object.entries(figures).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, formatNumber(value, 4)]],
    );
    const head = `Curve of ${quote(this.#state.target)} against ${quote(this.inputs[0].name)}, from ${this.n} rows`;
    return summaryWith([head, '', ...formatTable(rows)].join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return {
      format: 'summand-model',
      version: MODEL_FORMAT_VERSION,
      kind: 'general-spline',
      ...structuredClone(this.#state),
    };
  }

  #eachRow(data: TableInput, read: (functions: Float64Array) => number): WithWarnings<Float64Array> {
    const { breaks } = this.#state;
    const { name } = this.inputs[0];
    const values = finiteNumbers(toTableFor(data, this.inputs), name);
    const basis = cubicOn(breaks);
    const results = values.map((x) => (Number.isNaN(x) ? NaN : read(denseRow(basis, x, 0))));
    return withRowWarnings(results, [{ name, values, range: [breaks[0], breaks[breaks.length - 1]] }]);
  }
}

export function readGeneralSpline(saved: unknown): GeneralSpline {
  const list = ['number'] as const;
  checkShape<State>(
    saved,
    {
      method: 'string',
      target: 'string',
      inputs: [INPUT_SHAPE],
      breaks: list,
      n: 'number',
      'ar1?': 'number',
      coefficients: list,
      covariance: list,
      lambda: 'number',
      edf: 'number',
      variance: 'number',
      warnings: ['string'],
    },
    'model',
  );
  const { inputs, breaks, coefficients, covariance } = saved;
  checkSaved(
    inputs.length === 1 && breaks.length > 1 && breaks.every((at, k) => k === 0 || at > breaks[k - 1]),
    'its knots are out of order',
  );
  checkSaved(
    coefficients.length === breaks.length + 2 && covariance.length === coefficients.length ** 2,
    'its coefficients do not match its knots',
  );
  return new GeneralSpline(saved);
}
