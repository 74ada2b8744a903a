// Scores any model on held-out rows: an additive one by its own loss, and any other from its predictions alone.
import {
  AdditiveModel,
  takeRows,
  type DataOptions,
  type HeldOut,
  type TestError,
  type TrainingData,
} from '@summand/additive';
import { likelihoodOf, prepareRows, Scorer, totalWithError } from '@summand/additive/internal';
import { SummandError, type Model, type Table } from '@summand/kernel';
import { join } from '@summand/numerics/internal';
import type { Split } from '@summand/standard/internal';

type Described = Model & { readonly classes?: readonly string[]; readonly outputs?: readonly string[] };

/** The deviances of one fold, under the model and under the null fit to its training rows. */
export interface FoldLoss {
  readonly weight: number;
  readonly deviances: readonly number[];
  readonly batchWeights: readonly number[];
  readonly nullDeviance: number;
  readonly wrong?: number;
  readonly heldOut: HeldOut;
}

const LEAST_PROBABILITY = 1e-12;

/** The rows to deal, with the loss that scores them and any offset. `whole` is the fit to all rows. */
export function scoredData(table: Table, whole: Described, roles: DataOptions): TrainingData {
  if (hasOwnLoss(whole) ? whole.loss.shiftInvariant : whole.outputs && !whole.classes)
    throw new SummandError('incompatible', 'Only a fit of one target, without censoring, can be scored.');
  const standIn = whole.classes ? (whole.classes.length > 2 ? 'multinomial' : 'binomial') : 'gaussian';
  const own = hasOwnLoss(whole) && { family: whole.loss, offset: whole.toJSON().offset as string | undefined };
  const positive =
    whole.classes?.length === 2 && !(hasOwnLoss(whole) && whole.loss.order) ? whole.classes[1] : undefined;
  return prepareRows(table, { ...roles, positive, family: standIn, ...own });
}

/** `model` was fitted to the training rows of the split. */
export function heldOutLoss(model: Described, all: TrainingData, split: Split): FoldLoss {
  // A fold may have learned its own link, and is then compared with the null fit under that link.
  const isDirect = hasOwnLoss(model) && all.loss.target !== 'classes';
  const data = isDirect ? { ...all, loss: model.loss } : all;
  const scorer = new Scorer(data, split);
  const rows = all.table.take(split.testRows);
  const eta = isDirect ? model.predict(rows, { scale: 'link' }) : predictorOf(model, rows, all);
  const accepts = { method: 'the test error', severalPredictors: true, linearTerm: true };
  const likelihood = likelihoodOf(takeRows(data, split.rows, []), accepts);
  const constant = scorer.predict({ intercept: likelihood.inUnits(likelihood.nullFit.intercept), terms: [] });
  return {
    weight: scorer.weight,
    deviances: scorer.deviances(eta),
    batchWeights: scorer.batchWeights,
    nullDeviance: scorer.score(constant).deviance * scorer.weight,
    heldOut: { rows: split.testRows, eta },
    wrong: all.response.classes && scorer.wrong(eta),
  };
}

/** Names the measure where it is not the deviance of the model's own family. */
export function measureNote(whole: Described): string {
  return hasOwnLoss(whole) ? '' : whole.classes ? ', as twice the log loss' : ', as squared error';
}

export function summarizeLosses(method: string, folds: readonly FoldLoss[]): TestError {
  const totalOf = (value: (fold: FoldLoss) => number): number => folds.reduce((all, fold) => all + value(fold), 0);
  const weight = totalOf((fold) => fold.weight);
  const { total, error } = totalWithError(
    folds.flatMap(({ deviances }) => deviances),
    folds.flatMap(({ batchWeights }) => batchWeights),
  );
  return {
    method,
    deviance: total / weight,
    standardError: error / weight,
    nullDeviance: totalOf((fold) => fold.nullDeviance) / weight,
    ...(folds[0].wrong !== undefined && { errorRate: totalOf((fold) => fold.wrong!) / weight }),
  };
}

function hasOwnLoss(model: Model): model is AdditiveModel {
  return model instanceof AdditiveModel && !model.loss.nonSmooth;
}

/** The link of the predictions. Classes go by their labels, since a fold may lack one. */
function predictorOf(model: Model, rows: Table, { loss, response: { classes } }: TrainingData): Float64Array {
  if (!classes) return model.predict(rows);
  const table = model.predictTable(rows);
  const own = (model as Described).classes ?? classes;
  const chanceOf = (label: string): Float64Array => {
    if (table.has(`probability_${label}`)) return table.numbers(`probability_${label}`);
    if (!own.includes(label)) return new Float64Array(rows.rowCount);
    return table.numbers('prediction').map((chance) => (label === own[1] ? chance : 1 - chance));
  };
  const chances = join((loss.target === 'classes' ? classes : classes.slice(1)).map(chanceOf));
  const bounded = chances.map((chance) => Math.min(Math.max(chance, LEAST_PROBABILITY), 1 - LEAST_PROBABILITY));
  return loss.link?.(bounded, chances.length / rows.rowCount) ?? bounded.map(Math.log);
}
