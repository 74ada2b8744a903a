// Text that spells numbers or dates, such as every cell that d3.csvParse gives.
import type { ModelInput } from './model.js';
import { Table, type Column, type NumericColumn } from './table.js';
import { toTable, type TableInput } from './to-table.js';

const MISSING = /^(|NA|N\/A|NaN|null)$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const ISO_DATE = /^(\d{4}-\d\d(?:-\d\d)?)(?:[T ](\d\d:[\d:.]+)(Z|[+-]\d\d:?\d\d)?)?$/;

/** `toTable`, in which text becomes numbers or dates where a model was trained on those. Other text stays as it is. */
export function toTableFor(data: TableInput, inputs: readonly ModelInput[]): Table {
  const { columns, rowCount } = toTable(data);
  const numeric = new Map(inputs.filter(({ type }) => type === 'numeric').map((input) => [input.name, input]));
  const read = (column: Column): Column => {
    const input = numeric.get(column.name);
    if (!input) return column;
    // Some models do not record that their numbers were dates.
    return parseColumn(column, input.time) ?? parseColumn(column, true) ?? column;
  };
  return new Table(columns.map(read), rowCount);
}

/** A column's text as numbers, or with `time` as ISO 8601 dates. It is `undefined` if some row holds other text. */
export function parseColumn(column: Column, time?: boolean): NumericColumn | undefined {
  if (column.type === 'numeric') return column;
  const parsed = column.levels.map((level) => parseText(level, time));
  if (column.codes.some((code) => code >= 0 && parsed[code] === undefined)) return undefined;
  const values = Float64Array.from(column.codes, (code) => parsed[code] ?? NaN);
  return { type: 'numeric', name: column.name, values, ...(time && { time }) };
}

/** NaN for a missing value, and `undefined` for other text. A time with no zone is UTC, as it is in a file. */
export function parseText(cell: string, time?: boolean): number | undefined {
  const text = cell.trim();
  if (MISSING.test(text)) return NaN;
  if (!time) return NUMBER.test(text) && isFinite(+text) ? +text : undefined;
  const [, day = '', clock = '00:00', zone = 'Z'] = ISO_DATE.exec(text) ?? [];
  const instant = Date.parse(`${day}T${clock}${zone}`);
  // Date takes 30 February for a day in March.
  return !isNaN(instant) && new Date(day).toJSON()?.startsWith(day) ? instant : undefined;
}
