// The deviance as a function of the coordinates θ: its value, gradient and second derivatives.
import { quote, SummandError } from '@summand/kernel';
import { addScaled, cholesky, dot, extent, norm } from '@summand/numerics';
import { columnsOf, cross, diagonalOf, join, place, stepFrom } from '@summand/numerics/internal';
import type { Likelihood } from '../likelihood/likelihood.js';
import { quadraticForms } from '../likelihood/sandwich.js';
import type { Design } from './design.js';

/** The step in the fitted values of a central difference. */
const STEP = 1e-4;

export interface Point {
  readonly theta: Float64Array;
  readonly fitted: Float64Array;
  /** Twice the loss, with any term that is linear in the coefficients. */
  readonly deviance: number;
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
}

/** θ has one run for each contrast: a unit vector that says how the run enters each predictor of a row. */
export class Deviance {
  readonly outputs: number;
  readonly contrasts: readonly Float64Array[];
  readonly linear: Float64Array;
  /** The fitted values of the model with no terms, from which θ is measured. */
  private readonly base: Float64Array;

  constructor(
    private readonly design: Design,
    readonly gram: (weights: Float64Array) => Float64Array,
    readonly likelihood: Likelihood,
  ) {
    this.outputs = likelihood.outputs;
    this.base = likelihood.constant(likelihood.nullFit.intercept);
    this.contrasts = contrastsOf(this.outputs, this.outputs > 1 && this.ignoresCommonShift());
    this.linear = this.linearTerm();
  }

  at(theta: Float64Array): Point {
    const fitted = this.base.slice();
    this.likelihood.runs(fitted).forEach((run, k) => this.design.multiply(this.forOutput(theta, k), run));
    const { loss, gradient, curvature } = this.likelihood.at(fitted);
    return { theta, fitted, deviance: 2 * (loss + dot(this.linear, theta)), gradient, curvature };
  }

  /** The coordinates of one predictor. */
  forOutput(theta: Float64Array, output: number): Float64Array {
    const { size } = this.design;
    const own = new Float64Array(size);
    columnsOf(theta, size).forEach((run, a) => addScaled(own, this.contrasts[a][output], run));
    return own;
  }

  gradient(point: Point): Float64Array {
    const gradient = join(
      this.contrasts.map((contrast) => this.design.transposeMultiply(this.mix(point.gradient, contrast))),
    );
    addScaled(gradient, 1, this.linear);
    return gradient;
  }

  /**
   * Where the loss's curvature may be only a stand-in, the second derivatives come from differences of its gradient.
   * A loss of unlike predictors need not be convex, and its own curvature serves wherever it is not.
   */
  hessian({ fitted, curvature }: Point): Float64Array {
    const { design, likelihood } = this;
    const blocks = (): Float64Array[] =>
      likelihood.runs(curvature).map((run) => this.gram(run.map((value) => Math.max(value, 0))));
    if (this.outputs === 1 && !likelihood.loss.coupled) return blocks()[0];
    const hessian = this.differencedHessian(fitted);
    const size = design.size * this.contrasts.length;
    if (this.outputs === 1 || this.contrasts.length < this.outputs || isSemiDefinite(hessian, size)) return hessian;
    hessian.fill(0);
    blocks().forEach((block, k) => place(hessian, size, block, design.size, k * design.size, k * design.size));
    return hessian;
  }

  private differencedHessian(fitted: Float64Array): Float64Array {
    const { design, contrasts } = this;
    const { loss } = this.likelihood;
    const size = design.size * contrasts.length;
    const hessian = new Float64Array(size * size);
    const directions = loss.coupled
      ? columnsOf(design.matrix(), design.rowCount)
      : [new Float64Array(design.rowCount).fill(1)];
    contrasts.forEach((contrast, a) => {
      const changes = directions.map((x) =>
        this.gradientChange(fitted, join(Array.from(contrast, (c) => x.map((v) => c * v)))),
      );
      for (let b = 0; b <= a; b++) {
        const mixed = join(changes.map((change) => this.mix(change, contrasts[b])));
        const block = loss.coupled ? cross(design.matrix(), mixed, design.rowCount) : this.gram(mixed);
        place(hessian, size, block, design.size, b * design.size, a * design.size);
      }
    });
    return hessian;
  }

  /** The gradient in θ of tr(M·XᵀWX), through the weights W. It is for one predictor and separate rows. */
  weightSlope({ fitted }: Point, matrix: Float64Array): Float64Array {
    const [above, below] = [STEP, -STEP].map((step) => this.likelihood.at(fitted.map((x) => x + step)).curvature);
    const forms = quadraticForms(this.design.rows(), matrix, this.design.size);
    return this.design.transposeMultiply(forms.map((form, i) => (form * (above[i] - below[i])) / (2 * STEP)));
  }

  /** The values of each row's predictors, summed with these shares. */
  mix(values: Float64Array, contrast: Float64Array): Float64Array {
    if (this.outputs === 1) return values;
    const mixed = new Float64Array(this.design.rowCount);
    this.likelihood.runs(values).forEach((run, k) => addScaled(mixed, contrast[k], run));
    return mixed;
  }

  private gradientChange(fitted: Float64Array, direction: Float64Array): Float64Array {
    const [above, below] = [STEP, -STEP].map((step) => {
      const gradient = new Float64Array(fitted.length);
      this.likelihood.evaluate(stepFrom(fitted, step, direction), gradient);
      return gradient;
    });
    return above.map((value, i) => (value - below[i]) / (2 * STEP));
  }

  /** Whether only the differences between a row's predictors matter, as in the multinomial loss. */
  private ignoresCommonShift(): boolean {
    const { base, design } = this;
    const probe = base.map((_, at) => Math.sin(at % design.rowCount));
    const common = norm(this.gradientChange(base, probe));
    return common <= 1e-7 * norm(this.gradientChange(base, probe.fill(0, design.rowCount)));
  }

  private linearTerm(): Float64Array {
    const { design } = this;
    const linear = new Float64Array(design.size * this.contrasts.length);
    design.terms.forEach(({ term, transform, block }, j) => {
      const vector = this.likelihood.linearTerm(term);
      if (!vector) return;
      if (this.outputs > 1) {
        const reason = 'has both several predictors and a linear term, which the quadratic solver cannot take';
        throw new SummandError('incompatible', `The loss ${quote(this.likelihood.loss.name)} ${reason}.`);
      }
      const total = this.likelihood.totalWeight;
      linear.set(
        cross(transform, vector, block.size).map((value) => total * value),
        design.starts[j],
      );
    });
    return linear;
  }
}

/** The axes, or Helmert's orthonormal contrasts, which keep the sum of the predictors fixed. */
function contrastsOf(outputs: number, sumIsFixed: boolean): Float64Array[] {
  return Array.from({ length: outputs - Number(sumIsFixed) }, (_, a) =>
    Float64Array.from({ length: outputs }, (_, k) =>
      sumIsFixed ? (k <= a ? 1 : k === a + 1 ? -k : 0) / Math.sqrt((a + 1) * (a + 2)) : Number(k === a),
    ),
  );
}

function isSemiDefinite(matrix: Float64Array, size: number): boolean {
  const lift = 1e-8 * extent(diagonalOf(matrix, size))[1];
  return (
    cholesky(
      matrix.map((value, at) => (at % (size + 1) === 0 ? value + lift : value)),
      size,
    ) !== undefined
  );
}
