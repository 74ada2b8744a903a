// What the user's weights mean, and the rows and weights that a fit then sees.
import {
  checkChoice,
  quote,
  SummandError,
  type Column,
  type Loss,
  type Response,
  type WeightMeaning,
} from '@summand/kernel';
import { createRandom, dot, randomBinomial, sum } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';

export interface Weighted extends Pick<Response, 'weights' | 'weightsAre' | 'relativeWeights' | 'blocks'> {
  /** For each weight, its row. It is set where counts were written out. */
  readonly rows?: Int32Array;
}

/** Counts are written out as rows up to this total, or up to `SHARES` for each row. */
const MOST_EXPANDED = 200_000;
/** Beyond that, each count is split at random into this many shares, which folds then take whole. */
const SHARES = 10;

/** `name` is that of the weights. */
export function applyWeights(weights: Float64Array, meaning: WeightMeaning, name: string): Weighted {
  const weightsAre = checkChoice<WeightMeaning>('weightsAre', meaning, ['counts', 'precision', 'sampling']);
  const fraction = weights.find((weight) => !Number.isInteger(weight));
  if (weightsAre === 'precision') return { weights, weightsAre, relativeWeights: fraction !== undefined };
  if (weightsAre === 'sampling') {
    // Kish's effective size. Dividing by the sum first keeps the squares finite.
    const total = sum(weights);
    const shares = weights.map((weight) => weight / total);
    const size = 1 / dot(shares, shares);
    return { weights: shares.map((share) => share * size), weightsAre };
  }
  if (fraction === undefined) return { ...splitCounts(weights), weightsAre };
  const remedy = 'Set weightsAre to "sampling" or "precision"';
  throw new SummandError('invalid-data', `Counts are whole numbers, but ${quote(name)} has ${fraction}. ${remedy}.`);
}

function splitCounts(counts: Float64Array): Weighted {
  const total = sum(counts);
  if (total <= Math.max(MOST_EXPANDED, SHARES * counts.length)) {
    const rows = new Int32Array(total);
    counts.reduce((start, count, row) => (rows.fill(row, start, start + count), start + count), 0);
    return { rows, weights: new Float64Array(total).fill(1) };
  }
  const random = createRandom(1);
  const [rows, weights, blocks]: number[][] = [[], [], []];
  counts.forEach((count, row) => {
    for (let share = 0, left = count; left > 0; share++) {
      const drawn = share === SHARES - 1 ? left : randomBinomial(left, 1 / (SHARES - share), random);
      if (drawn === 0) continue;
      left -= drawn;
      rows.push(row);
      weights.push(drawn);
      blocks.push(share);
    }
  });
  return { rows: Int32Array.from(rows), weights: Float64Array.from(weights), blocks: Int32Array.from(blocks) };
}

/**
 * Only a table of frequencies is read as counts, since that reading gives the narrowest bands. `others` are the columns
 * beside the target and the weights.
 */
export function inferMeaning(
  { values, classes, weights }: Response,
  loss: Loss,
  others: readonly Column[],
  warn: (message: string) => void,
): WeightMeaning {
  const isWhole = weights.every(Number.isInteger);
  const isDiscrete = values.every(Number.isInteger);
  if (isWhole && isDiscrete && isFrequencyTable(values, others)) return 'counts';
  const isAverage = !classes && !loss.coupled && (loss.dispersion === undefined || !isDiscrete);
  const meaning = isAverage ? 'precision' : 'sampling';
  const areTrials = isAverage && loss.dispersion !== undefined;
  if (isWhole && !areTrials && sum(weights) > 1.1 * weights.length) {
    const read = isAverage ? 'the sizes of means' : 'sampling weights';
    warn(
      `The weights were read as ${read}. If each is the number of times that its row was observed, set weightsAre to "counts" (--weights-are counts): the bands would be narrower, and more terms might enter.`,
    );
  }
  return meaning;
}

/** Whether no two rows are the same, though many differ only in the target. */
function isFrequencyTable(target: Float64Array, others: readonly Column[]): boolean {
  // Each row's pattern, as a number. Columns split the patterns in turn.
  let patterns = new Int32Array(target.length);
  const splitBy = (values: ArrayLike<number>): number => {
    const known = new Map<string, number>();
    patterns = patterns.map((pattern, i) => {
      const key = `${pattern} ${values[i]}`;
      if (!known.has(key)) known.set(key, known.size);
      return known.get(key)!;
    });
    return known.size;
  };
  for (const column of others)
    if (splitBy(column.type === 'numeric' ? column.values : column.codes) > 0.8 * target.length) return false;
  return !isConstant(target) && splitBy(target) === target.length;
}
