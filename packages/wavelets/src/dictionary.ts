// The columns of the penalised problem, in parts that are orthonormal or, where x has ties, projections of such.
import type { Block, Column, Table } from '@summand/kernel';
import { addScaled, dot, norm, normalQuantile, scale } from '@summand/numerics';
import type { WaveletName } from './transform/filters.js';
import { Pyramid } from './transform/pyramid.js';
import { averageTies, rank, type Ranking } from './transform/ranks.js';

/** The coefficients up to `end` have their threshold multiplied by `weight`. */
export interface Band {
  readonly end: number;
  readonly weight: number;
}

/** A block B with ‖B‖₂ ≤ 1. */
export interface Part extends Block {
  readonly kind: 'intercept' | 'outliers' | 'levels' | 'linear' | 'missing' | 'wavelet';
  readonly column?: string;
  bands: readonly Band[];
  /** For wavelets: their transform, and the ranks that it runs over. */
  readonly pyramid?: Pyramid;
  readonly ranking?: Ranking;
}

export interface DictionarySettings {
  readonly predictors: readonly string[];
  readonly wavelet: WaveletName;
  readonly fathers: number;
  /** Columns with an unpenalised line in their ranks, beside their wavelets. */
  readonly trends?: readonly string[];
  readonly threePart: boolean;
  /** Columns that are unpenalised straight lines. */
  readonly linear: readonly string[];
  readonly robust: boolean;
}

/** The intercept, the parts of each column in turn, and for a robust fit one coefficient for each row. */
export function buildDictionary(table: Table, settings: DictionarySettings): Part[] {
  const { predictors, wavelet, fathers, trends, threePart, linear, robust } = settings;
  const { rowCount } = table;
  const work = new Float64Array(rowCount);
  const pyramids = new Map<string, Pyramid>();
  const pyramidOf = (name: WaveletName, length: number): Pyramid => {
    const key = `${name} ${length}`;
    return pyramids.get(key) ?? pyramids.set(key, new Pyramid(name, length)).get(key)!;
  };
  // The paper lowers the threshold of the lines until they enter by chance as often as the wavelets do.
  const chance = (count: number): number => -normalQuantile(0.025 / Math.max(1, count));
  const lineWeight = chance(predictors.length) / chance(2 * predictors.length * (rowCount - 1));

  function partsOf(column: Column): Part[] {
    const { name } = column;
    if (column.type === 'factor') return [levelPart(name, column.codes, column.levels.length)];
    const { values } = column;
    const ranking = rank(values);
    const { length } = ranking.order;
    const isLine = linear.includes(name);
    const parts: Part[] = [];
    if (length < rowCount)
      parts.push(
        singlePart(
          'missing',
          name,
          values.map((x) => Number(Number.isNaN(x))),
          isLine ? 0 : 1,
        ),
      );
    if (ranking.distinctCount < 2) return parts;
    if (isLine || ranking.distinctCount === 2) return [...parts, singlePart('linear', name, values, isLine ? 0 : 1)];
    if (trends?.includes(name)) parts.push(vectorPart('linear', name, rankLine(ranking, rowCount), 0));
    if (threePart) parts.push(singlePart('linear', name, values, lineWeight));
    parts.push(waveletPart(name, ranking, pyramidOf(wavelet, length), fathers, work));
    if (threePart && wavelet !== 'haar') parts.push(waveletPart(name, ranking, pyramidOf('haar', length), 1, work));
    return parts;
  }

  return [
    vectorPart('intercept', undefined, new Float64Array(rowCount).fill(1 / Math.sqrt(rowCount)), 0),
    ...predictors.flatMap((name) => partsOf(table.column(name))),
    ...(robust ? [outlierPart(rowCount)] : []),
  ];
}

/** How many of a part's coefficients are unpenalised. They come first. */
export function freeCount({ bands }: Part): number {
  return bands[0].weight === 0 ? bands[0].end : 0;
}

export function hasTies({ ranking }: Part): boolean {
  return ranking !== undefined && ranking.ties.length > 0;
}

