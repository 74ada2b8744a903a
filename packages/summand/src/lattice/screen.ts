// Quick scores of lattices that are out, from histograms of the residuals in one, two or three columns.
import { crossProduct } from '@summand/numerics';
import { join } from '@summand/numerics/internal';
import type { Variable } from '../design/variable.js';
import type { Shape } from './lattice.js';
import type { Residuals } from './residuals.js';
import type { Scale } from './ruler.js';

export interface Promising {
  readonly variables: readonly Variable[];
  /** Roughly what the lattice would gain. */
  readonly gain: number;
  /** Where its tuning starts. */
  readonly shape: Shape;
}

/** The sums of the derivatives in each cell of a table with three sides, of which some may have one cell. */
interface Histogram {
  readonly sizes: readonly number[];
  readonly scores: Float64Array;
  readonly information: Float64Array;
}

/** The deepest histogram of one, two and three columns. */
const DEEPEST = [8, 4, 3];
const ROWS_IN_A_CELL = 8;
/** In a table of several columns, a factor's rarer levels share the last of this many cells. */
const MOST_LEVELS = 32;
const FIRST_RANGE = 0.5;
/** At that range, the product has about one part in this many of a lattice's variance. */
const PRODUCT_SPREAD = 16;

/** The best score test for a variance among the cells, as the numeric sides are halved again and again. */
export function screenLattice(variables: readonly Variable[], residuals: Residuals, dispersion: number): Promising {
  const { design } = residuals;
  const rulers = variables.map((variable) => variable.ruler());
  const allowed = Math.floor(Math.log2(design.rowCount / ROWS_IN_A_CELL) / variables.length);
  const depth = Math.max(2, Math.min(allowed, DEEPEST[variables.length - 1]));
  let depths = rulers.map(({ finest }) => Math.min(depth, finest));
  const sizes = rulers.map((ruler, k) => {
    const { axis, shares } = ruler.at(depths[k]);
    return axis.levels && variables.length > 1 ? Math.min(MOST_LEVELS, shares.length) : shares.length;
  });
  const cells = variables.map((variable, k) => design.cells(variable, depths[k], sizes[k]));
  let histograms = residuals.gradient.map((run, k) => histogramOf(cells, sizes, run, residuals.curvature[k]));
  const ranges = depths.map(() => FIRST_RANGE);
  const isSmooth = variables.length === 2 && rulers.every(({ finest, coarsest }) => finest > 0 && coarsest === 0);
  const product =
    isSmooth &&
    productEvidence(
      histograms,
      rulers.map((ruler, k) => ruler.at(depths[k])),
      dispersion,
    );
  let best = product
    ? { variables, gain: product.gain, shape: { depths: [1, 1], ranges, variance: product.variance } }
    : undefined;
  for (;;) {
    const { gain, variance } = cellEvidence(histograms, variables.length, dispersion);
    const start = depths.map((own, k) => Math.max(own, rulers[k].coarsest));
    if (!best || gain > best.gain) best = { variables, gain, shape: { depths: start, ranges, variance } };
    const halves = [0, 1, 2].map((k) =>
      Number(depths[k] > (variables.length === 1 ? 4 : 0) && histograms[0].sizes[k] > 2),
    );
    if (!halves.includes(1)) return best;
    depths = depths.map((own, k) => own - halves[k]);
    histograms = histograms.map((histogram) => halved(histogram, halves));
  }
}

function histogramOf(
  cells: Int32Array[],
  lengths: number[],
  gradient: Float64Array,
  curvature: Float64Array,
): Histogram {
  const sizes = [0, 1, 2].map((k) => lengths[k] ?? 1);
  const scores = new Float64Array(sizes[0] * sizes[1] * sizes[2]);
  const information = new Float64Array(scores.length);
  const [a, b = a, c = a] = cells;
  const first = sizes[1] * sizes[2];
  const second = cells.length > 1 ? sizes[2] : 0;
  const isTriple = cells.length > 2;
  for (let i = 0; i < gradient.length; i++) {
    const at = Math.imul(a[i], first) + Math.imul(b[i], second) + (isTriple ? c[i] : 0);
    scores[at] += gradient[i];
    information[at] += curvature[i];
  }
  return { sizes, scores, information };
}

