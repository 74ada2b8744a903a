import {
  checkChoice,
  checkKeys,
  checkNumber,
  describeComponent,
  quote,
  suggest,
  SummandError,
  summaryWith,
  Table,
  toTable,
  withWarnings,
  type BasisReader,
  type Column,
  type JsonObject,
  type Loss,
  type Model,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { calibrationWarnings, chancesOf, expectedOf, likelyClasses, predictionLimits } from '../calibration/limits.js';
import type { Calibration } from '../calibration/saved.js';
import { RECORD, type FitRecord } from '../calibration/unseen.js';
import { addTerm, likeliestClasses, linearPredictor, termRows, type AdditiveFit } from '../fit.js';
import { checkLevel, limits, limitsAfterSelection, type Interval } from './bands.js';
import { gridOver } from './grid.js';
import { matchInputs } from './inputs.js';
import type { FitStatistics, InputProfile, SavedAdditive, TermSummary } from './saved.js';
import { summarize } from './summary.js';
import { standardErrors, type Placed } from './variance.js';
import { unusualRows } from './voids.js';

/** A term's contribution at some points. It has limits if the model has a covariance, and after `inference`, if its column is significant. */
export interface Effect extends Partial<Interval> {
  readonly term: TermSummary;
  /** The term's columns at each point. */
  readonly at: Table;
  readonly estimate: Float64Array;
  /** For one numeric column on the default grid: the effect of a missing value, if training had any. */
  readonly missing?: LevelEffect;
  /** The same for each of its codes, such as −999. */
  readonly special?: readonly (LevelEffect & { readonly value: number })[];
}

/** A term's contribution at one value: a number for each predictor. */
export type LevelEffect = Partial<Interval> & Pick<Interval, 'estimate'>;

export interface EffectOptions {
  /** The points. The default is a grid over the training range, or the levels. */
  readonly at?: TableInput;
  /** Grid points along each numeric column. The default is 101 for one column, 31 for two and 11 for three. */
  readonly size?: number;
  /** The coverage of the limits. The default is 0.95. */
  readonly level?: number;
}

const DEFAULT_POINTS = [101, 31, 11];

/** An intercept plus a sum of terms, each a function of one or a few columns. Methods and `loadModel` make these. */
export class AdditiveModel implements Model {
  readonly method: string;
  /** What the method is called, in words. */
  readonly title: string;
  /** The name of the loss. */
  readonly family: string;
  readonly target: string;
  /** The labels of the classes in sort order, or from the lowest up if they are ordered. Of two, the `positive` one is last. */
  readonly classes: readonly string[] | undefined;
  /** The name of each predictor if a row has several: the classes, or the responses. */
  readonly outputs: readonly string[] | undefined;
  /** One for each predictor. Terms are centred, so it is the mean predictor of the training rows, less any offset. */
  readonly intercept: readonly number[];
  /** The terms in the model, the most important first. */
  readonly terms: readonly TermSummary[];
  /** Their names. */
  readonly selected: readonly string[];
  readonly inputs: readonly InputProfile[];
  /** Further columns that only prediction intervals need: they move the spread of the target, and not its mean. */
  readonly spreadInputs: readonly InputProfile[];
  readonly statistics: FitStatistics;
  /** What only this method reports. */
  readonly details: JsonObject;
  readonly warnings: readonly string[];
  /** Whether the model has a covariance, and so gives bands and intervals for the mean. */
  readonly hasIntervals: boolean;
  readonly #saved: SavedAdditive;
  readonly #loss: Loss;
  readonly #fit: AdditiveFit;

  /** @internal */
  constructor(saved: SavedAdditive, loss: Loss, bases: readonly BasisReader[]) {
    this.#saved = saved;
    this.#loss = loss;
    this.#fit = {
      intercept: Float64Array.from(saved.intercept),
      terms: saved.terms.map(
        ({ name, columns, state, takesMissing, line, coefficients, means, degreesOfFreedom }, j) => ({
          term: { name, columns, state, takesMissing, line, basis: bases[j] },
          coefficients: Float64Array.from(coefficients),
          means: Float64Array.from(means),
          degreesOfFreedom,
        }),
      ),
    };
    this.method = saved.method;
    this.title = saved.title;
    this.family = saved.loss.name;
    this.target = saved.target;
    this.classes = saved.classes;
    this.outputs = saved.outputs;
    this.intercept = saved.intercept;
    this.terms = saved.terms
      .map(({ name, columns, kind, degreesOfFreedom, importance, output, periods, details }) => ({
        name,
        columns,
        kind,
        degreesOfFreedom,
        importance,
        ...(output !== undefined && { output }),
        ...(periods && { periods }),
        ...(details && { details }),
      }))
      .sort((a, b) => (a.output ?? 0) - (b.output ?? 0) || b.importance - a.importance);
    this.selected = this.terms.map(({ name }) => name);
    this.inputs = saved.inputs;
    this.spreadInputs = saved.spreadInputs ?? [];
    this.statistics = saved.statistics;
    this.details = saved.details ?? {};
    this.warnings = saved.warnings;
    this.hasIntervals = saved.covariance !== undefined;
  }

  /** The loss itself, with whatever it learned. It says what the predictors mean, and how the error is measured. */
  get loss(): Loss {
    return this.#loss;
  }

  /**
   * One number for each row, on the scale of the response: for two classes the probability of the later one, and for
   * more the position in `classes` of the likeliest. With `scale: 'link'`, the predictors themselves.
   * Where a row has several of those, or several responses, the result is one run of rows for each.
   */
  predict(data: TableInput, options: { readonly scale?: 'response' | 'link' } = {}): WithWarnings<Float64Array> {
    checkKeys('predict', options, ['scale']);
    const scale = checkChoice('scale', options.scale ?? 'response', ['response', 'link']);
    const { eta, table, warnings } = this.#predictor(data);
    if (scale === 'link') return withWarnings(eta, warnings);
    return withWarnings(
      this.#hasManyClasses ? likeliestClasses(eta, table.rowCount, this.loss) : this.#withoutNoise(this.#mean(eta)),
      warnings,
    );
  }

  /** The likeliest class of each row. */
  classify(data: TableInput): WithWarnings<string[]> {
    const { classes } = this;
    if (!classes)
      throw new SummandError('incompatible', `The target ${quote(this.target)} has no classes. Use predict.`);
    const { eta, table, warnings } = this.#predictor(data);
    return withWarnings(
      Array.from(likeliestClasses(eta, table.rowCount, this.loss), (k) => classes[k]),
      warnings,
    );
  }

  /** The column `prediction`. For many classes it is the label, and a column `probability_<class>` follows for each. */
  predictTable(data: TableInput): WithWarnings<Table> {
    const { eta, table, warnings } = this.#predictor(data);
    const { classes, outputs } = this;
    const { rowCount } = table;
    const labels = this.#hasManyClasses ? classes : undefined;
    const label = (k: number): string =>
      labels ? `probability_${labels[k]}` : k === 0 ? 'prediction' : `prediction_${outputs![k]}`;
    const means = this.loss.probabilities?.(eta) ?? this.#mean(eta);
    const columns = splitRuns(means, (labels ?? this.intercept).length, label);
    if (labels)
      columns.unshift({
        type: 'factor',
        name: 'prediction',
        levels: labels,
        codes: Int32Array.from(likeliestClasses(eta, rowCount, this.loss)),
      });
    return withWarnings(new Table(columns, rowCount), warnings);
  }

  /**
   * A column for each term: what it adds to each row's predictor. With the intercept and any offset they sum to
   * `predict(data, { scale: 'link' })`. With several predictors the columns are named `term[output]`.
   */
  contributions(data: TableInput): WithWarnings<Table> {
    const { table, warnings } = matchInputs(data, this.inputs, this.#saved.offset);
    const columns = this.selected.flatMap((name) =>
      splitRuns(this.#contribution(this.#position(name), table), this.intercept.length, (k) =>
        this.outputs ? `${name}[${this.outputs[k]}]` : name,
      ),
    );
    return withWarnings(new Table(columns, table.rowCount), warnings);
  }

  /** The positions, from 0, of the rows in which two ordinary values make a combination that training never came near. */
  unusualRows(data: TableInput): number[] {
    return unusualRows(matchInputs(data, this.inputs, this.#saved.offset).table, this.inputs, this.#saved.voids ?? [])
      .rows;
  }

  /** One term's curve, level effects or surface, on the scale of the predictor. */
  effect(name: string, options: EffectOptions = {}): Effect {
    checkKeys('effect', options, ['at', 'size', 'level']);
    const position = this.#position(name);
    const term = this.terms.find((candidate) => candidate.name === name)!;
    const inputs = term.columns.map((column) => this.inputs.find((input) => input.name === column)!);
    const size = checkNumber('size', options.size ?? DEFAULT_POINTS[inputs.length - 1] ?? 5, {
      integer: true,
      min: 2,
      max: 10_000,
    });
    const at = options.at === undefined ? gridOver(inputs, size, term.periods) : matchInputs(options.at, inputs).table;
    const { covariance, bandShare } = this.#saved;
    const { multiple } = this.#saved.terms[position];
    const effectAt = (points: Table): LevelEffect => {
      const { output } = term;
      const own = (values: Float64Array): Float64Array =>
        output === undefined ? values : values.slice(output * points.rowCount, (output + 1) * points.rowCount);
      const estimate = own(this.#contribution(position, points));
      if (!covariance || (bandShare && !multiple)) return { estimate };
      const errors = own(standardErrors(covariance, [this.#placed()[position]], false, points));
      if (!bandShare) return limits(estimate, errors, options.level);
      return limitsAfterSelection(estimate, errors, multiple!, 1 - bandShare * (1 - checkLevel(options.level)));
    };
    const [{ name: column, type, missing, special }] = inputs;
    if (options.at !== undefined || inputs.length > 1 || type !== 'numeric') return { term, at, ...effectAt(at) };
    const levelAt = (value: number): LevelEffect => effectAt(toTable({ [column]: Float64Array.of(value) }));
    return {
      term,
      at,
      ...effectAt(at),
      ...(missing && { missing: levelAt(NaN) }),
      ...(special && { special: special.map((value) => ({ value, ...levelAt(value) })) }),
    };
  }

  /**
   * Pointwise confidence limits for the mean of each row, or with `scale: 'link'` for its predictors. With
   * `kind: 'prediction'`, limits for the target of a new row. The default `level` is 0.95.
   */
  interval(
    data: TableInput,
    options: {
      readonly level?: number;
      readonly scale?: 'response' | 'link';
      readonly kind?: 'mean' | 'prediction';
    } = {},
  ): WithWarnings<Interval> {
    checkKeys('interval', options, ['level', 'scale', 'kind']);
    const isPrediction = checkChoice('kind', options.kind ?? 'mean', ['mean', 'prediction']) === 'prediction';
    const scale = checkChoice('scale', options.scale ?? 'response', isPrediction ? ['response'] : ['response', 'link']);
    if (isPrediction) return this.#predictionInterval(data, checkLevel(options.level));
    const { covariance, calibration } = this.#saved;
    const hint =
      calibration && !this.classes ? ' for the mean. For a new row, pass kind: "prediction" (--predictive)' : '';
    if (!covariance)
      throw new SummandError('incompatible', `A model fitted by ${quote(this.method)} has no intervals${hint}.`);
    if (scale === 'response' && this.#hasManyClasses) {
      throw new SummandError(
        'incompatible',
        'For more than two classes, intervals are on the link scale only (scale: "link"). For the labels that a new row may have, use labelSets (--predictive).',
      );
    }
    const { eta, table, warnings } = this.#predictor(data);
    const link = limits(eta, standardErrors(covariance, this.#placed(), true, table), options.level);
    if (scale === 'link') return withWarnings(link, warnings);
    const [estimate, from, to] = [link.estimate, link.lower, link.upper].map((values) =>
      this.#withoutNoise(this.#mean(values)),
    );
    const [lower, upper] = [Math.min, Math.max].map((pick) => from.map((value, i) => pick(value, to[i])));
    return withWarnings({ estimate, standardError: this.#withoutNoise(link.standardError), lower, upper }, warnings);
  }

  /** For each row, the labels that hold its true one with probability `level`, on average over rows. The default is 0.95. */
  labelSets(data: TableInput, options: { readonly level?: number } = {}): WithWarnings<string[][]> {
    checkKeys('labelSets', options, ['level']);
    const level = checkLevel(options.level);
    if (!this.classes)
      throw new SummandError('incompatible', `The target ${quote(this.target)} has no classes. Use interval.`);
    const calibration = this.#calibration('sets of labels');
    const { eta, table, warnings } = this.#predictor(data);
    const sets = likelyClasses(calibration, chancesOf(this.loss, eta, table.rowCount), this.classes, level);
    return withWarnings(sets, [...warnings, ...calibrationWarnings(calibration, 1 - level)]);
  }

  summary(): string {
    return summaryWith(summarize(this, this.#saved.notes), this.warnings);
  }

  toJSON(): SavedModel {
    return JSON.parse(JSON.stringify(this.#saved)) as SavedModel;
  }

  /** @internal The same fit with another report, and perhaps another reading of its predictors. */
  revised(
    report: Partial<
      Pick<
        SavedAdditive,
        'statistics' | 'details' | 'notes' | 'warnings' | 'terms' | 'bandShare' | 'calibration' | 'spreadInputs'
      >
    >,
    loss?: Loss,
  ): AdditiveModel {
    const bases = this.#fit.terms.map(({ term }) => term.basis);
    return new AdditiveModel(
      { ...this.#saved, ...report, ...(loss && { loss: describeComponent(loss) }) },
      loss ?? this.loss,
      bases,
    );
  }

  /** @internal */
  get fitted(): AdditiveFit {
    return this.#fit;
  }

  /** @internal A model that was opened from a file has none. */
  get record(): FitRecord | undefined {
    return this.#saved[RECORD];
  }

  get #hasManyClasses(): boolean {
    return Boolean(this.classes && (this.outputs ?? this.loss.probabilities));
  }

  /** The runs of the predictors that describe the response itself. */
  #withoutNoise(values: Float64Array): Float64Array {
    const count = this.loss.predictors?.findIndex(({ describesNoise }) => describesNoise) ?? -1;
    return count > 0 ? values.slice(0, (count * values.length) / this.intercept.length) : values;
  }

  #predictionInterval(data: TableInput, level: number): WithWarnings<Interval> {
    if (this.classes)
      throw new SummandError('incompatible', `The target ${quote(this.target)} has classes. Use labelSets.`);
    const calibration = this.#calibration('prediction intervals');
    const { eta, table, warnings } = this.#predictor(data, [...this.inputs, ...this.spreadInputs]);
    const expected = expectedOf(this.loss, eta, table.rowCount);
    const interval = { estimate: expected.means, ...predictionLimits(calibration, expected, table, level) };
    return withWarnings(interval, [...warnings, ...calibrationWarnings(calibration, (1 - level) / 2)]);
  }

  #calibration(what: string): Calibration {
    if (this.#saved.calibration) return this.#saved.calibration;
    const cause =
      this.#saved.version < 2
        ? 'it was saved by an earlier release. Fit it again'
        : 'they need a smooth loss of one target, without censoring';
    throw new SummandError('incompatible', `This model has no ${what}: ${cause}.`);
  }

  #predictor(
    data: TableInput,
    inputs: readonly InputProfile[] = this.inputs,
  ): { eta: Float64Array; table: Table; warnings: string[] } {
    const { offset, offsetOutputs } = this.#saved;
    const { table, warnings } = matchInputs(data, inputs, offset);
    const eta = linearPredictor(this.#fit, table, offset, (term) => termRows(term, table), offsetOutputs);
    const bad = eta.findIndex((value) => !Number.isFinite(value));
    if (bad < 0)
      return {
        eta,
        table,
        warnings: [...warnings, ...unusualRows(table, this.inputs, this.#saved.voids ?? []).warnings],
      };
    throw new SummandError(
      'numerical-failure',
      `The prediction for row ${(bad % table.rowCount) + 1} is not finite. Check that row for extreme values.`,
    );
  }

  #mean(eta: Float64Array): Float64Array {
    return this.loss.mean?.(eta, this.intercept.length) ?? eta;
  }

  #contribution(position: number, table: Table): Float64Array {
    const fitted = this.#fit.terms[position];
    const values = new Float64Array(this.intercept.length * table.rowCount);
    addTerm(fitted, termRows(fitted.term, table), values);
    return values;
  }

  #position(name: string): number {
    const position = this.#saved.terms.findIndex((term) => term.name === name);
    if (position >= 0) return position;
    throw new SummandError(
      'unknown-column',
      `The model has no term ${quote(String(name))}. ${suggest(String(name), this.selected)}`,
    );
  }

  #placed(): Placed[] {
    let end = 1;
    return this.#saved.terms.map(({ center = [], errors }, j) => ({
      term: this.#fit.terms[j].term,
      center,
      errors,
      start: (end += center.length) - center.length,
    }));
  }
}

function splitRuns(values: Float64Array, count: number, name: (run: number) => string): Column[] {
  const length = values.length / count;
  return Array.from({ length: count }, (_, k) => ({
    type: 'numeric',
    name: name(k),
    values: values.slice(k * length, (k + 1) * length),
  }));
}
