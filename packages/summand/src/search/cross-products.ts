// The normal equations of a pool of parts. Most of a pool stays from one round to the next, so its products are kept.
import { crossProduct, dot, sum } from '@summand/numerics';
import type { Design, Part } from '../design/design.js';
import type { Rows } from '../design/rows.js';
import { sumOver, type Batch, type Point } from './point.js';

/** Parts that were added together: their values, and for each predictor their products with each chunk up to their own. */
interface Chunk {
  readonly values: Float64Array;
  readonly width: number;
  readonly products: Float64Array[][];
}

/** What is kept starts anew once it is this many times as wide as the pool. */
const MOST_KEPT = 2;

export class CrossProducts {
  #weights: Float64Array[] = [];
  #chunks: Chunk[] = [];
  readonly #places = new Map<Part, { chunk: number; first: number }>();

  constructor(private readonly rows: Rows) {}

  /**
   * For each predictor, the weighted cross products of a column of ones, the parts' functions and the working response.
   * The weights may be those of an earlier point, if they have changed by no more than the share `drift`.
   */
  at(parts: readonly Part[], point: Point, drift: number): Float64Array[] {
    const { sample: design, rowCount } = this.rows;
    if (design.rowCount < rowCount) return overBatches(parts, point);
    const batch = point.sample();
    const weights = workingWeights(batch);
    const isRoomy = this.#chunks.reduce((total, { width }) => total + width, 0) <= MOST_KEPT * (widthOf(parts) + 50);
    if (!isRoomy || !weights.every((run, k) => this.#weights[k] && change(this.#weights[k], run) <= drift)) {
      [this.#weights, this.#chunks] = [weights, []];
      this.#places.clear();
    }
    this.#add(
      design,
      parts.filter((part) => !this.#places.has(part)),
    );
    return this.#weights.map((run, k) => {
      const matrix = this.#gram(parts, k);
      const working = workingResponse(batch, k, run, new Float64Array(rowCount));
      const weighted = working.map((value, i) => value * run[i]);
      const border = Float64Array.of(...design.products(parts, weighted), dot(weighted, working));
      matrix.set(border, matrix.length - border.length);
      return matrix;
    });
  }

  /** Each chunk starts with a column of ones. */
  #add(design: Design, parts: readonly Part[]): void {
    if (parts.length === 0 && this.#chunks.length > 0) return;
    const values = design.matrix(parts);
    const all = [...this.#chunks.map((chunk) => chunk.values), values];
    let width = 1;
    for (const part of parts)
      this.#places.set(part, { chunk: this.#chunks.length, first: (width += part.size) - part.size });
    const products = this.#weights.map((run) => all.map((other) => crossProduct(other, values, design.rowCount, run)));
    this.#chunks.push({ values, width, products });
  }

  /** The lower triangle, with room for one more row. */
  #gram(parts: readonly Part[], k: number): Float64Array {
    const places = parts.flatMap((part) => part.features.map((_, j) => ({ ...this.#places.get(part)!, j })));
    const chunks = Int32Array.from([0, ...places.map(({ chunk }) => chunk)]);
    const columns = Int32Array.from([0, ...places.map(({ first, j }) => first + j)]);
    const size = columns.length + 1;
    const matrix = new Float64Array(size * size);
    for (let a = 0; a < columns.length; a++) {
      for (let b = 0; b <= a; b++) {
        const later = chunks[a] >= chunks[b] ? a : b;
        const earlier = a + b - later;
        const block = this.#chunks[chunks[later]].products[k][chunks[earlier]];
        matrix[a * size + b] = block[columns[later] * this.#chunks[chunks[earlier]].width + columns[earlier]];
      }
    }
    return matrix;
  }
}

function overBatches(parts: readonly Part[], point: Point): Float64Array[] {
  const size = widthOf(parts) + 2;
  let room = new Float64Array(0);
  return sumOver(point, (batch) => {
    const { rowCount } = batch.design;
    if (room.length < size * rowCount) room = new Float64Array(size * (rowCount + 1));
    const matrix = batch.design.matrix(parts, room.subarray(0, size * rowCount));
    return workingWeights(batch).map((weights, k) => {
      workingResponse(batch, k, weights, matrix.subarray(-rowCount));
      return crossProduct(matrix, matrix, rowCount, weights);
    });
  });
}

function widthOf(parts: readonly Part[]): number {
  return parts.reduce((total, { size }) => total + size, 0);
}

/** The curvature, raised so that no row's working residual is more than a million times the usual one. */
function workingWeights({ design, gradient, curvature }: Batch): Float64Array[] {
  if (design.data.loss.quadratic) return curvature;
  return curvature.map((run, k) => {
    const slopes = gradient[k];
    const floor = (1e-6 * sum(run)) / Math.sqrt(run.length * dot(slopes, slopes)) || 0;
    return run.map((value, i) => Math.max(value, floor * Math.abs(slopes[i]) || 0, 1e-300));
  });
}

function workingResponse(
  { fitted, gradient }: Batch,
  k: number,
  weights: Float64Array,
  out: Float64Array,
): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = fitted[k][i] - gradient[k][i] / weights[i];
  return out;
}

function change(before: Float64Array, after: Float64Array): number {
  let moved = 0;
  for (let i = 0; i < after.length; i++) moved += Math.abs(after[i] - before[i]);
  return moved / sum(after);
}
