// How much more the scores of a part vary than the family says: under uneven noise, and for rows that come in blocks.
import { addScaled, dot, sum } from '@summand/numerics';
import { blockTotalsFor, scoreSquares } from '@summand/solver/internal';
import type { Design, Part } from '../design/design.js';
import type { LocalModel } from './local-model.js';
import type { Batch, Point } from './point.js';

/** The excess from large residuals that fall where the part is large. It is at least 1. */
export function varianceInflation(part: Part, { design, gradient, curvature }: Batch): number {
  const leverage = new Float64Array(design.rowCount);
  for (const values of design.values(part))
    for (let i = 0; i < values.length; i++) leverage[i] += values[i] * values[i];
  const [squares, expected] = [leverage.slice().fill(0), leverage.slice().fill(0)];
  gradient.forEach((run, k) => {
    addScaled(squares, 1, scoreSquares(design.data.response, run));
    addScaled(expected, 1, curvature[k]);
  });
  return Math.max(1, dot(leverage, squares) / sum(squares) / (dot(leverage, expected) / sum(expected)) || 1);
}

/** The design effect of each part of the pool, which is the average of those of its functions over their variances. */
export function designEffects(local: LocalModel, point: Point, { data }: Design): Map<Part, number> {
  const freedoms = local.pool.flatMap((part) =>
    new Array<number>(part.size).fill(local.variances.has(part) ? local.degreesOfFreedom(part) / part.size / point.intercept.length : 0),
  );
  const totals = Array.from(point.intercept, () => blockTotalsFor(freedoms.length + 1, data.response.blocks!));
  for (const { design, gradient, curvature } of point.batches()) {
    const matrix = design.matrix(local.pool);
    totals.forEach((own, k) => own.add({ matrix, gradient: gradient[k], curvature: curvature[k] }, design.data.response.blocks!));
  }
  const effects = totals.map((own) => own.designEffects([1, ...freedoms]));
  const { design } = point.sample();
  let first = 1;
  return new Map(
    local.pool.map((part) => {
      const sizes = Float64Array.from(design.values(part), (values) => dot(values, values));
      const total = effects.reduce((all, own) => all + dot(sizes, own.subarray(first)), 0);
      first += part.size;
      return [part, total / sum(sizes) / effects.length || 1];
    }),
  );
}
