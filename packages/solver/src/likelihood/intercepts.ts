// The fit of intercepts alone, from which every other fit starts.
import { dot } from '@summand/numerics';
import { stepFrom } from '@summand/numerics/internal';
import { newton } from './newton.js';

/** The loss at an intercept for each predictor, with its derivatives summed over the rows. */
export interface InterceptPoint {
  readonly intercept: Float64Array;
  /** Half the deviance. */
  readonly value: number;
  readonly slopes: Float64Array;
  readonly curvatures: Float64Array;
}

/** A predictor with no curvature at all takes that of squared error, for the line search to shorten. */
export function fitIntercepts<Point extends InterceptPoint>(
  start: Point,
  at: (intercept: Float64Array) => Point,
  totalWeight: number,
): Point {
  return newton(start, ({ intercept, slopes, curvatures }) => {
    const step = slopes.map((slope, k) => -slope / (curvatures[k] > 1e-300 ? curvatures[k] : totalWeight));
    return { gain: -dot(step, slopes), at: (length) => at(stepFrom(intercept, length, step)) };
  }).point;
}
