// The hot loops, in AssemblyScript with 128-bit SIMD. src/simd/kernels.ts says what each one computes.
// Pointers are byte offsets into a memory that the caller lays out; nothing here allocates.
import { at, dot, multiplyAdd, total } from './steps';

export { factorBand } from './band';
export { countBetween, countIntoBins, countPairs, findExtremes, keepBins, weighPairs } from './counts';

function rowAt(rows: usize, index: i32): i32 {
  return load<u16>(rows + ((index as usize) << 1)) as i32;
}

function startAt(starts: usize, piece: i32): i32 {
  return load<i32>(starts + ((piece as usize) << 2));
}

function addTo(pointer: usize, index: i32, value: f64): void {
  store<f64>(at(pointer, index), load<f64>(at(pointer, index)) + value);
}

function gather(values: usize, rows: usize, index: i32): v128 {
  return v128.load_lane<f64>(
    at(values, rowAt(rows, index + 1)),
    v128.load_zero<f64>(at(values, rowAt(rows, index))),
    1,
  );
}

export function sortIntoPieces(
  x: usize,
  length: i32,
  breaks: usize,
  pieces: i32,
  t: usize,
  rows: usize,
  starts: usize,
  work: usize,
): void {
  if (pieces > 24) searchPieces(x, length, breaks, pieces, work);
  else comparePieces(x, length, breaks, pieces, work);
  // A counting sort.
  memory.fill(starts, 0, ((pieces + 1) as usize) << 2);
  for (let i = 0; i < length; i++) {
    const piece = rowAt(work, i);
    store<i32>(starts + ((piece as usize) << 2), startAt(starts, piece) + 1);
  }
  for (let piece = 1; piece <= pieces; piece++)
    store<i32>(starts + ((piece as usize) << 2), startAt(starts, piece) + startAt(starts, piece - 1));
  for (let i = length - 1; i >= 0; i--) {
    const piece = rowAt(work, i);
    const place = startAt(starts, piece) - 1;
    store<i32>(starts + ((piece as usize) << 2), place);
    store<u16>(rows + ((place as usize) << 1), i);
  }
  for (let piece = 0; piece < pieces; piece++)
    fillPositions(x, at(breaks, piece), rows, startAt(starts, piece), startAt(starts, piece + 1), t);
}

/** Each row's piece, from how many breaks lie above it. No branch depends on the data. */
function comparePieces(x: usize, length: i32, breaks: usize, pieces: i32, out: usize): void {
  let i = 0;
  for (; i + 7 < length; i += 8) {
    const first = at(x, i);
    const x0 = v128.load(first),
      x1 = v128.load(first, 16),
      x2 = v128.load(first, 32),
      x3 = v128.load(first, 48);
    let p0 = i32x4.splat(pieces - 1),
      p1 = p0;
    for (let k = 1; k < pieces; k++) {
      const edge = v128.load_splat<f64>(at(breaks, k));
      p0 = i32x4.add(p0, v128.shuffle<i32>(f64x2.lt(x0, edge), f64x2.lt(x1, edge), 0, 2, 4, 6));
      p1 = i32x4.add(p1, v128.shuffle<i32>(f64x2.lt(x2, edge), f64x2.lt(x3, edge), 0, 2, 4, 6));
    }
    v128.store(out + ((i as usize) << 1), i16x8.narrow_i32x4_u(p0, p1));
  }
  searchPieces(at(x, i), length - i, breaks, pieces, out + ((i as usize) << 1));
}

/** The same by a binary search, for many pieces. */
function searchPieces(x: usize, length: i32, breaks: usize, pieces: i32, out: usize): void {
  for (let i = 0; i < length; i++) {
    const value = load<f64>(at(x, i));
    let piece = 0;
    for (let span = pieces; span > 1; span -= span >> 1)
      piece += (span >> 1) & -i32(!(value < load<f64>(at(breaks, piece + (span >> 1)))));
    store<u16>(out + ((i as usize) << 1), piece);
  }
}

