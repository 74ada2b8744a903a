import { dot, norm } from '@summand/numerics';
import { ColumnGramModel } from './column-gram-model.js';
import { Curvature } from './curvature.js';
import { descend } from './descent.js';
import { GramModel } from './gram-model.js';
import type { Group } from './group.js';
import type { Iterate } from './iterate.js';
import { dampedStep, ROUNDING } from './likelihood/newton.js';
import type { QuadraticModel } from './quadratic-model.js';
import { RowModel } from './row-model.js';
import { StepHistory } from './step-history.js';

const MOST_STEPS = 1000;
/** Sweeps for one model of a loss that is not quadratic. By then a new model is worth more. */
const SWEEPS_A_STEP = 200;
/** Sweeps for one model that lacks the curvature between a row's predictors. It is not worth solving closely. */
const SWEEPS_A_ROUGH_STEP = 1;
/** Steps that such a model's curvature is kept for. */
const ROUGH_LIFE = 24;
/** The true distance is taken once a sweep is this short, as a share of the tolerance, and then each time it is shorter still. */
const SHORT_SWEEPS = [1, 0.5, 0.25];
/** Extrapolation needs each sweep to be the same smooth map, so few blocks are passed over as good enough. */
const ACCELERATED_AIM = 0.1;
const DAMPINGS = [0, 0.1, 1, 10, 1e3, 1e6];

/** Proximal Newton (Lee, Sun and Saunders, 2014) on the intercept and a working set of blocks. */
export class ProximalNewton {
  /** Sweeps used since the caller last reset it. */
  sweeps = 0;
  /** Whether the models lack the curvature between a row's predictors. */
  private readonly rough: boolean;
  private kept: { curvature: Curvature; uses: number } | undefined;
  private constant: Curvature | undefined;
  /** `null` once the rows have become the cheaper way. */
  private gram: GramModel | ColumnGramModel | null | undefined;

  constructor(
    private readonly iterate: Iterate,
    private readonly quadratic: boolean,
    readonly mostSweeps: number,
  ) {
    this.rough = !quadratic && iterate.outputs > 1;
  }

  /** Steps until the true gradient is within `tolerance` of optimal, or can get no nearer. Returns the distance left. */
  minimise(groups: readonly Group[], lambda: number, tolerance: number): number {
    let distance = this.distance(groups, lambda);
    const history = this.rough && groups.every((group) => group.concavity === 0) ? new StepHistory() : undefined;
    this.kept = undefined;
    for (const share of SHORT_SWEEPS) {
      if (!history || groups.length === 0 || distance <= tolerance) break;
      this.accelerate(groups, lambda, share * tolerance, history);
      distance = this.distance(groups, lambda);
    }
    let best = distance;
    for (
      let count = 0, idle = 0;
      distance > tolerance && idle < 4 && count < MOST_STEPS && this.sweeps < this.mostSweeps;
      count++
    ) {
      const before = this.objective(groups, lambda);
      const aim = Math.max(tolerance / 2, distance * (this.quadratic ? 1e-9 : 0.02));
      const start = history && this.point(groups);
      const moved = DAMPINGS.some((damping) => this.step(groups, lambda, aim, damping, before));
      distance = this.distance(groups, lambda);
      if (!moved) break;
      if (history && distance > tolerance)
        this.tryPoint(groups, lambda, history.extrapolate(start!, this.point(groups)));
      const gained = before - this.objective(groups, lambda) > ROUNDING * Math.abs(before) || distance < 0.95 * best;
      idle = gained ? 0 : idle + 1;
      best = Math.min(best, distance);
    }
    return history ? this.distance(groups, lambda) : distance;
  }

  /** Goes to a point, given as the intercept and each θ end to end, if the objective is lower there. */
  tryPoint(groups: readonly Group[], lambda: number, point: Float64Array | undefined): void {
    if (!point) return;
    const [origin, before] = [this.point(groups), this.objective(groups, lambda)];
    this.goTo(groups, point);
    if (!(this.objective(groups, lambda) < before)) this.goTo(groups, origin);
  }

  /** The Gram model at the present point, if one is in use for a single predictor and can hold these groups. */
  gramModel(groups: readonly Group[]): GramModel | undefined {
    return this.gram instanceof GramModel && this.gram.prepare(groups) ? this.gram : undefined;
  }

  objective(groups: readonly Group[], lambda: number): number {
    const loss = this.iterate.loss * this.iterate.perWeight;
    return groups.reduce(
      (total, group) => total + group.value(lambda) + (group.linear ? dot(group.linear, group.theta) : 0),
      loss,
    );
  }

