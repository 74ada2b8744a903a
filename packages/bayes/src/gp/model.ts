import { formatNumber, formatTable, type Interval } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  printable,
  summaryWith,
  Table,
  withWarnings,
  type Model,
  type ModelInput,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled } from '@summand/numerics';
import { average, checkVariables, encodeNew, isPositive, type Design, type Variable } from '../data.js';
import { mixtureInterval, readIntervalOptions, type IntervalOptions } from '../interval.js';
import { Covariance } from './covariance.js';
import { checkExpansion, expansionMoments } from './expansion.js';
import { conditionalMoments, type Moments } from './predict.js';

/** What the process says about a column or a pair. */
export type GpTerm = {
  /** The column's name, or `a:b` for a pair. */
  readonly name: string;
  readonly columns: readonly string[];
  /** How far it moves the prediction, in the target's units. That of a column includes its interactions. */
  readonly strength: number;
  /** The share of posterior draws in which the strength exceeds 3σ/√n. */
  readonly probability: number;
  /** The paper's inclusion or interaction score: a share of components, and not a probability. */
  readonly score: number;
  /** For a pair, the log Bayes factor against keeping the two in separate components. */
  readonly evidence?: number;
};

/** How well the chains agree on one quantity. */
export type Mixing = { readonly name: string; readonly rHat: number; readonly effectiveSize: number };

export type GpStatistics = {
  readonly rowCount: number;
  /** The posterior mean of σ, in the target's units. */
  readonly noiseDeviation: number;
  /** The worst of the diagnostics. */
  readonly rHat: number;
  readonly effectiveSize: number;
  readonly converged: boolean;
  readonly diagnostics: readonly Mixing[];
};

export type SavedGp = SavedModel & {
  readonly target: string;
  readonly centre: number;
  readonly scale: number;
  readonly inputs: readonly Variable[];
  /** The coded training rows, which a Gaussian process needs to predict. A low-rank one has its `expansion` instead. */
  readonly design: number[][][];
  readonly y: number[];
  readonly expansion?: {
    readonly pairs: readonly (readonly number[])[];
    readonly mean: readonly number[];
    readonly draws: readonly (readonly number[])[];
  };
  readonly draws: { noise: number; components: { amplitude: number; logRates: number[] }[] }[];
  readonly inclusion: readonly GpTerm[];
  readonly interactions: readonly GpTerm[];
  readonly terms: readonly GpTerm[];
  readonly traces: number[][];
  readonly statistics: GpStatistics;
  readonly warnings: readonly string[];
};

export const MOST_ROWS = 500;
export const MOST_COMPONENTS = 20;

/** A fitted sparse additive Gaussian process. */
export class AdditiveGp implements Model {
  readonly method = 'additive-gp';
  readonly family = 'gaussian';
  readonly target: string;
  readonly inputs: readonly ModelInput[];
  /** The names of the selected columns, then of the selected pairs. */
  readonly selected: readonly string[];
  readonly terms: readonly GpTerm[];
  /** Every column, from the most probable down. */
  readonly inclusion: readonly GpTerm[];
  /** The pairs that were weighed, selected or not. */
  readonly interactions: readonly GpTerm[];
  /** The log likelihood along each chain after the warm-up, thinned. */
  readonly traces: readonly (readonly number[])[];
  readonly statistics: GpStatistics;
  readonly warnings: readonly string[];
  readonly #saved: SavedGp;
  #covariance?: Covariance;

  /** Use `additiveGp` or `loadAdditiveGp`. */
  constructor(saved: SavedModel) {
    checkGp(saved);
    this.#saved = saved;
    this.target = saved.target;
    this.inputs = saved.inputs;
    this.terms = saved.terms;
    this.selected = saved.terms.map(({ name }) => name);
    this.inclusion = saved.inclusion;
    this.interactions = saved.interactions;
    this.traces = saved.traces;
    this.statistics = saved.statistics;
    this.warnings = saved.warnings;
  }

  /** The posterior mean. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    const { means, warnings } = this.#moments(data, false);
    const values = new Float64Array(means[0].length);
    for (const mean of means) addScaled(values, 1 / means.length, mean);
    return withWarnings(values, warnings);
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    const values = this.predict(data);
    return withWarnings(new Table([{ type: 'numeric', name: 'prediction', values }]), values.warnings);
  }

  /** Equal-tailed posterior limits, which allow for the choice of columns too. */
  interval(data: TableInput, options: IntervalOptions = {}): WithWarnings<Interval> {
    const { level, kind } = readIntervalOptions(options);
    const { means, variances, warnings } = this.#moments(data, true);
    const { draws, scale, expansion } = this.#saved;
    const noises = expansion ? [average(draws.map(({ noise }) => noise))] : draws.map(({ noise }) => noise);
    const widened = variances.map((own, d) =>
      own.map((value) => scale ** 2 * (value + (kind === 'mean' ? 0 : noises[d]))),
    );
    return withWarnings(mixtureInterval(level, means, widened), warnings);
  }

