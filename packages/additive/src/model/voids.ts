// Combinations of ordinary values that training never came near, such as a tiny length with a large weight.
import { quote, type Column, type Table } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { counted } from '../data/values.js';
import type { InputProfile, Void } from './saved.js';

/** Only pairs among this many of the most important columns are looked at. */
const MOST_COLUMNS = 16;
const MOST_LEVELS = 24;
/** A cell is void if it and its neighbours have no rows, where independent columns would put this many. */
const EXPECTED = 12;

/** `inputs` come with the most important first. */
export function findVoids(table: Table, inputs: readonly InputProfile[]): Void[] {
  const sides = inputs
    .filter(({ levels }) => !levels || levels.length <= MOST_LEVELS)
    .slice(0, MOST_COLUMNS)
    .map((input) => ({ input, cells: cellsOf(table.column(input.name), input) }));
  return sides.flatMap((a, k) =>
    sides.slice(k + 1).flatMap((b) => {
      const rows = voidCells(a, b);
      return rows.some((row) => row.includes('1')) ? [{ columns: [a.input.name, b.input.name], rows }] : [];
    }),
  );
}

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

function cellCount({ levels, quantiles }: InputProfile): number {
  return levels?.length ?? quantiles!.length - 1;
}

/** A number's twentieth of the training rows, or a level's position. It is −1 for anything else. */
function cellsOf(column: Column, { levels, quantiles = [], special = [] }: InputProfile): Int8Array {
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

interface Side {
  readonly input: InputProfile;
  readonly cells: Int8Array;
}

function voidCells(a: Side, b: Side): string[] {
  const [height, width] = [a, b].map(({ input }) => cellCount(input));
  const counts = new Int32Array(height * width);
  const [down, across] = [new Int32Array(height), new Int32Array(width)];
  let total = 0;
  for (let i = 0; i < a.cells.length; i++) {
    if (a.cells[i] < 0 || b.cells[i] < 0) continue;
    counts[a.cells[i] * width + b.cells[i]]++;
    down[a.cells[i]]++;
    across[b.cells[i]]++;
    total++;
  }
  if (!counts.includes(0)) return [];
  const [rows, columns] = [neighbourhoods(down, a.input, total), neighbourhoods(across, b.input, total)];
  const isVoid = (row: Window, column: Window): boolean => {
    if ((row.count * column.count) / total < EXPECTED) return false;
    for (let i = row.from; i <= row.to; i++)
      for (let j = column.from; j <= column.to; j++) if (counts[i * width + j] > 0) return false;
    return true;
  };
  return rows.map((row) => columns.map((column) => Number(isVoid(row, column))).join(''));
}

interface Window {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** A level stands alone. A number's cell takes in its neighbours, until they hold enough rows to go by. */
function neighbourhoods(counts: Int32Array, { levels }: InputProfile, total: number): Window[] {
  const enough = levels ? 0 : Math.max(0.125 * total, Math.sqrt(EXPECTED * total));
  return Array.from(counts, (own, cell) => {
    let window = { from: cell, to: cell, count: own };
    while (window.count < enough && window.to - window.from < counts.length - 1) {
      const [from, to] = [Math.max(0, window.from - 1), Math.min(counts.length - 1, window.to + 1)];
      window = { from, to, count: counts.subarray(from, to + 1).reduce((a, b) => a + b) };
    }
    return window;
  });
}
