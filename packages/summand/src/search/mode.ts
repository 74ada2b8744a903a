// The coefficients that minimise the loss plus the ridge penalties, by L-BFGS from the local model's inverse Hessian.
// The first step is Newton's. The later ones make up for curvature that the loss only approximates.
import { addScaled, dot, sum } from '@summand/numerics';
import { difference, stepFrom } from '@summand/numerics/internal';
import { newton, type NewtonStep } from '@summand/solver/internal';
import type { Part } from '../design/design.js';
import type { Coefficients } from '../design/terms.js';
import type { LocalModel } from './local-model.js';
import { sumOver, type Evaluator, type Point } from './point.js';

export interface Mode {
  readonly point: Point;
  /** What another Newton step would gain. */
  readonly decrement: number;
}

/** Stops once the decrement is below `tolerance`. `previous` is the start if the local model's own minimum is worse. */
export function findMode(
  evaluator: Evaluator,
  local: LocalModel,
  previous: Coefficients,
  tolerance: number,
  mostSteps: number,
): Mode {
  if (evaluator.rows.sample.data.loss.quadratic) return { point: evaluator.at(local.solution()), decrement: 0 };
  const problem = new Ridge(evaluator, local);
  const [start] = [local.solution(), previous]
    .map((coefficients) => problem.evaluate(problem.pack(coefficients)))
    .sort((a, b) => a.value - b.value);
  const history: { step: Float64Array; change: Float64Array }[] = [];
  let last: { beta: Float64Array; gradient: Float64Array } | undefined;
  const propose = (here: Trial): NewtonStep<Trial> => {
    const gradient = problem.gradient(here);
    const pair = last && { step: difference(here.beta, last.beta), change: difference(gradient, last.gradient) };
    if (pair && dot(pair.step, pair.change) > 0) history.push(pair);
    last = { beta: here.beta, gradient };
    const direction = descent(problem, gradient, history);
    return {
      gain: -dot(direction, gradient),
      at: (length) => problem.evaluate(stepFrom(here.beta, length, direction)),
    };
  };
  const { point, gain } = newton(start, propose, { tolerance: 2 * tolerance, maxSteps: mostSteps, polish: false });
  return { point: point.point, decrement: Math.abs(gain) / 2 };
}

function descent(
  problem: Ridge,
  gradient: Float64Array,
  history: readonly { step: Float64Array; change: Float64Array }[],
): Float64Array {
  const rest = gradient.map((value) => -value);
  const shares = history.toReversed().map(({ step, change }) => {
    const share = dot(step, rest) / dot(step, change);
    addScaled(rest, -share, change);
    return share;
  });
  const direction = problem.precondition(rest);
  for (const { step, change } of history)
    addScaled(direction, shares.pop()! - dot(change, direction) / dot(step, change), step);
  return direction;
}

interface Trial {
  readonly beta: Float64Array;
  readonly point: Point;
  readonly value: number;
}

/** The problem over one vector: for each predictor, its intercept and then each part's coefficients. */
class Ridge {
  private readonly parts: Part[];
  private readonly inverses: Float64Array[];
  private readonly ridges: Float64Array;

  constructor(
    private readonly evaluator: Evaluator,
    local: LocalModel,
  ) {
    this.parts = [...local.variances.keys()];
    this.inverses = local.inverseHessians(this.parts);
    this.ridges = Float64Array.from([
      0,
      ...this.parts.flatMap((part) => new Array<number>(part.size).fill(1 / local.variances.get(part)!)),
    ]);
  }

  pack({ intercept, parts }: Coefficients): Float64Array {
    const run = (part: Part, k: number): number[] =>
      Array.from({ length: part.size }, (_, j) => parts.get(part)?.[k * part.size + j] ?? 0);
    return Float64Array.from(
      [...intercept].flatMap((value, k) => [value, ...this.parts.flatMap((part) => run(part, k))]),
    );
  }

  evaluate(beta: Float64Array): Trial {
    const width = this.ridges.length;
    const intercept = Float64Array.from(this.inverses, (_, k) => beta[k * width]);
    const parts = new Map<Part, Float64Array>();
    let start = 1;
    for (const part of this.parts) {
      const own = new Float64Array(intercept.length * part.size);
      for (let k = 0; k < intercept.length; k++)
        own.set(beta.subarray(k * width + start, k * width + start + part.size), k * part.size);
      parts.set(part, own);
      start += part.size;
    }
    const point = this.evaluator.at({ intercept, parts });
    const value = beta.reduce((total, b, at) => total + (this.ridges[at % width] * b * b) / 2, point.loss);
    return { beta, point, value: Number.isNaN(value) ? Infinity : value };
  }

  gradient({ beta, point }: Trial): Float64Array {
    const width = this.ridges.length;
    const [slopes] = sumOver(point, ({ design, gradient }) => {
      const vectors = this.parts.flatMap((part) => design.values(part));
      return [
        beta.map((_, at) =>
          at % width === 0
            ? sum(gradient[at / width])
            : dot(vectors[(at % width) - 1], gradient[Math.floor(at / width)]),
        ),
      ];
    });
    return slopes.map((slope, at) => slope + this.ridges[at % width] * beta[at]);
  }

  precondition(vector: Float64Array): Float64Array {
    const width = this.ridges.length;
    return vector.map((_, at) => {
      const [k, j] = [Math.floor(at / width), at % width];
      return dot(this.inverses[k].subarray(j * width, (j + 1) * width), vector.subarray(k * width, (k + 1) * width));
    });
  }
}
