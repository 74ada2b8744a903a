// A lattice is a term that is a table of values over one, two or three columns, with a Gaussian prior.
import type { Grid } from './grid.js';
import type { Prior } from './prior.js';

/** What the tuning varies. The lists have an entry for each column. */
export interface Shape {
  readonly depths: readonly number[];
  readonly ranges: readonly number[];
  /** For each unit of dispersion. */
  readonly variance: number;
}

/** Its coefficients are in the order of the grid's band. */
export interface Lattice extends Shape {
  readonly grid: Grid;
  readonly prior: Prior;
  readonly degreesOfFreedom: number;
  /** How much more its scores vary than the dispersion says. */
  readonly inflation: number;
}

/** With the values of each: a run for each predictor. */
export type Lattices = ReadonlyMap<Lattice, Float64Array>;

/** A lattice of a finished model. The lists have a run for each predictor, in the order of the grid's band. */
export interface Surface {
  readonly grid: Grid;
  readonly values: Float64Array;
  readonly errors: Float64Array;
  degreesOfFreedom: number;
  /** The sum of squares of the larger terms that it took a part of. It holds what chance put in them too. */
  readonly inherited: number;
}
