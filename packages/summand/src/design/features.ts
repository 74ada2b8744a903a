// Functions of a column, as weighted sums of the functions of its basis.
import type { Block } from '@summand/kernel';
import { dot, gramOf } from '@summand/numerics';
import { times } from '@summand/numerics/internal';

/** A function of a column: weights on its basis, less a mean. */
export interface Feature {
  readonly weights: Float64Array;
  readonly mean: number;
  readonly variance: number;
}

/** A feature's value in each row. */
export function featureValues(block: Block, { weights, mean }: Feature, rowCount: number): Float64Array {
  const values = new Float64Array(rowCount).fill(-mean);
  block.multiply(weights, values);
  return values;
}

/** The means and covariances of weighted sums of a basis's functions. */
export class Moments {
  /** @param gram The mean products of the functions. */
  constructor(
    readonly gram: Float64Array,
    readonly means: Float64Array,
  ) {}

  /** `shares` are row weights that sum to 1. */
  static of(block: Block, shares: Float64Array): Moments {
    const means = new Float64Array(block.size);
    block.transposeMultiply(shares, means);
    return new Moments(gramOf(block, shares), means);
  }

  covariance(a: Float64Array, b: Float64Array): number {
    return dot(a, times(this.gram, b.length, b)) - dot(a, this.means) * dot(b, this.means);
  }

  feature(weights: Float64Array): Feature {
    return { weights, mean: dot(weights, this.means), variance: this.covariance(weights, weights) };
  }

  /** Function j of the basis. */
  single(j: number): Feature {
    return this.feature(this.means.map((_, k) => Number(k === j)));
  }
}

/** Without those that are constant, and scaled together to a total variance of 1. */
export function normalised(features: readonly Feature[]): Feature[] {
  const varying = features.filter(({ variance }) => variance > 1e-12);
  const total = varying.reduce((sum, { variance }) => sum + variance, 0);
  return varying.map((feature) => rescaled(feature, 1 / Math.sqrt(total)));
}

export function rescaled({ weights, mean, variance }: Feature, factor: number): Feature {
  return { weights: weights.map((weight) => weight * factor), mean: mean * factor, variance: variance * factor ** 2 };
}
