// The tuning rates of Zhou and Raskutti (2019), for T transitions of d series.
import type { Block, Loss } from '@summand/kernel';
import { findRoot, gramOf, symmetricEigen, whiten } from '@summand/numerics';
import { sandwich } from '@summand/numerics/internal';
import { computesSame } from '@summand/solver/internal';
import { poisson } from '@summand/standard';

/** The rate of λ, without its constant, for r functions on each edge. */
export function plugInRate(loss: Loss, transitions: number, series: number, functions: number): number {
  return computesSame(loss, poisson())
    ? Math.log(Math.max(2, series)) * Math.log(transitions) * Math.sqrt(functions / transitions)
    : Math.sqrt(Math.log(Math.max(2, series * functions)) / transitions);
}

/** The ratio of the two penalties: the larger of the critical radius and √(log(dT)/T). */
export function smoothnessRate(eigenvalues: Float64Array, transitions: number, series: number): number {
  return Math.max(criticalRadius(eigenvalues, transitions), Math.sqrt(Math.log(series * transitions) / transitions));
}

/** The least σ > 0 with √(Σmin(μᵢ, σ²)/m) ≤ σ². */
export function criticalRadius(eigenvalues: Float64Array, count: number): number {
  const excess = (sigma: number): number =>
    Math.sqrt(eigenvalues.reduce((total, value) => total + Math.min(value / sigma ** 2, 1), 0) / count) - sigma;
  return excess(1e-9) > 0 ? findRoot(excess, 1e-9, 1 + Math.sqrt(eigenvalues.length / count)) : 0;
}

/** The eigenvalues μ of the centred kernel matrix over T: the variances of the functions of unit roughness. */
export function kernelEigenvalues(block: Block, roughness: Float64Array, rowCount: number): Float64Array {
  const { size } = block;
  if (size === 0) return new Float64Array(0);
  const shares = new Float64Array(rowCount).fill(1 / rowCount);
  const center = new Float64Array(size);
  block.transposeMultiply(shares, center);
  const covariance = gramOf(block, shares).map(
    (value, at) => value - center[at % size] * center[Math.floor(at / size)],
  );
  const units = whiten(
    roughness,
    size,
    center.map((_, j) => 1e-12 * roughness[j * size + j] + Number.MIN_VALUE),
  );
  return symmetricEigen(sandwich(covariance, units, size), units.length / size).values.map((value) =>
    Math.max(0, value),
  );
}
