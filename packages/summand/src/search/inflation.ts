// How much more the scores of a part vary than the family says: under uneven noise, and for rows that come in blocks.
import { addScaled, dot, scale, sum } from '@summand/numerics';
import { blockTotalsFor, scoreSquares } from '@summand/solver/internal';
import type { Design, Part } from '../design/design.js';
import { Moments } from '../design/features.js';
import type { LocalModel } from './local-model.js';
import type { Batch, Point } from './point.js';

export interface Inflation {
  /** The excess from large residuals that fall where the part is large. It is at least 1. */
  of(part: Part): number;
  /** That of a part which is all in the worst row. */
  readonly most: number;
}

export function varianceInflation({ design, gradient, curvature }: Batch): Inflation {
  const asShares = (runs: readonly Float64Array[]): Float64Array => {
    const totals = new Float64Array(design.rowCount);
    for (const run of runs) addScaled(totals, 1, run);
    scale(totals, 1 / sum(totals));
    return totals;
  };
  const weightings = [asShares(gradient.map((run) => scoreSquares(design.data.response, run))), asShares(curvature)];
  const known = new Map<Part['source'], Moments[]>();
  const ofPart = new Map<Part, number>();
  const measure = ({ source, features }: Part): number => {
    if (!known.has(source))
      known.set(
        source,
        weightings.map((shares) => Moments.of(design.block(source), shares)),
      );
    const [found, expected] = known.get(source)!.map((moments) =>
      features.reduce((total, { weights, mean }) => {
        const own = moments.feature(weights);
        return total + own.variance + (own.mean - mean) ** 2;
      }, 0),
    );
    return Math.max(1, found / expected || 1);
  };
  let most = 1;
  for (let i = 0; i < design.rowCount; i++) most = Math.max(most, weightings[0][i] / weightings[1][i] || 0);
  return { most, of: (part) => ofPart.get(part) ?? ofPart.set(part, measure(part)).get(part)! };
}

/** The design effect of each part of the pool, which is the average of those of its functions over their variances. */
export function designEffects(local: LocalModel, point: Point, { data }: Design): Map<Part, number> {
  const freedoms = local.pool.flatMap((part) =>
    new Array<number>(part.size).fill(
      local.variances.has(part) ? local.degreesOfFreedom(part) / part.size / point.intercept.length : 0,
    ),
  );
  const totals = Array.from(point.intercept, () => blockTotalsFor(freedoms.length + 1, data.response.blocks!));
  for (const { design, gradient, curvature } of point.batches()) {
    const matrix = design.matrix(local.pool);
    totals.forEach((own, k) =>
      own.add({ matrix, gradient: gradient[k], curvature: curvature[k] }, design.data.response.blocks!),
    );
  }
  const effects = totals.map((own) => own.designEffects([1, ...freedoms]));
  let first = 1;
  return new Map(
    local.pool.map((part) => {
      const sizes = Float64Array.from(part.features, ({ variance }) => variance);
      const total = effects.reduce((all, own) => all + dot(sizes, own.subarray(first)), 0);
      first += part.size;
      return [part, total / sum(sizes) / effects.length || 1];
    }),
  );
}
