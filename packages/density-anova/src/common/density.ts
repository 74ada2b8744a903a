// What the densities of whole rows have in common.
import {
  describeComponent,
  MODEL_FORMAT_VERSION,
  SummandError,
  toTableFor,
  withWarnings,
  type BasisReader,
  type Model,
  type ModelInput,
  type SavedModel,
  type Table,
  type WithWarnings,
} from '@summand/kernel';
import { knownNumbers, pointTable, probabilityList, tableOf, type Interval, type Points } from './input.js';

/** The saved form of a state, which shares nothing with it. A basis is kept as its name and options. */
export function saved(kind: string, state: object): SavedModel {
  const described = (_: string, value?: BasisReader): unknown =>
    typeof (value?.evaluate ?? value?.block) === 'function' ? describeComponent(value!) : value;
  return {
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    kind,
    ...JSON.parse(JSON.stringify(state, described)),
  };
}

/** A density of one or more numeric columns, in their own units. It is zero outside its domain. */
export abstract class Density implements Model {
  abstract readonly method: string;

  constructor(
    readonly columns: readonly string[],
    /** The interval of each column. */
    readonly domain: readonly Interval[],
    readonly warnings: readonly string[],
  ) {}

  get inputs(): ModelInput[] {
    return this.columns.map((name) => ({ name, type: 'numeric' }));
  }

  logDensity(points: Points): Float64Array {
    return this.logDensityAt(this.#read(points));
  }

  density(points: Points): Float64Array {
    return this.logDensity(points).map(Math.exp);
  }

  /** The distribution function, for a density of one column. */
  cdf(points: Points): Float64Array {
    const { cdf } = this.#line('a distribution function');
    return this.#read(points)[0].map((x) => cdf(x));
  }

  /** Quantiles, for a density of one column. */
  quantile(probabilities: number | ArrayLike<number>): Float64Array {
    const { quantile } = this.#line('quantiles');
    return probabilityList(probabilities).map((p) => quantile(p));
  }

  /** The density at each row. */
  predict(points: Points): WithWarnings<Float64Array> {
    return withWarnings(this.density(points), []);
  }

  predictTable(points: Points): WithWarnings<Table> {
    return withWarnings(tableOf(['prediction'], [this.density(points)]), []);
  }

  /** Random rows. The same seed gives the same ones. */
  abstract sample(count: number, options?: { readonly seed?: number }): Table;
  abstract summary(): string;
  abstract toJSON(): SavedModel;
  protected abstract logDensityAt(columns: readonly Float64Array[]): Float64Array;
  protected abstract line(): { cdf: (x: number) => number; quantile: (p: number) => number };

  #read(points: Points): Float64Array[] {
    const table = pointTable(points, this.columns, (data) =>
      toTableFor(
        data,
        this.columns.map((name) => ({ name, type: 'numeric' })),
      ),
    );
    return this.columns.map((name) => knownNumbers(table, name));
  }

  #line(what: string): { cdf: (x: number) => number; quantile: (p: number) => number } {
    if (this.columns.length === 1) return this.line();
    throw new SummandError('incompatible', `Only a density of one column has ${what}. Use sample instead.`);
  }
}