/** Merges neighbouring cells along each side whose entry is 1. An odd cell at the end joins the last two. */
function halved({ sizes, scores, information }: Histogram, halves: readonly number[]): Histogram {
  const to = sizes.map((size, k) => (halves[k] ? Math.max(2, size >> 1) : size));
  const length = to[0] * to[1] * to[2];
  const merged = { sizes: to, scores: new Float64Array(length), information: new Float64Array(length) };
  for (let a = 0, at = 0; a < sizes[0]; a++) {
    for (let b = 0; b < sizes[1]; b++) {
      const first = (Math.min(to[0] - 1, a >> halves[0]) * to[1] + Math.min(to[1] - 1, b >> halves[1])) * to[2];
      for (let c = 0; c < sizes[2]; c++, at++) {
        const place = first + Math.min(to[2] - 1, c >> halves[2]);
        merged.scores[place] += scores[at];
        merged.information[place] += information[at];
      }
    }
  }
  return merged;
}

/** Treats the cells as equally informative. The main effects have already taken a share of their freedom. */
function cellEvidence(
  histograms: readonly Histogram[],
  sides: number,
  dispersion: number,
): { gain: number; variance: number } {
  let squares = 0;
  let total = 0;
  let spread = 0;
  for (const { scores, information } of histograms) {
    for (let at = 0; at < scores.length; at++) {
      squares += scores[at] * scores[at];
      total += information[at];
      spread += information[at] * information[at];
    }
  }
  const sizes = histograms[0].sizes.slice(0, sides);
  const free = sides === 1 ? 1 : 1 - sizes.reduce((taken, size) => taken + size - 1, 1) / histograms[0].scores.length;
  const excess = Math.max(0, squares / dispersion / (total * free) - 1) || 0;
  const gain = (((free * total ** 2) / spread) * (excess - Math.log1p(excess))) / 2;
  return { gain: gain || 0, variance: (Math.max(excess, 0.1) * total) / spread };
}

/** That of the product of the two columns' positions, which cells would spread over many degrees of freedom. */
function productEvidence(
  histograms: readonly Histogram[],
  scales: readonly Scale[],
  dispersion: number,
): { gain: number; variance: number } {
  const [down, across] = scales.map(({ positions, shares }) => {
    const mean = positions.reduce((total, position, j) => total + position * shares[j], 0);
    return positions.map((position) => position - mean);
  });
  let ratio = 0;
  let total = 0;
  for (const { scores, information, sizes } of histograms) {
    let score = 0;
    let own = 0;
    for (let a = 0; a < down.length; a++) {
      for (let b = 0, at = a * sizes[1]; b < across.length; b++, at++) {
        score += down[a] * across[b] * scores[at];
        own += (down[a] * across[b]) ** 2 * information[at];
        total += information[at];
      }
    }
    ratio += score ** 2 / own / dispersion / histograms.length || 0;
  }
  const excess = Math.max(0, ratio - 1);
  return {
    gain: (histograms.length * (excess - Math.log1p(excess))) / 2,
    variance: (PRODUCT_SPREAD * Math.max(excess, 0.1)) / total,
  };
}

/** The few pairs whose plain products score best. It serves where the columns are too many for a histogram of each pair. */
export function screenProducts(variables: readonly Variable[], residuals: Residuals, most: number): Variable[][] {
  const { design, gradient, curvature } = residuals;
  const usable = variables.filter((variable) => design.partsOf.get(variable)!.length > 0);
  const matrix = join(usable.map((variable) => design.values(design.partsOf.get(variable)![0])[0]));
  const squares = matrix.map((value) => value * value);
  const scores = gradient.map((run) => crossProduct(matrix, matrix, design.rowCount, run));
  const information = curvature.map((run) => crossProduct(squares, squares, design.rowCount, run));
  const best: { pair: Variable[]; statistic: number }[] = [];
  for (let a = 0; a < usable.length; a++) {
    for (let b = 0, at = a * usable.length; b < a; b++, at++) {
      let statistic = 0;
      for (let k = 0; k < scores.length; k++) statistic += scores[k][at] ** 2 / information[k][at] || 0;
      if (statistic <= (best[most - 1]?.statistic ?? 0)) continue;
      best.push({ pair: [usable[b], usable[a]], statistic });
      best.sort((x, y) => y.statistic - x.statistic).splice(most);
    }
  }
  return best.map(({ pair }) => pair);
}
