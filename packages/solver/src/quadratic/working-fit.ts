// The minimum of a quadratic model of the deviance plus diagonal penalties, at given log smoothing parameters ρ.
import { SummandError } from '@summand/kernel';
import { cholesky, choleskySolve, dot } from '@summand/numerics';
import { cross, diagonalMatrix, choleskyInverse } from '@summand/numerics/internal';

/** A diagonal penalty, by its entries that are not zero. */
export interface Diagonal {
  readonly at: Int32Array;
  readonly values: Float64Array;
}

/** deviance + 2·gradientᵀδ + δᵀ·hessian·δ, for a step δ from θ. */
export interface WorkingModel {
  readonly theta: Float64Array;
  readonly deviance: number;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
  /** Set when the Hessian is diagonal, as it is for one curve and a quadratic loss. A fit then needs no factorisation. */
  readonly isDiagonal: boolean;
  /** The penalties whose λ is free. */
  readonly penalties: readonly Diagonal[];
  /** The sum of the others. */
  readonly fixed: Float64Array;
  /** A penalty on every coordinate, too small to matter unless the data leave that coordinate open. */
  readonly ridge: number;
  /** How the criterion's log determinant or degrees of freedom move with θ, through the weights. */
  readonly tilt?: Float64Array;
}

export class WorkingFit {
  readonly size: number;
  /** The free penalties, each times its λ. */
  readonly scaled: readonly Diagonal[];
  /** The whole penalty, without and with the ridge. */
  readonly prior: Float64Array;
  readonly penalty: Float64Array;
  readonly ridge: number;
  /** The squared diagonal of the Cholesky factor of H, the Hessian plus the penalty. */
  readonly pivots: Float64Array;
  readonly step: Float64Array;
  readonly theta: Float64Array;
  readonly deviance: number;
  readonly penaltyValue: number;
  /** The fall in the penalised deviance that the step promises. */
  readonly gain: number;
  private readonly factor?: Float64Array;
  private inverted?: Float64Array;
  private squared?: Float64Array;

  constructor(
    readonly model: WorkingModel,
    readonly rho: Float64Array,
  ) {
    const size = (this.size = model.theta.length);
    this.scaled = model.penalties.map(({ at, values }, k) => {
      const lambda = Math.exp(rho[k]);
      return { at, values: values.map((value) => value * lambda) };
    });
    this.prior = model.fixed.slice();
    for (const { at, values } of this.scaled) for (let j = 0; j < at.length; j++) this.prior[at[j]] += values[j];
    [this.factor, this.ridge] = model.isDiagonal ? [undefined, model.ridge] : factorise(model, this.prior);
    this.penalty = this.prior.map((value) => value + this.ridge);
    const { factor } = this;
    this.pivots = this.penalty.map((value, j) =>
      factor ? factor[j * size + j] ** 2 : model.hessian[j * size + j] + value,
    );
    const descent = model.gradient.map((value, j) => -value - this.penalty[j] * model.theta[j]);
    this.step = factor ? choleskySolve(factor, descent) : descent.map((value, j) => value / this.pivots[j]);
    this.gain = dot(this.step, descent);
    this.theta = model.theta.map((value, j) => value + this.step[j]);
    this.penaltyValue = this.penaltyAt(this.theta);
    // The Hessian times the step is −gradient − penalty·θ.
    let change = 0;
    for (let j = 0; j < size; j++) change += this.step[j] * (model.gradient[j] - this.penalty[j] * this.theta[j]);
    this.deviance = model.deviance + change;
  }

  penaltyAt(theta: Float64Array): number {
    let total = 0;
    for (let j = 0; j < theta.length; j++) total += this.penalty[j] * theta[j] * theta[j];
    return total;
  }

  /** H⁻¹. */
  inverse(): Float64Array {
    return (this.inverted ??= this.factor
      ? choleskyInverse(this.factor, this.size)
      : diagonalMatrix(this.pivots.map((value) => 1 / value)));
  }

  /** H⁻¹DH⁻¹, where D is the penalty. */
  inverseSquare(): Float64Array {
    if (this.squared) return this.squared;
    if (!this.factor)
      return (this.squared = diagonalMatrix(this.penalty.map((value, j) => value / this.pivots[j] ** 2)));
    const { size } = this;
    const [half, roots] = [this.inverse().slice(), this.penalty.map(Math.sqrt)];
    for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) half[j * size + i] *= roots[i];
    return (this.squared = cross(half, half, size));
  }

  /** The effective degrees of freedom of each coordinate. */
  freedoms(): Float64Array {
    if (!this.factor) return this.penalty.map((value, j) => 1 - value / this.pivots[j]);
    const inverse = this.inverse();
    return this.penalty.map((value, j) => 1 - value * inverse[j * this.size + j]);
  }
}

/** The ridge grows if rounding, or a loss that is not convex, leaves the matrix indefinite. */
function factorise({ hessian, ridge: least }: WorkingModel, prior: Float64Array): [Float64Array, number] {
  const size = prior.length;
  for (let ridge = least, tries = 0; tries < 12; ridge *= 30, tries++) {
    const matrix = hessian.slice();
    for (let j = 0; j < size; j++) matrix[j * size + j] += prior[j] + ridge;
    const factor = cholesky(matrix, size);
    if (factor) return [factor, ridge];
  }
  throw new SummandError(
    'numerical-failure',
    'The second derivatives of the loss are not finite. Check for extreme values.',
  );
}
