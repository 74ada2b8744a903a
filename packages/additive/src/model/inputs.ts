// Matches new data to the columns that a model was trained on.
import {
  parseColumn,
  parseText,
  quote,
  quoteAll,
  suggest,
  SummandError,
  Table,
  toColumn,
  toTable,
  type Column,
  type TableInput,
} from '@summand/kernel';
import { checkFinite, counted, hasMissing, isMissingAt, usedLevels } from '../data/values.js';
import type { InputProfile } from './saved.js';

/** The inputs as a table of their training types, with a warning for whatever training never saw. */
export function matchInputs(
  data: TableInput,
  inputs: readonly InputProfile[],
  offset?: string,
): { table: Table; warnings: string[] } {
  const source = toTable(data);
  const absent = inputs.map(({ name }) => name).filter((name) => !source.has(name));
  if (absent.length > 0 && source.rowCount > 0) {
    const hint = absent.length === 1 ? suggest(absent[0], source.names) : '';
    const near = hint.startsWith('Did') ? ` ${hint}` : '';
    throw new SummandError(
      'unknown-column',
      `The data lacks ${counted(absent.length, 'column')} that the model needs: ${quoteAll(absent, 20)}.${near}`,
    );
  }
  const columns = inputs.map((input) =>
    convert(source.has(input.name) ? source.column(input.name) : toColumn(input.name, []), input),
  );
  const warnings = columns.flatMap((column, j) =>
    column.name === offset ? checkOffset(column) : novelties(column, inputs[j]),
  );
  const beyond = columns
    .filter((column, j) => column.name !== offset && isBeyond(column, inputs[j]))
    .map(({ name }) => name);
  if (beyond.length > 0)
    warnings.push(
      `Some values of ${quoteAll(beyond)} lie outside the training range, where the model has seen no data.`,
    );
  return { table: new Table(columns, source.rowCount), warnings };
}

function convert(column: Column, { name, type, time }: InputProfile): Column {
  checkFinite(column);
  if (column.type === type) return column;
  if (column.type === 'numeric') {
    const labels = toColumn(
      name,
      Array.from(column.values, (value) => (Number.isNaN(value) ? null : String(value))),
    );
    return labels.type === 'factor'
      ? labels
      : { type: 'factor', name, levels: [], codes: new Int32Array(column.values.length).fill(-1) };
  }
  const parsed = parseColumn(column, time);
  if (parsed) return parsed;
  const row = column.codes.findIndex((code) => code >= 0 && parseText(column.levels[code], time) === undefined);
  throw new SummandError(
    'invalid-data',
    `Column ${quote(name)} held ${time ? 'dates like 2024-01-31' : 'numbers'} in training, but has the text ${quote(column.levels[column.codes[row]])} in row ${row + 1}.`,
  );
}

function checkOffset(column: Column): string[] {
  if (!hasMissing(column)) return [];
  let row = 0;
  while (!isMissingAt(column, row)) row++;
  throw new SummandError(
    'invalid-data',
    `Column ${quote(column.name)} has no value in row ${row + 1}, and an offset needs one.`,
  );
}

function novelties(column: Column, { name, levels, missing }: InputProfile): string[] {
  const warnings: string[] = [];
  if (levels) {
    const known = new Set(levels);
    const present =
      column.type === 'factor'
        ? usedLevels(column)
        : [...new Set(column.values)].filter((value) => !Number.isNaN(value)).map(String);
    const unseen = present.filter((level) => !known.has(level));
    if (unseen.length > 0)
      warnings.push(
        `Column ${quote(name)} has levels that training did not: ${quoteAll(unseen)}. They count as the average level.`,
      );
  }
  if (!missing && hasMissing(column))
    warnings.push(
      `Column ${quote(name)} has missing values, which training did not. Those rows get its average effect.`,
    );
  return warnings;
}

function isBeyond(column: Column, { quantiles, levels, special = [], cyclic }: InputProfile): boolean {
  if (column.type !== 'numeric' || !quantiles || levels || cyclic) return false;
  const [least, greatest] = [quantiles[0], quantiles[quantiles.length - 1]];
  return column.values.some((value) => (value < least || value > greatest) && !special.includes(value));
}
