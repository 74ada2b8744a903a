// Finds the combinations of ordinary values that training never came near.
import type { Column, Table } from '@summand/kernel';
import { findCells, twoWayTable, type Coded } from '@summand/numerics/internal';
import type { InputProfile, Void } from './saved.js';
import { cellsOf } from './voids.js';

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
    .map((input) => sideOf(table.column(input.name), input));
  return sides.flatMap((a, k) =>
    sides.slice(k + 1).flatMap((b) => {
      const rows = voidCells(a, b);
      return rows.some((row) => row.includes('1')) ? [{ columns: [a.input.name, b.input.name], rows }] : [];
    }),
  );
}

/** The code after the last cell is for the rows that are in none. */
interface Side extends Coded {
  readonly input: InputProfile;
}

function sideOf(column: Column, input: InputProfile): Side {
  const { levels, quantiles = [], special } = input;
  const none = levels?.length ?? quantiles.length - 1;
  const codes =
    column.type === 'factor' || levels || special
      ? new Uint16Array(cellsOf(column, input).map((cell) => (cell < 0 ? none : cell)))
      : findCells(column.values, Float64Array.from(quantiles.slice(1, -1)), none);
  return { input, codes, count: none + 1 };
}

function voidCells(a: Side, b: Side): string[] {
  const counts = twoWayTable(a, b);
  const [down, across] = [new Int32Array(a.count - 1), new Int32Array(b.count - 1)];
  let total = 0;
  let hasEmpty = false;
  for (let j = 0; j < across.length; j++) {
    for (let i = 0; i < down.length; i++) {
      const count = counts[j * a.count + i];
      down[i] += count;
      across[j] += count;
      total += count;
      hasEmpty ||= count === 0;
    }
  }
  if (!hasEmpty) return [];
  const [rows, columns] = [neighbourhoods(down, a.input, total), neighbourhoods(across, b.input, total)];
  const isVoid = (row: Window, column: Window): boolean => {
    if ((row.count * column.count) / total < EXPECTED) return false;
    for (let i = row.from; i <= row.to; i++)
      for (let j = column.from; j <= column.to; j++) if (counts[j * a.count + i] > 0) return false;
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
