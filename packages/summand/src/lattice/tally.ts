// One pass over the rows gives each cell of a grid a few moments, and those give the normal equations of its nodes.
import { Band } from '@summand/numerics/internal';
import type { Placement } from '@summand/standard/internal';
import type { Grid } from './grid.js';

/** Over two sides a cell has 3 × 3 moments of the curvature and 2 × 2 of the gradient. A third side has three such sets. */
const MOMENTS = 13;

/** ZᵀHZ, which is added to `gram`, and −Zᵀg, where Z holds the weights of each row's corners. */
export function tallyRows(
  grid: Grid,
  placements: readonly Placement[],
  gradient: Float64Array,
  curvature: Float64Array,
  gram: Band = new Band(grid.size, grid.reach),
): { gram: Band; scores: Float64Array } {
  // The sides on which rows fall between nodes come first.
  const order = [...placements.keys()].sort((a, b) => Number(!placements[a].shares) - Number(!placements[b].shares));
  const sides = order.map((k) => ({ ...grid.sides[k], rows: placements[k] }));
  const smooth = sides.filter(({ rows }) => rows.shares);
  const cells = new Int32Array(gradient.length);
  for (const { rows, ranks, stride } of sides)
    addPlaces(
      cells,
      rows.nodes,
      Int32Array.from(ranks, (rank) => rank * stride),
    );
  const moments = momentsOf(
    cells,
    smooth.map(({ rows }) => rows.shares!),
    gradient,
    curvature,
    grid.size,
  );

  // From the place of a cell's first corner, the step to the next node along each side.
  const steps = smooth.map(({ ranks, positions, stride }) => {
    const byRank = new Int32Array(ranks.length);
    positions.forEach(
      (_, node) => (byRank[ranks[node]] = stride * (ranks[node + 1 < positions.length ? node + 1 : 0] - ranks[node])),
    );
    return { byRank, stride };
  });
  const scores = new Float64Array(grid.size);
  const width = moments.length / grid.size;
  const corners = new Int32Array(2 ** smooth.length);
  for (let cell = 0, first = 0; cell < grid.size; cell++, first += width) {
    if (isEmpty(moments, first, width)) continue;
    corners[0] = cell;
    for (let k = 0, filled = 1; k < steps.length; k++, filled *= 2) {
      const { byRank, stride } = steps[k];
      const step = byRank[Math.floor(cell / stride) % byRank.length];
      for (let c = 0; c < filled; c++) corners[filled + c] = corners[c] + step;
    }
    for (let a = 0; a < corners.length; a++) {
      scores[corners[a]] -= moments[first + (a >> 2) * MOMENTS + 9 + (a & 3)];
      for (let b = 0; b <= a; b++) {
        const moment =
          moments[first + ((a >> 2) + (b >> 2)) * MOMENTS + 3 * (((a >> 1) & 1) + ((b >> 1) & 1)) + (a & 1) + (b & 1)];
        if (moment !== 0) gram.values[gram.place(corners[a], corners[b])] += moment;
      }
    }
  }
  return { gram, scores };
}

/** A row that has no node gets a place far below zero. */
function addPlaces(cells: Int32Array, nodes: Int32Array, places: Int32Array): void {
  for (let i = 0; i < cells.length; i++) cells[i] += nodes[i] < 0 ? -(2 ** 29) : places[nodes[i]];
}

function isEmpty(moments: Float64Array, first: number, width: number): boolean {
  for (let at = first; at < first + width; at++) if (moments[at] !== 0) return false;
  return true;
}

/** Along a side where a row is the share s of the way across its cell, the weights are 1 − s and s, or their three products. */
function momentsOf(
  cells: Int32Array,
  [across, down, deep]: Float64Array[],
  gradient: Float64Array,
  curvature: Float64Array,
  size: number,
): Float64Array {
  const sets = deep ? 3 : 1;
  const moments = new Float64Array(size * sets * MOMENTS);
  for (let set = 0; set < sets; set++) {
    for (let i = 0; i < cells.length; i++) {
      if (cells[i] < 0) continue;
      const at = (cells[i] * sets + set) * MOMENTS;
      const w = deep ? deep[i] : 0;
      const h = curvature[i] * (set === 0 ? (1 - w) * (1 - w) : set === 1 ? w * (1 - w) : w * w);
      const g = gradient[i] * (set === 0 ? 1 - w : w);
      const u = across ? across[i] : 0;
      const low = h * (1 - u) * (1 - u);
      const middle = h * u * (1 - u);
      const high = h * u * u;
      const v = down ? down[i] : 0;
      const near = 1 - v;
      moments[at] += low * near * near;
      moments[at + 1] += middle * near * near;
      moments[at + 2] += high * near * near;
      moments[at + 9] += g * (1 - u) * near;
      moments[at + 10] += g * u * near;
      if (!down) continue;
      moments[at + 3] += low * v * near;
      moments[at + 4] += middle * v * near;
      moments[at + 5] += high * v * near;
      moments[at + 6] += low * v * v;
      moments[at + 7] += middle * v * v;
      moments[at + 8] += high * v * v;
      moments[at + 11] += g * (1 - u) * v;
      moments[at + 12] += g * u * v;
    }
  }
  return moments;
}
