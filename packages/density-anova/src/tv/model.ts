import { formatNumber } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  quoteAll,
  summaryWith,
  type Random,
  type SavedModel,
  type Table,
} from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { Density, saved } from '../common/density.js';
import { fromUnit, isInterval, sampleStream, tableOf, toUnit, type Interval } from '../common/input.js';
import { interpolate } from './estimate.js';
import { contains, nearestSite, turn, voronoi, type Point } from './voronoi.js';

/** Pointwise bootstrap percentiles of a density. */
export interface DensityBand {
  readonly level: number;
  readonly x: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  /** The number of modes in each resample. */
  readonly modeCounts: readonly number[];
}

interface State {
  readonly columns: readonly string[];
  readonly domain: readonly Interval[];
  /** The corners of a broken line or, with `plane`, the sites in the unit square. */
  readonly x: readonly number[];
  readonly plane?: { readonly y: readonly number[]; readonly boundary: readonly Point[] };
  readonly heights: readonly number[];
  readonly rowCount: number;
  readonly lambda: number;
  readonly variation: number;
  readonly modes: readonly (readonly number[])[];
  readonly band?: DensityBand;
  readonly warnings: readonly string[];
}

/** A broken line, or a constant on each Voronoi cell. */
export class TvDensity extends Density {
  readonly method: string = 'tv-density';
  readonly rowCount: number;
  /** The penalty, for data scaled to [0, 1]. */
  readonly lambda: number;
  /** The total variation on that scale. */
  readonly variation: number;
  /** A point on each plateau that is higher than its neighbours, with a value for each column. */
  readonly modes: readonly (readonly number[])[];
  readonly band?: DensityBand;
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    super(state.columns, state.domain, state.warnings);
    this.#state = state;
    this.rowCount = state.rowCount;
    this.lambda = state.lambda;
    this.variation = state.variation;
    this.modes = state.modes;
    this.band = state.band;
  }

  sample(count: number, options: { readonly seed?: number } = {}): Table {
    const random = sampleStream(count, options);
    if (this.#state.plane) return tableOf(this.columns, this.#samplePlane(count, random));
    return tableOf(this.columns, [this.quantile(new Float64Array(count).map(() => random.uniform()))]);
  }

  summary(): string {
    const places = this.modes.slice(0, 12).map((mode) => mode.map((value) => formatNumber(value)).join(', '));
    const lines = [
      `Total-variation density of ${quoteAll(this.columns)}, from ${this.rowCount} rows, at λ = ${formatNumber(this.lambda)}.`,
      `${this.modes.length} mode${this.modes.length === 1 ? '' : 's'}: ${places.join('; ')}${this.modes.length > 12 ? '; …' : ''}`,
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return saved('tv-density', this.#state);
  }

  protected logDensityAt([first, second]: readonly Float64Array[]): Float64Array {
    const { x, plane, heights, domain } = this.#state;
    if (!plane) return first.map((value) => Math.log(interpolate(x, heights, value)));
    return first.map((value, i) => {
      const point: Point = [toUnit(value, domain[0]), toUnit(second[i], domain[1])];
      return contains(plane.boundary, point) ? Math.log(heights[nearestSite({ x, y: plane.y }, point)]) : -Infinity;
    });
  }

  protected line(): { cdf: (x: number) => number; quantile: (p: number) => number } {
    const { x, heights } = this.#state;
    const last = x.length - 1;
    const below = new Float64Array(x.length);
    for (let k = 0; k < last; k++) below[k + 1] = below[k] + ((heights[k] + heights[k + 1]) * (x[k + 1] - x[k])) / 2;
    return {
      cdf(at) {
        const k = countAtMost(x, at) - 1;
        if (k < 0 || k === last) return k < 0 ? 0 : 1;
        return Math.min(1, below[k] + ((heights[k] + interpolate(x, heights, at)) * (at - x[k])) / 2);
      },
      quantile(p) {
        const k = countAtMost(below, p) - 1;
        if (k === last || p === 1) return x[last];
        const run = (p - below[k]) / heights[k];
        const growth = ((heights[k + 1] / heights[k] - 1) * run) / (x[k + 1] - x[k]);
        return x[k] + (2 * run) / (1 + Math.sqrt(Math.max(0, 1 + 2 * growth)));
      },
    };
  }

  #samplePlane(count: number, random: Random): Float64Array[] {
    const { x, plane, heights, domain } = this.#state;
    let total = 0;
    const triangles = voronoi({ x, y: plane!.y }, plane!.boundary).cells.flatMap((cell, i) =>
      cell.slice(2).map((corner, k) => ({
        corners: [cell[0], cell[k + 1], corner],
        upTo: (total += heights[i] * Math.abs(turn(cell[0], cell[k + 1], corner))),
      })),
    );
    const ends = triangles.map(({ upTo }) => upTo);
    const columns = domain.map(() => new Float64Array(count));
    for (let row = 0; row < count; row++) {
      const [a, b, c] = triangles[countAtMost(ends, total * random.uniform())].corners;
      const [far, across] = [Math.sqrt(random.uniform()), random.uniform()];
      for (const j of [0, 1])
        columns[j][row] = fromUnit(a[j] + far * (b[j] - a[j] + across * (c[j] - b[j])), domain[j]);
    }
    return columns;
  }
}

export function readTvDensity(source: SavedModel): TvDensity {
  const numbers = ['number'] as const;
  const shape = {
    columns: ['string'],
    domain: [isInterval],
    x: numbers,
    'plane?': { y: numbers, boundary: [numbers] },
    heights: numbers,
    rowCount: 'number',
    lambda: 'number',
    variation: 'number',
    modes: [numbers],
    'band?': { level: 'number', x: numbers, lower: numbers, upper: numbers, modeCounts: numbers },
    warnings: ['string'],
  } as const;
  const state: unknown = source;
  checkShape<State>(state, shape, 'model');
  const { columns, domain, x, plane, heights } = state;
  checkSaved(columns.length === (plane ? 2 : 1) && domain.length === columns.length, 'its columns do not match');
  checkSaved(x.length > 1 && heights.length === x.length && heights.every((f) => f > 0), 'its heights do not match');
  checkSaved(
    x.every((value, i) => i === 0 || value > x[i - 1] || (!!plane && value === x[i - 1])),
    'its points are out of order',
  );
  const isWhole = !plane || (plane.y.length === x.length && plane.boundary.length > 2);
  checkSaved(isWhole && (plane?.boundary ?? []).every(({ length }) => length === 2), 'its cells do not match');
  return new TvDensity(state);
}
