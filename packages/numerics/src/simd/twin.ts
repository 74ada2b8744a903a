import type { Kernels, Pointer } from './kernels.js';

/** The kernels in plain TypeScript: the fallback where WebAssembly SIMD is not to be had, and the oracle of its tests. */
export function twinKernels(buffer: ArrayBuffer): Kernels {
  const f64 = new Float64Array(buffer);
  const i32 = new Int32Array(buffer);
  const u16 = new Uint16Array(buffer);

  function moments(count: number): Kernels['fourMoments'] {
    return (t, rows, starts, pieces, r, out) => {
      for (let piece = 0; piece < pieces; piece++) {
        const sums = (out >>> 3) + count * piece;
        for (let i = i32[(starts >>> 2) + piece], end = i32[(starts >>> 2) + piece + 1]; i < end; i++) {
          const position = f64[(t >>> 3) + i];
          let value = f64[(r >>> 3) + u16[(rows >>> 1) + i]];
          for (let k = 0; k < count; k++, value *= position) f64[sums + k] += value;
        }
      }
    };
  }

  function dot(a: Pointer, b: Pointer, length: number): number {
    let sum = 0;
    for (let i = a >>> 3, j = b >>> 3, end = i + length; i < end; i++, j++) sum += f64[i] * f64[j];
    return sum;
  }

  return {
    sortIntoPieces(x, length, breaks, pieces, t, rows, starts) {
      let placed = 0;
      for (let piece = 0; piece < pieces; piece++) {
        const lower = f64[(breaks >>> 3) + piece];
        const upper = f64[(breaks >>> 3) + piece + 1];
        i32[(starts >>> 2) + piece] = placed;
        for (let row = 0; row < length; row++) {
          const value = f64[(x >>> 3) + row];
          if ((piece > 0 && value < lower) || (piece < pieces - 1 && !(value < upper))) continue;
          u16[(rows >>> 1) + placed] = row;
          f64[(t >>> 3) + placed++] = Math.min(Math.max((value - lower) * (1 / (upper - lower)), 0), 1);
        }
      }
      i32[(starts >>> 2) + pieces] = length;
    },
    fourMoments: moments(4),
    sevenMoments: moments(7),
    addCubics(t, rows, starts, pieces, cubics, out) {
      for (let piece = 0; piece < pieces; piece++) {
        const c = (cubics >>> 3) + 4 * piece;
        const [c0, c1, c2, c3] = [f64[c], f64[c + 1], f64[c + 2], f64[c + 3]];
        for (let i = i32[(starts >>> 2) + piece], end = i32[(starts >>> 2) + piece + 1]; i < end; i++) {
          const position = f64[(t >>> 3) + i];
          f64[(out >>> 3) + u16[(rows >>> 1) + i]] += ((c3 * position + c2) * position + c1) * position + c0;
        }
      }
    },
    factorBand(band, size, reach) {
      for (let i = 0; i < size; i++) {
        const row = band + 8 * (i + 1) * reach;
        const first = Math.max(0, i - reach);
        for (let j = first; j <= i; j++) {
          const other = band + 8 * (j + 1) * reach;
          const rest = f64[(row >>> 3) + j] - dot(row + 8 * first, other + 8 * first, j - first);
          f64[(row >>> 3) + j] = j < i ? rest * f64[(other >>> 3) + j] : 1 / Math.sqrt(rest);
        }
      }
    },
    findExtremes(x, length, out) {
      for (let i = x >>> 3, end = i + length; i < end; i++) {
        if (f64[i] < f64[out >>> 3]) f64[out >>> 3] = f64[i];
        if (f64[i] > f64[(out >>> 3) + 1]) f64[(out >>> 3) + 1] = f64[i];
      }
    },
    countBetween(x, length, lower, upper) {
      let count = 0;
      for (let i = x >>> 3, end = i + length; i < end; i++) if (lower <= f64[i] && f64[i] <= upper) count++;
      return count;
    },
    countIntoBins(x, length, least, perUnit, codes, counts) {
      for (let i = 0; i < length; i++) {
        u16[(codes >>> 1) + i] = Math.round((f64[(x >>> 3) + i] - least) * perUnit);
        i32[(counts >>> 2) + u16[(codes >>> 1) + i]]++;
      }
    },
    keepBins(x, length, codes, isKept) {
      for (let i = 0, out = x >>> 3; i < length; i++)
        if (i32[(isKept >>> 2) + u16[(codes >>> 1) + i]] !== 0) f64[out++] = f64[(x >>> 3) + i];
    },
    countPairs(a, b, length, height, table) {
      for (let i = 0; i < length; i++) i32[(table >>> 2) + u16[(b >>> 1) + i] * height + u16[(a >>> 1) + i]]++;
    },
    weighPairs(a, b, length, height, weights, table) {
      for (let i = 0; i < length; i++)
        f64[(table >>> 3) + u16[(b >>> 1) + i] * height + u16[(a >>> 1) + i]] += f64[(weights >>> 3) + i];
    },
    columnDots(a, length, columns, r, out) {
      for (let j = 0; j < columns; j++) f64[(out >>> 3) + j] += dot(a + 8 * j * length, r, length);
    },
    addColumns(a, length, columns, beta, out) {
      for (let j = 0; j < columns; j++) {
        const factor = f64[(beta >>> 3) + j];
        const column = (a >>> 3) + j * length;
        if (factor !== 0) for (let i = 0; i < length; i++) f64[(out >>> 3) + i] += factor * f64[column + i];
      }
    },
    addWeighted(a, length, factor, constant, weights, out) {
      for (let i = 0; i < length; i++)
        f64[(out >>> 3) + i] += f64[(weights >>> 3) + i] * (factor * f64[(a >>> 3) + i] + constant);
    },
    addCrossProduct(a, aColumns, b, bColumns, stride, length, factor, c, cStride) {
      for (let j = 0; j < bColumns; j++) {
        for (let i = 0; i < aColumns; i++) {
          f64[(c >>> 3) + j * cStride + i] += factor * dot(a + 8 * i * stride, b + 8 * j * stride, length);
        }
      }
    },
  };
}
