// The hot loops, in AssemblyScript with 128-bit SIMD. src/simd/kernels.ts says what each one computes.
// Pointers are byte offsets into a memory that the caller lays out; nothing here allocates.
import { at, dot, multiplyAdd, total } from './steps';

export { factorBand } from './band';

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
  if (pieces > 8) return countIntoPieces(x, length, breaks, pieces, t, rows, starts, work);
  // Each piece in turn takes its rows from a list of those still unplaced. No branch depends on the data.
  for (let i = 0; i < length; i++) store<u16>(work + ((i as usize) << 1), i);
  let placed = 0;
  let left = length;
  for (let piece = 0; piece < pieces; piece++) {
    const start = placed;
    const lower = load<f64>(at(breaks, piece));
    const upper = load<f64>(at(breaks, piece + 1));
    store<i32>(starts + ((piece as usize) << 2), start);
    if (piece === pieces - 1) {
      memory.copy(rows + ((placed as usize) << 1), work, (left as usize) << 1);
      placed = length;
    } else {
      let kept = 0;
      for (let i = 0; i < left; i++) {
        const row = rowAt(work, i);
        const inside = i32(load<f64>(at(x, row)) < upper);
        store<u16>(rows + ((placed as usize) << 1), row);
        store<u16>(work + ((kept as usize) << 1), row);
        placed += inside;
        kept += 1 - inside;
      }
      left = kept;
    }
    const origin = f64x2.splat(lower);
    const scale = f64x2.splat(1 / (upper - lower));
    let i = start;
    for (; i + 1 < placed; i += 2) {
      const position = f64x2.mul(f64x2.sub(gather(x, rows, i), origin), scale);
      v128.store(at(t, i), f64x2.pmin(f64x2.pmax(position, f64x2.splat(0)), f64x2.splat(1)));
    }
    if (i < placed) {
      const position = (load<f64>(at(x, rowAt(rows, i))) - lower) * (1 / (upper - lower));
      store<f64>(at(t, i), min<f64>(max<f64>(position, 0), 1));
    }
  }
  store<i32>(starts + ((pieces as usize) << 2), length);
}

// For many pieces: a binary search without branches, then a counting sort.
function countIntoPieces(
  x: usize,
  length: i32,
  breaks: usize,
  pieces: i32,
  t: usize,
  rows: usize,
  starts: usize,
  work: usize,
): void {
  memory.fill(starts, 0, ((pieces + 1) as usize) << 2);
  for (let i = 0; i < length; i++) {
    const value = load<f64>(at(x, i));
    let piece = 0;
    for (let span = pieces; span > 1; span -= span >> 1)
      piece += (span >> 1) & -i32(!(value < load<f64>(at(breaks, piece + (span >> 1)))));
    store<u16>(work + ((i as usize) << 1), piece);
    store<i32>(starts + ((piece as usize) << 2), startAt(starts, piece) + 1);
  }
  for (let piece = 1; piece <= pieces; piece++)
    store<i32>(starts + ((piece as usize) << 2), startAt(starts, piece) + startAt(starts, piece - 1));
  for (let i = length - 1; i >= 0; i--) {
    const piece = rowAt(work, i);
    const place = startAt(starts, piece) - 1;
    const lower = load<f64>(at(breaks, piece));
    const position = (load<f64>(at(x, i)) - lower) * (1 / (load<f64>(at(breaks, piece + 1)) - lower));
    store<i32>(starts + ((piece as usize) << 2), place);
    store<u16>(rows + ((place as usize) << 1), i);
    store<f64>(
      at(t, place),
      f64x2.extract_lane(f64x2.pmin(f64x2.pmax(f64x2.splat(position), f64x2.splat(0)), f64x2.splat(1)), 0),
    );
  }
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
  for (let j = 0; j < columns; j++) addTo(out, j, dot(at(a, j * length), r, length));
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
  let i = 0;
  for (; i + 1 < length; i += 2) {
    const change = multiplyAdd(v128.load(at(a, i)), factors, constants);
    v128.store(at(out, i), multiplyAdd(change, v128.load(at(weights, i)), v128.load(at(out, i))));
  }
  if (i < length) addTo(out, i, load<f64>(at(weights, i)) * (factor * load<f64>(at(a, i)) + constant));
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
