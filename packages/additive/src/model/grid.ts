import { Table, takeColumn, type Column } from '@summand/kernel';
import { cycleWith } from '../cycles.js';
import type { InputProfile } from './saved.js';

/**
 * Every combination of the inputs' values, the first changing fastest: `size` even steps over the training range of a
 * number, and each level of a factor (then a missing value, if training had any). With a period, a date runs over one turn.
 */
export function gridOver(inputs: readonly InputProfile[], size: number, periods: readonly number[] = []): Table {
  const axes = inputs.map((input, k) => axis(input, size, periods[k]));
  const lengths = axes.map((column) => (column.type === 'numeric' ? column.values : column.codes).length);
  const rowCount = lengths.reduce((total, length) => total * length, 1);
  let stride = 1;
  return new Table(
    axes.map((column, k) => {
      const rows = Int32Array.from({ length: rowCount }, (_, row) => Math.floor(row / stride) % lengths[k]);
      stride *= lengths[k];
      return takeColumn(column, rows);
    }),
  );
}

/** The training range, or one turn of a cycle. */
export function spanOf({ time, quantiles = [] }: InputProfile, period?: number): [number, number] {
  const [least, greatest] = [quantiles[0], quantiles[quantiles.length - 1]];
  if (!period) return [least, greatest];
  const origin = (time && cycleWith(period)?.start) || 0;
  const from =
    least < 0 && !time ? least : origin + period * (time ? Math.ceil : Math.floor)((least - origin) / period);
  return [from, from + period];
}

function axis(input: InputProfile, size: number, period?: number): Column {
  const { name, type, time, levels, missing } = input;
  if (type === 'factor')
    return { type, name, levels: levels!, codes: Int32Array.from(missing ? [...levels!.keys(), -1] : levels!.keys()) };
  const [least, greatest] = spanOf(input, period);
  const values = levels
    ? Float64Array.from(levels, Number)
    : Float64Array.from({ length: size }, (_, k) =>
        k === size - 1 ? greatest : least + ((greatest - least) * k) / (size - 1),
      );
  return { type, name, time, values };
}
