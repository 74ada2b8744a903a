// Series for the spline kernels on [0, 1] (Gu, 1995): Σφₖ(s)φₖ(t) is the kernel, so a roughness is a sum of squares.
import { columnOf } from '@summand/numerics/internal';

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
  const first = polynomialCount(spline);
  const line = u - 0.5;
  if (first > 0) out[0] = line;
  if (first > 1) out[1] = (line * line - 1 / 12) / 2;
  const stepSine = Math.sin(Math.PI * u);
  const stepCosine = Math.cos(Math.PI * u);
  for (let k = 1, sine = stepSine, cosine = stepCosine; first + k <= out.length; k++) {
    const period = 1 / (k * Math.PI);
    const odd = 2 * (k & 1);
    let value = cosine;
    if (first === 1) value = (sine - odd * period) * period;
    else if (first === 2) value = (cosine + odd * line) * period * period;
    out[first + k - 1] = Math.SQRT2 * value * period;
    const next = sine * stepCosine + cosine * stepSine;
    cosine = cosine * stepCosine - sine * stepSine;
    sine = next;
  }
  return out;
}

/** The first `count` functions, with a column for each point. */
export function splineMatrix(spline: Spline, points: Float64Array, count: number): Float64Array {
  const features = new Float64Array(count * points.length);
  for (let i = 0; i < points.length; i++) splineFeatures(spline, points[i], columnOf(features, count, i));
  return features;
}

/** The functions of one of `count` classes: a square root of I − 11ᵀ/K or, if they are ordered, of (DᵀD)⁺. */
export function classFeatures(code: number, count: number, ordered: boolean): Float64Array {
  return new Float64Array(count - 1).map((_, k) => {
    const angle = (Math.PI * (k + 1)) / count;
    return (Math.sqrt(2 / count) * Math.cos(angle * (code + 0.5))) / (ordered ? 2 * Math.sin(angle / 2) : 1);
  });
}
