// BFGS within a box, for a few dozen parameters of about unit scale.
import { checkpoint } from '@summand/kernel';
import { addScaled, dot } from '@summand/numerics';
import { difference, dotEach, matrixOf } from '@summand/numerics/internal';
import { dampedStep } from '@summand/solver/internal';

export interface Minimum {
  readonly point: Float64Array;
  readonly value: number;
  /** The largest derivative that no bound accounts for. */
  readonly gap: number;
  readonly converged: boolean;
}

/** Returns the value at a point, and fills the gradient. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

const TOLERANCE = 1e-7;
const MOST_STEPS = 500;

export async function minimize(
  objective: Objective,
  start: Float64Array,
  box: Box,
  signal?: AbortSignal,
): Promise<Minimum> {
  const { lower, upper } = box;
  const identity = (): Float64Array[] => matrixOf(start.length, (a, b) => Number(a === b));
  let point = start.map((value, a) => clamp(value, box, a));
  let gradient = new Float64Array(start.length);
  let value = objective(point, gradient);
  let inverse = identity();
  let [held, isFresh] = ['', true];
  for (let step = 0; ; step++) {
    await checkpoint(signal);
    const isHeld = Array.from(point, (entry, a) => (gradient[a] > 0 ? entry <= lower[a] : entry >= upper[a]));
    const free = gradient.map((slope, a) => (isHeld[a] ? 0 : slope));
    const gap = free.reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
    if (gap < TOLERANCE || step === MOST_STEPS) return { point, value, gap, converged: gap < TOLERANCE };
    if (isHeld.join() !== held) [inverse, held, isFresh] = [identity(), isHeld.join(), true];
    const direction = free.map((_, a) => (isHeld[a] ? 0 : -dot(inverse[a], free)));
    const next = descend(objective, { point, value, gradient }, direction, box);
    if (!next) {
      // Rounding in the value stops the search a little short of the tolerance.
      if (isFresh) return { point, value, gap, converged: gap < 100 * TOLERANCE };
      held = '';
      continue;
    }
    const change = next.gradient.map((slope, a) => (isHeld[a] ? 0 : slope - gradient[a]));
    update(inverse, difference(next.point, point), change);
    ({ point, value, gradient } = next);
    isFresh = false;
  }
}

type Place = { point: Float64Array<ArrayBuffer>; value: number; gradient: Float64Array<ArrayBuffer> };

/** Backtracks from a step of at most one bandwidth, since far from the target the objective is flat. */
function descend(objective: Objective, from: Place, direction: Float64Array, box: Box): Place | undefined {
  const gradient = new Float64Array(direction.length);
  const longest = direction.reduce((most, entry) => Math.max(most, Math.abs(entry)), 1);
  const at = (length: number): Place => {
    const point = from.point.map((entry, a) => clamp(entry + (length / longest) * direction[a], box, a));
    return { point, value: objective(point, gradient), gradient };
  };
  // The box may cut a step short, so it promises only a fall that is clear of rounding.
  return dampedStep(
    from.value,
    { gain: 0, at },
    { slack: -Number.EPSILON * Math.abs(from.value) - Number.MIN_VALUE, shortest: 2 ** -19 },
  );
}

function clamp(value: number, { lower, upper }: Box, a: number): number {
  return Math.min(Math.max(value, lower[a]), upper[a]);
}

function update(inverse: Float64Array[], move: Float64Array, change: Float64Array): void {
  const curvature = dot(move, change);
  if (!(curvature > 1e-10 * dot(move, move))) return;
  const image = dotEach(inverse, change);
  const weight = (1 + dot(change, image) / curvature) / curvature;
  inverse.forEach((row, a) => {
    addScaled(row, weight * move[a] - image[a] / curvature, move);
    addScaled(row, -move[a] / curvature, image);
  });
}
