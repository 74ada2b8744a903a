// Puts the predictions of any model on the scale of one loss, so that all are scored alike.
import { AdditiveModel, type TrainingData } from '@summand/additive';
import { chancesByOffset, predictorFor, takeResponse, type Baseline } from '@summand/additive/internal';
import { quote, SummandError, type Loss, type Response, type Table } from '@summand/kernel';
import { columnsOf, range } from '@summand/numerics/internal';
import { multinomial } from '@summand/standard';
import { classesOf, type AnyModel } from './outcome.js';

/** A class that a model rules out is given this probability, so that one row cannot make the log loss infinite. */
const LEAST_PROBABILITY = 1e-15;

/** Classes and proportions are scored by their log loss, whatever loss was fitted. */
export function hasClasses({ loss, response }: TrainingData): boolean {
  return response.classes !== undefined || loss.target === 'binary';
}

/** The data as it is scored. A proportion becomes two rows, of its failures and, a run later, its successes. */
export function asScored(data: TrainingData): TrainingData {
  if (!hasClasses(data)) return data;
  if (data.response.classes) return { ...data, loss: multinomial() };
  const { values, weights, blocks } = data.response;
  const count = values.length;
  const rows = new Int32Array(2 * count).map((_, at) => at % count);
  const response: Response = {
    ...takeResponse(data.response, rows),
    classes: ['0', '1'],
    values: Float64Array.from(rows, (_, at) => Number(at >= count)),
    weights: Float64Array.from(rows, (row, at) => weights[row] * (at >= count ? values[row] : 1 - values[row])),
    blocks: rows.map((row) => blocks?.[row] ?? row),
  };
  return { ...data, table: data.table.take(rows), response, loss: multinomial() };
}

/** The model's predictors of rows that `asScored` gave. For classes they are the logarithms of the probabilities. */
export function guessesOf(model: AnyModel, { table, loss, response }: TrainingData, predictions?: Table): Float64Array {
  if (!response.classes && model instanceof AdditiveModel && sharesLink(model, loss))
    return model.predict(table, { scale: 'link' });
  const own = predictions ?? model.predictTable(table);
  if (response.classes) return logsOf(probabilitiesOf(own, classesOf(model) ?? zeroAndOne(response), response.classes));
  if (own.columns[0].type !== 'numeric')
    throw new SummandError('incompatible', `It predicts classes, but ${quote(response.name)} is scored as a number.`);
  return fromMeans(loss, own.columns[0].values);
}

/** The predictors of a constant, for rows that `asScored` gave. `fitted` is the loss that `nullIntercept` is for. */
export function constantGuesses(
  { average, nullIntercept, nullThresholds }: Baseline,
  fitted: Loss,
  data: TrainingData,
): Float64Array {
  if (nullThresholds) return logsOf(chancesByOffset(data, nullThresholds));
  const { table, response } = data;
  const at = (intercept: readonly number[]): Float64Array =>
    predictorFor({ ...data, loss: fitted })({ intercept: Float64Array.from(intercept), terms: [] });
  const repeated = (values: readonly number[]): Float64Array =>
    join(values.map((value) => new Float64Array(table.rowCount).fill(value)));
  if (!average) return at([0]);
  if (!response.classes)
    return nullIntercept ? at(nullIntercept) : repeated([...fromMeans(fitted, Float64Array.of(average[0]))]);
  const eta = nullIntercept && at(nullIntercept);
  const chances = eta ? (fitted.probabilities?.(eta) ?? fitted.mean!(eta, nullIntercept.length)) : repeated(average);
  return logsOf(chances.length > table.rowCount ? chances : join([chances.map((p) => 1 - p), chances]));
}

export function fromMeans(loss: Loss, means: Float64Array): Float64Array {
  const isOne = (loss.predictors?.length ?? 1) === 1;
  if (isOne && loss.link) return loss.link(means, 1);
  if (isOne && !loss.coupled) return loss.mean ? inverted(loss, means) : means;
  throw new SummandError('incompatible', `A mean alone cannot be scored by the loss ${quote(loss.name)}.`);
}

/** For a loss with a rising mean and no link of its own: the predictors that come nearest to these means. */
function inverted(loss: Loss, means: Float64Array): Float64Array {
  const reach = 1e3 * means.reduce((most, mean) => Math.max(most, Math.abs(mean)), 1);
  const eta = new Float64Array(means.length);
  for (let step = reach; step > 1e-30 * reach; step /= 2)
    loss.mean!(eta, 1).forEach((mean, i) => (eta[i] += mean < means[i] ? step : -step));
  return eta;
}

export function join(runs: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(runs.length * runs[0].length);
  runs.forEach((run, k) => all.set(run, k * run.length));
  return all;
}

/** Some rows of values that come in runs of `rowCount`. */
export function takeRuns(values: Float64Array, rowCount: number, rows: ArrayLike<number>): Float64Array {
  return join(columnsOf(values, rowCount).map((run) => Float64Array.from(rows, (row) => run[row])));
}

/** Whether its predictors mean what those of the loss do. */
function sharesLink({ loss: own, intercept }: AdditiveModel, loss: Loss): boolean {
  const count = loss.predictors?.length ?? 1;
  if (intercept.length !== count || own.coupled !== loss.coupled) return false;
  const probe = Float64Array.from(range(3 * count), (k) => 1.7 * k - 2.1);
  const [first, second] = [own, loss].map((each) => each.mean?.(probe, count) ?? probe);
  return first.every((value, k) => value === second[k]);
}

/** A prediction of a number is a probability only if the classes are 0 and 1. */
function zeroAndOne({ name, classes }: Response): string[] {
  if (classes!.toSorted().join() === '0,1') return ['0', '1'];
  throw new SummandError('incompatible', `It predicts a number, but ${quote(name)} is scored as classes.`);
}

/** A run for each of `classes`, from the predictions of a model of the classes `own`. */
function probabilitiesOf(predictions: Table, own: readonly string[], classes: readonly string[]): Float64Array {
  const [first] = predictions.columns;
  const runOf = (label: string): Float64Array => {
    if (!own.includes(label)) return new Float64Array(predictions.rowCount);
    if (first.type === 'factor') return predictions.numbers(`probability_${label}`);
    return label === own[1] ? first.values : first.values.map((p) => 1 - p);
  };
  return join(classes.map(runOf));
}

export function logsOf(probabilities: Float64Array): Float64Array {
  return probabilities.map((p) => Math.log(Math.min(1, Math.max(LEAST_PROBABILITY, p))));
}
