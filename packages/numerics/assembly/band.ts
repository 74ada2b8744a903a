// The Cholesky factor of a band matrix, a row at a time. Entry (i, j) is at (i + 1) · reach + j.
import { at, dot, multiplyAdd, total } from './steps';

export function factorBand(band: usize, size: i32, reach: i32): void {
  const step = (reach as usize) << 3;
  for (let i = 0; i < size; i++) {
    const first = max(0, i - reach);
    const row = at(band, (i + 1) * reach + first);
    const length = i - first;
    let other = at(band, (first + 1) * reach + first);
    let j = 0;
    for (; j + 3 < length; j += 4, other += 4 * step) eliminateFour(row, other, step, j);
    for (; j < length; j++, other += step)
      store<f64>(at(row, j), (load<f64>(at(row, j)) - dot(row, other, j)) * load<f64>(at(other, j)));
    store<f64>(at(row, length), 1 / Math.sqrt(load<f64>(at(row, length)) - dot(row, row, length)));
  }
}

/** Entries j to j + 3 of a row, from the four rows of the factor that start at `a`. They share each read of it. j is even. */
function eliminateFour(row: usize, a: usize, step: usize, j: i32): void {
  let sumA = f64x2.splat(0),
    sumB = sumA,
    sumC = sumA,
    sumD = sumA;
  for (const end = at(row, j); row < end; row += 16, a += 16) {
    const pair = v128.load(row);
    sumA = multiplyAdd(pair, v128.load(a), sumA);
    sumB = multiplyAdd(pair, v128.load(a + step), sumB);
    sumC = multiplyAdd(pair, v128.load(a + 2 * step), sumC);
    sumD = multiplyAdd(pair, v128.load(a + 3 * step), sumD);
  }
  const b = a + step;
  const c = b + step;
  const d = c + step;
  const w = (load<f64>(row) - total(sumA)) * load<f64>(a);
  const x = (load<f64>(row, 8) - total(sumB) - w * load<f64>(b)) * load<f64>(b, 8);
  const y = (load<f64>(row, 16) - total(sumC) - w * load<f64>(c) - x * load<f64>(c, 8)) * load<f64>(c, 16);
  const z = load<f64>(row, 24) - total(sumD) - w * load<f64>(d) - x * load<f64>(d, 8) - y * load<f64>(d, 16);
  store<f64>(row, w);
  store<f64>(row, x, 8);
  store<f64>(row, y, 16);
  store<f64>(row, z * load<f64>(d, 24), 24);
}
