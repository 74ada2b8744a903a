// Standard errors from a saved covariance: xᵀVx, where x is a row of the centred bases.
import type { Table } from '@summand/kernel';
import { termRows, type LearnedTerm } from '../fit.js';

/** A term's place in the covariance. */
export interface Placed {
  readonly term: LearnedTerm;
  readonly center: readonly number[];
  readonly start: number;
  /** Those of the functions that follow, which are independent of the rest. */
  readonly errors?: readonly number[];
}

/** Rows are taken this many at a time, to bound the memory of their basis matrix. */
const BATCH = 4096;

/** The standard error, for each predictor and row, of the sum of some terms and perhaps the intercept. */
export function standardErrors(
  covariance: readonly (readonly number[])[],
  terms: readonly Placed[],
  withIntercept: boolean,
  table: Table,
): Float64Array {
  const { rowCount } = table;
  const places = [
    ...(withIntercept ? [0] : []),
    ...terms.flatMap(({ center, start }) => center.map((_, j) => start + j)),
  ];
  const errors = new Float64Array(covariance.length * rowCount);
  for (let first = 0; first < rowCount; first += BATCH) {
    const batch = table.take(Int32Array.from({ length: Math.min(BATCH, rowCount - first) }, (_, i) => first + i));
    const columns = [
      ...(withIntercept ? [new Float64Array(batch.rowCount).fill(1)] : []),
      ...terms.flatMap((placed) => centredColumns(placed, batch)),
    ];
    covariance.forEach((packed, k) =>
      addQuadraticForms(
        packed,
        places,
        columns,
        errors.subarray(k * rowCount + first, k * rowCount + first + batch.rowCount),
      ),
    );
    for (const placed of terms)
      ownErrors(placed, covariance.length, batch).forEach((run, k) =>
        run.forEach((error, i) => (errors[k * rowCount + first + i] += error * error)),
      );
  }
  return errors.map((variance) => Math.sqrt(Math.max(0, variance)));
}

function ownErrors({ term, center, errors }: Placed, outputs: number, table: Table): Float64Array[] {
  if (!errors) return [];
  const { block, gaps } = termRows(term, table);
  const count = errors.length / outputs;
  return Array.from({ length: outputs }, (_, k) => {
    const beta = new Float64Array(block.size);
    const run = new Float64Array(table.rowCount);
    beta.set(errors.slice(k * count, (k + 1) * count), center.length);
    block.multiply(beta, run);
    for (const row of gaps) run[row] = 0;
    return run;
  });
}

function centredColumns({ term, center }: Placed, table: Table): Float64Array[] {
  const { block, gaps } = termRows(term, table);
  return center.map((mean, j) => {
    const unit = new Float64Array(block.size);
    const column = new Float64Array(table.rowCount).fill(-mean);
    unit[j] = 1;
    block.multiply(unit, column);
    for (const row of gaps) column[row] = 0;
    return column;
  });
}

function addQuadraticForms(
  packed: readonly number[],
  places: readonly number[],
  columns: readonly Float64Array[],
  out: Float64Array,
): void {
  for (let a = 0; a < places.length; a++) {
    for (let b = 0; b <= a; b++) {
      const entry = (a === b ? 1 : 2) * packed[(places[a] * (places[a] + 1)) / 2 + places[b]];
      const [left, right] = [columns[a], columns[b]];
      for (let i = 0; i < out.length; i++) out[i] += entry * left[i] * right[i];
    }
  }
}
