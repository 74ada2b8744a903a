// Scores a fitted model on rows whose targets are known.
import { AdditiveModel, formatNumber } from '@summand/additive';
import { isMissingAt, measured } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  SummandError,
  Table,
  toTableFor,
  type Column,
  type Model,
  type Plugin,
  type TableInput,
} from '@summand/kernel';
import { countAtMost, fewDistinct, quantiles } from '@summand/numerics';
import { withCoverage } from './coverage.js';
import { measureOf } from './measure.js';
import { outcomeOf, type AnyModel, type Outcome } from './outcome.js';
import { describeScores } from './score-text.js';
import { scoresOf, takeTrial, type Scores, type Trial } from './scores.js';
import { densityTrial, targetTrial, type Sitting } from './trials.js';
import type { RowOptions } from './truth.js';
import { valueText } from './value-text.js';

export interface ScoreOptions extends RowOptions {
  /** The column of the target, and that of events, if their names are not those of training. */
  readonly target?: string;
  readonly event?: string;
  /** A column to break the scores down by. One with more than 20 different numbers is cut into fifths. */
  readonly by?: string;
  /** The level of the prediction intervals, or sets of labels, whose coverage is scored. The default is 0.9, if the model has them. */
  readonly interval?: number;
  /** Those of a loss that is not built in. A model of one additive target needs none. */
  readonly plugins?: readonly Plugin[];
}

export interface ScoreResult extends Scores {
  /** What `loss` and `baseline` measure, such as "log loss". */
  readonly measure: string;
  readonly target?: string;
  readonly classes?: readonly string[];
  /** The level of the intervals. */
  readonly interval?: number;
  /** The scores of each value of the column `by`. The label of missing values is `null`. */
  readonly by?: { readonly column: string; readonly groups: readonly (Scores & { readonly label: string | null })[] };
  /** For a model of several targets, the scores of each. The rest of the result is then that of the first. */
  readonly targets?: readonly (Scores & { readonly label: string })[];
  readonly warnings: readonly string[];
  summary(): string;
}

const MOST_VALUES = 20;
const UNWEIGHTED =
  'The model was fitted with weights, but here every row counts once. If these rows have weights too, name them in the option "weights" (--weights).';
const KEYS = ['target', 'event', 'weights', 'weightsAre', 'groups', 'time', 'by', 'interval', 'plugins'];

/**
 * Scores any model that predicts, on a table that has its target. Use rows that it was not fitted to.
 *
 * @example
 * ```js live
 * import { score } from '@summand/evaluate';
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/penguins.csv');
 * const rows = [...Array(data.rowCount).keys()];
 * const training = data.take(rows.filter((row) => row % 3 > 0));
 * const test = data.take(rows.filter((row) => row % 3 === 0));
 * const model = await gam(training, { formula: 'body_mass_g ~ s(flipper_length_mm) + species' });
 * console.log(score(model, test).summary());
 * ```
 */
export function score(model: Model, data: TableInput, options: ScoreOptions = {}): ScoreResult {
  checkKeys('score', options, KEYS);
  const level = checkNumber('interval', options.interval ?? 0.9, { above: 0, below: 1 });
  const outcome = withNames(outcomeOf(model, options.plugins), options);
  const warnings = isMissingWeights(model, options) ? [UNWEIGHTED] : [];
  const sitting = {
    model,
    outcome,
    table: renamed(model, data, options),
    options: withMeaning(model, options),
    warnings,
  };
  const [first, ...others] = trialsOf(sitting);
  const trial = withCoverage(first, sitting, level, options.interval !== undefined);
  const scores = scoresOf(trial);
  if (!Number.isFinite(scores.loss))
    throw new SummandError('numerical-failure', 'The loss is not finite. Check the rows for extreme values.');
  const each = others.length > 0 && [scores, ...others.map(scoresOf)];
  const result = {
    ...scores,
    measure: measureOf(trial.data.loss).name,
    target: outcome.targets[0],
    classes: trial.data.response.classes,
    ...(trial.covered && { interval: level }),
    ...(options.by !== undefined && { by: breakDown(trial, sitting.table.column(options.by)) }),
    ...(each && { targets: each.map((own, k) => ({ label: outcome.targets[k], ...own })) }),
    warnings: [...new Set(warnings)],
  };
  const guess = trial.isDensity && !result.classes ? 'a normal law fitted to these rows' : baselineText(outcome);
  return { ...result, summary: () => describeScores(result, guess) };
}