/** Where the rows from `start` to `end` lie between the two `ends` of their piece. */
function fillPositions(x: usize, ends: usize, rows: usize, start: i32, end: i32, t: usize): void {
  const origin = v128.load_splat<f64>(ends);
  const scale = f64x2.splat(1 / (load<f64>(ends, 8) - load<f64>(ends)));
  const zero = f64x2.splat(0),
    one = f64x2.splat(1);
  let i = start;
  for (; i + 1 < end; i += 2)
    v128.store(at(t, i), f64x2.pmin(f64x2.pmax(f64x2.mul(f64x2.sub(gather(x, rows, i), origin), scale), zero), one));
  if (i === end) return;
  const position = f64x2.mul(f64x2.sub(v128.load_splat<f64>(at(x, rowAt(rows, i))), origin), scale);
  store<f64>(at(t, i), f64x2.extract_lane(f64x2.pmin(f64x2.pmax(position, zero), one), 0));
}

function addPowers(out: usize, count: i32, value: f64, position: f64): void {
  for (let k = 0; k < count; k++, value *= position) addTo(out, k, value);
}

export function fourMoments(t: usize, rows: usize, starts: usize, pieces: i32, r: usize, out: usize): void {
  for (let piece = 0; piece < pieces; piece++, out += 32) {
    let m0 = f64x2.splat(0),
      m1 = m0,
      m2 = m0,
      m3 = m0;
    const end = startAt(starts, piece + 1);
    let i = startAt(starts, piece);
    for (; i + 1 < end; i += 2) {
      const position = v128.load(at(t, i));
      let value = gather(r, rows, i);
      m0 = f64x2.add(m0, value);
      m1 = f64x2.add(m1, (value = f64x2.mul(value, position)));
      m2 = f64x2.add(m2, (value = f64x2.mul(value, position)));
      m3 = multiplyAdd(value, position, m3);
    }
    if (i < end) addPowers(out, 4, load<f64>(at(r, rowAt(rows, i))), load<f64>(at(t, i)));
    addTo(out, 0, total(m0));
    addTo(out, 1, total(m1));
    addTo(out, 2, total(m2));
    addTo(out, 3, total(m3));
  }
}

export function sevenMoments(t: usize, rows: usize, starts: usize, pieces: i32, w: usize, out: usize): void {
  for (let piece = 0; piece < pieces; piece++, out += 56) {
    let m0 = f64x2.splat(0),
      m1 = m0,
      m2 = m0,
      m3 = m0,
      m4 = m0,
      m5 = m0,
      m6 = m0;
    const end = startAt(starts, piece + 1);
    let i = startAt(starts, piece);
    for (; i + 1 < end; i += 2) {
      const position = v128.load(at(t, i));
      let value = gather(w, rows, i);
      m0 = f64x2.add(m0, value);
      m1 = f64x2.add(m1, (value = f64x2.mul(value, position)));
      m2 = f64x2.add(m2, (value = f64x2.mul(value, position)));
      m3 = f64x2.add(m3, (value = f64x2.mul(value, position)));
      m4 = f64x2.add(m4, (value = f64x2.mul(value, position)));
      m5 = f64x2.add(m5, (value = f64x2.mul(value, position)));
      m6 = multiplyAdd(value, position, m6);
    }
    if (i < end) addPowers(out, 7, load<f64>(at(w, rowAt(rows, i))), load<f64>(at(t, i)));
    addTo(out, 0, total(m0));
    addTo(out, 1, total(m1));
    addTo(out, 2, total(m2));
    addTo(out, 3, total(m3));
    addTo(out, 4, total(m4));
    addTo(out, 5, total(m5));
    addTo(out, 6, total(m6));
  }
}

export function addCubics(t: usize, rows: usize, starts: usize, pieces: i32, cubics: usize, out: usize): void {
  for (let piece = 0; piece < pieces; piece++, cubics += 32) {
    const c0 = v128.load_splat<f64>(cubics),
      c1 = v128.load_splat<f64>(cubics, 8);
    const c2 = v128.load_splat<f64>(cubics, 16),
      c3 = v128.load_splat<f64>(cubics, 24);
    const end = startAt(starts, piece + 1);
    let i = startAt(starts, piece);
    for (; i + 1 < end; i += 2) {
      const position = v128.load(at(t, i));
      const value = multiplyAdd(multiplyAdd(multiplyAdd(c3, position, c2), position, c1), position, c0);
      addTo(out, rowAt(rows, i), f64x2.extract_lane(value, 0));
      addTo(out, rowAt(rows, i + 1), f64x2.extract_lane(value, 1));
    }
    if (i < end) {
      const position = v128.load_splat<f64>(at(t, i));
      const value = multiplyAdd(multiplyAdd(multiplyAdd(c3, position, c2), position, c1), position, c0);
      addTo(out, rowAt(rows, i), f64x2.extract_lane(value, 0));
    }
  }
}