  summary(): string {
    const { rowCount, noiseDeviation, rHat, effectiveSize, converged } = this.statistics;
    const rows = this.terms.map(({ name, strength, probability, score, evidence }) => [
      printable(name),
      formatNumber(strength),
      probability.toFixed(2),
      score.toFixed(2),
      evidence?.toFixed(1) ?? '',
    ]);
    const lines = [
      `${this.#saved.expansion ? 'Low-rank additive' : 'Additive'} Gaussian process for ${printable(this.target)}`,
      `${rowCount} rows, ${this.inputs.length} columns. The noise has standard deviation ${formatNumber(noiseDeviation)}.`,
      '',
      ...(rows.length > 0
        ? formatTable([['Term', 'Strength', 'Probability', 'Score', 'Log Bayes factor'], ...rows], [1, 2, 3, 4])
        : ['No column was selected.']),
      '',
      `Chains: ${this.traces.length}, ${converged ? 'mixed' : 'not mixed'}. Largest R-hat ${rHat.toFixed(2)}, least effective sample size ${effectiveSize.toFixed(0)}.`,
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return this.#saved;
  }

  #moments(data: TableInput, wantsVariance: boolean): Moments & { warnings: string[] } {
    const { inputs, expansion, centre, scale } = this.#saved;
    const { design, rowCount, warnings } = encodeNew(data, inputs);
    const { means, variances } = expansion
      ? expansionMoments(expansion, design, rowCount, wantsVariance)
      : this.#exactMoments(design, rowCount, wantsVariance);
    return { means: means.map((mean) => mean.map((value) => centre + scale * value)), variances, warnings };
  }

  #exactMoments(fresh: Design, rowCount: number, wantsVariance: boolean): Moments {
    const { design, y, draws } = this.#saved;
    this.#covariance ??= new Covariance(
      design.map((columns) => columns.map((column) => Float64Array.from(column))),
      Float64Array.from(y),
      Math.max(...draws.map(({ components }) => components.length)),
    );
    const typed = draws.map(({ noise, components }) => ({
      noise,
      components: components.map(({ amplitude, logRates }) => ({
        amplitude,
        logScale: 0,
        logRates: Float64Array.from(logRates),
      })),
    }));
    return conditionalMoments(this.#covariance, typed, fresh, rowCount, wantsVariance);
  }
}

function checkGp(saved: unknown): asserts saved is SavedGp {
  const term = {
    name: 'string',
    columns: ['string'],
    strength: 'number',
    probability: 'number',
    score: 'number',
    'evidence?': 'number',
  } as const;
  const mixing = { rHat: 'number', effectiveSize: 'number' } as const;
  checkShape<SavedGp>(
    saved,
    {
      target: 'string',
      centre: 'number',
      scale: isPositive,
      design: [[['number']]],
      y: ['number'],
      'expansion?': { pairs: [['number']], mean: ['number'], draws: [['number']] },
      draws: [{ noise: isPositive, components: [{ amplitude: 'number', logRates: ['number'] }] }],
      inclusion: [term],
      interactions: [term],
      terms: [term],
      traces: [['number']],
      statistics: {
        rowCount: 'number',
        noiseDeviation: 'number',
        converged: 'boolean',
        ...mixing,
        diagnostics: [{ name: 'string', ...mixing }],
      },
      warnings: ['string'],
    },
    'model',
  );
  const { inputs, design, y, draws } = saved;
  checkVariables(inputs);
  if (saved.expansion) {
    checkSaved(draws.length > 0, 'it has no draws');
    return checkExpansion(
      saved.expansion,
      inputs.map(({ centres }) => centres.length),
    );
  }
  checkSaved(y.length > 0 && y.length <= MOST_ROWS && draws.length > 0, 'it has no draws, or the wrong number of rows');
  const isWhole = (columns: number[][], j: number): boolean =>
    columns.length === inputs[j].centres.length && columns.every(({ length }) => length === y.length);
  checkSaved(design.length === inputs.length && design.every(isWhole), 'the training rows do not match the columns');
  checkSaved(
    draws.every(
      ({ components }) =>
        components.length <= MOST_COMPONENTS && components.every(({ logRates }) => logRates.length === inputs.length),
    ),
    'a draw does not match the columns',
  );
}
