// Rows that are not independent: those that the user says belong together or follow in time, and those that plainly do.
import {
  quote,
  quoteAll,
  SummandError,
  type Column,
  type NumericColumn,
  type Response,
  type Table,
} from '@summand/kernel';
import { extent, fewDistinct, sortOrder } from '@summand/numerics';
import { checkFinite, isMissingAt } from './values.js';

/** Five folds need as many groups. */
const FEWEST_GROUPS = 5;
/** Time is cut into √n stretches, up to this many: long enough to hold the correlation, and enough to measure it. */
const MOST_STRETCHES = 40;

/** The columns have the rows that are used. `sourceRows` gives the user's own row numbers. */
export function readDependence(
  groups: Column | undefined,
  time: Column | undefined,
  sourceRows: Int32Array,
): Pick<Response, 'groups' | 'time' | 'blocks'> {
  for (const [role, column] of Object.entries({ groups, time })) {
    const gap = column ? sourceRows.findIndex((_, row) => isMissingAt(column, row)) : -1;
    if (gap < 0) continue;
    const place = `Column ${quote(column!.name)} has no value in row ${sourceRows[gap] + 1}`;
    throw new SummandError('invalid-data', `${place}, and the option "${role}" needs one.`);
  }
  const codes = groups && groupCodes(groups);
  const instants = time && instantsOf(time, sourceRows);
  const blocks = codes ?? (instants && stretchesOf(instants));
  return { ...(codes && { groups: codes }), ...(instants && { time: instants }), ...(blocks && { blocks }) };
}

function groupCodes(column: Column): Int32Array {
  const labels = column.type === 'numeric' ? column.values : column.codes;
  const known = new Map([...new Set(labels)].map((label, code) => [label, code]));
  if (known.size >= FEWEST_GROUPS) return Int32Array.from(labels, (label) => known.get(label)!);
  const found = `${quote(column.name)} has ${known.size}. With so few, use it as a predictor instead`;
  throw new SummandError('too-few-rows', `The option "groups" needs ${FEWEST_GROUPS} groups, and ${found}.`);
}

function instantsOf(column: Column, sourceRows: Int32Array): Float64Array {
  checkFinite(column, sourceRows);
  if (column.type === 'numeric' && new Set(column.values).size >= FEWEST_GROUPS) return column.values;
  const needs = `numbers or dates, with at least ${FEWEST_GROUPS} different values`;
  throw new SummandError('invalid-data', `The option "time" needs ${needs}, and ${quote(column.name)} is not that.`);
}

/** Rows of one time share a stretch. */
function stretchesOf(time: Float64Array): Int32Array {
  const count = Math.min(MOST_STRETCHES, Math.ceil(Math.sqrt(time.length)));
  const stretches = new Int32Array(time.length);
  sortOrder(time).forEach((row, k, order) => {
    const isTied = k > 0 && time[row] === time[order[k - 1]];
    stretches[row] = isTied ? stretches[order[k - 1]] : Math.floor((k * count) / time.length);
  });
  return stretches;
}

/** Only this many rows and columns are looked at. */
const SEARCHED = { rows: 4000, columns: 40 };
/** A column is continuous if two random rows agree on it less often than this. */
const CHANCE_AGREEMENT = 0.08;
const FEWEST_SHARED = 3;
const MOST_SHARE = 0.1;

/** A warning if many rows agree with another on several continuous columns, as repeated measurements of one subject do. */
export function unnamedGroups(table: Table, predictors: readonly string[]): string | undefined {
  const rowCount = Math.min(table.rowCount, SEARCHED.rows);
  const tied = predictors
    .slice(0, SEARCHED.columns)
    .map((name) => table.column(name))
    .filter((column): column is NumericColumn => column.type === 'numeric' && !column.bins)
    .map(({ name, values }) => ({ name, values: values.subarray(0, rowCount) }))
    .filter(({ values }) => !fewDistinct(values, 1 / CHANCE_AGREEMENT) && occupiedCells(values) < (3 * rowCount) / 4)
    .map(({ name, values }) => ({ name, values, ...tiesOf(values) }))
    .filter(({ pairs, chance }) => chance < CHANCE_AGREEMENT && pairs.length / 2 > rowCount / 4);
  for (const { pairs } of tied) {
    const shared = tied.filter(({ values }) => mostlyAgree(values, pairs));
    if (shared.length < FEWEST_SHARED) continue;
    const names = quoteAll(
      shared.map(({ name }) => name),
      4,
    );
    return `Many rows have the same values of ${names}, so they seem to come in groups. If so, name the column of the groups in the option "groups" (--groups). Without it, columns enter too easily, and the bands and the test error are too small.`;
  }
  return undefined;
}

/** How many of many even cells the values fall in. It is quick, and never more than their number of distinct values. */
function occupiedCells(values: Float64Array): number {
  const [least, greatest] = extent(values);
  const perUnit = (8 * values.length) / (greatest - least);
  const isOccupied = new Uint8Array(8 * values.length + 1);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const cell = ((values[i] - least) * perUnit) | 0;
    count += 1 - isOccupied[cell];
    isOccupied[cell] = 1;
  }
  return count;
}

/** Each row and the one before it that has the same value, in one list, and the chance that two random rows agree. */
function tiesOf(values: Float64Array): { pairs: number[]; chance: number } {
  const lastRows = new Map<number, number>();
  const before = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    before[row] = lastRows.get(values[row]) ?? -1;
    lastRows.set(values[row], row);
  }
  const pairs: number[] = [];
  let agreements = 0;
  for (const last of lastRows.values()) {
    const start = pairs.length;
    for (let row = last; before[row] >= 0; row = before[row]) pairs.push(before[row], row);
    const count = 1 + (pairs.length - start) / 2;
    agreements += count * (count - 1);
    // A floor or a ceiling that many rows reach is no sign of groups.
    if (count >= MOST_SHARE * values.length) pairs.length = start;
  }
  return { pairs, chance: agreements / values.length ** 2 };
}

function mostlyAgree(values: Float64Array, pairs: readonly number[]): boolean {
  let count = 0;
  for (let at = 0; at < pairs.length; at += 2) if (values[pairs[at]] === values[pairs[at + 1]]) count++;
  return count > pairs.length / 4;
}
