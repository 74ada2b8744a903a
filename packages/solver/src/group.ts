import { quote, SummandError, type BlockShape, type Penalty } from '@summand/kernel';
import { norm } from '@summand/numerics';
import type { SolvedTerm, SolverTerm } from './problem.js';
import type { ScaledBlock } from './scaled-block.js';

/** One term inside the solver: its scaled block, its coefficients θ in those coordinates, and its penalty. */
export class Group {
  readonly shape: BlockShape;
  readonly weight: number;
  /** The step at which `gradient` was last computed exactly. At other steps it is an estimate. */
  exactAt = -1;
  /** The step at which an estimate last proved it optimal. */
  provedAt = -1;
  working = false;
  /** Where its one column is among the stored columns, or −1. */
  slot = -1;
  /** The constant part of the gradient, from a loss that is also linear in the coefficients. */
  linear: Float64Array | undefined;

  /** `theta` and `gradient` are views, from `start` on, of vectors that span all groups. */
  constructor(
    readonly index: number,
    term: SolverTerm,
    readonly scaled: ScaledBlock,
    readonly penalty: Penalty,
    outputs: number,
    readonly start: number,
    readonly theta: Float64Array,
    readonly gradient: Float64Array,
  ) {
    this.weight = term.weight ?? 1;
    const { basis, state } = term;
    let roughness: Float64Array | undefined;
    this.shape = {
      size: scaled.size,
      outputs,
      roughness: () => (roughness ??= basis.roughness && scaled.sandwich(basis.roughness(state))),
    };
  }

  /** Positive for any penalty that is not convex. */
  get concavity(): number {
    return this.weight === 0 ? 0 : (this.penalty.concavity ?? (this.penalty.nonConvex ? Number.MIN_VALUE : 0));
  }

  value(lambda: number, theta: Float64Array = this.theta): number {
    return this.weight === 0 ? 0 : this.penalty.value(theta, this.weight * lambda, this.shape);
  }

  prox(theta: Float64Array, lambda: number, step: number): void {
    if (this.weight > 0) this.penalty.prox(theta, step * this.weight * lambda, step, this.shape);
  }

  /** The distance from optimality; negative if there is room to spare. */
  distance(lambda: number, gradient: Float64Array = this.gradient): number {
    const distance =
      this.weight === 0
        ? norm(gradient)
        : this.penalty.distance(this.theta, gradient, this.weight * lambda, this.shape);
    if (!Number.isNaN(distance)) return distance;
    throw new SummandError(
      'numerical-failure',
      `The penalty ${quote(this.penalty.name)} returned a distance that is not a number.`,
    );
  }

  /** The least λ at which θ = 0 is optimal, if that is above `floor`; otherwise `floor`. Infinite if there is none. */
  entryPoint(floor: number): number {
    if (floor === Infinity || this.distance(floor) <= 0) return floor;
    let low = floor;
    let high = Math.max(floor, norm(this.gradient) / this.weight, Number.MIN_VALUE);
    for (let doublings = 0; this.distance(high) > 0; doublings++, high *= 2) if (doublings > 200) return Infinity;
    for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
      if (this.distance(middle) > 0) low = middle;
      else high = middle;
    }
    return high;
  }

  solved(lambda: number): SolvedTerm {
    const { scaled, shape, theta } = this;
    const coefficients = new Float64Array(scaled.block.size * shape.outputs);
    const means = new Float64Array(shape.outputs);
    for (let k = 0; k < shape.outputs; k++) {
      const beta = scaled.toBasis(theta, k * shape.size);
      coefficients.set(beta, k * beta.length);
      means[k] = scaled.meanOf(beta);
    }
    const full = scaled.rank * shape.outputs;
    const counted =
      this.weight === 0
        ? full
        : Math.min(
            full,
            theta.reduce((count, value) => count + Number(value !== 0), 0),
          );
    const own = this.weight === 0 ? undefined : this.penalty.degreesOfFreedom?.(theta, this.weight * lambda, shape);
    return { index: this.index, coefficients, means, degreesOfFreedom: own ?? counted };
  }
}
