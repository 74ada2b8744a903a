// Series for the spline kernels on [0, 1] (Gu, 1995): Σφₖ(s)φₖ(t) is the kernel, so a roughness is a sum of squares.

export type Spline = 'linear' | 'cubic' | 'quintic';

export const SPLINES: readonly Spline[] = ['linear', 'cubic', 'quintic'];

/** How many polynomials come before the smooth functions: none, k₁, or k₁ and k₂. */
export function polynomialCount(spline: Spline): number {
  return SPLINES.indexOf(spline);
}

/**
 * The polynomials and then the smooth functions at u, as many as `out` holds. Each integrates to zero, and the first,
 * second or third derivative of the kth smooth function is ±√2 sin(kπu).
 */
export function splineFeatures(spline: Spline, u: number, out: Float64Array): Float64Array {
  fillFeatures(polynomialCount(spline), u, out, 0, out.length);
  return out;
}

/** Writes `count` functions from `start` on, of which the `first` are polynomials. */
function fillFeatures(first: number, u: number, out: Float64Array, start: number, count: number): void {
  const line = u - 0.5;
  if (first > 0 && count > 0) out[start] = line;
  if (first > 1 && count > 1) out[start + 1] = (line * line - 1 / 12) / 2;
  const stepSine = Math.sin(Math.PI * u);
  const stepCosine = Math.cos(Math.PI * u);
  for (let k = 1, sine = stepSine, cosine = stepCosine; first + k <= count; k++) {
    const period = 1 / (k * Math.PI);
    const odd = 2 * (k & 1);
    let value = cosine;
    if (first === 1) value = (sine - odd * period) * period;
    else if (first === 2) value = (cosine + odd * line) * period * period;
    out[start + first + k - 1] = Math.SQRT2 * value * period;
    const next = sine * stepCosine + cosine * stepSine;
    cosine = cosine * stepCosine - sine * stepSine;
    sine = next;
  }
}

/** The first `count` functions, with a column for each point. */
export function splineMatrix(spline: Spline, points: Float64Array, count: number): Float64Array {
  const features = new Float64Array(count * points.length);
  for (let i = 0; i < points.length; i++) fillFeatures(polynomialCount(spline), points[i], features, i * count, count);
  return features;
}

/** The functions of one of `count` classes: a square root of I − 11ᵀ/K or, if they are ordered, of (DᵀD)⁺. */
export function classFeatures(code: number, count: number, ordered: boolean): Float64Array {
  return new Float64Array(count - 1).map((_, k) => {
    const angle = (Math.PI * (k + 1)) / count;
    return (Math.sqrt(2 / count) * Math.cos(angle * (code + 0.5))) / (ordered ? 2 * Math.sin(angle / 2) : 1);
  });
}
