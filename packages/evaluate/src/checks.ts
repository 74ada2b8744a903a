// Predictions beside their targets, for the plots and sentences that judge an additive model.
import type { AdditiveModel, TrainingData } from '@summand/additive';
import { baselineOf, chancesOf, expectedOf } from '@summand/additive/internal';
import { Table, type Column, type Response } from '@summand/kernel';
import { columnsOf } from '@summand/numerics/internal';
import { asScored, constantGuesses, hasClasses, logsOf, takeRuns } from './guesses.js';
import { measureOf } from './measure.js';
import { outcomeOf, type Outcome } from './outcome.js';
import { scoresOf, type Scores } from './scores.js';
import { numbersOf, readTruth, type RowOptions } from './truth.js';

export interface Checks {
  /** Who predicted the rows: fits that left them out, an approximation to those, or the model itself. */
  readonly source: 'held-out' | 'approximate' | 'given';
  readonly response: Response;
  readonly scores: Scores;
  /** What `scores.loss` measures. */
  readonly measure: string;
  /** For classes: the probabilities of each, and the position of the commonest in training. */
  readonly chances?: readonly Float64Array[];
  readonly commonest?: number;
  /** Otherwise: the predictions (for survival, relative hazards), and the spread that the family gives each. */
  readonly means?: Float64Array;
  readonly scales?: Float64Array;
}

type Predicted = { readonly source: Checks['source']; readonly data: TrainingData; readonly eta: Float64Array };

/** On the rows that the fit held out. A model that was opened from a file has no record of them. */
export function checksOf(model: AdditiveModel): Checks | undefined {
  const predicted = hasOneTarget(model) ? heldOutRows(model) : undefined;
  return predicted && judge(model, outcomeOf(model), predicted);
}

/** On the rows of a table, if it has the target. */
export function checksOn(model: AdditiveModel, table: Table, options: RowOptions = {}): Checks | undefined {
  const outcome = outcomeOf(model);
  const predicted = hasOneTarget(model) ? givenRows(model, outcome, table, options) : undefined;
  return predicted && judge(model, outcome, predicted);
}

function hasOneTarget({ outputs, classes, loss }: AdditiveModel): boolean {
  return !outputs || Boolean(classes ?? loss.predictors?.[1]?.describesNoise);
}

function judge({ classes, loss }: AdditiveModel, outcome: Outcome, predicted: Predicted): Checks {
  const { source, data, eta } = predicted;
  const count = data.response.values.length;
  const scored = asScored(data);
  const sourceRows = new Int32Array(scored.response.values.length).map((_, at) => at % count);
  const chances = hasClasses(data) ? chancesOf(loss, eta, count) : undefined;
  const expected = classes ? undefined : expectedOf(loss, eta, count);
  const baseline = outcome.average ? outcome : baselineOf(data);
  const scores = scoresOf({
    data: scored,
    sourceRows,
    guesses: chances ? takeRuns(logsOf(chances), count, sourceRows) : eta,
    constant: constantGuesses(baseline, loss, scored),
    means: chances || loss.coupled ? undefined : expected!.means,
  });
  const common = { source, response: data.response, scores, measure: measureOf(scored.loss).name };
  if (expected) return { ...common, ...expected };
  const shares = baseline.average!;
  return { ...common, chances: columnsOf(chances!, count), commonest: shares.indexOf(Math.max(...shares)) };
}

function heldOutRows({ record, loss }: AdditiveModel): Predicted | undefined {
  if (!record?.unseen) return undefined;
  const { data, eta, widening, isApproximate } = record.unseen;
  const { values } = data.response;
  const widened = widening && !loss.mean ? eta.map((own, i) => values[i] - widening * (values[i] - own)) : eta;
  return { source: isApproximate ? 'approximate' : 'held-out', data: { ...data, loss }, eta: widened };
}

function givenRows(model: AdditiveModel, outcome: Outcome, table: Table, options: RowOptions): Predicted | undefined {
  const { event, offset, loss } = outcome;
  if (!table.has(model.target) || (loss.coupled && !(event !== undefined && table.has(event)))) return undefined;
  const target = withoutStrangers(table.column(model.target), model.classes);
  const { response, sourceRows } = readTruth(table, target, [], outcome, options, []);
  const rows = table.take(sourceRows);
  const offsets =
    offset === undefined ? [] : [{ type: 'numeric' as const, name: offset, values: numbersOf(rows.column(offset)) }];
  const data = { table: new Table(offsets, rows.rowCount), response, loss, offset };
  return { source: 'given', data, eta: model.predict(rows, { scale: 'link' }) };
}

/** A class that the model does not know counts as missing. */
function withoutStrangers(target: Column, classes: readonly string[] | undefined): Column {
  if (!classes) return target;
  if (target.type === 'numeric')
    return { ...target, values: target.values.map((value) => (classes.includes(String(value)) ? value : NaN)) };
  return { ...target, codes: target.codes.map((code) => (classes.includes(target.levels[code]) ? code : -1)) };
}
