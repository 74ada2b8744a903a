// The c step of COSSO: with θ fixed, a smoothing spline, which is a ridge fit in whitened coordinates.
// The solver's smoothing search is made for many penalties, and its set-up costs several times this whole search.
import { checkpoint } from '@summand/kernel';
import { dot } from '@summand/numerics';
import { inverseTranspose } from '@summand/numerics/internal';
import type { Likelihood } from '@summand/solver/internal';
import type { KernelSpace } from '../common/kernels.js';
import { minimise, ridge, ridgeFactor, type DenseFit } from '../common/dense-fit.js';

/** What a degree of freedom costs, against undersmoothing, except in the first Gaussian spline (Kim and Gu, 2004). */
const DF_COST = 1.4;

export interface SplineFit extends DenseFit {
  /** Without the intercept. */
  readonly degreesOfFreedom: number;
  readonly hessian: Float64Array;
}

/** Minimises the deviance plus penalty·cᵀQc, from the null fit or from a fit in the same space. */
export function fitSpline(likelihood: Likelihood, space: KernelSpace, penalty: number, from?: SplineFit): SplineFit {
  const start = from?.beta ?? new Float64Array(space.size).fill(likelihood.nullFit.intercept[0], 0, 1);
  const known = likelihood.loss.quadratic ? from?.hessian : undefined;
  const fit = minimise(likelihood, space.matrix, ridge(penalty), start, known);
  // The squares of these columns sum to the trace of the penalised inverse, without the intercept's entry.
  const root = inverseTranspose(ridgeFactor(fit.hessian, penalty), space.size).subarray(space.size);
  return { ...fit, degreesOfFreedom: Math.max(0, space.size - 1 - penalty * dot(root, root)) };
}

/** λ₀ by GCV, or by the unbiased risk estimate if the family fixes the dispersion, on a grid that the data sets. */
export async function chooseLambda0(likelihood: Likelihood, space: KernelSpace, signal?: AbortSignal): Promise<number> {
  const { rowCount, dispersion } = likelihood;
  const features = space.matrix.subarray(rowCount);
  const top = (dot(features, features) * likelihood.nullFit.curvatures[0]) / rowCount || 1;
  const ratio = likelihood.loss.quadratic ? 2 : 3;
  let [best, least] = [top, Infinity];
  let fit: SplineFit | undefined;
  for (let penalty = top; penalty > 1e-11 * top; penalty /= ratio) {
    await checkpoint(signal);
    fit = fitSpline(likelihood, space, penalty, fit);
    const score = riskOf(likelihood, fit, dispersion ? DF_COST : 1);
    if (score === Infinity) break;
    if (score < least) [best, least] = [penalty, score];
    if (fit.degreesOfFreedom > 0.99 * (space.size - 1) || (dispersion && score > least + 5)) break;
  }
  return best / likelihood.totalWeight;
}

/** The spline at the best penalty that steps up or down from the given one can reach. */
export function retuneSpline(
  likelihood: Likelihood,
  space: KernelSpace,
  start: { fit: SplineFit; penalty: number },
): { fit: SplineFit; penalty: number } {
  let best = start;
  for (const ratio of [1 / 3, 3]) {
    for (let count = 0; count < 12; count++) {
      const penalty = best.penalty * ratio;
      const fit = fitSpline(likelihood, space, penalty, best.fit);
      if (!fit.converged || !(riskOf(likelihood, fit, DF_COST) < riskOf(likelihood, best.fit, DF_COST))) break;
      best = { fit, penalty };
    }
    if (best !== start) break;
  }
  return best;
}

function riskOf({ rowCount, dispersion }: Likelihood, fit: SplineFit, dfCost: number): number {
  const cost = 1 + dfCost * fit.degreesOfFreedom;
  if (cost > 0.9 * rowCount) return Infinity;
  // Without the small-sample factor (Hurvich and Tsai, 1989), a likelihood rewards fits that all but interpolate.
  return dispersion ? fit.loss / dispersion + cost / (1 - cost / rowCount) : fit.loss / (1 - cost / rowCount) ** 2;
}