  /**
   * Accelerated sweeps that go straight to each extrapolated point and take no true distance on the way. They end once
   * a sweep is short enough to suggest the tolerance is met, or fails to descend, and the guarded steps take over.
   */
  private accelerate(groups: readonly Group[], lambda: number, tolerance: number, history: StepHistory): void {
    let value = this.objective(groups, lambda);
    const descendsTo = (point: Float64Array | undefined): boolean => {
      if (!point) return false;
      this.goTo(groups, point);
      const reached = this.objective(groups, lambda);
      if (reached < value) value = reached;
      return value === reached;
    };
    for (let count = 0; count < MOST_STEPS && this.sweeps < this.mostSweeps; count++) {
      const start = this.point(groups);
      const model = this.model(groups, 0);
      this.sweeps += descend(model, groups, lambda, ACCELERATED_AIM * tolerance, 1);
      const isShort = this.moveIntercept(model.curvature, groups, start) <= tolerance;
      const end = this.point(groups);
      const ahead = history.extrapolate(start, end);
      if (!isShort && descendsTo(ahead)) continue;
      if (!descendsTo(end)) return this.goTo(groups, start);
      if (isShort) return;
    }
  }

  private point(groups: readonly Group[]): Float64Array {
    const { intercept } = this.iterate;
    const point = new Float64Array(groups.reduce((length, { theta }) => length + theta.length, intercept.length));
    point.set(intercept);
    let at = intercept.length;
    for (const { theta } of groups) for (let j = 0; j < theta.length; j++) point[at++] = theta[j];
    return point;
  }

  private goTo(groups: readonly Group[], point: Float64Array): void {
    this.place(groups, point);
    this.iterate.predict(groups);
    this.iterate.evaluate();
  }

  private place(groups: readonly Group[], point: Float64Array): void {
    const { intercept } = this.iterate;
    let at = 0;
    for (; at < intercept.length; at++) intercept[at] = point[at];
    for (const { theta } of groups) for (let j = 0; j < theta.length; j++) theta[j] = point[at++];
  }

  private distance(groups: readonly Group[], lambda: number): number {
    const { iterate } = this;
    iterate.checkFinite();
    let worst = norm(iterate.totals) * iterate.perWeight;
    for (const group of groups) {
      iterate.refresh(group);
      worst = Math.max(worst, group.distance(lambda));
    }
    return worst;
  }

  /** Minimises one quadratic model and halves the step until the objective falls. If it never does, nothing changes. */
  private step(groups: readonly Group[], lambda: number, aim: number, damping: number, before: number): boolean {
    const origin = this.point(groups);
    const model = this.model(groups, damping);
    const most = this.quadratic ? Infinity : this.rough ? SWEEPS_A_ROUGH_STEP : SWEEPS_A_STEP;
    const allowed = Math.max(1, Math.min(this.mostSweeps - this.sweeps, most));
    if (groups.length > 0) this.sweeps += descend(model, groups, lambda, aim, allowed);
    this.moveIntercept(model.curvature, groups, origin);

    const end = this.point(groups);
    const at = (length: number): { value: number } => {
      if (length < 1) this.kept = undefined;
      this.goTo(groups, length === 1 ? end : origin.map((value, j) => value + length * (end[j] - value)));
      return { value: this.objective(groups, lambda) };
    };
    // Under a non-convex penalty a shorter step need not descend, and damping is the surer remedy.
    const shortest = groups.some((group) => group.concavity > 0) ? 2 ** -2 : 2 ** -50;
    if (dampedStep(before, { gain: 0, at }, { slack: ROUNDING * Math.abs(before), shortest })) return true;
    this.goTo(groups, origin);
    return false;
  }

  /** Follows the blocks' steps from `origin`. Returns the most that any of them can have changed its own gradient. */
  private moveIntercept(curvature: Curvature, groups: readonly Group[], origin: Float64Array): number {
    const { intercept, totals } = this.iterate;
    for (let k = 0; k < intercept.length; k++) intercept[k] -= totals[k] / curvature.totals[k];
    let longest = 0;
    let at = intercept.length;
    for (const group of groups) {
      const { theta, shape } = group;
      const start = at;
      let squares = 0;
      for (let j = 0; j < theta.length; j++, at++) squares += (theta[j] - origin[at]) ** 2;
      if (squares === 0) continue;
      const { means, bound } = curvature.of(group);
      for (let k = 0, j = 0; k < intercept.length; k++)
        for (const end = j + shape.size; j < end; j++) intercept[k] -= means[j] * (theta[j] - origin[start + j]);
      longest = Math.max(longest, Math.sqrt(squares) * bound);
    }
    return longest;
  }

  private model(groups: readonly Group[], damping: number): QuadraticModel {
    const { iterate } = this;
    if (this.rough && damping === 0 && groups.length > 0) {
      if (!this.kept || ++this.kept.uses >= ROUGH_LIFE) this.kept = { curvature: new Curvature(iterate, 0), uses: 0 };
      return new RowModel(iterate, this.kept.curvature);
    }
    if (!this.quadratic || damping > 0) return new RowModel(iterate, new Curvature(iterate, damping));
    this.constant ??= new Curvature(iterate, 0);
    if (this.gram === undefined)
      this.gram =
        iterate.outputs === 1 ? new GramModel(iterate, this.constant) : ColumnGramModel.create(iterate, this.constant);
    if (this.gram?.prepare(groups) === false) this.gram = null;
    return this.gram ?? new RowModel(iterate, this.constant);
  }
}
