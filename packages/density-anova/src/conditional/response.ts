// What every density of a response given other columns can do.
import {
  checkKeys,
  quote,
  quoteAll,
  SummandError,
  Table,
  toTableFor,
  withWarnings,
  type Column,
  type Model,
  type ModelInput,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled, dot } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { splineFeatures } from '../common/features.js';
import { pointTable, probabilityList, sampleStream, tableOf, type Interval, type Points } from '../common/input.js';
import { Law, Panels } from '../common/law.js';
import { logStretch, unitOf, valueOf } from '../common/scale.js';
import { covariateFeatures, hasClasses, marginValues, unitFeatures, type Layout, type Margin } from './layout.js';
import { FINE_PANELS, massesOf, ruleFor, type Rule } from './likelihood.js';

/** The law of the response in one row. It takes numbers in their own units, or positions of classes. */
export interface RowLaw {
  readonly masses: Float64Array;
  logDensity(y: number): number;
  cdf(y: number): number;
  quantile(p: number): number;
  mean(): number;
}

/** For one row: the curves whose densities are averaged, given its functions of x. `key` tells rows apart beyond x. */
export interface Mixer {
  key(row: number): number;
  curves(features: Float64Array, row: number): Float64Array[];
}

const MOST_REMEMBERED = 1000;

/** The law of a response given other columns, in its own units. For classes, the density is a probability. */
export abstract class ResponseDensity implements Model {
  abstract readonly method: string;
  readonly target: string;
  /** The interval of a continuous response. Its density is zero outside. */
  readonly domain?: Interval;
  /** The classes of any other response, in order. */
  readonly levels?: readonly string[];
  readonly #layout: Layout;
  #rule?: Rule;
  #panels?: Panels;
  /** Those of the panels, in the response's units. */
  #nodes?: Float64Array;

  /** @internal */
  constructor(
    layout: Layout,
    readonly warnings: readonly string[],
  ) {
    const { response } = (this.#layout = layout);
    this.target = response.name;
    if (hasClasses(response)) this.levels = response.levels;
    else this.domain = response.domain;
  }

  get inputs(): ModelInput[] {
    return this.#layout.covariates.map((margin) =>
      hasClasses(margin)
        ? { name: margin.name, type: 'factor', levels: margin.levels }
        : { name: margin.name, type: 'numeric' },
    );
  }

  /** At each row, which has the response too. */
  logDensity(points: Points): WithWarnings<Float64Array> {
    return this.#atResponse(points, (law, y) => law.logDensity(y));
  }

  density(points: Points): WithWarnings<Float64Array> {
    return this.#atResponse(points, (law, y) => Math.exp(law.logDensity(y)));
  }

  cdf(points: Points): WithWarnings<Float64Array> {
    this.#needOrder('distribution function');
    return this.#atResponse(points, (law, y) => law.cdf(y));
  }

