/** Σ aᵢbᵢ over the length of `a`. */
export function dot(a: Float64Array, b: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < a.length; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return i < a.length ? even + odd + a[i] * b[i] : even + odd;
}

/** The Euclidean length. */
export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

export function sum(a: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < a.length; i += 2) {
    even += a[i];
    odd += a[i + 1];
  }
  return i < a.length ? even + odd + a[i] : even + odd;
}

/** Multiplies `a` by the factor, in place. */
export function scale(a: Float64Array, factor: number): void {
  for (let i = 0; i < a.length; i++) a[i] *= factor;
}

/** Adds factor·b to `a`, in place. */
export function addScaled(a: Float64Array, factor: number, b: Float64Array): void {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
}

export function isZero(a: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== 0) return false;
  return true;
}

/** The least and the greatest value, passing over NaN; [∞, −∞] if there are none. */
export function extent(a: Float64Array): [number, number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < a.length; i++) {
    const value = a[i];
    if (value >= least && value <= greatest) continue;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

/** The weighted mean, and the weighted variance with the total weight as its divisor. */
export function meanAndVariance(a: Float64Array, weights: Float64Array): [number, number] {
  const total = sum(weights);
  const mean = dot(a, weights) / total;
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += weights[i] * (a[i] - mean) * (a[i] - mean);
  return [mean, squares / total];
}

export function isConstant(a: Float64Array): boolean {
  for (let i = 1; i < a.length; i++) if (a[i] !== a[0]) return false;
  return true;
}

/** The values less their mean. A constant gives exact zeros. */
export function centred(a: Float64Array): Float64Array {
  const mean = isConstant(a) ? a[0] : sum(a) / a.length;
  const result = a.slice();
  for (let i = 0; i < a.length; i++) result[i] -= mean;
  return result;
}

/** a − b. */
export function difference(a: Float64Array, b: Float64Array): Float64Array {
  return stepFrom(a, -1, b);
}

/** a + length·step, as a new vector. */
export function stepFrom(a: Float64Array, length: number, step: Float64Array): Float64Array {
  const result = a.slice();
  addScaled(result, length, step);
  return result;
}

/** 0, 1, …, count − 1. */
export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let k = 0; k + 1 <= count; k++) numbers.push(k);
  return numbers;
}

/** The position of the first of the lowest values. */
export function lowest(values: readonly number[]): number {
  return values.reduce((best, value, index) => (value < values[best] ? index : best), 0);
}
