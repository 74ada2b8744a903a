import { likelihoodOf } from '@summand/additive/internal';
import { addScaled, dot, scale, sum } from '@summand/numerics';
import { fitIntercepts, scoreTotals, type Accepts, type Likelihood } from '@summand/solver/internal';
import { cornerBlock } from '@summand/standard/internal';
import type { Coefficients } from '../design/coefficients.js';
import type { Design } from '../design/design.js';
import type { Rows } from '../design/rows.js';

/** The loss of some rows, and its derivatives in each. The lists have a vector for each predictor. */
export interface Batch {
  readonly design: Design;
  readonly loss: number;
  /** The sum of the parts in each row, without the lattices. */
  readonly fitted: Float64Array[];
  readonly gradient: Float64Array[];
  readonly curvature: Float64Array[];
}

/** The loss at some coefficients. */
export interface Point extends Coefficients {
  readonly loss: number;
  /** For each predictor, the sums over the rows. */
  readonly slopes: Float64Array;
  readonly curvatures: Float64Array;
  /** Over all predictors, the sums of the squared derivatives and of the curvatures, in units of each row's noise. */
  readonly squares: number;
  readonly information: number;
  /** Rows that come in several batches are evaluated anew at each call. */
  batches(): Iterable<Batch>;
  sample(): Batch;
  /** The rows on which lattices are chosen. */
  detail(): Batch;
}

/** The totals of some vectors that each batch gives. */
export function sumOver(point: Point, vectorsOf: (batch: Batch) => Float64Array[]): Float64Array[] {
  let totals: Float64Array[] | undefined;
  for (const batch of point.batches()) {
    const vectors = vectorsOf(batch);
    totals?.forEach((total, j) => addScaled(total, 1, vectors[j]));
    totals ??= vectors;
  }
  return totals!;
}

export const ACCEPTS: Accepts = { method: 'the automatic fit', severalPredictors: true, coupled: true };

/** Evaluates the likelihood over the batches of one set of rows. Coefficients are in its fitted units. */
export class Evaluator {
  readonly outputs: number;
  /** That of the sample. */
  readonly likelihood: Likelihood;
  /** Turns the loss's stand-in for the curvature of several predictors into the variance of their scores. */
  private calibration = 1;

  constructor(readonly rows: Rows) {
    this.likelihood = likelihoodOf(rows.sample.data, ACCEPTS);
    this.outputs = this.likelihood.outputs;
  }

  at({ intercept, parts, lattices }: Coefficients): Point {
    const { rows } = this;
    const coefficients = { intercept, parts, lattices };
    const kept = new Map<Design, Batch>();
    const evaluate = (design: Design): Batch => {
      const batch = kept.get(design) ?? this.evaluate(design, coefficients);
      if (design === rows.sample) kept.set(design, batch);
      return batch;
    };
    function* batches(): Iterable<Batch> {
      for (const design of rows.batches()) yield evaluate(design);
    }
    const [slopes, curvatures] = [new Float64Array(this.outputs), new Float64Array(this.outputs)];
    let loss = 0;
    let squares = 0;
    let information = 0;
    for (const batch of batches()) {
      const { response } = batch.design.data;
      loss += batch.loss;
      batch.gradient.forEach((run, k) => {
        slopes[k] += sum(run);
        curvatures[k] += sum(batch.curvature[k]);
        const totals = scoreTotals(response, run, batch.curvature[k]);
        squares += totals.squares;
        information += totals.information;
      });
    }
    const [sample, detail] = [rows.sample, rows.detail].map((design) => () => evaluate(design));
    return { ...coefficients, loss, slopes, curvatures, squares, information, batches, sample, detail };
  }

  /** The best fit with no parts. */
  nullPoint(): Point {
    const at = (intercept: Float64Array): Point & { value: number } => {
      const point = this.at({ intercept, parts: new Map(), lattices: new Map() });
      return { ...point, value: point.loss };
    };
    const onSample = at(this.likelihood.nullFit.intercept);
    const isWhole = this.rows.rowCount === this.likelihood.rowCount;
    const point = isWhole ? onSample : fitIntercepts(onSample, at, this.rows.rowCount);
    if (this.outputs === 1 || !this.rows.sample.data.response.classes) return point;
    let squares = 0;
    for (const { design, gradient } of point.batches())
      for (const run of gradient)
        squares += dot(
          run,
          run.map((value, i) => value / design.data.response.weights[i]),
        );
    this.calibration *= squares / sum(point.curvatures);
    return this.at(point);
  }

  /**
   * The variance of the scores for each unit of curvature. It is estimated wherever the data can vary more than the
   * family says, so that overdispersed counts do not make every column look significant.
   */
  dispersion({ squares, information }: Point, degreesOfFreedom: number): number {
    const { loss, response, dispersion } = this.likelihood;
    if (dispersion !== undefined && (response.classes || loss.coupled)) return dispersion;
    const count = Math.max(this.rows.rowCount, this.rows.observations);
    const left = Math.max(1, count - degreesOfFreedom / this.outputs - 1);
    return Math.max(
      dispersion === undefined || !loss.dispersion ? Number.MIN_VALUE : dispersion,
      ((squares / information) * count) / left,
    );
  }

  /** Coefficients times a power of each predictor's unit. The first power puts them on the scale of the predictors. */
  inUnits({ intercept, parts, lattices }: Coefficients, power: number): Coefficients {
    const convert = (values: Float64Array): Float64Array => this.likelihood.inUnits(values.slice(), power);
    const convertAll = <Key>(map: ReadonlyMap<Key, Float64Array>): Map<Key, Float64Array> =>
      new Map([...map].map(([key, values]) => [key, convert(values)]));
    return { intercept: convert(intercept), parts: convertAll(parts), lattices: convertAll(lattices) };
  }

  private evaluate(design: Design, { intercept, parts, lattices }: Coefficients): Batch {
    const { rowCount, data } = design;
    const isSample = design === this.rows.sample;
    const likelihood = isSample ? this.likelihood : likelihoodOf(data, ACCEPTS, this.likelihood.units);
    const fitted = Array.from(intercept, () => new Float64Array(rowCount));
    const whole = likelihood.constant(intercept);
    likelihood.runs(whole).forEach((run, k) => {
      design.addParts(parts, k, fitted[k]);
      addScaled(run, 1, fitted[k]);
      for (const [{ grid }, values] of lattices)
        cornerBlock(design.corners(grid), grid.size).multiply(values.subarray(k * grid.size, (k + 1) * grid.size), run);
    });
    const { loss, gradient, curvature } = likelihood.at(whole);
    scale(curvature, this.calibration);
    if (likelihood.isLocation) curvature.set(likelihood.steadyCurvature(whole, curvature));
    return { design, loss, fitted, gradient: likelihood.runs(gradient), curvature: likelihood.runs(curvature) };
  }
}
