import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  printable,
  quote,
  quoteAll,
  summaryWith,
  toTableFor,
  type Model,
  type ModelInput,
  type SavedModel,
  type Table,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled } from '@summand/numerics';
import { finiteNumbers, INPUT_SHAPE, predictionTable, withRowWarnings } from '../model/inputs.js';
import { radialColumn } from './radial.js';

/** The surface is intercept + Σ slope·z + Σ weight·η(‖z − knot‖), where z = (x − center)/unit. */
export type SurfaceState = {
  readonly target: string;
  /** The mean of the target. From format version 2. */
  readonly average?: readonly number[];
  readonly inputs: readonly ModelInput[];
  readonly axes: readonly { center: number; unit: number; slope: number; range: readonly number[] }[];
  readonly intercept: number;
  readonly knots: readonly { at: readonly number[]; weight: number }[];
  readonly n: number;
  readonly lambda: number;
  readonly edf: number;
  readonly criterion: string;
  readonly score?: number;
  readonly variance?: number;
  readonly warnings: readonly string[];
};

/** A thin plate spline. */
export class SurfaceModel implements Model {
  readonly method: string = 'thin-plate';
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  readonly n: number;
  readonly edf: number;
  readonly parameter: { readonly name: string; readonly value: number };
  readonly criterion: string;
  /** It and the variance are absent if the fit interpolates. */
  readonly score?: number;
  readonly variance?: number;
  readonly #state: SurfaceState;

  /** @internal */
  constructor(state: SurfaceState) {
    this.#state = state;
    ({ inputs: this.inputs, warnings: this.warnings, n: this.n, edf: this.edf } = state);
    ({ criterion: this.criterion, score: this.score, variance: this.variance } = state);
    this.parameter = { name: 'lambda', value: state.lambda };
  }

  predict(data: TableInput): WithWarnings<Float64Array> {
    const { axes, knots, intercept } = this.#state;
    const table = toTableFor(data, this.inputs);
    const columns = this.inputs.map(({ name }, j) => ({
      name,
      values: finiteNumbers(table, name),
      range: axes[j].range,
    }));
    const points = axes.map(({ center, unit }, j) => columns[j].values.map((x) => (x - center) / unit));
    const values = new Float64Array(table.rowCount);
    axes.forEach(({ slope }, j) => addScaled(values, slope, points[j]));
    for (const { at, weight } of knots) addScaled(values, weight, radialColumn(points, at));
    return withRowWarnings(
      values.map((value) => value + intercept),
      columns,
    );
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    return predictionTable(this.predict(data));
  }

  summary(): string {
    const figures = {
      Knots: this.#state.knots.length,
      Lambda: this.parameter.value,
      'Degrees of freedom': this.edf,
      [`Score (${printable(this.criterion)})`]: this.score,
      'Noise variance': this.variance,
    };
    const names = quoteAll(this.inputs.map(({ name }) => name));
    const lines = [
      `Thin plate spline of ${quote(this.#state.target)} against ${names}, from ${this.n} rows`,
      '',
      ...formatTable(
        Object.entries(figures).flatMap(([name, value]) =>
          value === undefined ? [] : [[name, formatNumber(value, 4)]],
        ),
      ),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return {
      format: 'summand-model',
      version: MODEL_FORMAT_VERSION,
      kind: 'thin-plate',
      ...structuredClone(this.#state),
    };
  }
}

export function readSurface(saved: unknown): SurfaceModel {
  checkShape<SurfaceState>(
    saved,
    {
      target: 'string',
      inputs: [INPUT_SHAPE],
      axes: [{ center: 'number', unit: 'number', slope: 'number', range: ['number'] }],
      intercept: 'number',
      knots: [{ at: ['number'], weight: 'number' }],
      n: 'number',
      lambda: 'number',
      edf: 'number',
      criterion: 'string',
      'score?': 'number',
      'variance?': 'number',
      warnings: ['string'],
    },
    'model',
  );
  const sizes = [saved.inputs.length, ...saved.knots.map((knot) => knot.at.length)];
  checkSaved(
    [1, 2, 3].includes(sizes[0]) && sizes.every((size) => size === saved.axes.length),
    'its dimensions disagree',
  );
  checkSaved(
    saved.axes.every((axis) => axis.unit > 0),
    'an axis has no unit',
  );
  return new SurfaceModel(saved);
}
