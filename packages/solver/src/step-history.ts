import { addScaled, dot } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import { cancellingShares } from './anderson.js';

const DEPTH = 24;

/**
 * Anderson acceleration of whole Newton steps. Where a row has several predictors, the model has only the diagonal of
 * its Hessian, and plain steps converge linearly. The last few steps show what the diagonal leaves out.
 */
export class StepHistory {
  private readonly ends: Float64Array[] = [];
  private readonly steps: Float64Array[] = [];
  /** Each step's inner products with those before it, and with itself last. */
  private readonly products: number[][] = [];

  /** Records a step, and returns where the steps so far seem to lead. What the step left at zero stays there. */
  extrapolate(start: Float64Array, end: Float64Array): Float64Array | undefined {
    const { ends, steps, products } = this;
    if (ends.length === DEPTH) for (const list of [ends, steps, products, ...products]) list.shift();
    const step = difference(end, start);
    ends.push(end);
    steps.push(step);
    products.push(steps.map((other) => dot(other, step)));
    const count = steps.length;
    const gram = new Float64Array(count * count);
    products.forEach((row, b) => gram.set(row, b * count));
    const shares = count > 1 ? cancellingShares(gram, count) : undefined;
    if (!shares) return undefined;
    const point = new Float64Array(end.length);
    ends.forEach((other, k) => addScaled(point, shares[k], other));
    for (let j = 0; j < end.length; j++) if (end[j] === 0) point[j] = 0;
    return point;
  }
}
