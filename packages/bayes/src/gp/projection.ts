// One pass reduces the rows to the cross products of the features, after which no cost depends on their number.
import { checkpoint } from '@summand/kernel';
import { addScaled, centredBasis, chiSquared, choleskySolve, crossProduct, dot } from '@summand/numerics';
import { factorise, join, range, times, transposeTimes } from '@summand/numerics/internal';
import type { Design } from '../data.js';
import { featureMatrix, featuresOf, functionsOf, type Feature } from './features.js';

export interface Projection {
  /** The pairs of variables that may interact. */
  readonly pairs: readonly (readonly number[])[];
  /** ΦᵀΦ and Φᵀy. */
  readonly gram: Float64Array;
  readonly moments: Float64Array;
}

export const MOST_VARIABLES = 40;
const CHUNK = 512;
const ROUNDS = 3;
const PAIRS_PER_ROUND = 4;
const MOST_PAIR_FEATURES = 150;
/** The chance that a round takes any pair that does not interact. The sampler still has the last word. */
const LEVEL = 0.2;
const RIDGE = 0.1;

/** Pairs are taken in rounds, by how well their simplest products explain the residuals of a ridge fit on the features so far. */
export async function project(design: Design, y: Float64Array, signal?: AbortSignal): Promise<Projection> {
  const widths = design.map(({ length }) => length);
  const simple = design.map((columns) => simpleFunctions(columns, 2).slice(0, 4));
  const pairs: number[][] = [];
  for (let round = 0; ; round++) {
    const features = featuresOf(widths, pairs);
    const gram = new Float64Array(features.length ** 2);
    const moments = new Float64Array(features.length);
    await eachChunk(features, design, signal, (matrix, first, count) => {
      addScaled(gram, 1, crossProduct(matrix, matrix, count));
      addScaled(moments, 1, transposeTimes(matrix, y.subarray(first, first + count)));
    });
    if (round === ROUNDS) return { pairs, gram, moments };
    const beta = choleskySolve(
      factorise(
        gram,
        features.length,
        features.map(() => RIDGE),
      ),
      moments,
    );
    const residuals = y.slice();
    await eachChunk(features, design, signal, (matrix, first, count) =>
      addScaled(residuals.subarray(first, first + count), -1, times(matrix, count, beta)),
    );
    const isOpen = (pair: number[]): boolean =>
      !pairs.some((other) => String(other) === String(pair)) &&
      featuresOf(
        pair.map((j) => widths[j]),
        [[0, 1]],
      ).filter(({ length }) => length === 2).length <= MOST_PAIR_FEATURES;
    const found = likelyPairs(simple, residuals).filter(isOpen).slice(0, PAIRS_PER_ROUND);
    if (found.length === 0) return { pairs, gram, moments };
    pairs.push(...found);
  }
}

/** The positions of the variables that explain most of y by themselves, in their own order. */
export function strongestVariables(design: Design, y: Float64Array): number[] {
  const scores = design.map((columns) => {
    const basis = simpleFunctions(columns, 4);
    return basis.reduce((all, own) => all + dot(own, y) ** 2 - 1, 0) / Math.sqrt(basis.length || 1);
  });
  return range(design.length)
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, MOST_VARIABLES)
    .sort((a, b) => a - b);
}

async function eachChunk(
  features: readonly Feature[],
  design: Design,
  signal: AbortSignal | undefined,
  visit: (matrix: Float64Array, first: number, count: number) => void,
): Promise<void> {
  const rowCount = design[0][0].length;
  for (let first = 0; first < rowCount; first += CHUNK) {
    await checkpoint(signal);
    const count = Math.min(CHUNK, rowCount - first);
    visit(featureMatrix(features, design, first, count), first, count);
  }
}

function simpleFunctions(columns: readonly Float64Array[], harmonics: number): Float64Array[] {
  return centredBasis(functionsOf(columns, harmonics));
}

/** Score tests with sandwich variances, the most significant first. */
function likelyPairs(simple: readonly Float64Array[][], residuals: Float64Array): number[][] {
  const all = join(simple.flat());
  const size = all.length / residuals.length;
  const squares = all.map((value) => value * value);
  const scores = crossProduct(all, all, residuals.length, residuals);
  const variances = crossProduct(
    squares,
    squares,
    residuals.length,
    residuals.map((r) => r * r),
  );
  let end = 0;
  const places = simple.map((own) => own.map(() => end++));
  const tests = range(simple.length).flatMap((k) =>
    range(k).map((j) => {
      const cells = places[j].flatMap((a) => places[k].map((b) => a * size + b));
      const statistic = cells.reduce((total, at) => total + (scores[at] ** 2 / variances[at] || 0), 0);
      return { pair: [j, k], statistic, pValue: cells.length > 0 ? chiSquared(cells.length).upperTail(statistic) : 1 };
    }),
  );
  return tests
    .filter(({ pValue }) => pValue < LEVEL / tests.length)
    .sort((a, b) => b.statistic - a.statistic)
    .map(({ pair }) => pair);
}
