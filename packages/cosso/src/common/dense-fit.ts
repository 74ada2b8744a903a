// A likelihood on a small stored design, with a quadratic or a weighted ℓ₁ penalty.
import { choleskySolve, crossProduct, dot } from '@summand/numerics';
import { difference, factorise, join, stepFrom, times, transposeTimes } from '@summand/numerics/internal';
import { solveActiveSet } from '@summand/solver';
import { newton, type Likelihood, type RowPoint } from '@summand/solver/internal';

export type RowLoss = Pick<Likelihood, 'loss' | 'rowCount' | 'at'>;

export interface Point extends RowPoint {
  readonly beta: Float64Array;
  /** Xβ, which leaves out any offset. */
  readonly fitted: Float64Array;
}

export interface DenseFit extends Point {
  readonly converged: boolean;
}

export interface Regulariser {
  value(beta: Float64Array): number;
  /** The minimiser of ½βᵀHβ − bᵀβ plus the penalty. */
  solve(hessian: Float64Array, linear: Float64Array, start: Float64Array): Float64Array;
}

/** Minimises the summed loss of Xβ plus a penalty. It also returns XᵀWX, which may be `known` if the loss is quadratic. */
export function minimise(
  likelihood: RowLoss,
  matrix: Float64Array,
  penalty: Regulariser,
  start: Float64Array,
  known?: Float64Array,
): DenseFit & { readonly hessian: Float64Array } {
  const at = (beta: Float64Array): Point & { value: number } => {
    const point = pointAt(likelihood, matrix, beta);
    return { ...point, value: point.loss + penalty.value(beta) };
  };
  const first = at(start);
  let hessian!: Float64Array;
  const { point, converged } = newton(
    first,
    ({ beta, gradient, curvature }) => {
      hessian = known ?? crossProduct(matrix, matrix, likelihood.rowCount, curvature);
      const slope = transposeTimes(matrix, gradient);
      const target = penalty.solve(hessian, difference(times(hessian, beta.length, beta), slope), beta);
      const step = difference(target, beta);
      const gain = penalty.value(beta) - penalty.value(target) - dot(slope, step);
      return { gain, at: (length) => at(length === 1 ? target : stepFrom(beta, length, step)) };
    },
    // The loss of separated classes falls towards zero, so the tolerance cannot follow it.
    { exact: likelihood.loss.quadratic, tolerance: 1e-11 * (Math.abs(first.value) + 1e-3) },
  );
  return { ...point, hessian, converged };
}

/** The fit of an intercept alone. */
export function emptyFit(likelihood: Likelihood): DenseFit {
  return {
    ...pointAt(likelihood, withIntercept([], likelihood.rowCount), likelihood.nullFit.intercept),
    converged: true,
  };
}

export function pointAt(likelihood: RowLoss, matrix: Float64Array, beta: Float64Array): Point {
  const fitted = times(matrix, likelihood.rowCount, beta);
  return { beta, fitted, ...likelihood.at(fitted) };
}

/** A column of ones, then the columns. */
export function withIntercept(columns: readonly Float64Array[], rowCount: number): Float64Array {
  return join([new Float64Array(rowCount).fill(1), ...columns]);
}

/** ½·size·‖β‖², leaving out the first coefficient. */
export function ridge(size: number): Regulariser {
  return {
    value: (beta) => (size * dot(beta.subarray(1), beta.subarray(1))) / 2,
    solve: (hessian, linear) => choleskySolve(ridgeFactor(hessian, size), linear),
  };
}

/** Σpⱼ|βⱼ|. */
export function weightedL1(penalties: readonly number[], nonnegativeFrom?: number): Regulariser {
  return {
    value: (beta) => beta.reduce((total, value, j) => total + penalties[j] * Math.abs(value), 0),
    solve: (gram, linear, start) => solveActiveSet({ gram, linear, penalties, start, nonnegativeFrom }).x,
  };
}

/** The Cholesky factor of H plus a ridge on all but the first coordinate. */
export function ridgeFactor(hessian: Float64Array, size: number): Float64Array {
  const order = Math.round(Math.sqrt(hessian.length));
  return factorise(hessian, order, new Float64Array(order).fill(size, 1));
}
