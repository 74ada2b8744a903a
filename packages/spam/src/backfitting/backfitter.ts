// Sparse backfitting (Ravikumar and others, 2007, Fig. 1 and equations 16 to 22), and its form under the sup-norm (Liu,
// Lafferty and Wasserman, 2008, Figs. 1 to 3): each column smooths the partial residual of every task, and the largest
// smooths are cut down to one level. A smoother need not be a projection, so no objective has to fall.
import { checkpoint } from '@summand/kernel';
import { addScaled, dot, extent, scale, sum } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import type { Likelihood } from '@summand/solver/internal';
import type { ColumnOperator } from './column-smoother.js';

/** A task, response or class. */
export interface Part {
  /** Its entries in the vector of all predictors. */
  readonly positions: Int32Array;
  readonly weights: Float64Array;
  /** The weight of its mean loss in the objective. */
  readonly mass: number;
}

/** One column, with a smoother for each part. */
export interface Component {
  readonly operators: readonly ColumnOperator[];
  readonly weight: number;
}

/** The curve (S·numerator)/(S·curvature + ridge) − mean, and its values on the part's rows. */
export interface Curve {
  readonly numerator: Float64Array;
  readonly mean: number;
  readonly values: Float64Array;
  /** Only local scoring has these. The divisor is otherwise 1. */
  readonly curvature?: Float64Array;
  readonly ridge?: number;
}

export interface BackfittingProblem {
  readonly likelihood: Likelihood;
  readonly parts: readonly Part[];
  readonly components: readonly Component[];
  /** No eigenvalue of a row's Hessian is larger. A fit of one part may leave it out, and follow its rows' curvatures. */
  readonly bound?: number;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** As a share of the mean curvature at the null fit. */
const LEAST_CURVATURE = 4e-5;

export class Backfitter {
  readonly intercept: Float64Array;
  /** The components that are in the model. */
  readonly curves: Map<Component, Curve[]> = new Map();
  deviance: number = NaN;
  /** For each part, row weights that sum to 1. */
  private readonly shares: Float64Array[];
  private readonly fitted: Float64Array;
  private readonly gradient: Float64Array;
  private readonly curvature: Float64Array;
  private readonly leastCurvature: number;
  /** The largest root mean square of a part's gradient at the null fit. */
  private readonly scale: number;

  constructor(
    private readonly problem: BackfittingProblem,
    private readonly signal?: AbortSignal,
  ) {
    const { parts, likelihood } = problem;
    const { intercept, curvatures } = likelihood.nullFit;
    this.shares = parts.map(({ weights }) => scaled(weights, 1 / sum(weights)));
    this.intercept = Float64Array.from(parts, (_, k) => intercept[k % intercept.length]);
    this.fitted = likelihood.constant(intercept);
    this.gradient = this.fitted.slice();
    this.curvature = this.fitted.slice();
    this.leastCurvature = (LEAST_CURVATURE * curvatures[0]) / likelihood.totalWeight;
    this.evaluate();
    this.scale = Math.max(...parts.map((_, k) => this.size(this.perRow(this.gradient, k), k))) || 1;
  }

  /** Fits the unpenalised components alone, and returns the least λ that keeps all the others out. */
  async lambdaMax(): Promise<number> {
    await this.fit(Infinity);
    const { components, parts } = this.problem;
    let most = 0;
    for (const component of components.filter(({ weight }) => weight > 0)) {
      const smooths = this.smooth(component, this.curvatureFor(component));
      const total = smooths.reduce((all, { values }, k) => all + parts[k].mass * this.size(values, k), 0);
      most = Math.max(most, total / component.weight);
    }
    return most > 1e-9 * this.scale ? most * (1 + 1e-9) : 0;
  }

