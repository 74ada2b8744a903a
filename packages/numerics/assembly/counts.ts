// Passes that find a column's extremes, and count rows into bins. src/simd/kernels.ts says what each one computes.
import { at } from './steps';

function codeAt(codes: usize, index: i32): i32 {
  return load<u16>(codes + ((index as usize) << 1)) as i32;
}

function cell(cells: usize, index: i32): usize {
  return cells + ((index as usize) << 2);
}

function increment(pointer: usize): void {
  store<i32>(pointer, load<i32>(pointer) + 1);
}

export function findExtremes(x: usize, length: i32, out: usize): void {
  let low = v128.load_splat<f64>(out),
    otherLow = low;
  let high = v128.load_splat<f64>(out, 8),
    otherHigh = high;
  const end = at(x, length);
  // pmin and pmax keep their first argument where the second is NaN.
  for (; x + 32 <= end; x += 32) {
    const pair = v128.load(x),
      other = v128.load(x, 16);
    low = f64x2.pmin(low, pair);
    high = f64x2.pmax(high, pair);
    otherLow = f64x2.pmin(otherLow, other);
    otherHigh = f64x2.pmax(otherHigh, other);
  }
  for (; x < end; x += 8) {
    low = f64x2.pmin(low, v128.load_splat<f64>(x));
    high = f64x2.pmax(high, v128.load_splat<f64>(x));
  }
  low = f64x2.pmin(low, otherLow);
  high = f64x2.pmax(high, otherHigh);
  store<f64>(out, min<f64>(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
  store<f64>(out, max<f64>(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 8);
}

export function countBetween(x: usize, length: i32, lower: f64, upper: f64): i32 {
  const lowers = f64x2.splat(lower),
    uppers = f64x2.splat(upper);
  let counts = i64x2.splat(0);
  const end = at(x, length);
  for (; x + 32 <= end; x += 32) {
    const pair = v128.load(x),
      other = v128.load(x, 16);
    counts = i64x2.sub(counts, v128.and(f64x2.le(lowers, pair), f64x2.le(pair, uppers)));
    counts = i64x2.sub(counts, v128.and(f64x2.le(lowers, other), f64x2.le(other, uppers)));
  }
  let count = (i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1)) as i32;
  for (; x < end; x += 8) count += i32(lower <= load<f64>(x) && load<f64>(x) <= upper);
  return count;
}

export function countIntoBins(x: usize, length: i32, least: f64, perUnit: f64, codes: usize, counts: usize): void {
  // Adding 2⁵² leaves the nearest whole number in the low bits.
  const origin = f64x2.splat(least),
    scale = f64x2.splat(perUnit),
    rounder = f64x2.splat(4503599627370496);
  const end = at(x, length);
  for (; x < end; x += 16, codes += 4) {
    const bins = f64x2.add(f64x2.mul(f64x2.sub(v128.load(x), origin), scale), rounder);
    const first = i16x8.extract_lane_u(bins, 0) as i32;
    store<u16>(codes, first);
    increment(cell(counts, first));
    if (x + 8 === end) break;
    const second = i16x8.extract_lane_u(bins, 4) as i32;
    store<u16>(codes, second, 2);
    increment(cell(counts, second));
  }
}

export function keepBins(x: usize, length: i32, codes: usize, isKept: usize): void {
  let out = x;
  for (let i = 0; i < length; i++) {
    if (load<i32>(cell(isKept, codeAt(codes, i))) === 0) continue;
    store<f64>(out, load<f64>(at(x, i)));
    out += 8;
  }
}

export function countPairs(a: usize, b: usize, length: i32, height: i32, table: usize): void {
  let i = 0;
  for (; i + 3 < length; i += 4, a += 8, b += 8) {
    const cells = i32x4.add(i32x4.mul(v128.load16x4_u(b), i32x4.splat(height)), v128.load16x4_u(a));
    increment(cell(table, i32x4.extract_lane(cells, 0)));
    increment(cell(table, i32x4.extract_lane(cells, 1)));
    increment(cell(table, i32x4.extract_lane(cells, 2)));
    increment(cell(table, i32x4.extract_lane(cells, 3)));
  }
  for (let k = 0; i + k < length; k++) increment(cell(table, codeAt(b, k) * height + codeAt(a, k)));
}

export function weighPairs(a: usize, b: usize, length: i32, height: i32, weights: usize, table: usize): void {
  for (let i = 0; i < length; i++) {
    const total = at(table, codeAt(b, i) * height + codeAt(a, i));
    store<f64>(total, load<f64>(total) + load<f64>(at(weights, i)));
  }
}
