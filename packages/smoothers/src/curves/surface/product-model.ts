import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  printable,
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
import { extent } from '@summand/numerics';
import { finiteNumbers, INPUT_SHAPE, predictionTable, withRowWarnings } from '../model/inputs.js';
import { localFit, type LocalRows } from './local-fit.js';

type State = {
  readonly target: string;
  readonly inputs: readonly ModelInput[];
  readonly x: readonly (readonly number[])[];
  readonly y: readonly number[];
  readonly weights: readonly number[];
  readonly degree: number;
  readonly bandwidths: readonly number[];
  readonly score: number;
  readonly warnings: readonly string[];
};

/** A local regression on several columns. It holds its training rows. */
export class ProductKernelModel implements Model {
  readonly method: string = 'product-kernel';
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  readonly n: number;
  /** In the order of `inputs`. */
  readonly bandwidths: readonly number[];
  /** The mean squared error of leaving out a row. */
  readonly score: number;
  readonly #state: State;
  readonly #rows: LocalRows;

  /** @internal */
  constructor(state: State) {
    this.#state = state;
    ({ inputs: this.inputs, warnings: this.warnings, bandwidths: this.bandwidths, score: this.score } = state);
    this.n = state.y.length;
    const x = state.x.map((column) => Float64Array.from(column));
    this.#rows = { x, y: Float64Array.from(state.y), weights: Float64Array.from(state.weights), degree: state.degree };
  }

  predict(data: TableInput): WithWarnings<Float64Array> {
    const table = toTableFor(data, this.inputs);
    const columns = this.inputs.map(({ name }, j) => ({
      name,
      values: finiteNumbers(table, name),
      range: extent(this.#rows.x[j]),
    }));
    const predictions = new Float64Array(table.rowCount).map((_, row) => {
      const point = columns.map(({ values }) => values[row]);
      return point.some(Number.isNaN) ? NaN : localFit(this.#rows, this.bandwidths, point);
    });
    return withRowWarnings(predictions, columns);
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    return predictionTable(this.predict(data));
  }

  summary(): string {
    const { target, degree } = this.#state;
    const rows = this.inputs.map(({ name }, j) => [printable(name), formatNumber(this.bandwidths[j], 4)]);
    const lines = [
      `Local ${degree === 0 ? 'mean' : 'plane'} of ${quote(target)} by a product kernel, from ${this.n} rows`,
      '',
      ...formatTable([['Column', 'Bandwidth'], ...rows], [1]),
      '',
      `Mean squared error of leaving out a row: ${formatNumber(this.score, 4)}`,
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return {
      format: 'summand-model',
      version: MODEL_FORMAT_VERSION,
      kind: 'product-kernel',
      ...structuredClone(this.#state),
    };
  }
}

export function readProductKernel(saved: unknown): ProductKernelModel {
  const list = ['number'] as const;
  const degree = (value: unknown): boolean => value === 0 || value === 1;
  checkShape<State>(
    saved,
    {
      target: 'string',
      inputs: [INPUT_SHAPE],
      x: [list],
      y: list,
      weights: list,
      degree,
      bandwidths: list,
      score: 'number',
      warnings: ['string'],
    },
    'model',
  );
  const { inputs, x, y, weights, bandwidths } = saved;
  checkSaved(y.length > 0 && [...x, weights].every(({ length }) => length === y.length), 'its lists differ in length');
  checkSaved(
    x.length > 0 && [inputs, bandwidths].every(({ length }) => length === x.length),
    'its dimensions disagree',
  );
  checkSaved(
    [...weights, ...bandwidths].every((value) => value > 0),
    'a weight or bandwidth is not positive',
  );
  return new ProductKernelModel(saved);
}