function baselineText({ loss, offset, classes }: Outcome): string {
  if (offset !== undefined) return 'the offset with no terms';
  if (loss.coupled) return 'equal risks';
  const isQuantile = !classes && (loss.smoothedKink ?? loss.nonSmooth);
  return `always guessing the ${isQuantile ? 'same quantile' : 'average'}`;
}

function withNames(outcome: Outcome, { target, event = outcome.event }: ScoreOptions): Outcome {
  if (target !== undefined && outcome.targets.length !== 1)
    throw new SummandError('invalid-option', 'The option "target" is for a model of one target.');
  if (outcome.loss.coupled && event === undefined)
    throw new SummandError(
      'invalid-option',
      'The model does not say which column marks events. Name it in the option "event" (--event).',
    );
  if (!outcome.loss.coupled && event !== undefined)
    throw new SummandError('invalid-option', 'The option "event" is for a model of survival.');
  return { ...outcome, event };
}

/** The table, with its target under the name that the model knows. */
function renamed(model: AnyModel, data: TableInput, { target, plugins }: ScoreOptions): Table {
  const table = toTableFor(data, model.inputs);
  if (target === undefined) return table;
  const [name] = outcomeOf(model, plugins).targets;
  return new Table([...table.columns.filter((column) => column.name !== name), { ...table.column(target), name }]);
}

function isMissingWeights(model: Model, { weights }: RowOptions): boolean {
  return weights === undefined && model instanceof AdditiveModel && model.statistics.weightsAre !== undefined;
}

/** Weights mean what they meant in training, unless the user says otherwise. */
function withMeaning(model: Model, options: RowOptions): RowOptions {
  const trained =
    model instanceof AdditiveModel && options.weights !== undefined ? model.statistics.weightsAre : undefined;
  return { ...options, weightsAre: options.weightsAre ?? trained };
}

function trialsOf(sitting: Sitting): Trial[] {
  const { model, outcome, table, warnings } = sitting;
  if (model.logDensity && !outcome.classes) return [densityTrial(sitting)];
  const predictions = model.predictTable(table);
  warnings.push(...predictions.warnings);
  return outcome.targets.map((_, k) => ({
    ...targetTrial(sitting, predictions, k),
    isDensity: model.logDensity !== undefined,
  }));
}

function breakDown(trial: Trial, column: Column): NonNullable<ScoreResult['by']> {
  const { labels, placeOf } = groupsOf(column);
  const rows = [...labels, null].map((): number[] => []);
  trial.sourceRows.forEach((row, at) => rows[isMissingAt(column, row) ? labels.length : placeOf(row)].push(at));
  const groups = rows.flatMap((own, k) =>
    own.length > 0 ? { label: labels[k] ?? null, ...scoresOf(takeTrial(trial, own)) } : [],
  );
  return { column: column.name, groups };
}

function groupsOf(column: Column): { labels: readonly string[]; placeOf: (row: number) => number } {
  if (column.type === 'factor') return { labels: column.levels, placeOf: (row) => column.codes[row] };
  const { values, time } = column;
  const few = fewDistinct(measured(column), MOST_VALUES);
  const starts = few ?? [...new Set(quantiles(measured(column), [0, 0.2, 0.4, 0.6, 0.8]))];
  const text = (value: number): string => (time ? valueText(value, true) : formatNumber(value, 5));
  const labels = [...starts].map((start, k) =>
    few
      ? valueText(start, time)
      : k + 1 < starts.length
        ? `${text(start)} to under ${text(starts[k + 1])}`
        : `${text(start)} or more`,
  );
  return { labels, placeOf: (row) => countAtMost(starts, values[row]) - 1 };
}
