// A sparse linear model for each site, which saves, loads and predicts.
import { formatNumber, formatTable } from '@summand/additive';
import {
  checkSaved,
  checkShape,
  describeComponent,
  MODEL_FORMAT_VERSION,
  printable,
  quote,
  summaryWith,
  Table,
  toTableFor,
  withWarnings,
  type Loss,
  type Model,
  type ModelInput,
  type Registry,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { gapWarnings, knownSites, modelInputs } from '../sites.js';

/** The model of one site. It lists only the coefficients that are not zero. */
export type SiteFit = {
  readonly site: string;
  readonly n: number;
  readonly intercept: number;
  readonly coefficients: Readonly<Record<string, number>>;
};

/** What the rule for α saw. */
export type AlphaRule = {
  /** The least of the sites' own cross-validated λ. */
  readonly lambda: number;
  /** The features that each site finds by itself. */
  readonly siteActive: readonly (readonly string[])[];
  /** The mean Jaccard index of those sets. */
  readonly similarity: number;
  /** How many features are active at every site at that λ, for α = 0, 0.01, …, 1. */
  readonly counts: readonly number[];
};

type State = {
  readonly target: string;
  /** The mean of the target, or the share of each class. From format version 2. */
  readonly average?: readonly number[];
  readonly site: string;
  readonly siteType: ModelInput['type'];
  /** Left out for squared error. */
  readonly loss?: Loss;
  readonly classes?: readonly string[];
  readonly selected: readonly string[];
  readonly sites: readonly SiteFit[];
  /** There is an α, or else the name of another penalty. */
  readonly alpha?: number;
  readonly penalty?: string;
  readonly lambda: number;
  readonly converged: boolean;
  readonly gap: number;
  readonly tuning?: { readonly lambdas: readonly number[]; readonly errors: readonly number[] };
  readonly alphaRule?: AlphaRule;
  readonly warnings: readonly string[];
};

/** Predicts each row by the model of its site. */
export class MultiSiteLasso implements Model {
  readonly method: string = 'multi-site-lasso';
  readonly inputs: readonly ModelInput[];
  /** The features that are active at some site. */
  readonly selected: readonly string[];
  /** Those that are active at every site. */
  readonly shared: readonly string[];
  /** The coefficients are on the scale of the family's predictor, such as log odds. */
  readonly sites: readonly SiteFit[];
  /** For two classes, their labels. Predictions are the probability of the second. */
  readonly classes?: readonly string[];
  /** NaN if the option `penalty` took its place. */
  readonly alpha: number;
  readonly lambda: number;
  readonly converged: boolean;
  readonly gap: number;
  /** The score of each λ, if λ was not given: the cross-validated mean deviance, or that of the tuner. */
  readonly tuning?: State['tuning'];
  readonly alphaRule?: AlphaRule;
  readonly warnings: readonly string[];
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    this.#state = state;
    this.inputs = modelInputs(state.site, state.siteType, state.selected);
    this.selected = state.selected;
    this.shared = state.selected.filter((name) =>
      state.sites.every(({ coefficients }) => Object.hasOwn(coefficients, name)),
    );
    this.sites = state.sites;
    this.classes = state.classes;
    this.alpha = state.alpha ?? NaN;
    this.lambda = state.lambda;
    this.converged = state.converged;
    this.gap = state.gap;
    this.tuning = state.tuning;
    this.alphaRule = state.alphaRule;
    this.warnings = state.warnings;
  }

  predict(data: TableInput): WithWarnings<Float64Array> {
    const table = toTableFor(data, this.inputs);
    const predictions = new Float64Array(table.rowCount).fill(NaN);
    knownSites(
      table,
      this.#state.site,
      this.sites.map(({ site }) => site),
    ).forEach((rows, i) => {
      for (const row of rows) predictions[row] = this.sites[i].intercept;
      for (const [name, slope] of Object.entries(this.sites[i].coefficients)) {
        const values = table.numbers(name);
        for (const row of rows) predictions[row] += slope * values[row];
      }
    });
    const means = this.#state.loss?.mean?.(predictions, 1) ?? predictions;
    return withWarnings(means, gapWarnings('prediction', means));
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    const values = this.predict(data);
    return withWarnings(new Table([{ type: 'numeric', name: 'prediction', values }]), values.warnings);
  }

  summary(): string {
    const rows = [
      ['Feature', ...this.sites.map(({ site }) => printable(site))],
      ['(intercept)', ...this.sites.map(({ intercept }) => formatNumber(intercept, 4))],
      ...this.selected.map((name) => [
        printable(name),
        ...this.sites.map(({ coefficients }) =>
          Object.hasOwn(coefficients, name) ? formatNumber(coefficients[name], 4) : '.',
        ),
      ]),
    ];
    const { target, loss, classes, penalty } = this.#state;
    const outcome = `${quote(target)}${classes ? ` = ${quote(classes[1])}` : ''}${loss ? `, ${printable(loss.name)} family` : ''}`;
    const mix = penalty === undefined ? `α = ${formatNumber(this.alpha)}` : `${printable(penalty)} penalty`;
    const lines = [
      `Multi-site lasso for ${outcome}: ${mix}, λ = ${formatNumber(this.lambda)}`,
      `${this.selected.length} features selected, ${this.shared.length} of them at every site`,
      '',
      ...formatTable(rows, [...rows[0].keys()].slice(1)),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    const { loss, ...state } = this.#state;
    const head = { format: 'summand-model', version: MODEL_FORMAT_VERSION, kind: 'multi-site-lasso' } as const;
    return { ...head, ...state, ...(loss && { loss: describeComponent(loss) }) };
  }
}

export function readMultiSiteLasso(saved: SavedModel, registry: Registry): MultiSiteLasso {
  const shape = {
    target: 'string',
    site: 'string',
    siteType: (value: unknown) => value === 'numeric' || value === 'factor',
    selected: ['string'],
    sites: [{ site: 'string', n: 'number', intercept: 'number', coefficients: 'object' }],
    'loss?': { name: 'string' },
    'classes?': ['string'],
    'alpha?': 'number',
    'penalty?': 'string',
    lambda: 'number',
    converged: 'boolean',
    gap: 'number',
    'tuning?': { lambdas: ['number'], errors: ['number'] },
    'alphaRule?': { lambda: 'number', siteActive: [['string']], similarity: 'number', counts: ['number'] },
    warnings: ['string'],
  } as const;
  checkShape<State>(saved, shape, 'model');
  const { sites, selected, loss, classes, alpha, penalty }: State = saved;
  checkSaved((alpha ?? penalty) !== undefined && (classes?.length ?? 2) === 2, 'its penalty or a class is missing');
  checkSaved(
    sites.length > 0 && new Set(sites.map(({ site }) => site)).size === sites.length,
    'its sites are missing or repeated',
  );
  const entries = sites.flatMap(({ coefficients }) => Object.entries(coefficients));
  checkSaved(
    entries.every(([name, slope]) => selected.includes(name) && Number.isFinite(slope)),
    'a coefficient is not a number, or has no column',
  );
  return new MultiSiteLasso({ ...saved, loss: loss && registry.loss(loss) });
}
