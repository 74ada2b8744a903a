// Screeners built on the least-squares spline fit m̂ of the target on one column.
import { checkKeys, checkNumber, SummandError } from '@summand/kernel';
import { averageRanks, centredBasis, dot, splineColumns } from '@summand/numerics';
import { centred } from '@summand/numerics/internal';
import { marginalMethod, type ColumnScorer } from '../screen/marginal.js';
import type { Screener } from '../screen/screener.js';

export type SplineScreenOptions = {
  /** The number of spline functions, not counting the constant. They are cubic from 3 on, with knots at quantiles. */
  readonly df?: number;
};

/** NIS (Fan, Feng and Song, 2011): the variance of m̂. The default `df` is ⌈n^(1/5)⌉ + 2. */
export function nis(options: SplineScreenOptions = {}): Screener {
  checkKeys('nis', options, ['df']);
  return nisMethod.screener({ ...checkDf(options) });
}

/** NCRS (Kazemi, Shahsavani and Arashi): the squared covariance of m̂ with the target's ranks over n. The default `df` is 5. */
export function ncrs(options: SplineScreenOptions = {}): Screener {
  checkKeys('ncrs', options, ['df']);
  return ncrsMethod.screener({ ...checkDf(options) });
}

export const nisMethod = /* @__PURE__ */ marginalMethod<SplineScreenOptions>('nis', {
  prepare({ values }, { df }) {
    const y = centred(values);
    const size = sizeFor(y.length, df, Math.ceil(y.length ** 0.2) + 2);
    return onBasis(size, (basis) => basis.reduce((total, q) => total + dot(q, y) ** 2, 0) / y.length);
  },
});

export const ncrsMethod = /* @__PURE__ */ marginalMethod<SplineScreenOptions>('ncrs', {
  prepare({ values }, { df }) {
    const [y, ranks, n] = [centred(values), averageRanks(values), values.length];
    return onBasis(
      sizeFor(n, df, 5),
      (basis) => (basis.reduce((total, q) => total + dot(q, y) * dot(q, ranks), 0) / n / n) ** 2,
    );
  },
});

export function checkDf<Options extends SplineScreenOptions>(options: Options): Options {
  if (options.df !== undefined) checkNumber('df', options.df, { integer: true, min: 1, max: 50 });
  return options;
}

/** A default shrinks for few rows. A size that the user gave is refused if it would fit any target exactly. */
export function sizeFor(n: number, given: number | undefined, usual: number): number {
  if (given === undefined) return Math.max(1, Math.min(usual, Math.floor(n / 4)));
  if (given < n - 1) return given;
  throw new SummandError('too-few-rows', `With ${n} rows, ${given} functions fit any target exactly. Lower df.`);
}

/** With the constant, these span R's `bs(x, df)`. */
export function splinesOf(x: Float64Array, df: number): Float64Array[] {
  return splineColumns(x, Math.min(3, df), Math.max(0, df - 3)).slice(1);
}

function onBasis(df: number, score: (basis: Float64Array[]) => number): ColumnScorer {
  return { mostLabels: df + 1, score: (x) => score(centredBasis(splinesOf(x, df))) };
}