export function columnDots(a: usize, length: i32, columns: i32, r: usize, out: usize): void {
  let j = 0;
  for (; j + 3 < columns; j += 4) fourColumnDots(at(a, j * length), length, r, at(out, j));
  for (; j < columns; j++) addTo(out, j, dot(at(a, j * length), r, length));
}

/** One pass over r for all four, in the order of sums that `dot` has. */
function fourColumnDots(a: usize, length: i32, r: usize, out: usize): void {
  let s0 = f64x2.splat(0),
    s1 = s0,
    s2 = s0,
    s3 = s0,
    t0 = s0,
    t1 = s0,
    t2 = s0,
    t3 = s0;
  const step = (length as usize) << 3;
  for (const end = at(r, length & ~3); r < end; a += 32, r += 32) {
    const pair = v128.load(r),
      next = v128.load(r, 16);
    s0 = multiplyAdd(v128.load(a), pair, s0);
    t0 = multiplyAdd(v128.load(a, 16), next, t0);
    s1 = multiplyAdd(v128.load(a + step), pair, s1);
    t1 = multiplyAdd(v128.load(a + step, 16), next, t1);
    s2 = multiplyAdd(v128.load(a + 2 * step), pair, s2);
    t2 = multiplyAdd(v128.load(a + 2 * step, 16), next, t2);
    s3 = multiplyAdd(v128.load(a + 3 * step), pair, s3);
    t3 = multiplyAdd(v128.load(a + 3 * step, 16), next, t3);
  }
  addTo(out, 0, finishDot(f64x2.add(s0, t0), a, r, length & 3));
  addTo(out, 1, finishDot(f64x2.add(s1, t1), a + step, r, length & 3));
  addTo(out, 2, finishDot(f64x2.add(s2, t2), a + 2 * step, r, length & 3));
  addTo(out, 3, finishDot(f64x2.add(s3, t3), a + 3 * step, r, length & 3));
}

function finishDot(sums: v128, a: usize, b: usize, left: i32): f64 {
  let sum = total(sums);
  for (let i = 0; i < left; i++) sum += load<f64>(at(a, i)) * load<f64>(at(b, i));
  return sum;
}

export function addColumns(a: usize, length: i32, columns: i32, beta: usize, out: usize): void {
  let j = 0;
  for (; j + 3 < columns; j += 4) addFourColumns(at(a, j * length), length, at(beta, j), out);
  for (; j < columns; j++) {
    const factor = load<f64>(at(beta, j));
    if (factor === 0) continue;
    const column = at(a, j * length);
    const pair = f64x2.splat(factor);
    let i = 0;
    for (; i + 7 < length; i += 8) {
      const from = at(column, i),
        to = at(out, i);
      v128.store(to, multiplyAdd(v128.load(from), pair, v128.load(to)));
      v128.store(to, multiplyAdd(v128.load(from, 16), pair, v128.load(to, 16)), 16);
      v128.store(to, multiplyAdd(v128.load(from, 32), pair, v128.load(to, 32)), 32);
      v128.store(to, multiplyAdd(v128.load(from, 48), pair, v128.load(to, 48)), 48);
    }
    for (; i + 1 < length; i += 2)
      v128.store(at(out, i), multiplyAdd(v128.load(at(column, i)), pair, v128.load(at(out, i))));
    if (i < length) addTo(out, i, factor * load<f64>(at(column, i)));
  }
}

