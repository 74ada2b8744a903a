// The rows of a fit as its tests see them: a loss, fixed working weights, and the units that are independent.
import type { TrainingData } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { addScaled, dot, extendOrthonormal, fisherF, norm, residualFrom, scale, sum } from '@summand/numerics';
import { centred, dependentBlocks, stepFrom } from '@summand/numerics/internal';
import type { Likelihood } from '@summand/solver/internal';

export interface TestedData extends TrainingData {
  /** A further weight for each row. A good guess at its precision adds power, and a bad one does no other harm. */
  readonly precisions?: Float64Array;
}

/** Orthonormal vectors. Each is a function of the rows, times the root of their working weights. */
export type Span = readonly Float64Array[];

/** The best fit within a span. It has a run of weighted residuals for each predictor, with no part along the span. */
export interface SpanFit {
  readonly span: Span;
  readonly fitted: Float64Array;
  readonly residuals: readonly Float64Array[];
}

const ACCEPTS = { method: 'inference', severalPredictors: true, coupled: true };
/** No row's working weight is below this share of an average one. */
const LEAST_WEIGHT = 0.05;
const MOST_STEPS = 30;
/** A fit has settled when its next step is worth less than this much χ². */
const SETTLED = 0.01;
/** A function is new if this share of its length lies outside a span. */
const NEW_SHARE = 1e-4;
const STEP = 1e-4;

export class Rows {
  readonly count: number;
  /** How many independent units there are: blocks of rows, or observations. */
  readonly unitCount: number;
  readonly #likelihood: Likelihood;
  readonly #roots: Float64Array;
  /** The curvature of each predictor, for each unit of working weight. */
  readonly #curvatures: number[];
  /** Each row's block, numbered from 0, and the size of each. */
  readonly #blocks: { readonly labels: Int32Array; readonly sizes: Float64Array } | undefined;
  /** The root of the number of observations in each row. */
  readonly #counts: Float64Array;

  /** @param fitted The model's intercept and terms, one run of rows for each predictor. */
  constructor({ precisions, ...data }: TestedData, fitted: Float64Array) {
    const { weights: given, weightsAre } = data.response;
    const weights = precisions ? given.map((weight, i) => weight * precisions[i]) : given;
    this.count = weights.length;
    const units = new Float64Array(fitted.length / this.count).fill(1);
    this.#likelihood = likelihoodOf({ ...data, response: { ...data.response, weights } }, ACCEPTS, units);
    const curvatures = this.#likelihood.runs(this.#information(fitted));
    const working = weights.map((weight) => LEAST_WEIGHT * weight);
    for (const run of curvatures) addScaled(working, sum(weights) / sum(run) / curvatures.length || 0, run);
    this.#roots = working.map(Math.sqrt);
    this.#curvatures = curvatures.map((run) => sum(run) / sum(working));
    this.#counts = given.map((weight) => (weightsAre === 'counts' ? Math.sqrt(weight) : 1));
    const blocks = dependentBlocks(data.response);
    if (blocks) {
      const numbers = new Map([...new Set(blocks)].map((label, k) => [label, k]));
      const [labels, sizes] = [blocks.map((label) => numbers.get(label)!), new Float64Array(numbers.size)];
      for (const label of labels) sizes[label]++;
      this.#blocks = { labels, sizes };
    }
    this.unitCount = this.#blocks?.sizes.length ?? Math.round(dot(this.#counts, this.#counts));
  }

