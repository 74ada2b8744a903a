// The functions of a column through which it is tested and allowed for. They depend on nothing but the column.
import { levelCounts } from '@summand/additive/internal';
import type { Column, FactorColumn, NumericColumn } from '@summand/kernel';
import { averageRanks, fewDistinct } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import type { Rows } from './rows.js';

export interface Functions {
  /** The simplest first. */
  readonly vectors: readonly Float64Array[];
  /** Each test takes the first `size` of them, and is given this share of the column's chance of a false alarm. */
  readonly tests: readonly { readonly size: number; readonly share: number }[];
}

interface Ranks {
  readonly line: Float64Array;
  readonly distinctCount: number;
  readonly hasGaps: boolean;
}

/** A line, a parabola, a curve and a wavy curve. Lines and gentle curves are the commonest, and get the most. */
const DEGREES = [
  { degree: 1, weight: 4 },
  { degree: 2, weight: 1.5 },
  { degree: 4, weight: 2.5 },
  { degree: 8, weight: 1 },
];
const MOST_DEGREE = 8;
/** Independent rows for each function. */
const ROWS_EACH = 15;
const LEVELS = { most: 60, rows: 3 };

const RANKED = /* @__PURE__ */ new WeakMap<Column, Ranks>();

/** Legendre polynomials of the ranks (Neyman, 1937), which no stray value can dominate, or a function for each common level. */
export function functionsOf(column: Column, rows: Rows, mostDegree: number = MOST_DEGREE): Functions {
  if (column.type === 'factor') return levelFunctions(column, rows);
  const { values } = column;
  const { line, distinctCount, hasGaps } = ranksOf(column);
  const affordable = Math.max(1, Math.floor(rows.independentCount(line) / ROWS_EACH));
  const highest = Math.min(mostDegree, affordable, distinctCount - 1);
  const vectors = [line];
  for (let k = 1; k < highest; k++) {
    const [last, before, next] = [vectors[k - 1], vectors[k - 2], line.slice()];
    for (let i = 0; i < line.length; i++)
      next[i] = ((2 * k + 1) * line[i] * last[i] - k * (k > 1 ? before[i] : 1)) / (k + 1);
    vectors.push(next);
  }
  const gaps = Number(hasGaps);
  if (gaps)
    vectors.splice(
      1,
      0,
      values.map((value) => Number(Number.isNaN(value))),
    );
  const sizes = DEGREES.map(({ degree }) => (degree === 1 ? 1 : Math.min(vectors.length, degree + gaps)));
  const weights = new Map<number, number>();
  sizes.forEach((size, k) => weights.set(size, (weights.get(size) ?? 0) + DEGREES[k].weight));
  const total = DEGREES.reduce((all, { weight }) => all + weight, 0);
  return { vectors, tests: [...weights].map(([size, weight]) => ({ size, share: weight / total })) };
}

/** The cosine and sine of the first four harmonics of a period. */
export function harmonicsOf(values: Float64Array, period: number): Float64Array[] {
  return [1, 2, 3, 4].flatMap((k) =>
    [Math.cos, Math.sin].map((wave) => values.map((x) => wave((2 * Math.PI * k * (x % period)) / period) || 0)),
  );
}

/** The ranks from −1 to 1, with 0 for a missing value. */
function ranksOf(column: NumericColumn): Ranks {
  if (RANKED.has(column)) return RANKED.get(column)!;
  const { values } = column;
  const seen = values.includes(NaN) ? values.filter((value) => !Number.isNaN(value)) : values;
  const ranks = averageRanks(seen);
  const line = values.slice();
  for (let i = 0, at = 0; i < line.length; i++)
    line[i] = Number.isNaN(line[i]) ? 0 : (2 * ranks[at++] - 1) / seen.length - 1;
  const result = { line, distinctCount: fewDistinct(seen, MOST_DEGREE)?.length ?? Infinity, hasGaps: seen !== values };
  RANKED.set(column, result);
  return result;
}

function levelFunctions(column: FactorColumn, rows: Rows): Functions {
  const { codes, levels } = column;
  const counts = new Map([...levelCounts(column)].map((count, code) => [code, count]));
  counts.set(-1, codes.filter((code) => code < 0).length);
  const common = [-1, ...range(levels.length)]
    .filter((code) => counts.get(code)! >= LEVELS.rows)
    .sort((a, b) => counts.get(b)! - counts.get(a)!);
  const most = Math.min(LEVELS.most, Math.max(1, rows.unitCount / 4));
  const vectors = common.slice(0, most).map((own) => new Float64Array(codes).map((code) => Number(code === own)));
  return { vectors, tests: [{ size: vectors.length, share: 1 }] };
}
