// Sets aside the columns that cannot help a fit: constants, identifiers and copies of other columns.
import {
  quote,
  quoteAll,
  SummandError,
  type Column,
  type FactorColumn,
  type NumericColumn,
  type Table,
} from '@summand/kernel';
import { createRandom, extent, sum } from '@summand/numerics';
import { checkFinite, hasMissing, levelCounts } from './values.js';

/** Stands for a missing value on the scale from 0 to 1, where a column and its mirror image must look alike. */
const MISSING = 0.5;

/** Columns that could not enter a model, and why, as a sentence for a report. */
export interface SetAside {
  readonly columns: readonly string[];
  readonly reason: string;
}

export function usablePredictors(
  table: Table,
  candidates: readonly string[],
  named: readonly string[],
  sourceRows: Int32Array,
  warnings: string[],
): { predictors: string[]; setAside: SetAside[] } {
  const probe = centredProbe(table.rowCount);
  const asked = new Set(named);
  const byPrint = new Map<number, Column[]>();
  const [constant, identifiers, kept]: string[][] = [[], [], []];
  const originals = new Map<string, string>();
  // Columns that the user named come first, so that of two copies it is the other that goes.
  for (const name of [
    ...candidates.filter((name) => asked.has(name)),
    ...candidates.filter((name) => !asked.has(name)),
  ]) {
    const column = table.column(name);
    const print = column.type === 'numeric' ? numericPrint(column, probe, sourceRows) : factorPrint(column, probe);
    if (print === undefined) {
      constant.push(name);
      continue;
    }
    const key = Math.fround(print);
    const original = asked.has(name) ? undefined : byPrint.get(key)?.find((other) => isCopy(other, column));
    if (!asked.has(name) && column.type === 'factor' && isIdentifier(column)) identifiers.push(name);
    else if (original) originals.set(name, original.name);
    else {
      kept.push(name);
      byPrint.set(key, [...(byPrint.get(key) ?? []), column]);
    }
  }
  const copies = [...originals].map(([name, original]) => `${quote(name)} repeats ${quote(original)}`);
  const losses = [
    constant.length > 0 && `Left out as constant or empty: ${quoteAll(constant)}.`,
    identifiers.length > 0 &&
      `Left out as identifiers, since most rows have a label of their own: ${quoteAll(identifiers)}.`,
    copies.length > 0 &&
      `Left out as duplicates: ${copies.slice(0, 8).join(', ')}${copies.length > 8 ? ` and ${copies.length - 8} more` : ''}.`,
  ].filter((loss) => loss !== false);
  if (kept.length === 0)
    throw new SummandError('invalid-data', ['There is no column to predict from.', ...losses].join(' '));
  warnings.push(...losses);
  const isKept = new Set(kept);
  const setAside = [
    { columns: constant, reason: 'Constant or empty.' },
    { columns: identifiers, reason: 'An identifier: most rows have a label of their own.' },
    ...[...originals].map(([name, original]) => ({ columns: [name], reason: `A duplicate of ${quote(original)}.` })),
  ];
  return { predictors: candidates.filter((name) => isKept.has(name)), setAside };
}

/** Fixed random numbers that sum to zero. The product of a column with them does not see a shift. */
function centredProbe(rowCount: number): Float64Array {
  const random = createRandom(1);
  const probe = new Float64Array(rowCount);
  for (let i = 0; i < rowCount; i++) probe[i] = random.uniform();
  const mean = sum(probe) / rowCount;
  for (let i = 0; i < rowCount; i++) probe[i] -= mean;
  return probe;
}

/** A number that rescaled copies of a column share, or `undefined` for a column that tells no rows apart. */
function numericPrint(column: NumericColumn, probe: Float64Array, sourceRows: Int32Array): number | undefined {
  const { values } = column;
  const first = values[0];
  let product = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const offset = values[i] - first;
    product += offset * probe[i];
    squares += offset * offset;
  }
  if (squares > 0 && squares < Infinity) return Math.abs(product) / Math.sqrt(squares);
  checkFinite(column, sourceRows);
  const [least, greatest] = extent(values);
  if (least > greatest || (least === greatest && !hasMissing(column))) return undefined;
  return Math.abs(
    onUnitScale(values).reduce((total, value, i) => total + (Number.isNaN(value) ? MISSING : value) * probe[i], 0),
  );
}

function factorPrint(column: FactorColumn, probe: Float64Array): number | undefined {
  const codes = codesByAppearance(column);
  return codes.includes(1) ? codes.reduce((total, code, i) => total + code * probe[i], 0) : undefined;
}

function codesByAppearance({ codes, levels }: FactorColumn): Int32Array {
  const renamed = new Int32Array(levels.length + 1).fill(-1);
  let next = 0;
  return codes.map((code) => (renamed[code + 1] < 0 ? (renamed[code + 1] = next++) : renamed[code + 1]));
}

function onUnitScale(values: Float64Array): Float64Array {
  const [least, greatest] = extent(values);
  return values.map((value) => (value - least) / (greatest - least || 1));
}

function isCopy(a: Column, b: Column): boolean {
  if (a.type === 'factor' && b.type === 'factor') {
    const codes = codesByAppearance(a);
    return codesByAppearance(b).every((code, i) => code === codes[i]);
  }
  if (a.type === 'factor' || b.type === 'factor') return false;
  const [left, right] = [onUnitScale(a.values), onUnitScale(b.values)];
  const matches = (other: Float64Array): boolean =>
    left.every((value, i) => Object.is(value, other[i]) || Math.abs(value - other[i]) < 1e-12);
  return matches(right) || matches(right.map((value) => 1 - value));
}

/** Most rows have a label that no other row has. */
function isIdentifier(column: FactorColumn): boolean {
  const counts = levelCounts(column);
  const singles = counts.reduce((total, count) => total + Number(count === 1), 0);
  return singles >= 5 && singles > 0.6 * counts.reduce((total, count) => total + count, 0);
}