  /** Sweeps over the components in the model until they settle, then over all. Returns how far a sweep still moves the gradient. */
  async fit(lambda: number): Promise<number> {
    const { components, tolerance, maxIterations, bound = 1 } = this.problem;
    let gap = Infinity;
    let previous = new Map(this.curves);
    for (let count = 0, run = 0, overAll = true; count < maxIterations; count++) {
      await checkpoint(this.signal);
      const current = new Map(this.curves);
      // A bound on the curvature takes short steps near separation. Momentum makes up for it while the steps shrink.
      if (bound < 1 && run > 0 && !overAll) this.extrapolate(previous, run / (run + 3));
      previous = current;
      let moved = 0;
      for (const component of components)
        if (overAll || this.curves.has(component)) moved = Math.max(moved, this.update(component, lambda));
      moved = Math.max(moved, this.moveIntercepts()) / this.scale;
      run = moved < gap ? run + 1 : 0;
      if (overAll || moved > tolerance) gap = moved;
      if (overAll && moved <= tolerance) break;
      overAll = moved <= tolerance;
    }
    return gap;
  }

  /** Local scoring weighs each row by its own curvature, which needs a smoother with no negative weights. */
  private curvatureFor({ operators }: Component): number | Float64Array {
    const { bound, likelihood } = this.problem;
    if (bound !== undefined) return bound;
    const rows = this.perRow(this.curvature, 0);
    for (let i = 0; i < rows.length; i++) rows[i] = Math.max(rows[i], this.leastCurvature);
    return operators[0].nonNegative && !likelihood.loss.quadratic ? rows : extent(rows)[1];
  }

  /** The centred smooth of each part's partial residual times the curvature. */
  private smooth(component: Component, curvature: number | Float64Array): Curve[] {
    const isLocal = typeof curvature !== 'number';
    return component.operators.map((operator, k) => {
      const numerator = this.perRow(this.gradient, k, -1);
      const own = this.curves.get(component)?.[k].values;
      for (let i = 0; own && i < own.length; i++) numerator[i] += own[i] * (isLocal ? curvature[i] : curvature);
      const smooth = operator.apply(numerator);
      // A kernel smoother does not keep the mean. Left in, that constant would count towards the size of the component.
      const leak = dot(smooth, this.shares[k]) - (isLocal ? dot(numerator, this.shares[k]) : 0);
      return { numerator, mean: leak, values: shifted(smooth, -leak) };
    });
  }

  /** Updates one component, and returns how far that moved the gradient. */
  private update(component: Component, lambda: number): number {
    const threshold = component.weight === 0 ? 0 : component.weight * lambda;
    if (threshold === Infinity) return 0;
    const before = this.curves.get(component);
    const curvature = this.curvatureFor(component);
    const smooths = this.smooth(component, curvature);
    const sizes = smooths.map(({ values }, k) => this.size(values, k));
    const level = cutLevel(sizes, this.problem.parts, threshold);
    if (level === 0 && !before) return 0;
    const curves = smooths.map((smooth, k) => {
      if (level === 0) return shrunk(smooth, 0);
      if (typeof curvature === 'number') return shrunk(smooth, Math.min(1, level / sizes[k]) / curvature);
      return scoreLocally(smooth, curvature, component.operators[k], this.shares[k], threshold);
    });
    if (level > 0) this.curves.set(component, curves);
    else this.curves.delete(component);
    let longest = 0;
    curves.forEach(({ values }, k) => {
      const change = before ? difference(values, before[k].values) : values;
      this.add(change, k);
      longest = Math.max(longest, this.size(change, k));
    });
    this.evaluate();
    return longest * (this.problem.bound ?? sum(this.curvature) / this.problem.likelihood.totalWeight);
  }

  /** Carries each curve on by a share of its last step. The sweep that follows gives it a numerator to match. */
  private extrapolate(previous: ReadonlyMap<Component, Curve[]>, share: number): void {
    for (const [component, curves] of this.curves) {
      const earlier = previous.get(component);
      if (!earlier) continue;
      const ahead = curves.map((curve, k) => {
        const change = scaled(difference(curve.values, earlier[k].values), share);
        this.add(change, k);
        addScaled(change, 1, curve.values);
        return { ...curve, values: change };
      });
      this.curves.set(component, ahead);
    }
    this.evaluate();
  }

  /** A Newton step in each intercept in turn. On the scale of a link, it is at most 1. */
  private moveIntercepts(): number {
    const { loss, isLocation } = this.problem.likelihood;
    const reach = loss.quadratic || isLocation ? Infinity : 1;
    let moved = 0;
    this.shares.forEach((shares, k) => {
      const slope = dot(this.perRow(this.gradient, k), shares);
      const newton = -slope / Math.max(dot(this.perRow(this.curvature, k), shares), this.leastCurvature);
      const step = Math.max(-reach, Math.min(reach, newton));
      this.intercept[k] += step;
      this.add(new Float64Array(shares.length).fill(step), k);
      this.evaluate();
      moved = Math.max(moved, Math.abs(slope));
    });
    return moved;
  }

