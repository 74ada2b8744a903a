import { formatNumber, formatTable, type Interval } from '@summand/additive';
import { likeliestClasses } from '@summand/additive/internal';
import {
  checkNumber,
  checkSaved,
  checkShape,
  printable,
  Registry,
  SummandError,
  summaryWith,
  Table,
  withWarnings,
  type Column,
  type Component,
  type Loss,
  type Model,
  type ModelInput,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { addScaled, createRandom } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import { isSquaredError } from '@summand/solver/internal';
import { standardReaders } from '@summand/standard';
import type { AnovaTerm, Decomposition } from '../anova/components.js';
import { checkVariables, encodeNew, isPositive, type Variable } from '../data.js';
import { mixtureInterval, readIntervalOptions, type IntervalOptions } from '../interval.js';
import { Network, type Architecture } from './network.js';
import { Posterior } from './posterior.js';
import { completeSkeleton } from './skeleton.js';

export type BannTerm = Pick<AnovaTerm, 'name' | 'columns' | 'strength' | 'deviation'>;

export type BannStatistics = {
  readonly rowCount: number;
  readonly validationRows: number;
  readonly lambda: number;
  /** The family's measure of error on the validation rows, which also chose the fit. */
  readonly validationError: number;
  /** That error at even steps through the training. */
  readonly history: readonly number[];
};

export type SavedBann = SavedModel & {
  readonly target: string;
  readonly family: string;
  /** Absent in format 1, where the name of the family is enough. */
  readonly loss?: Component;
  readonly classes?: readonly string[];
  readonly centre: number;
  readonly scale: number;
  /** The variance of the noise, over scale². */
  readonly noise: number;
  readonly inputs: readonly Variable[];
  readonly architecture: Architecture;
  readonly parameters: number[];
  readonly fixed: number[];
  readonly seed: number;
  readonly clusters: readonly (readonly string[])[];
  readonly decomposition: Decomposition;
  readonly terms: readonly BannTerm[];
  readonly statistics: BannStatistics;
  readonly warnings: readonly string[];
};

export const MOST_SUBNETWORKS = 100;
const DRAWS = 100;
const CHUNK = 4096;

/** The network of a trained or saved model, with draws of its weights. */
export function openNetwork(
  architecture: Architecture,
  { parameters, fixed }: Record<'parameters' | 'fixed', ArrayLike<number>>,
  seed: number,
): { network: Network; draws: Float64Array[] } {
  const network = new Network(architecture, 128);
  const [posterior, random, values] = [new Posterior(network), createRandom(seed), Float64Array.from(parameters)];
  checkSaved(
    parameters.length === posterior.length && fixed.length === network.fixed.length,
    'the weights do not match the skeleton',
  );
  network.fixed.set(fixed);
  return {
    network,
    draws: range(DRAWS).map(() => posterior.draw(values, random, new Float64Array(network.weights.length))),
  };
}

/** A fitted Bayesian additive neural network. */
export class Bann implements Model {
  readonly method = 'bann';
  readonly family: string;
  readonly target: string;
  readonly classes?: readonly string[];
  readonly inputs: readonly ModelInput[];
  /** The names of the terms that stand out from the noise, from the strongest down. */
  readonly selected: readonly string[];
  readonly terms: readonly BannTerm[];
  /** The columns that each subnetwork kept. Empty ones are left out. */
  readonly clusters: readonly (readonly string[])[];
  /** Every term with its curve or surface, in the target's units or in log odds. */
  readonly decomposition: Decomposition;
  readonly statistics: BannStatistics;
  readonly warnings: readonly string[];
  readonly #saved: SavedBann;
  readonly #loss: Loss;
  readonly #open: ReturnType<typeof openNetwork>;

  /** Use `bann` or `loadBann`. */
  constructor(saved: SavedModel, source: Loss | Registry = new Registry([standardReaders])) {
    checkBann(saved);
    this.#saved = saved;
    this.#loss = source instanceof Registry ? source.loss(saved.loss ?? { name: saved.family }) : source;
    this.#open = openNetwork(checkedArchitecture(saved, this.#loss), saved, saved.seed);
    this.family = saved.family;
    this.target = saved.target;
    this.classes = saved.classes;
    this.inputs = saved.inputs;
    this.terms = saved.terms;
    this.selected = saved.terms.map(({ name }) => name);
    this.clusters = saved.clusters;
    this.decomposition = saved.decomposition;
    this.statistics = saved.statistics;
    this.warnings = saved.warnings;
  }

  /** The posterior mean. For two classes it is the later one's probability, and for more the likeliest one's position. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    const table = this.predictTable(data);
    const [first] = table.columns;
    return withWarnings(first.type === 'numeric' ? first.values : Float64Array.from(first.codes), table.warnings);
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    const { rowCount, warnings, chunks } = this.#responses(data);
    const means = range(this.#open.network.outputs).map(() => new Float64Array(rowCount));
    for (const { first, count, draws } of chunks)
      for (const draw of draws)
        means.forEach((mean, k) =>
          addScaled(mean.subarray(first, first + count), 1 / DRAWS, draw.subarray(k * count, (k + 1) * count)),
        );
    if (this.#loss.target !== 'classes')
      return withWarnings(new Table([{ type: 'numeric', name: 'prediction', values: means[0] }]), warnings);
    const levels = this.classes!;
    const codes = Int32Array.from(likeliestClasses(join(means), rowCount));
    const shares = means.map((values, k): Column => ({ type: 'numeric', name: `probability_${levels[k]}`, values }));
    return withWarnings(new Table([{ type: 'factor', name: 'prediction', levels, codes }, ...shares]), warnings);
  }

  /** Equal-tailed limits from the variational posterior. Those for the mean are not calibrated. */
  interval(data: TableInput, options: IntervalOptions = {}): WithWarnings<Interval> {
    const { level, kind } = readIntervalOptions(options);
    if (this.#loss.target === 'classes' || (kind === 'prediction' && !isSquaredError(this.#loss))) {
      const reason = this.classes
        ? 'For classes, the only interval is that for the probability of one of two.'
        : 'Only the gaussian family has limits for a new observation.';
      throw new SummandError('incompatible', reason);
    }
    const { rowCount, warnings, chunks } = this.#responses(data);
    const keys = ['estimate', 'standardError', 'lower', 'upper'] as const;
    const [estimate, standardError, lower, upper] = keys.map(() => new Float64Array(rowCount));
    const whole = { estimate, standardError, lower, upper };
    for (const { first, count, draws } of chunks) {
      const noise = new Float64Array(count).fill(this.#saved.noise * this.#saved.scale ** 2);
      const part = mixtureInterval(level, draws, kind === 'mean' ? undefined : draws.map(() => noise));
      for (const key of keys) whole[key].set(part[key], first);
    }
    return withWarnings(whole, warnings);
  }

  summary(): string {
    const { rowCount, validationRows, lambda, validationError } = this.statistics;
    const rows = this.terms.map(({ name, strength, deviation }) => [
      printable(name),
      formatNumber(strength),
      formatNumber(deviation, 2),
    ]);
    const measure = printable(this.#loss.measure?.name ?? 'mean deviance');
    const lines = [
      `Bayesian additive network for ${printable(this.target)}`,
      `${rowCount} rows, ${this.inputs.length} columns, ${printable(this.family)} family.`,
      '',
      ...(rows.length > 0
        ? formatTable([['Term', 'Strength', 'Deviation'], ...rows], [1, 2])
        : ['No column was selected.']),
      '',
      `${measure[0].toUpperCase()}${measure.slice(1)} ${formatNumber(validationError)} on the ${validationRows} validation rows, which also chose the fit. λ = ${formatNumber(lambda)}.`,
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return this.#saved;
  }

  /** Each draw's mean response, for some rows at a time. */
  #responses(data: TableInput): {
    rowCount: number;
    warnings: string[];
    chunks: Iterable<{ first: number; count: number; draws: Float64Array[] }>;
  } {
    const { inputs, centre, scale } = this.#saved;
    const { network, draws } = this.#open;
    const loss = this.#loss;
    const { design, rowCount, warnings } = encodeNew(data, inputs);
    function* chunks(): Generator<{ first: number; count: number; draws: Float64Array[] }> {
      for (let first = 0; first < rowCount; first += CHUNK) {
        const count = Math.min(CHUNK, rowCount - first);
        const outputs = network.evaluate(
          design.flat().map((column) => column.subarray(first)),
          count,
          draws,
        );
        const responses = draws.map((_, d) => {
          const eta = join(outputs.slice(d * network.outputs, (d + 1) * network.outputs)).map(
            (f) => centre + scale * f,
          );
          const means = loss.mean?.(eta, network.outputs) ?? eta;
          const bad = means.findIndex((mean) => !Number.isFinite(mean));
          if (bad < 0) return means;
          const row = first + (bad % count) + 1;
          throw new SummandError('invalid-data', `Row ${row} is too far from the training data to predict.`);
        });
        yield { first, count, draws: responses };
      }
    }
    return { rowCount, warnings, chunks: chunks() };
  }
}

function checkBann(saved: unknown): asserts saved is SavedBann {
  const term = { name: 'string', columns: ['string'], strength: 'number', deviation: 'number' } as const;
  const cell = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value);
  checkShape<SavedBann>(
    saved,
    {
      target: 'string',
      family: 'string',
      'loss?': { name: 'string', 'options?': 'object' },
      'classes?': ['string'],
      centre: 'number',
      scale: isPositive,
      noise: isPositive,
      architecture: 'object',
      parameters: ['number'],
      fixed: ['number'],
      seed: 'number',
      clusters: [['string']],
      decomposition: {
        terms: [{ ...term, grid: [[cell]], values: ['number'], deviations: ['number'] }],
        warnings: ['string'],
      },
      terms: [term],
      statistics: {
        rowCount: 'number',
        validationRows: 'number',
        lambda: 'number',
        validationError: 'number',
        history: ['number'],
      },
      warnings: ['string'],
    },
    'model',
  );
  checkVariables(saved.inputs);
}

function checkedArchitecture({ architecture, inputs, classes = [] }: SavedBann, { target }: Loss): Architecture {
  checkSaved(target !== 'classes' || classes.length > 1, 'the classes are missing');
  return {
    skeleton: completeSkeleton(architecture.skeleton, target === 'classes' ? classes.length : 1),
    subnetworks: checkNumber('subnetworks', architecture.subnetworks, { integer: true, min: 1, max: MOST_SUBNETWORKS }),
    widths: inputs.map(({ centres }) => centres.length),
    dropout: checkNumber('dropout', architecture.dropout, { min: 0, below: 1 }),
  };
}
