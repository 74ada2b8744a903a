// Finds the terms that are straight, so that they can go on beyond the data.
import { Table, type NumericColumn } from '@summand/kernel';
import { extent } from '@summand/numerics';
import { columnsOf } from '@summand/numerics/internal';
import { measured } from './data/values.js';
import { addTerm, termRows, type FittedTerm } from './fit.js';

const STEPS = 32;

/** Whether a term of one numeric column strays from its chord by no more than this share of its size. */
export function isStraight(fitted: FittedTerm, column: NumericColumn, tolerance: number): boolean {
  const [from, to] = extent(measured(column));
  const grid = Float64Array.from({ length: STEPS + 1 }, (_, k) => from + ((to - from) * k) / STEPS);
  const curves = curvesAt(fitted, grid);
  const size = Math.max(...curves.map((curve) => extent(curve.map(Math.abs))[1]));
  const chord = (curve: Float64Array, k: number): number => curve[0] + ((curve[STEPS] - curve[0]) * k) / STEPS;
  return curves.every((curve) => curve.every((value, k) => Math.abs(value - chord(curve, k)) <= tolerance * size));
}

/** The term with its `line`, if it is straight over these training rows and its basis is flat beyond them. */
export function withLine(fitted: FittedTerm, table: Table): FittedTerm {
  const { columns, basis } = fitted.term;
  const column = table.column(columns[0]);
  if (columns.length > 1 || column.type !== 'numeric' || basis.categorical) return fitted;
  if (!isStraight(fitted, column, 0.01)) return fitted;
  const [from, to] = extent(measured(column));
  const step = (to - from) / Math.PI;
  const ends = curvesAt(fitted, Float64Array.of(from - step, from, to, to + step));
  const stops = ends.every(([a, b, c, d]) => Math.abs(a - b) + Math.abs(c - d) < 1e-6 * Math.abs(c - b));
  return stops ? { ...fitted, term: { ...fitted.term, line: { from, to, special: column.special } } } : fitted;
}

function curvesAt(fitted: FittedTerm, values: Float64Array): Float64Array[] {
  const curves = new Float64Array(fitted.means.length * values.length);
  addTerm(
    fitted,
    termRows(fitted.term, new Table([{ type: 'numeric', name: fitted.term.columns[0], values }])),
    curves,
  );
  return columnsOf(curves, values.length);
}
