// The quadratic model of the loss on some rows, to which lattices are added one at a time.
import { addScaled, crossProduct, dot, scale, sum } from '@summand/numerics';
import { columnsOf, cross, dependentBlocks, factorise, times, type Band } from '@summand/numerics/internal';
import { scoreSquares } from '@summand/solver/internal';
import { cornerBlock, type Corners } from '@summand/standard/internal';
import type { Design, Part } from '../design/design.js';
import type { Batch } from '../search/point.js';
import type { Grid } from './grid.js';

/** A grid's table of sums over the rows: for each predictor, ZᵀHZ and −Zᵀg. */
export interface Tally {
  readonly grid: Grid;
  readonly grams: readonly Band[];
  readonly scores: readonly Float64Array[];
}

/** A function counts if its prior variance is this many times its sampling variance. */
const LEAST_FREEDOM = 0.5;

export class Residuals {
  readonly design: Design;
  readonly gradient: readonly Float64Array[];
  readonly curvature: readonly Float64Array[];

  /** @param absorbers For each predictor, from {@link absorberOf}. With them the parts are refitted at every change. */
  constructor(
    { design, gradient, curvature }: Batch,
    private readonly absorbers?: readonly Float64Array[],
  ) {
    this.design = design;
    this.gradient = gradient.map((run) => run.slice());
    this.curvature = curvature;
  }

  /** Moves the predictors by a lattice's values, times a sign. */
  add(grid: Grid, values: Float64Array, sign: number): void {
    const block = cornerBlock(this.design.corners(grid), grid.size);
    const change = new Float64Array(this.design.rowCount);
    this.gradient.forEach((run, k) => {
      block.multiply(values.subarray(k * grid.size, (k + 1) * grid.size), change.fill(0));
      const curvature = this.curvature[k];
      const absorber = this.absorbers?.[k];
      if (absorber) {
        const shares = cross(
          absorber,
          change.map((value, i) => value * curvature[i]),
          run.length,
        );
        addScaled(change, -1, times(absorber, run.length, shares));
      }
      for (let i = 0; i < run.length; i++) run[i] += sign * curvature[i] * change[i];
    });
  }

  tally(grid: Grid): Tally {
    const corners = this.design.corners(grid);
    const scores = this.gradient.map((run) => {
      const totals = new Float64Array(grid.size);
      cornerBlock(corners, grid.size).transposeMultiply(run, totals);
      return totals.map((total) => -total);
    });
    const grams = this.curvature.map((run) => grid.gram(corners, run));
    if (grid.reach === grid.size - 1)
      this.absorbers?.forEach((absorber, k) => allowFor(absorber, this.curvature[k], corners, grams[k]));
    return { grid, scores, grams };
  }

  /**
   * How much more a lattice's scores vary than the family says: `uneven` for large residuals that fall where it has few
   * rows, and `clustered` for rows that come in blocks. `variance` is that of its prior.
   */
  inflation({ grid, grams }: Tally, variance: number): { uneven: number; clustered: number } {
    const { response } = this.design.data;
    const corners = this.design.corners(grid);
    const nodeLeverage = new Float64Array(grid.size).map((_, j) => 1 / (grams[0].at(j, j) + 1 / variance));
    const leverage = new Float64Array(this.design.rowCount);
    cornerBlock(corners, grid.size).multiply(nodeLeverage, leverage);
    const share = (runs: readonly Float64Array[]): number =>
      runs.reduce((total, run) => total + dot(leverage, run), 0) / runs.reduce((total, run) => total + sum(run), 0);
    const uneven = share(this.gradient.map((run) => scoreSquares(response, run))) / share(this.curvature);
    const blocks = dependentBlocks(response);
    const squares = (labels: Int32Array): number =>
      this.gradient.reduce((total, run) => total + blockSquares(corners, run, labels, nodeLeverage), 0);
    const clustered = blocks ? squares(blocks) / squares(blocks.map((_, i) => i)) : 1;
    return { uneven: Math.max(1, uneven || 1), clustered: Math.max(1, clustered || 1) };
  }
}

/** The sum over blocks and nodes of the squared score, times the node's leverage. */
function blockSquares(corners: Corners, gradient: Float64Array, blocks: Int32Array, leverage: Float64Array): number {
  const { count, nodes, weights } = corners;
  const scores = new Map<number, number>();
  nodes.forEach((node, at) => {
    const row = Math.floor(at / count);
    const key = blocks[row] * leverage.length + node;
    scores.set(key, (scores.get(key) ?? 0) + weights[at] * gradient[row]);
  });
  let total = 0;
  for (const [key, score] of scores) total += score * score * leverage[key % leverage.length];
  return total;
}

/**
 * A matrix U for which UUᵀH is the smoother of these parts. Functions that the prior all but removes are left out.
 * A pair of correlated columns shares much with their main effects, and without this its evidence is understated.
 */
export function absorberOf(
  design: Design,
  variances: ReadonlyMap<Part, number>,
  curvature: Float64Array,
): Float64Array {
  const total = sum(curvature);
  const kept = [...variances].map(([part, variance]) => {
    const features = part.features.filter((feature) => feature.variance * variance * total > LEAST_FREEDOM);
    return { ...part, features, size: features.length, variance };
  });
  const matrix = design.matrix(kept);
  const ridges = [0, ...kept.flatMap(({ features, variance }) => features.map(() => 1 / variance))];
  const factor = factorise(crossProduct(matrix, matrix, design.rowCount, curvature), ridges.length, ridges);
  const columns = columnsOf(matrix, design.rowCount);
  columns.forEach((column, j) => {
    addScaled(column, -1, times(matrix, design.rowCount, factor.subarray(j * ridges.length, j * ridges.length + j)));
    scale(column, 1 / factor[j * ridges.length + j]);
  });
  return matrix;
}

/** Takes from a full Gram matrix what the parts could explain. */
function allowFor(
  absorber: Float64Array,
  curvature: Float64Array,
  { count, nodes, weights }: Corners,
  gram: Band,
): void {
  const { size } = gram;
  const rowCount = curvature.length;
  const width = absorber.length / rowCount;
  const shared = new Float64Array(width * size);
  for (let i = 0; i < rowCount; i++) {
    for (let at = i * count; at < (i + 1) * count; at++) {
      const weight = weights[at] * curvature[i];
      if (weight === 0) continue;
      for (let j = 0, place = nodes[at] * width; j < width; j++)
        shared[place + j] += weight * absorber[j * rowCount + i];
    }
  }
  const taken = crossProduct(shared, shared, width);
  for (let a = 0; a < size; a++) for (let b = 0; b <= a; b++) gram.values[gram.place(a, b)] -= taken[a * size + b];
}
