// Smoothing parameters that minimise Gu's estimate of the Kullback-Leibler loss: −mean log f + α·tr(H⁻¹C)/(n(n − 1)).
import { crossProduct, dot } from '@summand/numerics';
import { choleskyInverse, columnOf, factorise, transposeTimes } from '@summand/numerics/internal';
import type { Block } from './layout.js';
import type { Likelihood } from './likelihood.js';

/** A penalised term of a conditional density. */
export interface DensityTerm {
  readonly name: string;
  /** Its λ/θ: the penalty is half of this times its squared norm. */
  readonly lambda: number;
  readonly degreesOfFreedom: number;
}

/** The weight of the trace in cross-validation. */
export const ALPHA = 1.4;
/** Keeps collinear unpenalised terms solvable. */
const FREE = 1e-11;
const [LEAST, MOST] = [Math.log(1e-13), Math.log(1e3)];

type Spread = Pick<Likelihood, 'scatter' | 'size' | 'rowCount'>;

export class Smoothing<Loss extends Spread = Likelihood> {
  logLambdas: number[];
  /** Whether the information stands in for C, which is centred at the overall mean and so counts the signal as noise. */
  conditional: boolean = false;
  readonly #steps: number[];
  readonly #signs: number[];

  constructor(
    readonly likelihood: Loss,
    readonly blocks: readonly Block[],
    lambda?: number,
    /** No search takes a log λ below this. */
    readonly least: number = LEAST,
  ) {
    const { scatter, size } = likelihood;
    const spread = ({ positions }: Block): number => positions.reduce((all, p) => all + scatter[p * size + p], 1e-14);
    this.logLambdas = blocks.map((block) => Math.log(lambda ?? Math.max(Math.exp(least), spread(block))));
    this.#steps = blocks.map(() => 1);
    this.#signs = blocks.map(() => 0);
  }

  /** A new search that starts where this one is. */
  restarted(least: number = this.least): Smoothing<Loss> {
    return Object.assign(new Smoothing(this.likelihood, this.blocks, undefined, least), {
      logLambdas: this.logLambdas.map((value) => (least > this.least ? Math.max(least, value) : value)),
      conditional: this.conditional,
    });
  }

  /** The diagonal of the penalty. */
  ridge(): Float64Array {
    const ridge = new Float64Array(this.likelihood.size).fill(FREE);
    this.blocks.forEach(({ positions }, b) => positions.forEach((p) => (ridge[p] = Math.exp(this.logLambdas[b]))));
    return ridge;
  }

  penalty(beta: Float64Array): number {
    return this.ridge().reduce((all, ridge, p) => all + (ridge * beta[p] * beta[p]) / 2, 0);
  }

  shift(block: number, change: number): void {
    this.logLambdas[block] = Math.min(MOST, Math.max(this.least, this.logLambdas[block] + change));
  }

  /**
   * Moves each log λ against the slope of the loss of the one-step update `beta`, by a step that halves when the
   * slope turns. `factor` is that of the penalised Hessian. Returns whether every one has settled.
   */
  improve(factor: Float64Array, beta: Float64Array, alpha: number, information?: Float64Array): boolean {
    const { size, rowCount } = this.likelihood;
    const scatter = this.#scatter(information);
    const ridge = this.ridge();
    const inverse = choleskyInverse(factor, size);
    const spread = crossProduct(scatter, inverse, size);
    const pull = transposeTimes(
      inverse,
      beta.map((value, p) => value * ridge[p]),
    );
    const slopeAt = (p: number): number =>
      ridge[p] * (pull[p] * beta[p] - alpha * dot(columnOf(spread, size, p), columnOf(inverse, size, p)));
    const slopes = this.blocks.map(({ positions }) => rowCount * positions.reduce((all, p) => all + slopeAt(p), 0));
    const isSettled = (slope: number, b: number): boolean =>
      Math.abs(slope) * Math.min(1, this.#steps[b]) < 0.003 || this.logLambdas[b] === (slope > 0 ? this.least : MOST);
    if (slopes.every(isSettled)) return true;
    slopes.forEach((slope, b) => {
      const turn = this.#signs[b] * slope;
      this.#steps[b] = turn < 0 ? this.#steps[b] / 2 : Math.min(1.5, this.#steps[b] * (turn > 0 ? 1.2 : 1));
      this.#signs[b] = Math.sign(slope);
      if (Math.abs(slope) > 0.001) this.shift(b, -Math.sign(slope) * this.#steps[b]);
    });
    return false;
  }

  #scatter(information?: Float64Array): Float64Array {
    const { scatter, rowCount } = this.likelihood;
    return this.conditional && information ? information.map((value) => value / (rowCount - 1)) : scatter;
  }

  /** The trace of the score, the degrees of freedom, the terms, and the largest variance of an unpenalised coefficient. */
  assess(information: Float64Array): { trace: number; df: number; terms: DensityTerm[]; freeVariance: number } {
    const { size, rowCount } = this.likelihood;
    const ridge = this.ridge();
    const inverse = choleskyInverse(factorise(information, size, ridge), size);
    const terms = this.blocks.map(({ name, positions }, b) => ({
      name,
      lambda: Math.exp(this.logLambdas[b]),
      degreesOfFreedom: positions.reduce((all, p) => all + Math.max(0, 1 - ridge[p] * inverse[p * size + p]), 0),
    }));
    const variances = ridge.map((value, p) => (value === FREE ? inverse[p * size + p] / rowCount : 0));
    return {
      trace: dot(inverse, this.#scatter(information)),
      df: dot(inverse, information),
      terms,
      freeVariance: Math.max(...variances),
    };
  }
}
