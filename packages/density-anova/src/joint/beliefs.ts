// Belief propagation, used only to move factors between the terms of a product without changing it. Each column's
// factor becomes its belief, so that a particle filter sees at once the mass that later columns will bring.
import { scale, sum } from '@summand/numerics';
import { transpose, transposeTimes } from '@summand/numerics/internal';

/** A column of a component: its nodes, their factors, and a table of factors for each earlier neighbour. */
export interface Stage {
  readonly column: number;
  readonly nodes: Float64Array;
  readonly own: Float64Array;
  /** A table has a column for each node of the earlier stage. */
  readonly links: { earlier: number; table: Float64Array }[];
  logScale: number;
}

const SWEEPS = 6;
const FLOOR = 1e-100;

/** Changes the stages in place. On a tree the filter is then exact. */
export function propagateBeliefs(stages: readonly Stage[]): void {
  const links = stages.flatMap((later) =>
    later.links.map(({ earlier, table }) => ({ later, earlier: stages[earlier], table })),
  );
  const sweeps = links.length < stages.length ? 1 : SWEEPS;
  // A table holds what the messages have not yet taken from it, so a product with a belief is the next change.
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const { later, earlier, table } of links.toReversed()) {
      const count = later.own.length;
      const change = absorb(earlier, transposeTimes(table, later.own));
      for (let p = 0; p < change.length; p++) for (let q = 0; q < count; q++) table[p * count + q] /= change[p];
    }
    for (const { later, earlier, table } of links) {
      const count = later.own.length;
      const change = absorb(later, transposeTimes(transpose(table, count), earlier.own));
      for (let at = 0; at < table.length; at += count) for (let q = 0; q < count; q++) table[at + q] /= change[q];
    }
  }
}

function absorb(stage: Stage, message: Float64Array): Float64Array {
  const change = message.map((value) => Math.max(FLOOR, value));
  change.forEach((value, q) => (stage.own[q] *= value));
  const total = sum(stage.own);
  scale(stage.own, 1 / total);
  stage.logScale += Math.log(total);
  return change;
}
