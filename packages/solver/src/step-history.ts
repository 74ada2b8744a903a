import { transposeTimes, times } from '@summand/numerics/internal';
import { cancellingShares } from './anderson.js';

const DEPTH = 24;

/**
 * Anderson acceleration of whole Newton steps. Where a row has several predictors, the model has only the diagonal of
 * its Hessian, and plain steps converge linearly. The last few steps show what the diagonal leaves out.
 */
export class StepHistory {
  /** A column for each step. Once they are full, a new one takes the place of the oldest. */
  private ends = new Float64Array(0);
  private steps = new Float64Array(0);
  private readonly products = new Float64Array(DEPTH * DEPTH);
  private recorded = 0;

  /** Records a step, and returns where the steps so far seem to lead. What the step left at zero stays there. */
  extrapolate(start: Float64Array, end: Float64Array): Float64Array | undefined {
    const { length } = end;
    if (this.recorded === 0) [this.ends, this.steps] = [0, 1].map(() => new Float64Array(DEPTH * length));
    const place = this.recorded++ % DEPTH;
    const count = Math.min(this.recorded, DEPTH);
    const step = this.steps.subarray(place * length, (place + 1) * length);
    for (let j = 0; j < length; j++) step[j] = end[j] - start[j];
    this.ends.set(end, place * length);
    const { products } = this;
    transposeTimes(this.steps.subarray(0, count * length), step).forEach((product, k) => {
      products[place * DEPTH + k] = products[k * DEPTH + place] = product;
    });
    const gram = new Float64Array(count * count);
    for (let b = 0; b < count; b++) for (let a = 0; a <= b; a++) gram[b * count + a] = products[b * DEPTH + a];
    const shares = count > 1 ? cancellingShares(gram, count) : undefined;
    if (!shares) return undefined;
    const point = times(this.ends, length, shares);
    for (let j = 0; j < length; j++) if (end[j] === 0) point[j] = 0;
    return point;
  }
}
