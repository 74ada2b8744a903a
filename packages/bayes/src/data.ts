// From a table to the numeric columns that both models read.
import { matchInputs, type InputProfile, type PreparedData } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  quoteAll,
  SummandError,
  type Column,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { extent, sum } from '@summand/numerics';

/** A number becomes one column, (x − centre)/scale. A factor becomes one for each level, less that level's share. */
export type Variable = InputProfile & { readonly centres: readonly number[]; readonly scale: number };

/** For each variable, its coded columns. */
export type Design = readonly (readonly Float64Array[])[];

const MOST_LEVELS = 100;

/** `range` makes the distance across a variable 1; `deviation` makes a number's standard deviation 1. */
export function learnVariables(
  { table, predictors }: PreparedData,
  unit: 'range' | 'deviation',
  warnings: string[],
): Variable[] {
  if (predictors.length === 0) throw new SummandError('invalid-data', 'No column can serve as a predictor.');
  const variables = predictors.map((name) => learnVariable(table.column(name), unit));
  const names = (test: (variable: Variable) => unknown): string[] => variables.filter(test).map(({ name }) => name);
  const crowded = names(({ centres }) => centres.length > MOST_LEVELS);
  if (crowded.length > 0)
    throw new SummandError(
      'limit-exceeded',
      `A factor may have ${MOST_LEVELS} levels. Ignore or regroup ${quoteAll(crowded)}.`,
    );
  const gappy = names(({ missing }) => missing);
  if (gappy.length > 0) warnings.push(`Missing values of ${quoteAll(gappy)} count as the column's average.`);
  return variables;
}

function learnVariable(column: Column, unit: 'range' | 'deviation'): Variable {
  const { name } = column;
  if (column.type === 'factor') {
    const counts = column.levels.map(() => 0);
    const seen = column.codes.filter((code) => code >= 0);
    for (const code of seen) counts[code]++;
    return {
      name,
      type: 'factor',
      levels: column.levels.filter((_, k) => counts[k] > 0),
      missing: seen.length < column.codes.length,
      centres: counts.filter((count) => count > 0).map((count) => count / seen.length),
      scale: unit === 'range' ? Math.SQRT2 : 0.5,
    };
  }
  const seen = column.values.filter((value) => !Number.isNaN(value));
  const [least, greatest] = extent(seen);
  const { centre, scale } = standardize(seen);
  return {
    name,
    type: 'numeric',
    ...(column.time && { time: true }),
    quantiles: [least, greatest],
    missing: seen.length < column.values.length,
    centres: [centre],
    scale: unit === 'range' ? greatest - least || 1 : scale,
  };
}

export function standardize(values: Float64Array): { centre: number; scale: number; values: Float64Array } {
  const centre = sum(values) / values.length;
  const [least, greatest] = extent(values);
  const range = greatest - least || 1;
  const scale = range * Math.sqrt(sum(values.map((value) => ((value - centre) / range) ** 2)) / values.length) || 1;
  return { centre, scale, values: values.map((value) => (value - centre) / scale) };
}

/** A variable's numbers, or the positions of its labels among the training levels. NaN is missing or unknown. */
export function valuesOf(table: Table, { name, levels = [] }: Pick<Variable, 'name' | 'levels'>): Float64Array {
  const column = table.column(name);
  if (column.type === 'numeric') return column.values;
  const known = new Map(levels.map((level, k) => [level, k]));
  return Float64Array.from(column.codes, (code) => known.get(column.levels[code]) ?? NaN);
}

export function encodeValues(values: Float64Array, { type, centres, scale }: Variable): Float64Array[] {
  return centres.map((centre, level) => {
    const coded = new Float64Array(values.length);
    for (let i = 0; i < values.length; i++)
      if (!Number.isNaN(values[i]))
        coded[i] = ((type === 'factor' ? Number(values[i] === level) : values[i]) - centre) / scale;
    return coded;
  });
}

export function encode(table: Table, variables: readonly Variable[]): Design {
  return variables.map((variable) => encodeValues(valuesOf(table, variable), variable));
}

export function encodeNew(
  data: TableInput,
  variables: readonly Variable[],
): { design: Design; rowCount: number; warnings: string[] } {
  const { table, warnings } = matchInputs(data, variables);
  return { design: encode(table, variables), rowCount: table.rowCount, warnings };
}

export const isPositive = (value: unknown): boolean => Number.isFinite(value) && (value as number) > 0;

export function checkVariables(variables: unknown): asserts variables is Variable[] {
  const type = (value: unknown): boolean => value === 'numeric' || value === 'factor';
  checkShape<Variable[]>(
    variables,
    [{ name: 'string', type, 'levels?': ['string'], 'quantiles?': ['number'], centres: ['number'], scale: isPositive }],
    'model.inputs',
  );
  for (const { name, type, levels, centres } of variables)
    checkSaved(centres.length === (type === 'factor' ? levels?.length : 1), `the coding of ${name} is incomplete`);
}

export function average(values: ArrayLike<number>): number {
  return sum(Float64Array.from(values)) / values.length;
}

/** The mean of some draws, and their standard deviation. */
export function spreadOf(draws: readonly number[]): [mean: number, deviation: number] {
  const mean = average(draws);
  return [
    mean,
    Math.sqrt(average(draws.map((value) => (value - mean) ** 2)) * (draws.length / Math.max(1, draws.length - 1))),
  ];
}
