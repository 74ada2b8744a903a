// The criteria see a fit only at the data. Across a wide gap in x it can swing far off while it scores well.
import { extent } from '@summand/numerics';
import type { Nodes } from '../nodes.js';
import type { Trial } from './least-squares.js';

/** A gap is wide beyond this share of the range of x. */
const WIDE = 0.05;
/** Shares of the range of y: how far a curve may leave it, and the standard error that makes that chance. */
const OVERSHOOT = 0.1;
const UNCERTAIN = 0.02;

/** A few points in each wide gap. */
export function gapPoints({ x }: Nodes): Float64Array {
  const least = WIDE * (x[x.length - 1] - x[0]);
  const points: number[] = [];
  for (let j = 1; j < x.length; j++)
    if (x[j] - x[j - 1] > least) points.push(...[0.1, 0.3, 0.5, 0.7, 0.9].map((t) => x[j - 1] + t * (x[j] - x[j - 1])));
  return Float64Array.from(points);
}

/** Whether the curve leaves the range of the data at one of the points, where the data do not determine it. */
export function swings({ smoother, means, design, rss, df }: Trial, points: Float64Array): boolean {
  if (points.length === 0) return false;
  const [least, most] = extent(means);
  const span = most - least;
  const curve = smoother.curve(means)(points);
  const outside = points.filter((_, k) => Math.max(least - curve[k], curve[k] - most) > OVERSHOOT * span);
  if (outside.length === 0 || span === 0) return false;
  const noise = rss / (design.x.length - df);
  const factors = smoother.posterior?.(outside, 0) ?? smoother.variance(outside, 0);
  return factors.some((factor) => factor * noise > (UNCERTAIN * span) ** 2);
}
