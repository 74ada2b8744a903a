import { checkSaved, checkShape, SummandError, type Loss } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { gaussian } from '@summand/standard';

/** A non-decreasing function h of the response, as a table that is read by linear interpolation. */
export type Transformation = {
  readonly y: readonly number[];
  readonly h: readonly number[];
  /** The slope of h on the predictor, by which that is multiplied to undo its shrinkage. The default is 1. */
  readonly gain?: number;
};

/** Values of h that differ by less than this belong to one flat stretch. h has variance 1. */
const FLAT = 1e-10;

/** The loss of a fitted SPOT model: it predicts h⁻¹(gain·η), and its error is squared error in the response's own units. */
export function transformedResponse(table: Transformation): Loss {
  checkShape<Transformation>(table, { y: ['number'], h: ['number'], 'gain?': 'number' }, 'transformation');
  const { y, h, gain = 1 } = table;
  const rises = (values: readonly number[]): boolean => values.every((value, i) => i === 0 || value >= values[i - 1]);
  checkSaved(y.length > 0 && y.length === h.length && rises(y) && rises(h), 'its transformation is not monotone');
  const mean = (eta: Float64Array): Float64Array => eta.map((value) => invert(table, gain * value));
  return {
    name: 'transformed-response',
    options: { y, h, ...(gain !== 1 && { gain }) },
    nonSmooth: true,
    mean,
    bind(response) {
      const squares = gaussian().bind(response);
      return {
        evaluate(eta, gradient) {
          if (gradient) throw new SummandError('incompatible', 'A fitted transformation only predicts. Fit with spot.');
          return squares.evaluate(mean(eta));
        },
      };
    },
  };
}

/** The value at `at` of the broken line through the points, which is constant beyond them. */
export function interpolate(from: readonly number[], to: readonly number[], at: number): number {
  const next = countAtMost(from, at);
  if (next === 0 || next === from.length) return to[Math.max(0, next - 1)];
  return to[next - 1] + ((at - from[next - 1]) / (from[next] - from[next - 1])) * (to[next] - to[next - 1]);
}

/** Beyond the range of h this is the end of the training range; on a flat stretch it is the midpoint. */
function invert({ y, h }: Transformation, value: number): number {
  const [first, end] = [countAtMost(h, value - FLAT), countAtMost(h, value + FLAT)];
  return end - first > 1 ? (y[first] + y[end - 1]) / 2 : interpolate(h, y, value);
}
