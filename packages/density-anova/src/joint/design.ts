// Main effects and pairs as an operator. A pair is a bilinear form in two margins, so its columns need not be stored.
import type { Block } from '@summand/kernel';
import { addScaled, crossProduct, type BlockArena } from '@summand/numerics';
import { columnOf, filledBlock, range, transpose, transposeTimes } from '@summand/numerics/internal';
import { rotatedFeatures, type Rotation } from './baseline.js';

/** The coefficients are `mainSize` for each column, and then `rank`² for each pair. */
export interface Terms {
  readonly columnCount: number;
  readonly mainSize: number;
  readonly rank: number;
  readonly pairs: readonly (readonly number[])[];
}

const CHUNK = 1024;
/** A design of up to so many cells is faster stored whole, once it has been used so often, or at once in an arena. */
const STORED = { cells: 1.5e6, uses: 6 };

/** Where each component's coefficients start, and then their count. */
export function boundsOf({ columnCount, mainSize, rank, pairs }: Terms): number[] {
  return range(columnCount + pairs.length + 1).map(
    (c) => Math.min(c, columnCount) * mainSize + Math.max(0, c - columnCount) * rank * rank,
  );
}

/** A view of each component's share of a vector. */
export function blocksOf(terms: Terms, values: Float64Array): Float64Array[] {
  const bounds = boundsOf(terms);
  return bounds.slice(1).map((end, c) => values.subarray(bounds[c], end));
}

/** The variance of each function under ρ, under which they are uncorrelated. */
export function variancesOf({ rank, pairs }: Terms, rotations: readonly Rotation[]): Float64Array {
  const leading = rotations.map(({ variances }) => variances.slice(0, rank));
  const products = pairs.flatMap(([j, k]) => leading[j].flatMap((a) => leading[k].map((b) => a * b)));
  return Float64Array.from([...rotations.flatMap(({ variances }) => variances), ...products]);
}

/** The leading functions of all margins on some rows, both ways round. */
interface Band {
  readonly first: number;
  readonly rows: number;
  readonly byColumn: Float64Array;
  readonly byRow: Float64Array;
}

export class Design {
  readonly rowCount: number;
  /** Each margin's functions at the rows. */
  readonly margins: Float64Array[];
  #bands?: Band[];
  #stored?: Block;
  #uses: number = 0;

  /** @param arena Where to store the design, if it will be used many times and not after the arena is reset. */
  constructor(
    readonly terms: Terms,
    rotations: readonly Rotation[],
    points: readonly Float64Array[],
    arena?: BlockArena,
  ) {
    this.rowCount = points[0].length;
    this.margins = rotations.map((rotation, j) => rotatedFeatures(rotation, points[j]));
    if (arena && boundsOf(terms).at(-1)! * this.rowCount <= STORED.cells)
      this.#stored = arena.hold(() => this.#whole());
  }

  get #chunks(): Band[] {
    const { rank, columnCount, pairs } = this.terms;
    const n = this.rowCount;
    return (this.#bands ??= range(pairs.length > 0 ? Math.ceil(n / CHUNK) : 0).map((k) => {
      const first = k * CHUNK;
      const rows = Math.min(CHUNK, n - first);
      const byColumn = new Float64Array(rows * rank * columnCount);
      for (let c = 0; c < rank * columnCount; c++)
        byColumn.set(columnOf(this.margins[Math.floor(c / rank)], n, c % rank).subarray(first, first + rows), c * rows);
      return { first, rows, byColumn, byRow: transpose(byColumn, rows) };
    }));
  }

  /** Φβ. */
  apply(beta: Float64Array): Float64Array {
    const { mainSize, rank, columnCount } = this.terms;
    const g = new Float64Array(this.rowCount);
    if (++this.#uses === STORED.uses && beta.length * g.length <= STORED.cells) this.#stored ??= this.#whole();
    if (this.#stored) {
      this.#stored.multiply(beta, g);
      return g;
    }
    for (let p = 0; p < mainSize * columnCount; p++)
      if (beta[p] !== 0)
        addScaled(g, beta[p], columnOf(this.margins[Math.floor(p / mainSize)], g.length, p % mainSize));
    const width = rank * columnCount;
    const form = this.#form(beta);
    for (const { first, rows, byColumn, byRow } of this.#chunks) {
      const partner = crossProduct(byRow, form, width);
      for (let at = 0; at < partner.length; at += rows)
        for (let i = 0; i < rows; i++) g[first + i] += 0.5 * partner[at + i] * byColumn[at + i];
    }
    return g;
  }

  /** Φᵀw. */
  adjoint(weights: Float64Array): Float64Array {
    const { mainSize, rank, columnCount, pairs } = this.terms;
    const width = rank * columnCount;
    const result = new Float64Array(mainSize * columnCount + pairs.length * rank * rank);
    if (this.#stored) {
      this.#stored.transposeMultiply(weights, result);
      return result;
    }
    this.margins.forEach((margin, j) => result.set(transposeTimes(margin, weights), j * mainSize));
    for (const { first, rows, byColumn } of this.#chunks) {
      const gram = crossProduct(byColumn, byColumn, rows, weights.subarray(first, first + rows));
      this.#eachEntry((p, a, b) => (result[p] += gram[a * width + b]));
    }
    return result;
  }

  /** Visits each row and column with the coefficients of that column's functions, when the other columns are held. */
  eachConditional(beta: Float64Array, visit: (row: number, column: number, curve: Float64Array) => void): void {
    const { mainSize, rank, columnCount } = this.terms;
    const form = this.#form(beta);
    const curve = new Float64Array(mainSize);
    const bare = [{ first: 0, rows: this.rowCount, byRow: undefined }];
    for (const { first, rows, byRow } of this.#chunks.length > 0 ? this.#chunks : bare) {
      const partner = byRow && crossProduct(byRow, form, rank * columnCount);
      for (let j = 0; j < columnCount; j++) {
        curve.set(columnOf(beta, mainSize, j));
        for (let i = 0; i < rows; i++) {
          for (let a = 0; partner && a < rank; a++)
            curve[a] = beta[j * mainSize + a] + partner[(j * rank + a) * rows + i];
          visit(first + i, j, curve);
        }
      }
    }
  }

  #whole(): Block {
    const { mainSize, rank } = this.terms;
    const at = (j: number, a: number): Float64Array => columnOf(this.margins[j], this.rowCount, a);
    const factors = this.margins.flatMap((_, j) => range(mainSize).map((a) => [at(j, a)]));
    this.#eachEntry((_, a, b) => factors.push([a, b].map((c) => at(Math.floor(c / rank), c % rank))));
    return filledBlock(this.rowCount, factors.length, (p, first, out) => {
      const [own, other] = factors[p].map((values) => values.subarray(first, first + out.length));
      if (other) multiplyInto(own, other, out);
      else out.set(own);
    });
  }

  #form(beta: Float64Array): Float64Array {
    const width = this.terms.rank * this.terms.columnCount;
    const form = new Float64Array(width * width);
    this.#eachEntry((p, a, b) => (form[a * width + b] = form[b * width + a] = beta[p]));
    return form;
  }

  #eachEntry(visit: (position: number, row: number, column: number) => void): void {
    const { mainSize, rank, columnCount, pairs } = this.terms;
    let p = mainSize * columnCount;
    for (const [j, k] of pairs)
      for (let a = 0; a < rank; a++) for (let b = 0; b < rank; b++) visit(p++, j * rank + a, k * rank + b);
  }
}

function multiplyInto(a: Float64Array, b: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
}
