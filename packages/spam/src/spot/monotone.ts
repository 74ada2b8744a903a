// The response step of SPOT: the non-decreasing spline h of y, with mean 0 and variance 1, that is nearest a predictor.
import type { Column, Loss, Response } from '@summand/kernel';
import { addScaled, dot, extent, meanAndVariance, sum } from '@summand/numerics';
import { solveActiveSet } from '@summand/solver';
import { bspline } from '@summand/standard';

export interface ResponseSpline {
  /** 1 is a straight line. */
  readonly df: number;
  readonly knots: 'quantile' | 'even';
}

/** The points on each piece of the spline at which h is tabulated. */
const POINTS_A_PIECE = 48;

/** The cone of non-decreasing splines: non-negative sums of cumulative B-splines, centred on the rows. */
export class MonotoneCone {
  /** Increasing values of y, from the least to the greatest. */
  readonly grid: Float64Array;
  readonly size: number;
  private readonly onRows: Float64Array[];
  private readonly onGrid: Float64Array[];
  private readonly gram: Float64Array;
  private readonly shares: Float64Array;

  constructor(
    private readonly response: Response,
    { df, knots }: ResponseSpline,
  ) {
    const { name, values, weights } = response;
    const column = (y: Float64Array): Column[] => [{ type: 'numeric', name, values: y }];
    const [lower, upper] = extent(values);
    const even = Array.from({ length: df - 3 }, (_, k) => lower + ((upper - lower) * (k + 1)) / (df - 2));
    const basis = bspline(df === 1 ? { df, degree: 1 } : knots === 'even' ? { knots: even } : { df });
    const state = basis.learn(column(values), { weights, warn: () => {} });
    const total = sum(weights);
    this.shares = weights.map((weight) => weight / total);
    this.grid = subdivide(state as { breaks: number[]; degree: number });
    [this.onRows, this.onGrid] = [values, this.grid].map((y) => cumulate(basis.evaluate!(state, column(y))));
    this.size = this.onRows.length;
    this.onRows.forEach((ramp, j) => {
      const mean = dot(ramp, this.shares);
      for (const vector of [ramp, this.onGrid[j]]) vector.forEach((value, i) => (vector[i] = value - mean));
    });
    this.gram = new Float64Array(this.size ** 2);
    this.onRows.forEach((ramp, j) => this.gram.set(this.overlaps(ramp), j * this.size));
  }

  /** h on the rows or on the grid. Where η favours no h, as when it is constant, h is the standardised y. */
  nearest(eta: Float64Array, where: 'rows' | 'grid'): Float64Array {
    const { size, gram, response } = this;
    const overlaps = this.overlaps(eta);
    const steps = solveActiveSet({ gram, linear: overlaps, nonnegativeFrom: 0 }).x;
    const length = Math.sqrt(Math.max(0, dot(steps, overlaps)));
    const [y, ramps] = where === 'rows' ? [response.values, this.onRows] : [this.grid, this.onGrid];
    if (length < 1e-12) {
      const [mean, variance] = meanAndVariance(response.values, response.weights);
      return y.map((value) => (size > 0 ? (value - mean) / Math.sqrt(variance) : 0));
    }
    const h = new Float64Array(y.length);
    ramps.forEach((ramp, j) => addScaled(h, steps[j] / length, ramp));
    return h;
  }

  /**
   * Half the squared distance from η to its nearest h. Squared error about the current h lies above it, so each of the
   * solver's steps, with a curvature of 1, is one round of the alternation between the terms and h.
   */
  loss(): Loss {
    const { weights } = this.response;
    const evaluate = (eta: Float64Array, gradient?: Float64Array, curvature?: Float64Array): number => {
      const h = this.nearest(eta, 'rows');
      let total = 0;
      for (let i = 0; i < eta.length; i++) {
        total += weights[i] * (eta[i] - h[i]) ** 2;
        if (gradient) gradient[i] = weights[i] * (eta[i] - h[i]);
      }
      curvature?.set(weights);
      return total / 2;
    };
    return { name: 'transformed-response', bind: () => ({ evaluate }) };
  }

  private overlaps(vector: Float64Array): Float64Array {
    const weighted = new Float64Array(vector.length);
    for (let i = 0; i < vector.length; i++) weighted[i] = vector[i] * this.shares[i];
    return Float64Array.from(this.onRows, (ramp) => dot(ramp, weighted));
  }
}

function subdivide({ breaks, degree }: { breaks: number[]; degree: number }): Float64Array {
  const count = degree === 1 ? 1 : POINTS_A_PIECE;
  const points = breaks
    .slice(1)
    .flatMap((end, piece) =>
      Array.from({ length: count }, (_, k) => breaks[piece] + ((end - breaks[piece]) * k) / count),
    );
  return Float64Array.from(new Set([...points, breaks.at(-1)!]));
}

/** Each B-spline plus all those after it. Such a sum rises from 0 to 1. */
function cumulate(functions: Float64Array[]): Float64Array[] {
  for (let j = functions.length - 2; j >= 0; j--) addScaled(functions[j], 1, functions[j + 1]);
  return functions;
}
