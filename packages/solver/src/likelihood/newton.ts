// Newton's method with a backtracking line search (Armijo, 1966). Each fit says how to solve its own quadratic model.
import { checkpoint } from '@summand/kernel';

/** Whatever a fit keeps of a point, with the objective there. */
export interface Valued {
  readonly value: number;
}

/** A step from some point to the minimum of a model of the objective. */
export interface NewtonStep<Point extends Valued> {
  /** The fall that the slope promises for the whole step: gᵀH⁻¹g, which is twice the model's own fall. */
  readonly gain: number;
  /** The point at this multiple of the step. */
  at(length: number): Point;
}

export interface LineSearch {
  /** A rise that may be rounding or sampling error, and is let pass. */
  readonly slack?: number;
  /** The shortest share of the step to try. By default it goes on until the promised fall is lost in rounding. */
  readonly shortest?: number;
}

export interface NewtonOptions {
  /** The gain below which a point is the minimum. The default is just above the rounding error of the objective. */
  readonly tolerance?: number;
  /** The default is 200. */
  readonly maxSteps?: number;
  /** Set when the model is the objective itself, so that one step is enough. */
  readonly exact?: boolean;
  /** Whether to take the last step, whose gain is below the tolerance. The default is true; it costs one evaluation. */
  readonly polish?: boolean;
}

export interface NewtonResult<Point> {
  readonly point: Point;
  /** That of the last step proposed. */
  readonly gain: number;
  /** Never set merely because no step would descend. */
  readonly converged: boolean;
}

/** A step must deliver this share of its promise. Less would let it leap onto a far plateau of an exponential. */
const SUFFICIENT = 0.1;
/** A change in the objective below this share of it may be rounding error. */
export const ROUNDING = 1e-12;
/** Where no step descends, a gain below this share of the objective is put down to rounding in a long sum. */
export const STALLED = 1e-7;

/** Minimises from `start`. `propose` solves the quadratic model at a point. */
export function newton<Point extends Valued>(
  start: Point,
  propose: (point: Point) => NewtonStep<Point>,
  options: NewtonOptions = {},
): NewtonResult<Point> {
  const steps = newtonSteps(start, propose, options);
  for (let state = steps.next(); ; state = steps.next()) if (state.done) return state.value;
}

/** The same for steps that take long: between them it lets other events run, and heeds the signal. */
export async function newtonAsync<Point extends Valued>(
  start: Point,
  propose: (point: Point) => NewtonStep<Point>,
  options: NewtonOptions & { readonly signal?: AbortSignal } = {},
): Promise<NewtonResult<Point>> {
  const steps = newtonSteps(start, propose, options);
  for (let state = steps.next(); ; state = steps.next()) {
    if (state.done) return state.value;
    await checkpoint(options.signal);
  }
}

/** The step, halved until it descends far enough; or nothing, if it never does. It serves a loop that also moves λ. */
export function dampedStep<Point extends Valued>(
  before: number,
  { gain, at }: NewtonStep<Point>,
  { slack = 0, shortest = 1e-100 }: LineSearch = {},
): Point | undefined {
  for (let length = 1; length >= shortest; length /= 2) {
    const next = at(length);
    if (next.value <= before - SUFFICIENT * length * gain + slack) return next;
    const isLost = gain !== 0 && !(length * gain > 0.1 * ROUNDING * Math.abs(before));
    if (isLost) break;
  }
  return undefined;
}

function* newtonSteps<Point extends Valued>(
  start: Point,
  propose: (point: Point) => NewtonStep<Point>,
  { tolerance, maxSteps = 200, exact = false, polish = true }: NewtonOptions,
): Generator<void, NewtonResult<Point>> {
  let point = start;
  for (let count = 0; ; count++) {
    const step = propose(point);
    const { gain } = step;
    if (exact) return { point: step.at(1), gain: 0, converged: true };
    const noise = ROUNDING * Math.abs(point.value);
    if (gain <= (tolerance ?? 10 * noise)) {
      const last = polish ? step.at(1) : point;
      return { point: last.value <= point.value + noise ? last : point, gain, converged: true };
    }
    if (count === maxSteps) return { point, gain, converged: false };
    const next = dampedStep(point.value, step);
    if (!next) return { point, gain, converged: gain < STALLED * Math.abs(point.value) };
    point = next;
    yield;
  }
}