  /** The quantiles for the first row of `given`, then for the next. Those of classes are positions in `levels`. */
  quantile(probabilities: number | ArrayLike<number>, given?: TableInput): WithWarnings<Float64Array> {
    this.#needOrder('quantiles');
    const list = probabilityList(probabilities);
    return this.eachRow(this.#given(given), list.length, (law, _, k) => law.quantile(list[k]));
  }

  /** `count` random responses for the first row of `given`, then for the next. */
  sample(count: number, options: { readonly given?: TableInput; readonly seed?: number } = {}): WithWarnings<Table> {
    checkKeys('sample', options, ['given', 'seed']);
    const random = sampleStream(count, { seed: options.seed });
    const draws = this.eachRow(this.#given(options.given), count, (law) => law.quantile(random.uniform()));
    return withWarnings(new Table([this.#column(this.target, draws)]), draws.warnings);
  }

  /** The mean. For two classes, the probability of the later; for more, the position of the likeliest. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    return this.eachRow(toTableFor(data, this.inputs), 1, (law) => this.#prediction(law));
  }

  /** The prediction, and then the 5%, 50% and 95% quantiles or, for more than two classes, their probabilities. */
  predictTable(data: TableInput): WithWarnings<Table> {
    const { levels } = this;
    const isLabel = levels !== undefined && levels.length > 2;
    const names = levels ? (isLabel ? levels.map((level) => `probability_${level}`) : []) : ['q05', 'median', 'q95'];
    const width = 1 + names.length;
    const all = this.eachRow(toTableFor(data, this.inputs), width, (law, _, k) => {
      if (k === 0) return this.#prediction(law);
      return levels ? law.masses[k - 1] : law.quantile([0.05, 0.5, 0.95][k - 1]);
    });
    const columns = range(width).map((k) => all.filter((_, at) => at % width === k));
    const [first, ...rest] = tableOf(['prediction', ...names], columns).columns;
    return withWarnings(new Table([isLabel ? this.#column('prediction', columns[0]) : first, ...rest]), all.warnings);
  }

  abstract summary(): string;
  abstract toJSON(): SavedModel;
  /** @internal */
  protected abstract mixer(table: Table, warnings: string[]): Mixer;

  /** @internal `count` numbers for each row, from its law. */
  protected eachRow(
    table: Table,
    count: number,
    read: (law: RowLaw, row: number, k: number) => number,
  ): WithWarnings<Float64Array> {
    const layout = this.#layout;
    const xs = layout.covariates.map((margin) => marginValues(margin, table));
    const isBeyond = (margin: Margin, j: number): boolean =>
      !hasClasses(margin) && xs[j].some((x) => x < margin.domain[0] || x > margin.domain[1]);
    const beyond = layout.covariates.filter(isBeyond).map(({ name }) => name);
    const warnings =
      beyond.length > 0 ? [`Values of ${quoteAll(beyond)} beyond the domain are taken at its nearer end.`] : [];
    const mixer = this.mixer(table, warnings);
    const xAt = covariateFeatures(layout, xs);
    const laws = new Map<string, RowLaw>();
    const result = new Float64Array(table.rowCount * count);
    for (let row = 0; row < table.rowCount; row++) {
      const key = `${mixer.key(row)} ${xs.map((x) => x[row]).join()}`;
      if (laws.size > MOST_REMEMBERED) laws.clear();
      if (!laws.has(key)) laws.set(key, this.lawOf(mixer.curves(xAt(row), row)));
      for (let k = 0; k < count; k++) result[row * count + k] = read(laws.get(key)!, row, k);
    }
    return withWarnings(result, warnings);
  }

  /** @internal The average of the densities of some curves. */
  protected lawOf(curves: readonly Float64Array[]): RowLaw {
    const { response } = this.#layout;
    const rule = (this.#rule ??= ruleFor(response, 'fine'));
    const masses = new Float64Array(rule.count);
    const logTotals = curves.map((curve) => {
      const own = massesOf(rule, curve);
      addScaled(masses, 1 / curves.length, own.masses);
      return own.logTotal;
    });
    if (hasClasses(response)) return classLaw(masses);
    const { domain, spline, size, learned } = response;
    const room = new Float64Array(size);
    const law = new Law((this.#panels ??= new Panels(FINE_PANELS)), masses, (u) => {
      const features = learned ? unitFeatures(response, Float64Array.of(u)) : splineFeatures(spline, u, room);
      const logs = curves.map((curve, k) => dot(curve, features) - logTotals[k]);
      const top = Math.max(...logs);
      return top + Math.log(logs.reduce((all, log) => all + Math.exp(log - top), 0) / logs.length);
    });
    return {
      masses,
      logDensity: (y) =>
        y < domain[0] || y > domain[1] ? -Infinity : law.logDensity(unitOf(y, response)) - logStretch(y, response),
      cdf: (y) => law.cdf(unitOf(y, response)),
      quantile: (p) => valueOf(law.quantile(p), response),
      mean: () => dot(masses, (this.#nodes ??= law.panels.nodes.map((u) => valueOf(u, response)))),
    };
  }

  #atResponse(points: Points, read: (law: RowLaw, y: number) => number): WithWarnings<Float64Array> {
    const type = hasClasses(this.#layout.response) ? 'factor' : 'numeric';
    const inputs = [{ name: this.target, type } as const, ...this.inputs];
    const table = pointTable(
      points,
      inputs.map(({ name }) => name),
      (data) => toTableFor(data, inputs),
    );
    const y = marginValues(this.#layout.response, table);
    return this.eachRow(table, 1, (law, row) => read(law, y[row]));
  }

  #given(given: TableInput | undefined): Table {
    if (given !== undefined) return toTableFor(given, this.inputs);
    if (this.inputs.length === 0) return new Table([], 1);
    throw new SummandError(
      'invalid-option',
      `This needs given values of ${quoteAll(this.inputs.map(({ name }) => name))}.`,
    );
  }

  #prediction({ masses, mean }: RowLaw): number {
    return (this.levels?.length ?? 0) > 2 ? masses.indexOf(Math.max(...masses)) : mean();
  }

  #column(name: string, values: Float64Array): Column {
    const { levels } = this;
    return levels
      ? { type: 'factor', name, codes: Int32Array.from(values), levels }
      : { type: 'numeric', name, values };
  }

  #needOrder(what: string): void {
    const { response } = this.#layout;
    if (!hasClasses(response) || response.ordered || response.levels.length === 2) return;
    throw new SummandError('incompatible', `The classes of ${quote(this.target)} have no order, so it has no ${what}.`);
  }
}

function classLaw(masses: Float64Array): RowLaw {
  let total = 0;
  const upTo = masses.map((mass, k) => (k === masses.length - 1 ? 1 : Math.min(1, (total += mass))));
  return {
    masses,
    logDensity: (k) => Math.log(masses[k]),
    cdf: (k) => upTo[k],
    quantile: (p) => upTo.findIndex((below) => below >= p),
    mean: () => masses.reduce((all, mass, k) => all + mass * k, 0),
  };
}
