// Friedman's (1984) variable-span smoother: running lines at three spans, blended by local leave-one-out error.
import { takeValues } from '@summand/kernel';
import { fewDistinct, quantiles, sortOrder } from '@summand/numerics';
import { standardised } from '../screen/columns.js';

/** A variable with at most this many values is smoothed by the mean at each. */
export const MOST_LABELS = 6;
const [NARROW, MIDDLE, WIDE] = [0.05, 0.2, 0.5];
/** Friedman's tone control, from 0 to 10. It leans to the wide span where that is nearly as good, or ACE would fit noise. */
const BASS = 5;

type Smooth = (values: Float64Array) => Float64Array;

/** Smooths any values against this variable. Rows with tied values get the same result. */
export function supersmoother(variable: Float64Array, isLabels: boolean): Smooth {
  const order = sortOrder(variable);
  const x = takeValues(standardised(variable), order);
  const smooth = isLabels || fewDistinct(x, MOST_LABELS) ? (y: Float64Array) => y : blended(x);
  return (values) => {
    const fitted = smooth(takeValues(values, order));
    const result = new Float64Array(x.length);
    for (let start = 0, end = 0; start < x.length; start = end) {
      let total = 0;
      for (; end < x.length && x[end] === x[start]; end++) total += fitted[end];
      for (let k = start; k < end; k++) result[order[k]] = total / (end - start);
    }
    return result;
  };
}

function blended(x: Float64Array): Smooth {
  const spans = [NARROW, MIDDLE, WIDE];
  const lines = spans.map((span) => runningLines(x, span));
  return (y) => {
    const fits = lines.map(({ smooth }) => smooth(y));
    const errors = fits.map((fit, k) =>
      lines[1].smooth(fit.map((value, i) => Math.abs(y[i] - value) / lines[k].freedom[i])),
    );
    const best = y.map((_, i) => {
      const span =
        errors[0][i] < Math.min(errors[1][i], errors[2][i]) ? NARROW : errors[1][i] < errors[2][i] ? MIDDLE : WIDE;
      const ratio = Math.min(errors[0][i], errors[1][i], errors[2][i]) / errors[2][i];
      return ratio > 0 && ratio < 1 ? span + (WIDE - span) * ratio ** (10 - BASS) : span;
    });
    const mixed = lines[1].smooth(best).map((smoothed, i) => {
      const span = Math.min(WIDE, Math.max(NARROW, smoothed));
      const side = span < MIDDLE ? 0 : 2;
      return fits[1][i] + ((span - MIDDLE) / (spans[side] - MIDDLE)) * (fits[side][i] - fits[1][i]);
    });
    return lines[0].smooth(mixed);
  };
}

/** Least-squares lines in windows of a share of the sorted rows. `freedom` is one less each row's leverage. */
function runningLines(x: Float64Array, span: number): { smooth: Smooth; freedom: Float64Array } {
  const n = x.length;
  const half = Math.max(2, Math.round((span * n) / 2));
  const width = Math.min(n, 2 * half + 1);
  const startOf = (i: number): number => Math.max(0, Math.min(i - half, n - width));
  const windowSums = (a: Float64Array, b?: Float64Array): Float64Array => {
    const sums = new Float64Array(n);
    for (let i = 0, end = 0, total = 0; i < n; i++) {
      for (const stop = startOf(i) + width; end < stop; end++) {
        total += a[end] * (b ? b[end] : 1);
        if (end >= width) total -= a[end - width] * (b ? b[end - width] : 1);
      }
      sums[i] = total;
    }
    return sums;
  };
  const [lower, upper] = quantiles(x, [0.25, 0.75]);
  const floor = Math.max(1e-10, (1e-3 * (upper - lower)) ** 2);
  const means = windowSums(x).map((total) => total / width);
  const pulls = windowSums(x, x).map((squares, i) => {
    const spread = squares - width * means[i] ** 2;
    return spread > floor ? (x[i] - means[i]) / spread : 0;
  });
  return {
    freedom: pulls.map((pull, i) => Math.max(1e-6, 1 - 1 / width - pull * (x[i] - means[i]))),
    smooth(y) {
      const [fit, products] = [windowSums(y), windowSums(y, x)];
      for (let i = 0; i < n; i++) fit[i] = fit[i] / width + pulls[i] * (products[i] - means[i] * fit[i]);
      return fit;
    },
  };
}
