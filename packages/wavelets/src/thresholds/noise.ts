// The running estimate of σ (Sardy and Tseng, 2004, §5), from the finest wavelet coefficients of the partial residuals.
import { addScaled, norm, quantiles } from '@summand/numerics';
import { freeCount, hasTies } from '../dictionary.js';
import type { Descent, Stopping } from '../solver/descent.js';
import { countNonZero } from '../solver/shrink.js';
import { medianScale } from './rules.js';

const MOST_ROUNDS = 50;
const SETTLED = 2e-3;
/** Below this, a column has too few fine coefficients for a median. */
const FEWEST_COEFFICIENTS = 15;

/**
 * A column in the model sees less noise than the others, since its own misfit is not in its partial residual. So it
 * keeps its own estimate. The others share their mean, which is steady enough to hold the chance of a false entry.
 */
interface Noise {
  readonly sigma: number;
  /** By position among the parts. */
  readonly own: ReadonlyMap<number, number>;
}

/** Alternates between fitting at `lambdaAt(σ)` and estimating σ. It leaves the parts weighted for the σ that it returns. */
export async function settleNoise(
  descent: Descent,
  lambdaAt: (sigma: number) => number,
  stopping: Stopping,
  warnings: string[],
): Promise<number> {
  const { parts } = descent;
  const rowCount = descent.score.length;
  const rough = { ...stopping, tolerance: 1e-3, maxIterations: 30 };
  const floor = (1e-6 * norm(descent.score)) / Math.sqrt(rowCount) || Number.MIN_VALUE;
  const plain = parts.map(({ bands }) => bands);
  let sigma = Math.max(floor, estimateNoise(descent).sigma);
  const shares = parts.map(() => 1);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    await descent.solve(lambdaAt(sigma), rough);
    if (2 * keptCount(descent) > rowCount) {
      warnings.push(
        'The fit has over half as many coefficients as rows, so it follows the noise. Use qut(), or give sigma.',
      );
      return sigma;
    }
    const noise = estimateNoise(descent);
    const next = Math.max(floor, noise.sigma);
    // Shorter steps end a cycle between two fits.
    const pace = Math.min(1, 0.8 ** (round - MOST_ROUNDS / 2));
    let change = Math.abs(next / sigma - 1);
    sigma += pace * (next - sigma);
    parts.forEach((part, j) => {
      if (!part.pyramid) return;
      const move = Math.min(1, Math.max(floor, noise.own.get(j) ?? next) / next) - shares[j];
      change = Math.max(change, Math.abs(move));
      shares[j] += pace * move;
      part.bands = plain[j].map(({ end, weight }) => ({ end, weight: weight * shares[j] }));
    });
    if (pace * change <= SETTLED) return sigma;
  }
  warnings.push(
    'The estimate of the noise did not settle, and was fixed at its last value. Give sigma, or use sramlet.',
  );
  return sigma;
}

/** Ties and weights blur the finest coefficients, and outliers swamp them. The residuals themselves then serve. */
export function estimateNoise(descent: Descent): Noise {
  const { parts, betas } = descent;
  const own = new Map<number, number>();
  const others: number[] = [];
  if (parts.at(-1)!.kind === 'outliers') return { sigma: residualScale(descent, betas.at(-1)), own };
  if (descent.data.weights) return { sigma: residualScale(descent), own };
  parts.forEach((part, j) => {
    if (!part.pyramid || hasTies(part) || part.size < FEWEST_COEFFICIENTS) return;
    const partial = descent.scoreOf(part);
    if (betas[j]) addScaled(partial, 1, betas[j]);
    const { half } = part.pyramid.levels[0];
    const estimate = medianScale(partial.subarray(half - 1, 2 * half - 1));
    if (countNonZero(betas[j]?.subarray(freeCount(part))) > 0) own.set(j, estimate);
    else others.push(estimate);
  });
  if (others.length > 0) return { sigma: others.reduce((total, value) => total + value) / others.length, own };
  // With no column outside the model, the one that sees the most noise is the most like one.
  return { sigma: own.size > 0 ? Math.max(...own.values()) : residualScale(descent), own };
}

function residualScale({ score, data: { weights } }: Descent, outliers?: Float64Array): number {
  const residual = score.map((value, i) => value / Math.sqrt(weights?.[i] ?? 1));
  const spread = norm(residual) / Math.sqrt(score.length);
  if (outliers) addScaled(residual, 1, outliers);
  const [middle] = quantiles(residual, [0.5]);
  const scale = medianScale(residual.map((value) => value - middle));
  return scale > 1e-9 * spread ? scale : spread;
}

function keptCount({ parts, betas }: Descent): number {
  return betas.reduce((total, beta, j) => total + (parts[j].column === undefined ? 0 : countNonZero(beta)), 0);
}
