import type { Basis } from '@summand/kernel';

/** One term of a `gam`. */
export interface GamTerm {
  /**
   * - `smooth`, the default: a penalised curve. Of several columns, it stands for their main effects and all their
   *   interactions, so that `s(a, b)` is `s(a) + s(b) + ti(a, b)`. Of a factor, it is a ridge on the levels.
   * - `interaction`: the smooth interaction alone.
   * - `linear`: a slope, or a factor's levels; of several columns, their product.
   * - `factor`: a level for each value, even of a numeric column.
   * - `random`: the same, with a ridge that draws the levels together.
   */
  readonly type?: 'smooth' | 'interaction' | 'linear' | 'factor' | 'random';
  readonly columns: string | readonly string[];
  /** Knots along each numeric column, both ends included. The default is 10 for a curve, 5 for a pair and 4 beyond. */
  readonly k?: number;
  /** The interior knots of a curve, in place of `k`. */
  readonly knots?: readonly number[];
  /** The basis of a curve, in place of the natural cubic spline. Its roughness, if it has one, is the penalty. */
  readonly basis?: Basis;
  /** A factor, for a curve of its own at each level; or a numeric column that multiplies the curve. */
  readonly by?: string;
  /** Fixes the smoothing parameters: one for all, or one for each numeric column or level. Zero leaves it unpenalised. */
  readonly lambda?: number | readonly number[];
  /** Lets the whole term shrink away. The default is the option `select`. */
  readonly select?: boolean;
  /** The same as naming its columns in the options of these names. */
  readonly force?: boolean;
  readonly increasing?: boolean;
  readonly decreasing?: boolean;
  /** The period of its column. */
  readonly cyclic?: number;
}

/** A term as it was asked for. */
export interface Request extends GamTerm {
  readonly columns: readonly string[];
  /** 1 if it is increasing, and −1 if decreasing. */
  readonly direction?: number;
  /** If any of its columns is cyclic: the period of each, or 0. */
  readonly periods?: readonly number[];
  /** An error that says where the term was given. */
  blame(message: string): Error;
}

export function columnsOf({ columns, by }: Request): string[] {
  return by === undefined ? [...columns] : [...columns, by];
}
