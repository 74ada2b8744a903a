// The nonlinear supervised principal component of a group (Zambom and Akritas, 2012, section 2.1).
import { createRandom, normalCdf, shuffle, symmetricEigen } from '@summand/numerics';
import { centred, combination, gramOfColumns } from '@summand/numerics/internal';
import { standardized } from './columns.js';
import type { Settings } from './settings.js';
import { windowStatistic } from './window.js';

const MOST_CACHED = 200;

/** Tests any number of residual vectors against one group, and keeps the orders that it has sorted. */
export class GroupScorer {
  readonly #columns: Float64Array[];
  readonly #shuffled: Int32Array;
  readonly #orders: Int32Array[];
  readonly #cache = new Map<string, Int32Array>();

  constructor(
    columns: readonly Float64Array[],
    private readonly settings: Settings,
  ) {
    this.#columns = columns.map(settings.standardize ? standardized : centred);
    // Ties are broken at random, since the order of the rows may follow the target.
    this.#shuffled = shuffle(Int32Array.from(columns[0].keys()), createRandom(settings.seed).fork(-1));
    this.#orders = this.#columns.map((column) => this.#orderOf(column));
  }

  /** The statistic along the first principal component of the columns that pass the screen, and which those are. */
  test(residuals: Float64Array): { z: number; kept: number[] } {
    const { window, threshold, extra, minimum } = this.settings;
    const scores = this.#orders.map((order) => windowStatistic(residuals, order, window).z);
    const passed = scores.filter((z) => normalCdf(-z) < threshold).length;
    const kept = [...scores.keys()]
      .sort((a, b) => scores[b] - scores[a])
      .slice(0, Math.max(minimum, passed + Number(extra)))
      .sort((a, b) => a - b);
    if (kept.length === 1) return { z: scores[kept[0]], kept };
    const key = kept.join();
    const order = this.#cache.get(key) ?? this.#orderOf(this.component(kept));
    if (this.#cache.size < MOST_CACHED) this.#cache.set(key, order);
    return { z: windowStatistic(residuals, order, window).z, kept };
  }

  component(kept: readonly number[]): Float64Array {
    const columns = kept.map((j) => this.#columns[j]);
    const { vectors } = symmetricEigen(gramOfColumns(columns), columns.length);
    return combination(columns, vectors.subarray(vectors.length - columns.length));
  }

  #orderOf(values: Float64Array): Int32Array {
    return Int32Array.from(Array.from(this.#shuffled).sort((a, b) => values[a] - values[b]));
  }
}
