// The posterior of one cluster's random coefficients v: its mode, and its moments by Laplace's method or by sampling.
import type { Random } from '@summand/kernel';
import { addScaled, choleskySolve, crossProduct, dot, randomGamma } from '@summand/numerics';
import {
  choleskyInverse,
  columnOf,
  factorise,
  inverseTranspose,
  softmax,
  stepFrom,
  transpose,
  transposeTimes,
} from '@summand/numerics/internal';
import { newton, type NewtonStep } from '@summand/solver/internal';

/** The rows of a cluster that share their x. */
export interface Cell {
  readonly count: number;
  /** The random functions, with a column for each node. Without slopes, every cell has the same array. */
  readonly features: Float64Array;
  /** The same with a column for each function. */
  readonly byFunction: Float64Array;
  /** Their sums over the rows. */
  readonly sums: Float64Array;
  /** The probabilities of the nodes when v = 0. */
  readonly masses: Float64Array;
}

/** Posterior expectations of v, of vvᵀ, and of the probabilities of the nodes in each cell. */
export interface Moments {
  readonly mean: Float64Array;
  readonly square: Float64Array;
  readonly masses: Float64Array[];
}

interface Position {
  readonly v: Float64Array;
  /** Minus the log posterior. */
  readonly value: number;
  readonly masses: Float64Array[];
}

const PROPOSAL_DF = 12;

export class Posterior {
  readonly mode: Position;
  /** The Cholesky factor of minus the Hessian at the mode. */
  factor!: Float64Array;
  readonly size: number;

  constructor(
    readonly cells: readonly Cell[],
    readonly precision: Float64Array,
    start: Float64Array,
  ) {
    this.size = start.length;
    this.mode = newton(this.#at(start), (from) => this.#step(from), { tolerance: 1e-8, polish: false }).point;
  }

  /** Laplace's log marginal likelihood, less the log-likelihood at v = 0 and half the log determinant of the precision. */
  logEvidence(): number {
    let total = -this.mode.value;
    for (let k = 0; k < this.size; k++) total -= Math.log(this.factor[k * this.size + k]);
    return total;
  }

  /** The moments with their first correction for skewness, which makes them the exact slopes of `logEvidence`. */
  laplace(): Moments {
    const { size, cells, mode } = this;
    const covariance = choleskyInverse(this.factor, size);
    const root = transpose(inverseTranspose(this.factor, size), size);
    const everyWhitened = this.#perCell((features) => crossProduct(root, features, size));
    const skew = new Float64Array(size);
    const masses = mode.masses.map((own, c) => {
      const whitened = everyWhitened[c];
      const center = transposeTimes(root, transposeTimes(cells[c].byFunction, own));
      const bends = own.map((_, q) => {
        let total = 0;
        for (let k = 0; k < size; k++) total += (whitened[q * size + k] - center[k]) ** 2;
        return total / 2;
      });
      const level = dot(own, bends);
      const change = own.map((mass, q) => mass * (bends[q] - level));
      addScaled(skew, -cells[c].count, transposeTimes(cells[c].byFunction, change));
      return change;
    });
    const shift = transposeTimes(covariance, skew);
    const tilts = this.#perCell((features) => transposeTimes(features, shift));
    mode.masses.forEach((own, c) => {
      const tilt = tilts[c];
      const level = dot(own, tilt);
      for (let q = 0; q < own.length; q++) masses[c][q] += own[q] * (1 + tilt[q] - level);
    });
    const mean = mode.v.map((value, k) => value + shift[k]);
    for (let k = 0; k < size; k++) {
      addScaled(columnOf(covariance, size, k), mode.v[k], mean);
      addScaled(columnOf(covariance, size, k), shift[k], mode.v);
    }
    return { mean, square: covariance, masses };
  }

  /** The moments from a Metropolis-Hastings chain, whose proposals are independent Student draws about the mode. */
  sampled(draws: number, random: Random): Moments {
    const { size, mode } = this;
    const root = inverseTranspose(this.factor, size);
    const propose = (): { position: Position; logRatio: number } => {
      const stretch = Math.sqrt(PROPOSAL_DF / (2 * randomGamma(PROPOSAL_DF / 2, random)));
      const z = new Float64Array(size).map(() => stretch * random.normal());
      const position = this.#at(transposeTimes(root, z).map((value, k) => value + mode.v[k]));
      return { position, logRatio: ((PROPOSAL_DF + size) / 2) * Math.log1p(dot(z, z) / PROPOSAL_DF) - position.value };
    };
    const [mean, square] = [new Float64Array(size), new Float64Array(size * size)];
    const masses = mode.masses.map(({ length }) => new Float64Array(length));
    let current = propose();
    for (let draw = -5; draw < draws; draw++) {
      const next = propose();
      if (Math.log(random.uniform()) < next.logRatio - current.logRatio) current = next;
      if (draw < 0) continue;
      const { v, masses: own } = current.position;
      addScaled(mean, 1 / draws, v);
      for (let k = 0; k < size; k++) for (let l = 0; l < size; l++) square[k * size + l] += (v[k] * v[l]) / draws;
      masses.forEach((total, c) => addScaled(total, 1 / draws, own[c]));
    }
    return { mean, square, masses };
  }

  /** A result for each cell, computed once for those that share their functions. */
  #perCell<T>(compute: (features: Float64Array) => T): T[] {
    const results: T[] = [];
    this.cells.forEach(({ features }, c) =>
      results.push(features === this.cells[c - 1]?.features ? results[c - 1] : compute(features)),
    );
    return results;
  }

  #at(v: Float64Array): Position {
    const tilts = this.#perCell((features) => {
      const tilt = transposeTimes(features, v);
      return { tilt, offset: softmax(tilt) };
    });
    let logPosterior = -dot(v, transposeTimes(this.precision, v)) / 2;
    const masses = this.cells.map((cell, c) => {
      const { tilt, offset } = tilts[c];
      const total = dot(cell.masses, tilt);
      logPosterior += dot(v, cell.sums) - cell.count * (Math.log(total) + offset);
      const own = new Float64Array(tilt.length);
      for (let q = 0; q < own.length; q++) own[q] = (cell.masses[q] * tilt[q]) / total;
      return own;
    });
    return { v, value: Number.isFinite(logPosterior) ? -logPosterior : Infinity, masses };
  }

  /** Newton's step. It leaves the factor at the point that it starts from. */
  #step(mode: Position): NewtonStep<Position> {
    const { size, cells } = this;
    const hessian = this.precision.slice();
    const slope = transposeTimes(this.precision, mode.v).map((value) => -value);
    const pooled = new Float64Array(mode.masses[0].length);
    cells.forEach(({ count, sums, features, byFunction }, c) => {
      const mean = transposeTimes(byFunction, mode.masses[c]);
      addScaled(pooled, count, mode.masses[c]);
      for (let k = 0; k < size; k++) {
        slope[k] += sums[k] - count * mean[k];
        for (let l = 0; l <= k; l++) hessian[k * size + l] -= count * mean[k] * mean[l];
      }
      if (features === cells[c + 1]?.features) return;
      addScaled(hessian, 1, crossProduct(byFunction, byFunction, pooled.length, pooled));
      pooled.fill(0);
    });
    // Only the upper triangle is read.
    this.factor = factorise(hessian, size);
    const step = choleskySolve(this.factor, slope);
    return { gain: dot(step, slope), at: (length) => this.#at(stepFrom(mode.v, length, step)) };
  }
}
