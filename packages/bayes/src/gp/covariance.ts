// A = Σa²C + σ²I on the training rows, and the likelihood N(y; 0, A) with every f integrated out.
import type { Random } from '@summand/kernel';
import { createWorkspace, dot, type Workspace } from '@summand/numerics';
import type { Design } from '../data.js';
import type { Parameters } from './prior.js';

/** A component with its kernel matrix C = exp(−E). Both are packed upper triangles. */
export interface Component extends Parameters {
  readonly matrices: { readonly exponent: Float64Array; readonly kernel: Float64Array };
}

export type Slots<C = Component> = readonly (C | undefined)[];

/** What the sampler needs of the process, exact or low-rank. C is a component with whatever was computed for it. */
export interface Process<C extends Parameters = Parameters> {
  readonly design: Design;
  readonly y: Float64Array;
  component(parameters: Parameters, kept: Slots<C>, similar?: C): C;
  components(list: readonly Parameters[]): C[];
  logLikelihood(components: Slots<C>, noise: number): number;
  /** A draw of the regression function at some rows, under the last likelihood. */
  drawFitted(rows: readonly number[], noise: number, random: Random): number[];
}

/** Beyond this a kernel is white noise, and updating E in place would lose digits. */
const GREATEST_RATE = 1e4;

export function rateOf(logRate: number): number {
  return Math.min(Math.exp(logRate), GREATEST_RATE);
}

export class Covariance implements Process<Component> {
  readonly size: number;
  readonly #stride: number;
  readonly #space: Workspace;
  readonly #columns: Design;
  readonly #total: Float64Array;
  /** The Cholesky factor U of the last matrix that was factored, with U⁻ᵀy as a further column. */
  readonly #factor: Float64Array;
  readonly #vector: Float64Array;
  /** All of the workspace, to copy within. */
  readonly #memory: Float64Array;
  readonly #pool: Component['matrices'][] = [];

  /** `most` is how many components may exist at once. */
  constructor(
    readonly design: Design,
    readonly y: Float64Array,
    most: number,
  ) {
    const n = (this.size = y.length);
    const stride = (this.#stride = (n + 2) & ~1);
    const packed = y.reduce((total, _, j) => total + ((j + 2) & ~1), 0);
    const space = (this.#space = createWorkspace((2 * most + 1) * packed + stride * (n + 2 + design.flat().length)));
    this.#columns = design.map((columns) =>
      columns.map((column) => {
        const copy = space.take(stride);
        copy.set(column);
        return copy;
      }),
    );
    [this.#total, this.#factor, this.#vector] = [packed, stride * (n + 1), stride].map(space.take);
    this.#memory = new Float64Array(this.#total.buffer);
  }

  /** Makes a component, in memory that none of `kept` uses. Given a similar one, it adds only the rates that differ. */
  component(parameters: Parameters, kept: Slots, similar?: Component): Component {
    const { kernels, take } = this.#space;
    const { amplitude, logScale, logRates } = parameters;
    const length = this.#total.length;
    let matrices = this.#pool.find((free) => !kept.some((other) => other?.matrices === free));
    if (!matrices) this.#pool.push((matrices = { exponent: take(length), kernel: take(length) }));
    let source = similar?.matrices.exponent ?? matrices.exponent.fill(0);
    for (let j = 0; j < logRates.length; j++) {
      if (logRates[j] === similar?.logRates[j]) continue;
      const change = rateOf(logRates[j]) - (similar ? rateOf(similar.logRates[j]) : 0);
      for (const column of this.#columns[j]) {
        kernels.addSquaredDifferences(source, change, column, this.size, matrices.exponent);
        source = matrices.exponent;
      }
    }
    if (source !== matrices.exponent) matrices.exponent.set(source);
    kernels.decay(matrices.exponent, matrices.kernel, length);
    return { amplitude, logScale, logRates, matrices };
  }

  components(list: readonly Parameters[]): Component[] {
    const made: Component[] = [];
    for (const parameters of list) made.push(this.component(parameters, made));
    return made;
  }

  /** Factors A, for the methods below to use. The result is −∞ if rounding leaves A indefinite. */
  logLikelihood(components: Slots, noise: number): number {
    const { kernels } = this.#space;
    const [n, stride, total, u] = [this.size, this.#stride, this.#total.fill(0), this.#factor];
    for (const part of components)
      if (part) kernels.combine(total, part.amplitude ** 2, part.matrices.kernel, total, total.length);
    const memory = this.#memory;
    for (
      let j = 0, from = total.byteOffset / 8, to = u.byteOffset / 8;
      j < n;
      from += (j + 2) & ~1, to += stride, j++
    ) {
      memory.copyWithin(to, from, from + j + 1);
      memory[to + j] += noise;
    }
    u.set(this.y, n * stride);
    u[n * stride + n] = 1e300;
    if (!kernels.factor(u, n + 1, stride)) return -Infinity;
    let value = -0.5 * n * Math.log(2 * Math.PI);
    for (let j = 0; j < n; j++) value -= Math.log(u[j * stride + j]) + 0.5 * u[n * stride + j] ** 2;
    return value;
  }

  drawFitted(rows: readonly number[], noise: number, random: Random): number[] {
    const { y } = this;
    const white = this.whiten(y).slice();
    return rows.map((row) => {
      const unit = this.whiten(new Float64Array(y.length).fill(1, row, row + 1));
      const variance = Math.max(0, noise - noise ** 2 * dot(unit, unit));
      return y[row] - noise * dot(unit, white) + Math.sqrt(variance) * random.normal();
    });
  }

  /** U⁻ᵀb, whose squared length is bᵀA⁻¹b. It lasts until the next call. */
  whiten(b: Float64Array): Float64Array {
    this.#vector.set(b);
    this.#space.kernels.forwardSolve(this.#factor, this.size, this.#stride, this.#vector);
    return this.#vector.subarray(0, this.size);
  }

  /** A⁻¹b. */
  solve(b: Float64Array): Float64Array {
    const [x, u, stride] = [this.whiten(b).slice(), this.#factor, this.#stride];
    for (let j = this.size - 1; j >= 0; j--) {
      const value = (x[j] /= u[j * stride + j]);
      for (let i = 0; i < j; i++) x[i] -= u[j * stride + i] * value;
    }
    return x;
  }

  /** Uᵀz, which has covariance A if z is standard normal. */
  colour(z: Float64Array): Float64Array {
    return z.map((_, j) =>
      z.reduce((total, value, i) => (i <= j ? total + this.#factor[j * this.#stride + i] * value : total), 0),
    );
  }
}

/** Cv. */
export function timesKernel({ matrices: { kernel } }: Component, v: Float64Array): Float64Array {
  const product = new Float64Array(v.length);
  for (let j = 0, at = 0; j < v.length; at += (j + 2) & ~1, j++) {
    product[j] += v[j];
    for (let i = 0; i < j; i++) {
      product[i] += kernel[at + i] * v[j];
      product[j] += kernel[at + i] * v[i];
    }
  }
  return product;
}
