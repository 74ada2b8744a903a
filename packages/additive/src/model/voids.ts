// Combinations of ordinary values that training never came near, such as a tiny length with a large weight.
import { quote, type Column, type Table } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { counted } from '../data/values.js';
import type { InputProfile, Void } from './saved.js';

/** A warning if any rows fall in a void, and those rows. */
export function unusualRows(
  table: Table,
  inputs: readonly InputProfile[],
  voids: readonly Void[],
): { rows: number[]; warnings: string[] } {
  const used = inputs.filter(({ name }) => voids.some(({ columns }) => columns.includes(name)));
  const cells = new Map(used.map((input) => [input.name, cellsOf(table.column(input.name), input)]));
  const reasons = new Map<number, Void>();
  for (const own of voids) {
    const [a, b] = own.columns.map((name) => cells.get(name)!);
    for (let i = 0; i < a.length; i++)
      if (a[i] >= 0 && own.rows[a[i]]?.[b[i]] === '1' && !reasons.has(i)) reasons.set(i, own);
  }
  const rows = [...reasons.keys()].sort((a, b) => a - b);
  if (rows.length === 0) return { rows, warnings: [] };
  const places = rows
    .slice(0, 5)
    .map((row) => `row ${row + 1} (${reasons.get(row)!.columns.map(quote).join(' with ')})`);
  const list = `${places.join(', ')}${rows.length > places.length ? ', …' : ''}`;
  return {
    rows,
    warnings: [
      `An unusual combination of values, far from any in training, makes the prediction unreliable in ${counted(rows.length, 'row')}: ${list}.`,
    ],
  };
}

/** A number's twentieth of the training rows, or a level's position. It is −1 for anything else. */
export function cellsOf(column: Column, { levels, quantiles = [], special = [] }: InputProfile): Int8Array {
  const cells = new Int8Array(column.type === 'factor' ? column.codes.length : column.values.length);
  if (column.type === 'factor') {
    const positions = column.levels.map((level) => levels!.indexOf(level));
    return cells.map((_, i) => positions[column.codes[i]] ?? -1);
  }
  const { values } = column;
  if (levels) return cells.map((_, i) => levels.indexOf(String(values[i])));
  const edges = Float64Array.from(quantiles.slice(1, -1));
  for (let i = 0; i < cells.length; i++)
    cells[i] = Number.isNaN(values[i]) || special.includes(values[i]) ? -1 : countAtMost(edges, values[i]);
  return cells;
}
