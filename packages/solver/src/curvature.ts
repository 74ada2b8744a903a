import { gramOf, sum } from '@summand/numerics';
import type { Group } from './group.js';
import { splitOutputs, type Iterate } from './iterate.js';

/** No row's curvature goes below this share of the average, so that every Newton step is finite. */
const FLOOR = 1e-6;
/** If each predictor's curvature in a column is at least this share of the largest, one step on the largest does as well as many. */
const ALIKE = 0.4;

/** The second derivatives of the quadratic model in one block, when the intercept moves with it to stay optimal. */
export interface BlockCurvature {
  /** One matrix for each predictor, or `undefined` if `bound` times the identity is to stand for them. */
  readonly hessians: Float64Array[] | undefined;
  /** At least their largest eigenvalue. */
  readonly bound: number;
  /** The curvature-weighted means of the columns of Q: a step δ moves the intercept by −meansᵀδ. */
  readonly means: Float64Array;
}

/** The row curvatures of one quadratic model, and the block curvatures that follow from them, computed on demand. */
export class Curvature {
  /** One vector for each predictor. */
  readonly rows: Float64Array[];
  readonly totals: number[];
  private readonly blocks = new Map<Group, BlockCurvature>();

  /** @param damping Adds this multiple of the average curvature to every row, and so shortens the step. */
  constructor(
    private readonly iterate: Iterate,
    damping: number,
  ) {
    const { weights, perWeight } = iterate;
    this.rows = splitOutputs(iterate.curvature.slice(), iterate.outputs);
    for (const row of this.rows) {
      const mean = sum(row) * perWeight;
      const average = mean > 1e-250 ? mean : 1;
      for (let i = 0; i < row.length; i++) {
        const floor = FLOOR * average * weights[i];
        row[i] = (row[i] > floor ? row[i] : floor) + damping * average * weights[i];
      }
    }
    this.totals = this.rows.map(sum);
  }

  of(group: Group): BlockCurvature {
    let curvature = this.blocks.get(group);
    if (!curvature) this.blocks.set(group, (curvature = this.compute(group)));
    return curvature;
  }

  private compute(group: Group): BlockCurvature {
    if (group.slot >= 0) return this.ofColumn(group);
    const { scaled } = group;
    const means = new Float64Array(group.theta.length);
    const hessians: Float64Array[] = [];
    let bound = 1e-250;
    this.rows.forEach((row, k) => {
      const sums = new Float64Array(scaled.block.size);
      scaled.block.transposeMultiply(row, sums);
      scaled.fromBasis(
        sums.map((value, j) => value / this.totals[k] - scaled.center[j]),
        means,
        k * scaled.size,
      );
      if (!scaled.large) hessians.push(this.hessian(group, row, sums, this.totals[k]));
      bound = Math.max(bound, scaled.large ? this.largeBound(group, row) : eigenvalueBound(hessians[k], scaled.size));
    });
    const isScalar = hessians.every((hessian) =>
      hessian.every((value, at) => Math.abs(value - (at % (scaled.size + 1) === 0 ? bound : 0)) <= 1e-6 * bound),
    );
    return { hessians: isScalar ? undefined : hessians, bound, means };
  }

  private ofColumn(group: Group): BlockCurvature {
    const column = this.iterate.stored!.column(group);
    const means = new Float64Array(this.rows.length);
    const bends = this.rows.map((row, k) => {
      const [mean, squares] = meanAndSquares(column, row, this.totals[k]);
      means[k] = mean;
      return squares * this.iterate.perWeight;
    });
    const bound = Math.max(1e-250, ...bends);
    const areAlike = Math.min(...bends) >= ALIKE * bound;
    return { hessians: areAlike ? undefined : bends.map((bend) => Float64Array.of(bend)), bound, means };
  }

  private hessian({ scaled }: Group, row: Float64Array, sums: Float64Array, total: number): Float64Array {
    const { size } = scaled.block;
    const gram = gramOf(scaled.block, row);
    for (let j = 0; j < size; j++) {
      for (let i = 0; i < size; i++)
        gram[j * size + i] = (gram[j * size + i] - sums[i] * (sums[j] / total)) * this.iterate.perWeight;
    }
    return scaled.sandwich(gram);
  }

  private largeBound({ scaled }: Group, row: Float64Array): number {
    const { weights, perWeight } = this.iterate;
    const diagonal = scaled.block.diagonalGram?.(row);
    if (diagonal)
      return perWeight * diagonal.reduce((most, value, j) => Math.max(most, value * scaled.transform[j] ** 2), 0);
    return scaled.normBound * row.reduce((most, value, i) => Math.max(most, value / weights[i]), 0);
  }
}

/** The weighted mean of a column whose plain mean is zero, and the weighted sum of squares about it. */
function meanAndSquares(column: Float64Array, weights: Float64Array, total: number): [number, number] {
  let first = 0;
  let second = 0;
  let i = column.length & 1;
  if (i === 1) [first, second] = [weights[0] * column[0], weights[0] * column[0] * column[0]];
  for (; i < column.length; i += 2) {
    const weighted = weights[i] * column[i];
    const next = weights[i + 1] * column[i + 1];
    first += weighted + next;
    second += weighted * column[i] + next * column[i + 1];
  }
  return [first / total, second - first * (first / total)];
}

/** The lesser of the Gershgorin and Frobenius bounds. */
function eigenvalueBound(matrix: Float64Array, size: number): number {
  let widest = 0;
  let squares = 0;
  for (let j = 0; j < size; j++) {
    let width = 0;
    for (let i = 0; i < size; i++) {
      width += Math.abs(matrix[j * size + i]);
      squares += matrix[j * size + i] ** 2;
    }
    widest = Math.max(widest, width);
  }
  return Math.min(widest, Math.sqrt(squares));
}
