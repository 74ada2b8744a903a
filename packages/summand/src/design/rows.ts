// The rows that a search learns from. A tall table is read a batch at a time, so that nothing as long as it is stored.
import { takeValues } from '@summand/kernel';
import { BlockArena } from '@summand/numerics';
import { observationCount } from '@summand/numerics/internal';
import type { Design } from './design.js';

export interface Rows {
  readonly rowCount: number;
  /** What the rows amount to, given their weights. */
  readonly observations: number;
  /** The design on each batch in turn. One is valid only until the next is taken. */
  batches(): Iterable<Design>;
  /** The design on all the rows, or on a random sample of them if they come in batches. */
  readonly sample: Design;
  /** The same with a larger sample, on which lattices are chosen. They need only a few numbers for each row. */
  readonly detail: Design;
}

/** Few enough that a batch's vectors stay in cache. */
const BATCH_ROWS = 4096;

export function allRows(design: Design): Rows {
  return {
    rowCount: design.rowCount,
    observations: observationCount(design.data.response),
    batches: () => [design],
    sample: design,
    detail: design,
  };
}

export function batchedRows(
  design: Design,
  rows: Int32Array,
  { sample, detail }: Pick<Rows, 'sample' | 'detail'>,
): Rows {
  const count = Math.ceil(rows.length / BATCH_ROWS);
  const edge = (k: number): number => Math.round((k * rows.length) / count);
  return {
    rowCount: rows.length,
    observations: observationCount({
      ...design.data.response,
      weights: takeValues(design.data.response.weights, rows),
    }),
    sample,
    detail,
    *batches() {
      const arena = new BlockArena();
      for (let k = 0; k < count; k++, arena.reset()) yield design.on(rows.subarray(edge(k), edge(k + 1)), arena);
    },
  };
}
