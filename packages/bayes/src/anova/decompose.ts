import {
  checkKeys,
  checkNumber,
  quote,
  SummandError,
  Table,
  toTableFor,
  type Column,
  type Model,
  type ModelInput,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { valuesOf } from '../data.js';
import { anovaOf, type AnovaProblem, type Decomposition } from './components.js';
import { marginalOf } from './grid.js';

/** Gives one number for each row of a table. The same row must always get the same number. */
export type PredictionFunction = (table: Table) => ArrayLike<number> | Promise<ArrayLike<number>>;

export interface DecomposeOptions extends Omit<RunOptions, 'executor'> {
  /** The columns that the function reads. The default is a model's inputs, or else all the columns. */
  readonly columns?: readonly string[];
  /** The most columns in a term, up to 4. The default is 3. */
  readonly order?: number;
  /** Values along each axis of a term. The default is 32, 16, 8 and 5 for terms of one to four columns. */
  readonly gridSize?: number;
  /** Points over which the other columns are averaged. The default is 128, 32, 16 and 16. */
  readonly samples?: number;
}

/**
 * Splits any prediction function or model into main effects and interactions, with its columns varied independently
 * over their values in `data`. Given several, such as posterior draws or bootstrap fits, it reports their spread too.
 */
export async function decompose(
  predictor: PredictionFunction | Model | readonly (PredictionFunction | Model)[],
  data: TableInput,
  options: DecomposeOptions = {},
): Promise<Decomposition> {
  checkKeys('decompose', options, ['columns', 'order', 'gridSize', 'samples', 'seed', 'signal', 'onProgress']);
  const draws = [predictor].flat();
  if (draws.length === 0 || !draws.every((draw) => typeof draw === 'function' || typeof draw?.predict === 'function'))
    throw new SummandError('invalid-option', 'decompose takes a prediction function, a model, or an array of them.');
  if (draws.some((draw) => 'classes' in draw && Array.isArray(draw.classes) && draw.classes.length > 2))
    throw new SummandError(
      'incompatible',
      'This model predicts a label. Pass a function that gives the probability of one class.',
    );
  if (options.columns !== undefined && !Array.isArray(options.columns))
    throw new SummandError('invalid-option', 'columns must be an array of column names.');
  const table = toTableFor(
    data,
    draws.flatMap((draw) => (typeof draw === 'function' ? [] : ((draw.inputs ?? []) as ModelInput[]))),
  );
  const read = draws.flatMap((draw) =>
    typeof draw === 'function' ? table.names : (draw.inputs?.map(({ name }) => name) ?? table.names),
  );
  const sources = [...new Set(options.columns ?? read)].map((name) => table.column(name));
  const variables = sources.map((column) => describe(table, column));
  async function evaluate(columns: readonly Float64Array[]): Promise<Float64Array[]> {
    const points = new Table(sources.map((source, j) => withValues(source, columns[j])));
    const results: Float64Array[] = [];
    for (const draw of draws)
      results.push(checked(await (typeof draw === 'function' ? draw(points) : draw.predict(points)), points.rowCount));
    return results;
  }
  return anovaOf({
    parts: [{ variables: range(variables.length), evaluate }],
    variables,
    draws: draws.length,
    outputs: 1,
    order: checkNumber('order', options.order ?? 3, { integer: true, min: 1, max: 4 }),
    gridSize:
      options.gridSize === undefined
        ? undefined
        : checkNumber('gridSize', options.gridSize, { integer: true, min: 2, max: 1000 }),
    samples:
      options.samples === undefined
        ? undefined
        : checkNumber('samples', options.samples, { integer: true, min: 1, max: 1e5 }),
    random: createRandom(options.seed),
    signal: options.signal,
    onDone: (fraction) => options.onProgress?.({ stage: 'decomposing', fraction }),
  });
}

function describe(table: Table, column: Column): AnovaProblem['variables'][number] {
  const [name, levels] = [column.name, column.type === 'factor' ? column.levels : undefined];
  const marginal = marginalOf(valuesOf(table, { name, levels }), levels !== undefined);
  if (marginal.sorted.length > 0 && marginal.sorted.every(Number.isFinite)) return { name, levels, ...marginal };
  throw new SummandError('invalid-data', `Column ${quote(name)} has no values, or an infinite one.`);
}

function withValues(source: Column, values: Float64Array): Column {
  const { name } = source;
  return source.type === 'factor'
    ? { type: 'factor', name, levels: source.levels, codes: Int32Array.from(values) }
    : { type: 'numeric', name, time: source.time, values: values.slice() };
}

function checked(result: ArrayLike<number>, rowCount: number): Float64Array {
  const values = result?.length === rowCount ? Float64Array.from(result) : undefined;
  if (values?.every(Number.isFinite)) return values;
  throw new SummandError(
    'invalid-data',
    'The prediction function must give one finite number for each row, also for new combinations of the columns’ values.',
  );
}
