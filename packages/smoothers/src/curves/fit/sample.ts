// The rows and columns that a smoother learns from.
import { prepareData, takeRows, type DataOptions } from '@summand/additive';
import { hasMissing, isMissingAt, trainingTable, usedLevels } from '@summand/additive/internal';
import {
  quote,
  SummandError,
  type Loss,
  type ModelInput,
  type Response,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { fewDistinct } from '@summand/numerics';
import type { Rows } from '@summand/numerics/internal';
import { linearValues, type LinearColumn } from '../model/inputs.js';

/** Which columns of a table play which part. */
export interface CurveData extends Pick<DataOptions, 'target' | 'weights' | 'weightsAre'> {
  /** The numeric column to smooth against. Rows where it is missing are left out. */
  readonly x: string;
  /** Columns that enter linearly beside the curve. One of labels gets a term for each level after the first. */
  readonly linear?: readonly string[];
}

export const curveDataKeys = ['x', 'target', 'weights', 'weightsAre', 'linear'];

export interface Sample {
  readonly source: Table;
  readonly sourceRows: Int32Array;
  /** The smoothed columns, then the linear ones. */
  readonly inputs: ModelInput[];
  readonly x: Rows;
  readonly response: Response;
  readonly loss: Loss;
  readonly linear: readonly LinearColumn[];
  readonly linearValues: Rows;
  readonly warnings: string[];
}

const FEWEST_ROWS = 5;

export function readSample(
  data: TableInput,
  smoothed: readonly string[],
  {
    target,
    weights,
    weightsAre,
    linear = [],
    family = 'gaussian',
    positive,
  }: Omit<CurveData, 'x'> & Pick<DataOptions, 'family' | 'positive'>,
): Sample {
  if (smoothed.some((name) => typeof name !== 'string') || !Array.isArray(linear))
    throw new SummandError(
      'invalid-option',
      'Name the column to smooth against in "x", and list any others in "linear".',
    );
  const source = trainingTable(data, { target, weights, family });
  const names = [...smoothed, ...(linear as string[])];
  const twice = names.find((name, k) => names.indexOf(name) < k || name === target);
  if (twice !== undefined)
    throw new SummandError('invalid-option', `Column ${quote(twice)} is given two parts to play.`);
  for (const name of smoothed) source.numbers(name);
  const prepared = prepareData(
    source,
    { target, weights, weightsAre, family, positive, columns: names },
    { named: names },
  );
  const warnings = [...prepared.warnings];
  const columns = prepared.table.select(names).columns;
  const gappy = columns.filter(hasMissing);
  const isComplete = (row: number): boolean => !gappy.some((column) => isMissingAt(column, row));
  const kept = gappy.length > 0 ? Int32Array.from(prepared.sourceRows.keys()).filter(isComplete) : undefined;
  const lost = kept ? prepared.table.rowCount - kept.length : 0;
  if (kept) warnings.push(`Rows left out for a missing value in ${names.map(quote).join(' or ')}: ${lost}.`);
  const { table, response, loss } = kept ? takeRows(prepared, kept) : prepared;
  if (table.rowCount < FEWEST_ROWS)
    throw new SummandError(
      'too-few-rows',
      `Smoothing needs ${FEWEST_ROWS} complete rows, and there are ${table.rowCount}.`,
    );
  const inputs = table.select(names).columns.map((column): ModelInput => {
    const values = column.type === 'numeric' ? column.values : Float64Array.from(column.codes);
    if (fewDistinct(values, 1))
      throw new SummandError('invalid-data', `Column ${quote(column.name)} has only one value.`);
    if (column.type === 'numeric') return { name: column.name, type: 'numeric', ...(column.time && { time: true }) };
    return { name: column.name, type: 'factor', levels: usedLevels(column) };
  });
  const terms = inputs
    .slice(smoothed.length)
    .flatMap(({ name, levels }): LinearColumn[] => levels?.slice(1).map((level) => ({ name, level })) ?? [{ name }]);
  return {
    source,
    sourceRows: kept?.map((i) => prepared.sourceRows[i]) ?? prepared.sourceRows,
    inputs,
    x: smoothed.map((name) => table.numbers(name)),
    response,
    loss,
    linear: terms,
    linearValues: terms.map((term) => linearValues(table, term, inputs)),
    warnings,
  };
}

/** Values of the rows that were used, placed among all the user's rows. The others are NaN. */
export function inSourceOrder({ source, sourceRows, response }: Sample, values: Float64Array): Float64Array {
  if (sourceRows.length === source.rowCount && response.weightsAre !== 'counts') return values;
  const all = new Float64Array(source.rowCount).fill(NaN);
  sourceRows.forEach((row, i) => (all[row] = values[i]));
  return all;
}
