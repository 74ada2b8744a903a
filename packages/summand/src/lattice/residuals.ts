// The quadratic model of the loss on some rows, to which lattices are added one at a time.
import { dot, sum } from '@summand/numerics';
import { dependentBlocks, type Band } from '@summand/numerics/internal';
import { scoreSquares } from '@summand/solver/internal';
import { cornerBlock, type Corners } from '@summand/standard/internal';
import type { Design } from '../design/design.js';
import type { Batch } from '../search/point.js';
import type { Absorber } from './absorber.js';
import type { Grid } from './grid.js';
import { tallyRows } from './tally.js';

/** A grid's table of sums over the rows: for each predictor, ZᵀHZ and −Zᵀg. */
export interface Tally {
  readonly grid: Grid;
  readonly grams: readonly Band[];
  readonly scores: readonly Float64Array[];
}

export class Residuals {
  readonly design: Design;
  readonly gradient: readonly Float64Array[];
  readonly curvature: readonly Float64Array[];

  /** @param absorbers One for each predictor. With them the parts are refitted at every change. */
  constructor(
    { design, gradient, curvature }: Batch,
    private readonly absorbers?: readonly Absorber[],
  ) {
    this.design = design;
    this.gradient = gradient.map((run, k) => absorbers?.[k].gradient ?? run.slice());
    this.curvature = curvature;
  }

  /** Moves the predictors by a lattice's values, times a sign. */
  add(grid: Grid, values: Float64Array, sign: number): void {
    const block = cornerBlock(this.design.corners(grid), grid.size);
    const change = new Float64Array(this.design.rowCount);
    this.gradient.forEach((run, k) => {
      block.multiply(values.subarray(k * grid.size, (k + 1) * grid.size), change.fill(0));
      const curvature = this.curvature[k];
      this.absorbers?.[k].takeFrom(change);
      for (let i = 0; i < run.length; i++) run[i] += sign * curvature[i] * change[i];
    });
  }

  tally(grid: Grid): Tally {
    const placements = this.design.placements(grid);
    const sums = this.gradient.map((run, k) => tallyRows(grid, placements, run, this.curvature[k]));
    const grams = sums.map(({ gram }) => gram);
    const scores = sums.map((own) => own.scores);
    if (grid.reach === grid.size - 1)
      this.absorbers?.forEach((absorber, k) => absorber.takeFromGram(this.design.corners(grid), grams[k]));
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