  private add(change: Float64Array, part: number): void {
    const { positions } = this.problem.parts[part];
    for (let i = 0; i < positions.length; i++) this.fitted[positions[i]] += change[i];
  }

  /** No line search guards the steps, so a loss of residuals takes the curvature of the parabola that bounds it. */
  private evaluate(): void {
    const { likelihood } = this.problem;
    const { fitted, gradient, curvature } = this;
    this.deviance = 2 * likelihood.evaluate(fitted, gradient, curvature);
    if (!likelihood.isLocation) return;
    difference(likelihood.predictor(fitted), likelihood.response.values).forEach((miss, i) => {
      if (miss !== 0) curvature[i] = Math.max(curvature[i], gradient[i] / miss);
    });
  }

  /** One part's derivatives for a unit of weight, times a factor. */
  private perRow(derivatives: Float64Array, part: number, factor: number = 1): Float64Array {
    const { positions, weights } = this.problem.parts[part];
    const values = new Float64Array(positions.length);
    for (let i = 0; i < values.length; i++) values[i] = (factor * derivatives[positions[i]]) / weights[i];
    return values;
  }

  /** The weighted root mean square. */
  private size(values: Float64Array, part: number): number {
    const shares = this.shares[part];
    let squares = 0;
    for (let i = 0; i < values.length; i++) squares += shares[i] * values[i] * values[i];
    return Math.sqrt(squares);
  }
}

/** The c with Σwₖ(sₖ − c)₊ = threshold, or 0 if there is no positive one. */
function cutLevel(sizes: readonly number[], parts: readonly Part[], threshold: number): number {
  let level = 0;
  let excess = -threshold;
  let mass = 0;
  for (const k of [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a])) {
    excess += parts[k].mass * sizes[k];
    mass += parts[k].mass;
    level = Math.max(level, excess / mass);
  }
  return level;
}

function shrunk({ numerator, mean, values }: Curve, factor: number): Curve {
  return { numerator: scaled(numerator, factor), mean: factor * mean, values: scaled(values, factor) };
}

/** The curve f = a/(b + λ/‖f‖ₙ), centred, for the smooths a of the numerator and b of the curvature. */
function scoreLocally(
  smooth: Curve,
  curvature: Float64Array,
  operator: ColumnOperator,
  shares: Float64Array,
  threshold: number,
): Curve {
  const below = operator.apply(curvature);
  const ridge = threshold === 0 ? 0 : threshold / solveSize(smooth.values, below, shares, threshold);
  const raw = smooth.values.map((above, i) => above / (below[i] + ridge));
  const mean = dot(raw, shares);
  return { values: shifted(raw, -mean), numerator: shifted(smooth.numerator, -smooth.mean), curvature, ridge, mean };
}

/** The t = ‖f‖ₙ at which the mean of a²/(b·t + λ)² is 1. Newton's method on its inverse root rises to it from zero. */
function solveSize(above: Float64Array, below: Float64Array, shares: Float64Array, threshold: number): number {
  let size = 0;
  for (let count = 0; count < 100; count++) {
    let total = 0;
    let slope = 0;
    for (let i = 0; i < above.length; i++) {
      const divisor = below[i] * size + threshold;
      const part = (shares[i] * above[i] * above[i]) / (divisor * divisor);
      total += part;
      slope += (part * below[i]) / divisor;
    }
    const step = (total * (Math.sqrt(total) - 1)) / slope;
    size += step;
    if (step <= 1e-13 * size) break;
  }
  return Math.max(size, Number.MIN_VALUE);
}

function scaled(values: Float64Array, factor: number): Float64Array {
  const result = values.slice();
  scale(result, factor);
  return result;
}

function shifted(values: Float64Array, shift: number): Float64Array {
  const result = values.slice();
  for (let i = 0; i < result.length; i++) result[i] += shift;
  return result;
}