/** One pass over `out` for all four. */
function addFourColumns(a: usize, length: i32, beta: usize, out: usize): void {
  const b0 = v128.load_splat<f64>(beta),
    b1 = v128.load_splat<f64>(beta, 8),
    b2 = v128.load_splat<f64>(beta, 16),
    b3 = v128.load_splat<f64>(beta, 24);
  if (!v128.any_true(v128.or(v128.or(b0, b1), v128.or(b2, b3)))) return;
  const step = (length as usize) << 3;
  for (const end = at(a, length & ~1); a < end; a += 16, out += 16) {
    let sums = multiplyAdd(v128.load(a), b0, v128.load(out));
    sums = multiplyAdd(v128.load(a + step), b1, sums);
    sums = multiplyAdd(v128.load(a + 2 * step), b2, sums);
    v128.store(out, multiplyAdd(v128.load(a + 3 * step), b3, sums));
  }
  if (length & 1) for (let j = 0; j < 4; j++) addTo(out, 0, load<f64>(at(beta, j)) * load<f64>(at(a, j * length)));
}

export function addWeighted(a: usize, length: i32, factor: f64, constant: f64, weights: usize, out: usize): void {
  const factors = f64x2.splat(factor);
  const constants = f64x2.splat(constant);
  const end = at(a, length);
  for (; a + 64 <= end; a += 64, weights += 64, out += 64) {
    v128.store(out, weighted(v128.load(a), factors, constants, v128.load(weights), v128.load(out)));
    v128.store(out, weighted(v128.load(a, 16), factors, constants, v128.load(weights, 16), v128.load(out, 16)), 16);
    v128.store(out, weighted(v128.load(a, 32), factors, constants, v128.load(weights, 32), v128.load(out, 32)), 32);
    v128.store(out, weighted(v128.load(a, 48), factors, constants, v128.load(weights, 48), v128.load(out, 48)), 48);
  }
  for (; a < end; a += 8, weights += 8, out += 8)
    addTo(out, 0, load<f64>(weights) * (factor * load<f64>(a) + constant));
}

function weighted(a: v128, factors: v128, constants: v128, weights: v128, sums: v128): v128 {
  return multiplyAdd(multiplyAdd(a, factors, constants), weights, sums);
}

/** Four columns of A against two of B, in eight registers. `length` is even. */
function tile(a: usize, b: usize, stride: i32, length: i32, factor: f64, c: usize, cStride: i32): void {
  let s00 = f64x2.splat(0),
    s10 = s00,
    s20 = s00,
    s30 = s00,
    s01 = s00,
    s11 = s00,
    s21 = s00,
    s31 = s00;
  const step = (stride as usize) << 3;
  for (const end = at(a, length); a < end; a += 16, b += 16) {
    const b0 = v128.load(b),
      b1 = v128.load(b + step);
    let column = v128.load(a);
    s00 = multiplyAdd(column, b0, s00);
    s01 = multiplyAdd(column, b1, s01);
    column = v128.load(a + step);
    s10 = multiplyAdd(column, b0, s10);
    s11 = multiplyAdd(column, b1, s11);
    column = v128.load(a + 2 * step);
    s20 = multiplyAdd(column, b0, s20);
    s21 = multiplyAdd(column, b1, s21);
    column = v128.load(a + 3 * step);
    s30 = multiplyAdd(column, b0, s30);
    s31 = multiplyAdd(column, b1, s31);
  }
  addTo(c, 0, factor * total(s00));
  addTo(c, 1, factor * total(s10));
  addTo(c, 2, factor * total(s20));
  addTo(c, 3, factor * total(s30));
  addTo(c, cStride, factor * total(s01));
  addTo(c, cStride + 1, factor * total(s11));
  addTo(c, cStride + 2, factor * total(s21));
  addTo(c, cStride + 3, factor * total(s31));
}

export function addCrossProduct(
  a: usize,
  aColumns: i32,
  b: usize,
  bColumns: i32,
  stride: i32,
  length: i32,
  factor: f64,
  c: usize,
  cStride: i32,
): void {
  const tiledRows = aColumns & ~3;
  const tiledColumns = bColumns & ~1;
  for (let j = 0; j < tiledColumns; j += 2) {
    for (let i = 0; i < tiledRows; i += 4) {
      tile(at(a, i * stride), at(b, j * stride), stride, length, factor, at(c, j * cStride + i), cStride);
    }
  }
  for (let j = 0; j < bColumns; j++) {
    for (let i = j < tiledColumns ? tiledRows : 0; i < aColumns; i++) {
      addTo(c, j * cStride + i, factor * dot(at(a, i * stride), at(b, j * stride), length));
    }
  }
}
