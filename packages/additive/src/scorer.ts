// Scores fits on held-out rows. Every method that reports or tunes by a held-out loss of predictors does it here.
import { takeValues, type Loss, type Response, type TestScore } from '@summand/kernel';
import { createRandom, isZero, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { dealParts, type Split } from '@summand/standard/internal';
import { takeResponse, takeRows, type TrainingData } from './data/prepare.js';
import { likeliestClasses, type AdditiveFit } from './fit.js';
import { withLine } from './lines.js';
import { predictorFor } from './predictor.js';

/** The held-out rows are also scored in this many batches, whose spread gives a standard error. */
const BATCHES = 8;
const FEWEST_OF_A_CLASS = 3;

type Deviance = (eta: Float64Array) => number;
type Batch = { readonly deviance: Deviance; readonly weight: number };

/**
 * Rows of a coupled loss cannot be scored alone. They get what they add to the deviance of the training rows (Verweij
 * and van Houwelingen, 1993), so those rows are predicted too.
 */
export class Scorer {
  /** The rows to predict, the held-out ones first. */
  readonly data: TrainingData;
  /** The predictors of a fit on those rows. */
  readonly predict: (fit: AdditiveFit) => Float64Array;
  /** Of the held-out rows. */
  readonly weight: number;
  readonly #test: Response;
  #whole: Deviance | undefined;
  #batches: Batch[] | undefined;

  constructor(all: TrainingData, { rows, testRows }: Pick<Split, 'testRows'> & Partial<Split>) {
    const isJoint = all.loss.coupled && rows;
    const data = takeRows(all, isJoint ? [...testRows, ...rows] : testRows);
    this.data = rows ? { ...data, response: withKnownClasses(data.response, all.response, rows) } : data;
    const predict = predictorFor(this.data);
    // Later rows lie beyond the training range of a trend, where the model that is saved goes on as a line.
    const earlier = all.response.time && rows && all.table.take(rows);
    this.predict = earlier
      ? (fit) => predict({ ...fit, terms: fit.terms.map((term) => withLine(term, earlier)) })
      : predict;
    this.#test = isJoint ? takeResponse(all.response, testRows) : this.data.response;
    this.weight = sum(this.#test.weights);
  }

  /** `loss` stands in for the data's, for a fit that learned its own link. */
  score(eta: Float64Array, loss?: Loss): TestScore {
    const deviance = loss ? this.#heldOut(loss) : (this.#whole ??= this.#heldOut(this.data.loss));
    const { target } = this.data.loss;
    const hasClasses = target !== undefined && target !== 'numeric';
    return { deviance: deviance(eta) / this.weight, ...(hasClasses && { errorRate: this.wrong(eta) / this.weight }) };
  }

  /** The deviance of each of a few random batches. They sum to that of the held-out rows. */
  deviances(eta: Float64Array): number[] {
    return this.#dealBatches().map(({ deviance }) => deviance(eta));
  }

  /** The deviance of some of the held-out rows, taken by themselves. */
  devianceOn(rows: ArrayLike<number>, eta: Float64Array): number {
    return this.#devianceOf(rows)(eta);
  }

  get batchWeights(): number[] {
    return this.#dealBatches().map(({ weight }) => weight);
  }

  /** The weight of the rows put in the wrong class. */
  wrong(eta: Float64Array): number {
    const { values, weights } = this.#test;
    const guesses = likeliestClasses(eta, this.data.table.rowCount, this.data.loss);
    return values.reduce((total, y, i) => total + weights[i] * Math.min(1, Math.abs(y - guesses[i])), 0);
  }

  /** The predictors of the held-out rows alone. */
  heldOut(eta: Float64Array): Float64Array {
    return this.#test === this.data.response ? eta : this.#pick(eta, range(this.#test.values.length));
  }

  #heldOut(loss: Loss): Deviance {
    const objective = (loss.unsmoothed ?? loss).bind(this.data.response);
    if (this.#test === this.data.response) return (eta) => 2 * objective.evaluate(eta);
    const training = this.#devianceOf(range(this.data.table.rowCount).slice(this.#test.values.length), loss);
    return (eta) => 2 * objective.evaluate(eta) - training(eta);
  }

  #dealBatches(): Batch[] {
    if (this.#batches) return this.#batches;
    const { weights, blocks } = this.#test;
    const count = Math.min(BATCHES, blocks ? new Set(blocks).size : weights.length);
    if (this.data.loss.coupled || count < 2)
      return (this.#batches = [{ deviance: this.#heldOut(this.data.loss), weight: this.weight }]);
    return (this.#batches = dealParts({ weights, blocks }, count, createRandom(1)).map(({ testRows }) => ({
      deviance: this.#devianceOf(testRows),
      weight: sum(takeValues(weights, testRows)),
    })));
  }

  #devianceOf(rows: ArrayLike<number>, loss: Loss = this.data.loss): Deviance {
    const objective = (loss.unsmoothed ?? loss).bind(takeResponse(this.data.response, rows));
    return (eta) => 2 * objective.evaluate(this.#pick(eta, rows));
  }

  #pick(eta: Float64Array, rows: ArrayLike<number>): Float64Array {
    const { rowCount } = this.data.table;
    const picked = new Float64Array((eta.length / rowCount) * rows.length);
    for (let start = 0, at = 0; start < eta.length; start += rowCount)
      for (let i = 0; i < rows.length; i++) picked[at++] = eta[start + rows[i]];
    return picked;
  }
}

/** No fit can predict a class that its training rows all but lack, and trying would swamp the score. Such rows get no weight. */
function withKnownClasses(test: Response, { values, classes }: Response, rows: Int32Array): Response {
  if (!classes) return test;
  const counts = new Int32Array(classes.length);
  for (let i = 0; i < rows.length; i++) counts[values[rows[i]]]++;
  const least = counts.filter((count) => count >= FEWEST_OF_A_CLASS).length > 1 ? FEWEST_OF_A_CLASS : 1;
  const isKnown = counts.map((count) => Number(count >= least));
  if (!isKnown.includes(0)) return test;
  const weights = test.weights.map((weight, i) => weight * isKnown[test.values[i]]);
  return isZero(weights) ? test : { ...test, weights };
}

/** The sum of the deviances of some batches, and its standard error. Without `weights`, they are of equal size. */
export function totalWithError(
  values: readonly number[],
  weights: readonly number[] = values.map(() => 1),
): { total: number; error: number } {
  const [total, weight] = [values, weights].map((list) => list.reduce((a, b) => a + b, 0));
  const squares = values.reduce((all, value, k) => all + (value - (total * weights[k]) / weight) ** 2, 0);
  return { total, error: Math.sqrt((squares * values.length) / Math.max(1, values.length - 1)) };
}
