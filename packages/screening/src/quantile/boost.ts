// Componentwise boosting of an additive quantile model (Fenske, Kneib and Hothorn, 2011). Each iteration fits a penalised
// spline of every column to the signs of the residuals, and takes a short step along the one that fits best.
import {
  buildModel,
  predictorOn,
  takeRows,
  type AdditiveFit,
  type AdditiveModel,
  type PreparedData,
} from '@summand/additive';
import { checkNumber, checkpoint, type Basis, type RunOptions } from '@summand/kernel';
import { addScaled, createRandom, dot, findRoot, quantiles, sum, symmetricEigen, whiten } from '@summand/numerics';
import {
  columnsOf,
  combination,
  gramOfColumns,
  join,
  lowest,
  sandwich,
  times,
  transposeTimes,
} from '@summand/numerics/internal';
import { bspline } from '@summand/standard';
import { dealFolds } from '@summand/standard/internal';
import { designOf, fitOf, type Design } from '../design.js';

export interface BoostOptions {
  /** The most iterations, among which cross-validation chooses. The default is 1,000. */
  readonly iterations?: number;
  /** The default is 10. */
  readonly folds?: number;
}

/** A column's smoother, in the orthonormal directions that it shrinks. */
interface Learner {
  /** The position of its first column in the design. */
  readonly first: number;
  readonly directions: Float64Array;
  /** The coefficients of each direction. */
  readonly coefficients: Float64Array;
  readonly shrinkage: Float64Array;
}

const FUNCTIONS = 10;
/** Of each learner, beside the constant. */
const LEARNER_DF = 3;
/** A step, in units of the target's mean absolute deviation. */
const STEP = 0.1;
const CHECK_EVERY = 10;
/** The reach of the search for a learner's log λ. */
const WIDE = 30;

/** The columns to boost on, as chosen from some of the rows or from all. */
export type Screened = (rows?: Int32Array) => Promise<PreparedData>;

export async function boostQuantile(
  whole: PreparedData,
  screened: Screened,
  tau: number,
  options: BoostOptions & RunOptions,
): Promise<AdditiveModel> {
  const { table, response, loss } = whole;
  const most = checkNumber('iterations', options.iterations ?? 1000, { integer: true, min: CHECK_EVERY, max: 1e6 });
  const folds = checkNumber('folds', options.folds ?? Math.min(10, table.rowCount), {
    integer: true,
    min: 2,
    max: table.rowCount,
  });
  const scores = new Float64Array(Math.floor(most / CHECK_EVERY) + 1);
  for (const [done, { rows, testRows }] of dealFolds(response, folds, createRandom(options.seed)).entries()) {
    options.onProgress?.({ stage: 'boosting', fraction: done / folds });
    const booster = new Booster(await screened(rows), tau);
    const held = takeRows(whole, testRows);
    const predict = predictorOn(held.table);
    for (let k = 0; k < scores.length; k++) {
      await checkpoint(options.signal);
      if (k > 0) booster.advance(CHECK_EVERY);
      scores[k] += loss.bind(held.response).evaluate(predict(booster.fit())) / table.rowCount;
    }
  }
  const best = lowest([...scores]);
  const data = await screened();
  const booster = new Booster(data, tau);
  const deviance = (): number => 2 * loss.bind(response).evaluate(booster.fitted);
  const nullDeviance = deviance();
  booster.advance(best * CHECK_EVERY);
  const atLimit = best === scores.length - 1 ? ['Cross-validation chose the last iteration. Raise iterations.'] : [];
  return buildModel(data, booster.fit(), {
    method: 'aqfs',
    title: `Boosted additive model of the ${tau} quantile`,
    statistics: { candidateCount: whole.predictors.length, deviance: deviance(), nullDeviance, converged: true },
    warnings: [...booster.design.warnings, ...atLimit],
    details: { tau, screened: [...data.predictors], iterations: best * CHECK_EVERY, heldOutLoss: scores[best] },
  });
}

class Booster {
  readonly design: Design;
  readonly fitted: Float64Array;
  readonly #y: Float64Array;
  readonly #learners: readonly Learner[];
  readonly #beta: Float64Array;
  readonly #step: number;
  #intercept: number;

  constructor(
    data: PreparedData,
    readonly tau: number,
  ) {
    const y = (this.#y = data.response.values);
    this.design = designOf(data, bspline({ df: FUNCTIONS }));
    this.#learners = this.design.terms.flatMap((_, owner) => learnerOf(this.design, owner) ?? []);
    this.#beta = new Float64Array(this.design.columns.length);
    const [median, start] = quantiles(y, [0.5, tau]);
    this.#intercept = start;
    this.#step = (STEP * sum(y.map((value) => Math.abs(value - median)))) / y.length;
    this.fitted = y.map(() => start);
  }

  advance(iterations: number): void {
    const n = this.#y.length;
    for (let count = 0; count < iterations && this.#learners.length > 0; count++) {
      const signs = this.#y.map((value, i) => this.tau - Number(value < this.fitted[i]));
      const moves = this.#learners.map(({ directions, shrinkage }) => {
        const scores = transposeTimes(directions, signs);
        const shrunk = scores.map((score, k) => score * shrinkage[k]);
        return { shrunk, change: dot(shrunk, shrunk) - 2 * dot(shrunk, scores) };
      });
      const best = lowest(moves.map(({ change }) => change));
      const { first, directions, coefficients } = this.#learners[best];
      const { shrunk } = moves[best];
      const size = coefficients.length / shrunk.length;
      addScaled(this.#beta.subarray(first, first + size), this.#step, times(coefficients, size, shrunk));
      addScaled(this.fitted, this.#step, times(directions, n, shrunk));
      const shift = (this.#step * sum(signs)) / n;
      this.#intercept += shift;
      for (let i = 0; i < n; i++) this.fitted[i] += shift;
    }
  }

  fit(): AdditiveFit {
    const { intercept, terms } = fitOf(this.design, this.#intercept, this.#beta);
    return {
      intercept,
      terms: terms.map((term) => ({ ...term, degreesOfFreedom: Math.min(LEARNER_DF, term.degreesOfFreedom) })),
    };
  }
}

/** Every learner has the same degrees of freedom, so that none is chosen for its flexibility. A factor shrinks evenly. */
function learnerOf({ terms, owners, columns }: Design, owner: number): Learner | undefined {
  const own = columns.filter((_, k) => owners[k] === owner);
  const size = own.length;
  if (size === 0) return undefined;
  const unit = whiten(
    gramOfColumns(own),
    size,
    own.map((column) => 1e-10 * dot(column, column) || 1),
  );
  const rank = unit.length / size;
  if (rank === 0) return undefined;
  const { basis, state } = terms[owner];
  const roughness = (basis as Basis).roughness?.(state) ?? gramOfColumns(own);
  const { values, vectors } = symmetricEigen(sandwich(roughness, unit, size), rank);
  const shrinkageAt = (u: number): Float64Array =>
    values.map((value) => 1 / (1 + (Math.exp(u) * Math.max(0, value)) / (values[rank - 1] || 1)));
  const excess = (u: number): number => sum(shrinkageAt(u)) - LEARNER_DF;
  const level = excess(-WIDE) <= 0 ? -WIDE : excess(WIDE) >= 0 ? WIDE : findRoot(excess, -WIDE, WIDE);
  const coefficients = columnsOf(vectors, rank).map((vector) => times(unit, size, vector));
  return {
    first: owners.indexOf(owner),
    directions: join(coefficients.map((beta) => combination(own, beta))),
    coefficients: join(coefficients),
    shrinkage: shrinkageAt(level),
  };
}
