// Choosing λ, and choosing it again in each bootstrap resample.
import type { PathPoint, Refit, RefitRequest, RunOptions, Task } from '@summand/kernel';
import { countAtMost, createRandom, dot, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { toRefit, tuneDensity, type Tuning } from '../common/tuning.js';
import {
  countsOf,
  Estimator,
  findModes,
  interpolate,
  pairwisePenalty,
  plateausOf,
  recount,
  uniformPenalty,
  type Estimate,
  type Tally,
} from './estimate.js';
import { nearestSite, type Point } from './voronoi.js';

export const TUNINGS = ['sl1ic', 'universal', 'uniform', 'cross-validation'] as const;

export interface Job {
  readonly tally: Tally;
  readonly boundary: readonly Point[];
  readonly lambda: number | (typeof TUNINGS)[number];
  /** Set for the rule `cross-validation`, which any tuner can stand in for. `sites` has each row's point in the tally. */
  readonly tuning?: Tuning & { readonly sites: Int32Array };
}

type Shared = Pick<Job, 'tally' | 'boundary'> & { readonly sites: Int32Array; readonly readsPoints: boolean };

export async function tunedEstimate(
  job: Job,
  estimator: Estimator,
  run: RunOptions,
  warnings: string[] = [],
): Promise<Estimate> {
  const { tally, boundary, lambda, tuning } = job;
  if (typeof lambda === 'number') return estimator.atLambda(lambda);
  if (lambda === 'sl1ic') return estimator.bySl1ic();
  if (!tuning)
    return estimator.atLambda((lambda === 'universal' ? pairwisePenalty : uniformPenalty)(estimator.rowCount));
  const [most, least] = [largestLambda(estimator), 0.05];
  const count = tally.y ? 14 : 24;
  const lambdas = range(count).map((k) => most * (least / most) ** (k / (count - 1)));
  const shared = { tally, boundary, sites: tuning.sites, readsPoints: tuning.readsPoints };
  const choice = await tuneDensity(
    tuning,
    { task: tvRefitTask, shared, lambdas, candidateCount: tally.x.length - 1 },
    run,
  );
  warnings.push(...(choice.warnings ?? []));
  if (tally.y && choice.heldOut && tally.x.length < 0.8 * estimator.rowCount)
    warnings.push('Many points are tied, which makes cross-validation choose too small a lambda.');
  return estimator.atLambda(choice.lambda);
}

/** Where a path starts: beyond it, uniform data give a flat estimate. */
function largestLambda({ rowCount }: Estimator): number {
  return 2 * Math.sqrt(rowCount);
}

/** Fits a path on some rows. Each plateau but one is a degree of freedom (Tibshirani and Taylor, 2011). */
export const tvRefitTask: Task<Shared, RefitRequest, Refit> = {
  name: 'tv-density-fold',
  run({ tally, boundary, sites, readsPoints }, request) {
    const { x, y } = tally;
    const kept = countsOf(request.rows?.map((row) => sites[row]) ?? sites, x.length);
    // A held-out extreme would have no density.
    if (!y) for (const end of [0, x.length - 1]) kept[end] ||= 1;
    const train = recount(tally, kept);
    const estimator = new Estimator(train, boundary);
    const held = Float64Array.from(request.testRows ?? [], (row) => sites[row]);
    const cells = y && held.map((i) => nearestSite({ x: train.x, y: train.y! }, [x[i], y[i]]));
    const points: PathPoint[] = [];
    const logs = (request.lambdas ?? []).map((lambda) => {
      const { heights } = estimator.atLambda(lambda, 0.02);
      if (readsPoints) {
        const jumps = new Set(plateausOf(heights, estimator.edges?.ends)).size - 1;
        points.push({
          lambda,
          deviance: -2 * dot(train.counts, heights.map(Math.log)),
          degreesOfFreedom: jumps,
          termCount: jumps,
        });
      }
      return held.map((i, k) => Math.log(cells ? heights[cells[k]] : interpolate(train.x, heights, x[i])));
    });
    return toRefit(request, largestLambda(estimator), points, logs);
  },
};

/** The density of one resample on a grid, and its number of modes. */
export const tvResampleTask: Task<{ job: Job; grid: number[] }, number, { heights: number[]; modes: number }> = {
  name: 'tv-density-resample',
  async run({ job, grid }, seed, signal) {
    const random = createRandom(seed);
    const { x, counts } = job.tally;
    const sites = job.tuning?.sites ?? new Int32Array(sum(counts));
    for (let i = 0, row = 0; !job.tuning && i < counts.length; row += counts[i++]) sites.fill(i, row, row + counts[i]);
    let rows: Int32Array;
    let tally: Tally;
    do {
      rows = sites.map(() => random.integer(sites.length));
      tally = recount(
        job.tally,
        countsOf(
          rows.map((row) => sites[row]),
          x.length,
        ),
      );
    } while (tally.x.length < 2);
    const tuning = job.tuning && {
      ...job.tuning,
      sourceRows: rows.sort().map((row) => job.tuning!.sourceRows[row]),
      sites: rows.map((row) => countAtMost(tally.x, x[sites[row]]) - 1),
    };
    const { heights } = await tunedEstimate({ ...job, tally, tuning }, new Estimator(tally, []), { seed, signal });
    const width = tally.x.at(-1)! - tally.x[0];
    return { heights: grid.map((at) => interpolate(tally.x, heights, at) / width), modes: findModes(heights).length };
  },
};