/** The bands of `size` coefficients of which the first are free. */
export function plainBands(free: number, size: number): Band[] {
  const penalised = { end: size, weight: 1 };
  return free > 0 ? [{ end: Math.min(free, size), weight: 0 }, penalised] : [penalised];
}

function waveletPart(column: string, ranking: Ranking, pyramid: Pyramid, fathers: number, shared: Float64Array): Part {
  const { order, ties } = ranking;
  const work = shared.subarray(0, order.length);
  const details = work.subarray(1);
  return {
    kind: 'wavelet',
    column,
    pyramid,
    ranking,
    size: details.length,
    bands: plainBands(Math.min(fathers, ranking.distinctCount) - 1, details.length),
    multiply(beta, out) {
      work[0] = 0;
      details.set(beta);
      pyramid.inverse(work);
      averageTies(work, ties);
      for (let i = 0; i < order.length; i++) out[order[i]] += work[i];
    },
    transposeMultiply(r, out) {
      for (let i = 0; i < order.length; i++) work[i] = r[order[i]];
      averageTies(work, ties);
      pyramid.forward(work);
      out.set(details);
    },
  };
}

/** The centred ranks, of length 1, and zero where the column has no value. */
export function rankLine({ order, ties }: Ranking, rowCount: number): Float64Array {
  const ranks = new Float64Array(order.length).map((_, k) => k - (order.length - 1) / 2);
  averageTies(ranks, ties);
  scale(ranks, 1 / norm(ranks));
  const line = new Float64Array(rowCount);
  order.forEach((row, k) => (line[row] = ranks[k]));
  return line;
}

/** One column, centred and of length 1, and zero where it has no value. */
function singlePart(kind: Part['kind'], column: string, values: Float64Array, weight: number): Part {
  const seen = values.filter((x) => !Number.isNaN(x));
  const mean = seen.reduce((total, x) => total + (x - seen[0]), 0) / seen.length;
  const reach = seen.reduce((most, x) => Math.max(most, Math.abs(x - seen[0])), 0);
  const vector = values.map((x) => (Number.isNaN(x) ? 0 : (x - seen[0] - mean) / reach));
  scale(vector, 1 / norm(vector));
  return vectorPart(kind, column, vector, weight);
}

function vectorPart(kind: Part['kind'], column: string | undefined, vector: Float64Array, weight: number): Part {
  return {
    kind,
    column,
    size: 1,
    bands: [{ end: 1, weight }],
    multiply: (beta, out) => addScaled(out, beta[0], vector),
    transposeMultiply: (r, out) => void (out[0] = dot(vector, r)),
  };
}

/** An indicator of length 1 for each level, a missing value among them. Two levels make one centred column. */
function levelPart(column: string, codes: Int32Array, levelCount: number): Part {
  const counts = new Float64Array(levelCount + 1);
  for (const code of codes) counts[code + 1]++;
  const used = [...counts.keys()].filter((k) => counts[k] > 0);
  if (used.length === 2) return singlePart('levels', column, Float64Array.from(codes), 1);
  const position = new Int32Array(counts.length);
  used.forEach((k, at) => (position[k] = at));
  const levels = codes.map((code) => position[code + 1]);
  const heights = Float64Array.from(used, (k) => 1 / Math.sqrt(counts[k]));
  return {
    kind: 'levels',
    column,
    size: used.length,
    bands: plainBands(0, used.length),
    multiply(beta, out) {
      for (let i = 0; i < levels.length; i++) out[i] += heights[levels[i]] * beta[levels[i]];
    },
    transposeMultiply(r, out) {
      out.fill(0);
      for (let i = 0; i < levels.length; i++) out[levels[i]] += heights[levels[i]] * r[i];
    },
  };
}

/** Penalising these by τ|w| turns squared error into Huber's loss with cut point τ. */
function outlierPart(size: number): Part {
  return {
    kind: 'outliers',
    size,
    bands: plainBands(0, size),
    multiply: (beta, out) => addScaled(out, 1, beta),
    transposeMultiply: (r, out) => out.set(r),
  };
}
