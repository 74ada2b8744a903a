import { AdditiveModel, formatNumber, formatTable } from '@summand/additive';
import {
  checkChoice,
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  printable,
  quoteAll,
  summaryWith,
  Table,
  toTableFor,
  withWarnings,
  type Column,
  type Model,
  type ModelInput,
  type Registry,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { forecast, type Forecast, type ForecastOptions } from './forecast.js';
import { historyOf, lagName, MOST_LAGS, type Layout } from './series.js';

/** One series' effect on another, or on itself. */
export interface NetworkEdge {
  readonly from: string;
  readonly to: string;
  readonly lag: number;
  /** The name of its curve in the model of `to`. */
  readonly term: string;
  /** The standard deviation of its contribution to the predictor of `to`. */
  readonly importance: number;
  /** The same, but for Gaussian series as a share of the standard deviation of `to`. Edges can be compared by it. */
  readonly strength: number;
}

/** The validation score at each λ, over all windows and in each, the earliest first. `index` is the λ chosen. */
export type NetworkTuning = {
  /** The rule in words, if a tuner chose. There are then no windows. */
  readonly criterion?: string;
  readonly lambdas: readonly number[];
  readonly scores: readonly number[];
  readonly windowScores: readonly (readonly number[])[];
  readonly index: number;
};

type Facts = {
  readonly layout: Layout;
  readonly lambda: number;
  readonly smoothness: number;
  readonly tuning?: NetworkTuning;
  readonly warnings: readonly string[];
};

const MOST_LISTED = 40;

/** An additive model for each series, of the steps before. `additiveNetwork` and `loadNetwork` make these. */
export class AdditiveNetwork implements Model {
  readonly method: string = 'network';
  readonly series: readonly string[];
  readonly family: string;
  readonly lags: number;
  readonly lambda: number;
  readonly smoothness: number;
  readonly tuning: NetworkTuning | undefined;
  /** The strongest first. */
  readonly edges: readonly NetworkEdge[];
  readonly converged: boolean;
  readonly inputs: readonly ModelInput[];
  readonly warnings: readonly string[];
  readonly #facts: Facts;
  readonly #nodes: readonly AdditiveModel[];

  /** @internal */
  constructor(facts: Facts, nodes: readonly AdditiveModel[]) {
    const { series, lags, clock } = facts.layout;
    this.#facts = facts;
    this.#nodes = nodes;
    this.series = series;
    this.family = nodes[0].family;
    this.lags = lags;
    this.lambda = facts.lambda;
    this.smoothness = facts.smoothness;
    this.tuning = facts.tuning;
    this.edges = edgesOf(facts.layout, nodes);
    this.converged = nodes.every(({ statistics }) => statistics.converged);
    this.inputs = [
      ...series.map((name): ModelInput => ({ name, type: 'numeric' })),
      ...(clock && lags > 1 ? [{ name: clock.name, type: 'numeric' as const, time: clock.time }] : []),
    ];
    this.warnings = facts.warnings;
  }

  /** The model of one series. Its columns are named like `a[t-1]`, and its effects are the curves of the edges. */
  node(series: string): AdditiveModel {
    return this.#nodes[this.series.indexOf(checkChoice('series', series, this.series))];
  }

  /** For each row, the mean of the step after it, from that row and those before. One run of rows for each series. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    const history = historyOf(toTableFor(data, this.inputs), this.#facts.layout);
    const means = new Float64Array(this.series.length * history.rowCount);
    const warnings = this.#nodes.flatMap((node, j) => {
      const run = node.predict(history);
      means.set(run, j * history.rowCount);
      return run.warnings;
    });
    return withWarnings(means, [...new Set(warnings)]);
  }

  /** The same as columns: `prediction` for the first series, and `prediction_<series>` for each of the others. */
  predictTable(data: TableInput): WithWarnings<Table> {
    const means = this.predict(data);
    const length = means.length / this.series.length;
    const columns = this.series.map((name, j): Column => ({
      type: 'numeric',
      name: j === 0 ? 'prediction' : `prediction_${name}`,
      values: means.slice(j * length, (j + 1) * length),
    }));
    return withWarnings(new Table(columns, length), means.warnings);
  }

  /** Means and prediction limits for the steps after the last row, from simulated futures. */
  forecast(data: TableInput, options: ForecastOptions = {}): Forecast {
    return forecast(toTableFor(data, this.inputs), this.#facts.layout, this.#nodes, options);
  }

  summary(): string {
    const { series, edges, tuning } = this;
    const persistent = series.filter((_, j) => this.#nodes[j].details.carried);
    const windows = `rolling-origin validation in ${tuning?.windowScores.length} windows`;
    const chosen = tuning ? `, by ${printable(tuning.criterion ?? windows)}` : '';
    const rows = edges
      .slice(0, MOST_LISTED)
      .map(({ from, to, lag, strength }) => [printable(from), printable(to), String(lag), formatNumber(strength)]);
    const lines = [
      `Additive autoregressive network of ${series.length} series, on ${this.#nodes[0].statistics.rowCount} steps`,
      `Family: ${printable(this.family)}${this.#nodes[0].statistics.familyInferred ? ' (inferred from the values)' : ''}`,
      `Edges: ${edges.length} of ${series.length ** 2 * this.lags} at λ = ${formatNumber(this.lambda)}${chosen}`,
      ...(persistent.length > 0 ? [`Persistent, so fitted by their changes: ${quoteAll(persistent)}`] : []),
      ...(rows.length > 0 ? ['', ...formatTable([['From', 'To', 'Lag', 'Strength'], ...rows], [2, 3])] : []),
      ...(edges.length > MOST_LISTED ? [`and ${edges.length - MOST_LISTED} more`] : []),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    const envelope = { format: 'summand-model', version: MODEL_FORMAT_VERSION, kind: 'additive-network' };
    return JSON.parse(JSON.stringify({ ...envelope, ...this.#facts, nodes: this.#nodes })) as SavedModel;
  }
}

export function readNetwork(saved: SavedModel, registry: Registry): AdditiveNetwork {
  const isLagCount = (value: unknown): boolean =>
    Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MOST_LAGS;
  checkShape<Facts & { nodes: SavedModel[] }>(
    saved,
    {
      layout: {
        series: ['string'],
        lags: isLagCount,
        'clock?': { name: 'string', step: 'number', 'time?': 'boolean' },
      },
      lambda: 'number',
      smoothness: 'number',
      'tuning?': {
        'criterion?': 'string',
        lambdas: ['number'],
        scores: ['number'],
        windowScores: [['number']],
        index: 'number',
      },
      warnings: ['string'],
      nodes: [{ kind: (kind) => kind === 'additive' }],
    },
    'model',
  );
  const { layout, lambda, smoothness, tuning, warnings } = saved;
  const nodes = saved.nodes.map((node) => registry.model(node));
  const isNode = (node: Model, j: number): node is AdditiveModel =>
    node instanceof AdditiveModel &&
    node.target === layout.series[j] &&
    !node.outputs &&
    node.statistics.dispersion! >= 0;
  checkSaved(
    nodes.length > 0 && nodes.length === new Set(layout.series).size && nodes.every(isNode),
    'its series and their models differ',
  );
  return new AdditiveNetwork({ layout, lambda, smoothness, tuning, warnings }, nodes);
}

function edgesOf({ series, lags }: Layout, nodes: readonly AdditiveModel[]): NetworkEdge[] {
  const sources = new Map(
    series.flatMap((from) =>
      Array.from({ length: lags }, (_, k) => [lagName(from, k + 1), { from, lag: k + 1 }] as const),
    ),
  );
  const edges = nodes.flatMap(({ target, loss, terms, statistics, details }) => {
    const { spread = 1, carried } = details;
    const unit = loss.quadratic && !carried ? Math.sqrt(statistics.nullDeviance / statistics.rowCount) : Number(spread);
    // The last value of a persistent series is carried over whole, and any curve in it is a small correction.
    const parts = carried
      ? [{ name: String(carried), importance: unit }, ...terms.filter(({ name }) => name !== carried)]
      : terms;
    return parts.map(({ name, importance }) => {
      const source = sources.get(name);
      checkSaved(source !== undefined, `the term ${name} is not a lag of any series`);
      return { from: source.from, to: target, lag: source.lag, term: name, importance, strength: importance / unit };
    });
  });
  return edges.sort((a, b) => b.strength - a.strength);
}
