/** A byte offset into the memory that a set of kernels is tied to. */
export type Pointer = number;

/**
 * The hot loops. assembly/kernels.ts and twin.ts both implement them.
 *
 * The piecewise kernels read one column that has been sorted into the pieces between knots: `rows` (16-bit) lists the
 * row numbers piece by piece, `starts` (32-bit) says where each piece begins, and `t` is each row's position in its
 * piece, from 0 to 1. That is 10 bytes a value whatever the size of the basis, and every sum stays in a register.
 */
export interface Kernels {
  /** Fills `t`, `rows` and `starts`, clamping x to the outer breaks. `work` has room for `length` row numbers. */
  sortIntoPieces(
    x: Pointer,
    length: number,
    breaks: Pointer,
    pieces: number,
    t: Pointer,
    rows: Pointer,
    starts: Pointer,
    work: Pointer,
  ): void;
  /** out[4·piece + k] += Σ r·tᵏ, for k up to 3. */
  fourMoments(t: Pointer, rows: Pointer, starts: Pointer, pieces: number, r: Pointer, out: Pointer): void;
  /** out[7·piece + k] += Σ w·tᵏ, for k up to 6. */
  sevenMoments(t: Pointer, rows: Pointer, starts: Pointer, pieces: number, w: Pointer, out: Pointer): void;
  /** out[row] += Σ cubics[4·piece + k]·tᵏ. */
  addCubics(t: Pointer, rows: Pointer, starts: Pointer, pieces: number, cubics: Pointer, out: Pointer): void;
  /** Overwrites the values of a `Band` with its Cholesky factor, whose diagonal holds reciprocals. */
  factorBand(band: Pointer, size: number, reach: number): void;
  /** Widens the least and the greatest value, at `out`, to hold x. It passes over NaN. */
  findExtremes(x: Pointer, length: number, out: Pointer): void;
  /** How many values are at least `lower` and at most `upper`. */
  countBetween(x: Pointer, length: number, lower: number, upper: number): number;
  /** Writes (x − least)·perUnit, rounded, to `codes` (16-bit), and counts each code in `counts` (32-bit). */
  countIntoBins(x: Pointer, length: number, least: number, perUnit: number, codes: Pointer, counts: Pointer): void;
  /** Moves the values whose codes have an entry of `isKept` (32-bit) other than zero to the start of x. */
  keepBins(x: Pointer, length: number, codes: Pointer, isKept: Pointer): void;
  /** table[b·height + a]++, for 16-bit codes and a 32-bit table. */
  countPairs(a: Pointer, b: Pointer, length: number, height: number, table: Pointer): void;
  /** table[b·height + a] += w, for 16-bit codes. */
  weighPairs(a: Pointer, b: Pointer, length: number, height: number, weights: Pointer, table: Pointer): void;
  /** out += Aᵀr, for A stored column by column. */
  columnDots(a: Pointer, length: number, columns: number, r: Pointer, out: Pointer): void;
  /** out += Aβ. */
  addColumns(a: Pointer, length: number, columns: number, beta: Pointer, out: Pointer): void;
  /** Adds wᵢ(factor·aᵢ + constant) to `out`. */
  addWeighted(a: Pointer, length: number, factor: number, constant: number, weights: Pointer, out: Pointer): void;
  /** C += factor·AᵀB over an even `length` of rows. The columns of A and of B start `stride` numbers apart. */
  addCrossProduct(
    a: Pointer,
    aColumns: number,
    b: Pointer,
    bColumns: number,
    stride: number,
    length: number,
    factor: number,
    c: Pointer,
    cStride: number,
  ): void;
}
