// The model of a MEMSEL fit that is not additive.
import { formatNumber, formatTable, matchInputs, type PreparedData } from '@summand/additive';
import { averageOf } from '@summand/additive/internal';
import {
  checkSaved,
  checkShape,
  MODEL_FORMAT_VERSION,
  printable,
  quote,
  summaryWith,
  Table,
  withWarnings,
  type Column,
  type JsonObject,
  type Model,
  type ModelInput,
  type SavedModel,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { checkCodings, type Coding } from './coding.js';

/** One fit on the path over τ. Its score is `null` where the criterion rules it out. */
export type SelectionStep = {
  readonly tau: number;
  readonly selected: readonly string[];
  readonly score: number | null;
};

export type SavedSelection = SavedModel & {
  readonly method: string;
  readonly title: string;
  readonly target: string;
  readonly classes?: readonly string[];
  readonly inputs: readonly Coding[];
  readonly lambdas: readonly number[];
  readonly statistics: { readonly rowCount: number; readonly candidateCount: number; readonly converged: boolean };
  readonly details: { readonly tau: number; readonly criterion: string; readonly path: readonly SelectionStep[] };
  readonly warnings: readonly string[];
  /** What its kind needs to predict. */
  readonly state: JsonObject;
};

/** From the selected columns to the mean of each row, or to the probabilities of each class. */
export type Predictor = (table: Table) => Float64Array[];

/** The columns that MEMSEL selected, and a predictor on them. */
export class SelectionModel implements Model {
  readonly method: string;
  readonly family: string;
  readonly target: string;
  readonly classes: readonly string[] | undefined;
  /** The selected columns with their shares λ of τ, the largest first. */
  readonly terms: readonly { readonly name: string; readonly lambda: number }[];
  readonly selected: readonly string[];
  readonly inputs: readonly ModelInput[];
  readonly statistics: SavedSelection['statistics'];
  /** The τ that was chosen, and every one that was tried. */
  readonly details: SavedSelection['details'];
  readonly warnings: readonly string[];
  readonly #saved: SavedSelection;
  readonly #predictor: Predictor;

  /** @internal */
  constructor(saved: SavedSelection, predictor: Predictor) {
    this.#saved = saved;
    this.#predictor = predictor;
    this.method = saved.method;
    this.family = !saved.classes ? 'gaussian' : saved.classes.length === 2 ? 'binomial' : 'multinomial';
    this.target = saved.target;
    this.classes = saved.classes;
    this.terms = saved.inputs
      .map(({ name }, j) => ({ name, lambda: saved.lambdas[j] }))
      .sort((a, b) => b.lambda - a.lambda);
    this.selected = this.terms.map(({ name }) => name);
    this.inputs = saved.inputs;
    this.statistics = saved.statistics;
    this.details = saved.details;
    this.warnings = saved.warnings;
  }

  /** The mean; for two classes the probability of the later one, and for more the position in `classes` of the likeliest. */
  predict(data: TableInput): WithWarnings<Float64Array> {
    const table = this.predictTable(data);
    const [first] = table.columns;
    return withWarnings(first.type === 'numeric' ? first.values : Float64Array.from(first.codes), table.warnings);
  }

  predictTable(data: TableInput): WithWarnings<Table> {
    const { table, warnings } = matchInputs(data, this.#saved.inputs);
    const outputs = this.#predictor(table);
    const { classes = [] } = this;
    if (classes.length <= 2)
      return withWarnings(new Table([{ type: 'numeric', name: 'prediction', values: outputs.at(-1)! }]), warnings);
    const codes = new Int32Array(table.rowCount).map((_, i) =>
      outputs.reduce((best, own, k) => (own[i] > outputs[best][i] ? k : best), 0),
    );
    const chances = outputs.map((values, k): Column => ({
      type: 'numeric',
      name: `probability_${classes[k]}`,
      values,
    }));
    return withWarnings(
      new Table([{ type: 'factor', name: 'prediction', levels: classes, codes }, ...chances]),
      warnings,
    );
  }

  summary(): string {
    const { terms, statistics, details } = this;
    const rows = terms.map(({ name, lambda }) => [printable(name), formatNumber(lambda)]);
    const lines = [
      `${printable(this.#saved.title)} of ${quote(this.target)}, on ${statistics.rowCount} rows`,
      `Selected: ${terms.length} of ${statistics.candidateCount} columns at τ = ${formatNumber(details.tau)}${details.path.length > 1 ? `, by ${printable(details.criterion)}` : ''}`,
      ...(rows.length > 0
        ? [
            '',
            ...formatTable([['Column', 'λ'], ...rows], [1]),
            'A larger λ means that less noise can be added to the column without loss.',
          ]
        : []),
    ];
    return summaryWith(lines.join('\n'), this.warnings);
  }

  toJSON(): SavedModel {
    return JSON.parse(JSON.stringify(this.#saved)) as SavedModel;
  }
}

/** One fit on a path, with a λ for each predictor. */
export interface PathFit {
  readonly tau: number;
  readonly lambda: Float64Array;
  readonly score: number;
  readonly converged: boolean;
}

export function describePath(path: readonly PathFit[], names: readonly string[]): SelectionStep[] {
  return path.map(({ tau, lambda, score }) => ({
    tau,
    selected: names.filter((_, j) => lambda[j] > 0),
    score: Number.isFinite(score) ? score : null,
  }));
}

export function convergenceWarnings({ converged }: PathFit): string[] {
  return converged ? [] : ['The search for λ stopped before it converged.'];
}

export function saveSelection(
  data: PreparedData,
  path: readonly PathFit[],
  chosen: PathFit,
  own: Pick<SavedSelection, 'kind' | 'method' | 'title' | 'inputs' | 'state' | 'warnings'> & {
    readonly criterion: string;
  },
): SavedSelection {
  const { criterion, ...fields } = own;
  return {
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    ...fields,
    target: data.response.name,
    classes: data.response.classes,
    average: averageOf(data.response),
    lambdas: [...chosen.lambda].filter((lambda) => lambda > 0),
    statistics: { rowCount: data.table.rowCount, candidateCount: data.predictors.length, converged: chosen.converged },
    details: { tau: chosen.tau, criterion, path: describePath(path, data.predictors) },
    warnings: [...data.warnings, ...own.warnings, ...convergenceWarnings(chosen)],
  };
}

export function checkSavedSelection(saved: SavedModel): asserts saved is SavedSelection {
  checkCodings(saved.inputs);
  checkShape<SavedSelection>(
    saved,
    {
      method: 'string',
      title: 'string',
      target: 'string',
      'classes?': ['string'],
      lambdas: ['number'],
      statistics: { rowCount: 'number', candidateCount: 'number', converged: 'boolean' },
      details: { tau: 'number', criterion: 'string', path: [{ tau: 'number', selected: ['string'] }] },
      warnings: ['string'],
      state: 'object',
    },
    'model',
  );
  checkSaved(
    saved.lambdas.length === saved.inputs.length && saved.lambdas.every((lambda) => lambda > 0 && lambda <= 2e6),
    'it has the wrong values of λ',
  );
  checkSaved((saved.classes?.length ?? 2) >= 2, 'it has the wrong number of classes');
}
