// The fused lasso on a graph, exactly: a minimum cut splits each set of cells at its mean level (Hochbaum, 2001).
import { range } from '@summand/numerics/internal';

/** Neighbouring cells. Edge e joins `ends[2e]` and `ends[2e + 1]`. */
export interface Edges {
  readonly ends: readonly number[];
  readonly lengths: readonly number[];
}

/** Minimises ½Σnᵢ(hᵢ − aᵢ/nᵢ)² + tΣ lengthᵢⱼ|hᵢ − hⱼ|. */
export function graphSolver(areas: Float64Array, counts: Float64Array, edges: Edges): (t: number) => Float64Array {
  const size = areas.length;
  const arcs: number[][] = range(size).map(() => []);
  edges.ends.forEach((cell, arc) => arcs[cell].push(arc));
  const heads = Int32Array.from(edges.ends, (_, arc) => edges.ends[arc ^ 1]);
  return (t) => {
    const room = new Float64Array(heads.length).map((_, arc) => t * edges.lengths[arc >> 1]);
    const network = new Network(arcs, heads, room, areas.slice());
    const h = new Float64Array(size);
    for (const sets = [range(size)]; sets.length > 0;) {
      const cells = sets.pop()!;
      let [excess, count] = [0, 0];
      for (const i of cells) [excess, count] = [excess + network.excess[i], count + counts[i]];
      for (const i of cells) {
        h[i] += excess / count;
        network.excess[i] -= (counts[i] * excess) / count;
      }
      const parts = network.cut(cells, 1e-11 * h[cells[0]]);
      if (parts.every(({ length }) => length > 0)) sets.push(...parts);
    }
    return h;
  };
}

/** A flow that is kept from each cut to the next. */
class Network {
  readonly #distance: Int32Array;
  readonly #next: Int32Array;

  constructor(
    readonly arcs: readonly number[][],
    readonly heads: Int32Array,
    readonly room: Float64Array,
    readonly excess: Float64Array,
  ) {
    this.#distance = new Int32Array(excess.length);
    this.#next = new Int32Array(excess.length);
  }

  /** Moves all the excess that can reach a deficit. Returns the cells that still reach one, and the others. */
  cut(cells: readonly number[], tiny: number): number[][] {
    const { arcs, heads, room, excess } = this;
    const distance = this.#distance;
    const queue = this.#next;
    for (let moved = true; moved;) {
      let length = 0;
      for (const i of cells) if ((distance[i] = excess[i] < -tiny ? 0 : -1) === 0) queue[length++] = i;
      for (let k = 0; k < length; k++) {
        for (const arc of arcs[queue[k]]) {
          if (distance[heads[arc]] >= 0 || room[arc ^ 1] <= tiny) continue;
          distance[(queue[length++] = heads[arc])] = distance[queue[k]] + 1;
        }
      }
      // One wave of pushes, from the farthest cells in.
      moved = false;
      for (let k = length - 1; k >= 0; k--) {
        const i = queue[k];
        for (const arc of arcs[i]) {
          if (excess[i] <= tiny) break;
          if (room[arc] <= tiny || distance[heads[arc]] !== distance[i] - 1) continue;
          const flow = Math.min(excess[i], room[arc]);
          room[arc] -= flow;
          room[arc ^ 1] += flow;
          excess[i] -= flow;
          excess[heads[arc]] += flow;
          moved = true;
        }
      }
    }
    const upper = cells.filter((i) => distance[i] < 0);
    for (const i of upper) for (const arc of arcs[i]) if (distance[heads[arc]] >= 0) room[arc] = room[arc ^ 1] = 0;
    return [cells.filter((i) => distance[i] >= 0), upper];
  }
}