  /** How many independent rows a function's values are worth. For one that is constant in each block, it is their number. */
  independentCount(values: Float64Array): number {
    if (!this.#blocks) return this.count;
    const own = centred(values);
    const totals = this.#totals(own);
    return this.count / Math.max(1, dot(totals, totals) / dot(own, own) || 1);
  }

  weighted(values: Float64Array): Float64Array {
    const result = values.slice();
    for (let i = 0; i < result.length; i++) result[i] *= this.#roots[i];
    return result;
  }

  /** The span with these functions added. */
  extend(span: Span, functions: readonly Float64Array[]): Span {
    return [
      ...span,
      ...beyond(
        span,
        functions.map((values) => this.weighted(values)),
      ),
    ];
  }

  /** Scoring steps on the fixed weights, from fitted values that lie in the span. */
  fit(span: Span, start: Float64Array): SpanFit {
    const likelihood = this.#likelihood;
    let fitted = start;
    let point = likelihood.at(fitted);
    for (let count = 0; ; count++) {
      const all = likelihood.runs(point.gradient).map((run) => run.map((slope, i) => slope / this.#roots[i]));
      const residuals = all.map((run) => residualFrom(span, run));
      const step = fitted.slice();
      likelihood.runs(step).forEach((run, k) => {
        for (let i = 0; i < run.length; i++)
          run[i] = (residuals[k][i] - all[k][i]) / this.#roots[i] / this.#curvatures[k];
      });
      const isSettled = all.every(
        (run, k) => this.count * (1 - dot(residuals[k], residuals[k]) / dot(run, run)) < SETTLED,
      );
      if (isSettled || count === MOST_STEPS) return { span, fitted, residuals };
      const slope = dot(step, point.gradient);
      // Where the slope along the step would reach zero, were it straight.
      const secant = slope / (slope - dot(step, likelihood.at(stepFrom(fitted, 1, step)).gradient));
      let length = secant > 0 ? Math.min(4, secant) : 1;
      let next = likelihood.at(stepFrom(fitted, length, step));
      while (!(next.loss <= point.loss) && length > STEP) next = likelihood.at(stepFrom(fitted, (length /= 4), step));
      if (!(next.loss < point.loss)) return { span, fitted, residuals };
      [fitted, point] = [stepFrom(fitted, length, step), next];
    }
  }

  /**
   * The p-value of adding the first of these functions to a fit, the first two, and so on. Each is the larger of those
   * of two score tests: one whose variance comes from the units' own scores, which allows for uneven noise and for
   * blocks, and one that takes the noise as even, which a few like residuals in a rare level cannot mislead.
   */
  pValues({ span, residuals }: SpanFit, functions: readonly Float64Array[]): number[] {
    const added: Float64Array[] = [];
    const sizes = functions.map((values) => {
      addDirection(span, added, this.weighted(values));
      return added.length;
    });
    const observations = dot(this.#counts, this.#counts);
    const spent = this.#unitsSpent(span, added);
    const byPredictor = residuals.map((own) => {
      const squares = this.weighted(own).map((score, i) => score / this.#counts[i]);
      const total = (observations * dot(squares, squares)) / dot(this.#roots, this.#roots);
      const directions: Float64Array[] = [];
      const ones = this.#blocks?.sizes.map(() => 1) ?? this.#counts;
      let [even, robust] = [0, 0];
      return added.map((direction, k) => {
        even += dot(direction, own) ** 2 / total;
        if (extendOrthonormal(directions, this.#unitScores(direction, own)))
          robust += dot(directions.at(-1)!, ones) ** 2;
        return Math.max(
          tail(even, k + 1, observations - span.length),
          tail(robust / this.unitCount, k + 1, this.unitCount - spent),
        );
      });
    });
    return sizes.map((size) =>
      size === 0 ? 1 : byPredictor.length * Math.min(...byPredictor.map((own) => own[size - 1])),
    );
  }

  /** The coefficient of a function in one predictor, when it joins a span, and its robust standard error. */
  coefficient(span: Span, values: Float64Array, start: Float64Array, output: number): { value: number; error: number } {
    const direction = residualFrom(span, this.weighted(values));
    const { fitted, residuals } = this.fit(this.extend(span, [values]), start);
    const curvature = this.#likelihood.runs(this.#information(fitted))[output];
    const information = sum(direction.map((x, i) => curvature[i] * (x / this.#roots[i]) ** 2));
    const squares = dot(direction, direction);
    const scores = this.#unitScores(direction, residuals[output]);
    scale(direction, 1 / Math.sqrt(squares));
    const left = Math.max(1, this.unitCount - this.#unitsSpent(span, [direction]) - 1);
    return {
      value: dot(direction, this.weighted(this.#likelihood.runs(fitted)[output])) / Math.sqrt(squares),
      error: Math.sqrt((dot(scores, scores) * this.unitCount) / left) / information,
    };
  }

  /** The expected curvature where the loss tells it, since the observed one may follow the noise. */
  #information(fitted: Float64Array): Float64Array {
    const likelihood = this.#likelihood;
    const { loss, response } = likelihood;
    const { curvature } = likelihood.at(fitted);
    if (likelihood.isLocation) return likelihood.steadyCurvature(fitted, curvature);
    if (loss.quadratic || !loss.mean || !loss.variance || likelihood.outputs > 1) return curvature;
    const eta = likelihood.predictor(fitted);
    const [means, above] = [0, STEP].map((shift) =>
      loss.mean!(
        eta.map((value) => value + shift),
        1,
      ),
    );
    return loss
      .variance(means)
      .map((variance, i) =>
        variance > 0 ? (response.weights[i] * ((above[i] - means[i]) / STEP) ** 2) / variance : 0,
      );
  }

  #unitScores(direction: Float64Array, residuals: Float64Array): Float64Array {
    const scores = direction.slice();
    for (let i = 0; i < scores.length; i++) scores[i] *= residuals[i] / (this.#blocks ? 1 : this.#counts[i]);
    return this.#blocks ? this.#totals(scores) : scores;
  }

  /** How many units' worth of variance a span has taken from the scores of these directions. */
  #unitsSpent(span: Span, directions: Span): number {
    if (!this.#blocks) return span.length;
    const { sizes } = this.#blocks;
    const between = (vector: Float64Array): number =>
      sum(this.#totals(vector).map((total, g) => (total * total) / sizes[g]));
    const share = Math.max(0, ...directions.map(between));
    const spentBetween = span.reduce((total, vector) => total + between(vector), 0);
    return share * spentBetween + ((1 - share) * span.length * sizes.length) / this.count;
  }

  #totals(values: Float64Array): Float64Array {
    const { labels, sizes } = this.#blocks!;
    const totals = new Float64Array(sizes.length);
    for (let i = 0; i < values.length; i++) totals[labels[i]] += values[i];
    return totals;
  }
}

/** The directions that some weighted functions add to a span. */
export function beyond(span: Span, vectors: readonly Float64Array[]): Span {
  const added: Float64Array[] = [];
  for (const vector of vectors) addDirection(span, added, vector);
  return added;
}

/** One pass over the span is exact enough, since a direction that all but lies in it is not added. */
function addDirection(span: Span, added: Float64Array[], vector: Float64Array): void {
  const rest = residualFrom(added, residualFrom(span, vector));
  const length = norm(rest);
  if (!(length > NEW_SHARE * norm(vector))) return;
  scale(rest, 1 / length);
  added.push(rest);
}

/** The chance that `size` directions explain this share of pure noise that has `freedom` degrees of freedom. */
function tail(share: number, size: number, freedom: number): number {
  if (!(share > 0 && freedom >= size + 1)) return 1;
  return fisherF(size, freedom - size).upperTail((share * (freedom - size)) / (size * Math.max(1e-12, 1 - share)));
}
