// Minimises log mean exp(sign·Φβ) + cᵀβ + a penalty, by accelerated proximal gradient steps (Beck and Teboulle, 2009).
// At the solution the weighted rows resemble ρ, so the variances under ρ are a good diagonal metric.
import { checkpoint } from '@summand/kernel';
import { addScaled, dot } from '@summand/numerics';
import { difference, softmax, stepFrom } from '@summand/numerics/internal';
import type { Design } from './design.js';
import { shrinkageOf, type PenaltyKind, type Shrinkage } from './penalties.js';

export interface Problem {
  readonly design: Design;
  readonly sign: 1 | -1;
  readonly linear: Float64Array;
  readonly variances: Float64Array;
}

export interface Descent {
  readonly beta: Float64Array;
  /** `unbounded` when the penalty is too small to hold the loss. */
  readonly status: 'converged' | 'stalled' | 'unbounded';
  /** The squared length of the last proximal gradient, in the metric. */
  readonly gap: number;
  /** 1/Σwᵢ² for the weights of the rows. */
  readonly effectiveRows: number;
  readonly curvature: number;
}

export function origin({ variances }: Problem): Pick<Descent, 'beta' | 'curvature'> {
  return { beta: new Float64Array(variances.length), curvature: 1 };
}

export function lambdaMaxOf(problem: Problem, kind: PenaltyKind): number {
  const { terms, rowCount } = problem.design;
  const gradient = gradientAt(problem, new Float64Array(rowCount).fill(1 / rowCount));
  return shrinkageOf(kind, terms, problem.variances).lambdaMax(gradient);
}

/** The gradient of the loss where the rows have these weights. */
function gradientAt({ design, sign, linear }: Problem, weights: Float64Array): Float64Array {
  return stepFrom(linear, sign, design.adjoint(weights));
}

export async function descend(
  problem: Problem,
  shrinkage: Shrinkage,
  lambda: number,
  start: Pick<Descent, 'beta' | 'curvature'>,
  { tolerance, most, signal }: { tolerance: number; most: number; signal?: AbortSignal },
): Promise<Descent> {
  const { design, sign, linear } = problem;
  const { metric, leastCurvature } = shrinkage;
  const logRows = Math.log(design.rowCount);
  const lossAt = (beta: Float64Array, g: Float64Array): { loss: number; weights: Float64Array } => {
    const weights = new Float64Array(g.length);
    addScaled(weights, sign, g);
    return { loss: softmax(weights) - logRows + dot(linear, beta), weights };
  };
  let { beta, curvature } = start;
  let g = design.apply(beta);
  let [ahead, gAhead] = [beta, g];
  for (let count = 1, run = 0; ; count++) {
    await checkpoint(signal);
    const here = lossAt(ahead, gAhead);
    const gradient = gradientAt(problem, here.weights);
    let [next, gNext, there, length] = [ahead, gAhead, here, 0];
    for (curvature = Math.max(leastCurvature, 0.9 * curvature); curvature < 1e12; curvature *= 2) {
      next = shrinkage.step(ahead, gradient, curvature, lambda);
      there = lossAt(next, (gNext = design.apply(next)));
      const step = difference(next, ahead);
      length = step.reduce((all, value, p) => all + metric[p] * value * value, 0);
      if (there.loss <= here.loss + dot(gradient, step) + (curvature * length) / 2 + 1e-13) break;
    }
    // By duality, a sum of norms that has a minimum has none below −log n. Past that, a few rows carry all the weight.
    const isBounded = there.loss + shrinkage.value(next, lambda) > -logRows;
    const gap = curvature * curvature * length;
    if (!isBounded || gap < tolerance || count === most) {
      const status = !isBounded ? 'unbounded' : gap < tolerance ? 'converged' : 'stalled';
      return { beta: next, status, gap, curvature, effectiveRows: 1 / dot(there.weights, there.weights) };
    }
    const turned = next.reduce((all, value, p) => all + metric[p] * (ahead[p] - value) * (value - beta[p]), 0) > 0;
    run = turned ? 0 : run + 1;
    const momentum = run / (run + 3);
    [ahead, gAhead] = [extrapolate(next, beta, momentum), extrapolate(gNext, g, momentum)];
    [beta, g] = [next, gNext];
  }
}

function extrapolate(now: Float64Array, before: Float64Array, momentum: number): Float64Array {
  const result = new Float64Array(now.length);
  for (let i = 0; i < now.length; i++) result[i] = now[i] + momentum * (now[i] - before[i]);
  return result;
}
