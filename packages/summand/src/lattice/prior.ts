// The prior of a lattice: a product of one Gaussian process for each axis. Two knots a distance d apart are correlated
// exp(−d / range), and levels not at all. Such a process is Markov, so its precision is sparse (Rue and Held, 2005).
import { scale } from '@summand/numerics';
import { Band, BandFactor } from '@summand/numerics/internal';
import type { Grid, Side } from './grid.js';

/** The entries of a precision matrix on and below its diagonal. */
interface Entries {
  readonly rows: number[];
  readonly columns: number[];
  readonly values: number[];
}

/** The precision of the mean along a centred axis. */
const CENTRING = 1000;
/** Knots that are closer than this share of the range count as this far apart. */
const LEAST_DISTANCE = 1e-4;

/** The precision at a variance of 1. */
export class Prior {
  readonly logDeterminant: number = 0;
  readonly #entries: Entries;

  constructor(
    readonly grid: Grid,
    readonly ranges: readonly number[],
  ) {
    const outermostFirst = [...grid.sides.entries()].sort(([, a], [, b]) => b.stride - a.stride);
    let entries: Entries = { rows: [0], columns: [0], values: [1] };
    for (const [k, side] of outermostFirst) {
      const band = axisPrecision(side, ranges[k]);
      entries = kronecker(entries, band, side.stride);
      this.logDeterminant += (grid.size / band.size) * new BandFactor(band).logDeterminant;
    }
    this.#entries = entries;
  }

  /** The Gram matrix plus the precision at this variance, as a new band. */
  addedTo(gram: Band, variance: number): Band {
    const { rows, columns, values } = this.#entries;
    const band = gram.copy();
    const { reach, values: out } = band;
    for (let at = 0; at < values.length; at++) out[(rows[at] + 1) * reach + columns[at]] += values[at] / variance;
    return band;
  }

  /** The precision at this variance, times a vector. */
  times(beta: Float64Array, variance: number): Float64Array {
    const { rows, columns, values } = this.#entries;
    const image = new Float64Array(beta.length);
    for (let at = 0; at < values.length; at++) {
      image[rows[at]] += values[at] * beta[columns[at]];
      if (rows[at] !== columns[at]) image[columns[at]] += values[at] * beta[rows[at]];
    }
    scale(image, 1 / variance);
    return image;
  }
}

function axisPrecision({ axis, positions, shares, ranks, reach, centred }: Side, range: number): Band {
  const band = new Band(ranks.length, reach);
  const add = (a: number, b: number, value: number): void =>
    void (band.values[band.place(ranks[a], ranks[b])] += value);
  ranks.forEach((_, node) => add(node, node, 1));
  const links = axis.period && positions.length > 2 ? positions.length : positions.length - 1;
  for (let a = 0; a < links; a++) {
    const b = (a + 1) % positions.length;
    const distance = positions[b] - positions[a] + Number(b === 0);
    const correlation = Math.exp(-Math.max(LEAST_DISTANCE, distance / range));
    const tie = correlation / (1 - correlation ** 2);
    add(a, a, tie * correlation);
    add(b, b, tie * correlation);
    add(a, b, -tie);
  }
  if (centred)
    for (let a = 0; a < shares.length; a++) for (let b = 0; b <= a; b++) add(a, b, CENTRING * shares[a] * shares[b]);
  return band;
}

function kronecker(outer: Entries, inner: Band, stride: number): Entries {
  const { size, reach } = inner;
  const product: Entries = { rows: [], columns: [], values: [] };
  for (let at = 0; at < outer.values.length; at++) {
    const isDiagonal = outer.rows[at] === outer.columns[at];
    for (let i = 0; i < size; i++) {
      for (let j = Math.max(0, i - reach), last = isDiagonal ? i : Math.min(size - 1, i + reach); j <= last; j++) {
        product.rows.push(outer.rows[at] + i * stride);
        product.columns.push(outer.columns[at] + j * stride);
        product.values.push(outer.values[at] * inner.at(i, j));
      }
    }
  }
  return product;
}
