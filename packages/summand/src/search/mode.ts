// The coefficients that minimise the loss plus the priors' penalties, by L-BFGS. It starts from an inverse Hessian with
// one block for all the parts and one for each lattice. Later steps make up for their overlap, and for curvature that
// the loss only approximates.
import { addScaled, dot, scale } from '@summand/numerics';
import { Band, BandFactor, columnsOf, difference, join, stepFrom, times } from '@summand/numerics/internal';
import { newton, type NewtonStep } from '@summand/solver/internal';
import { cornerBlock } from '@summand/standard/internal';
import type { Coefficients } from '../design/coefficients.js';
import type { Part } from '../design/design.js';
import type { Lattice } from '../lattice/lattice.js';
import { tallyRows } from '../lattice/tally.js';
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
  previous: Point,
  tolerance: number,
  mostSteps: number,
): Mode {
  const { lattices } = previous;
  const { quadratic } = evaluator.rows.sample.data.loss;
  const solution = { ...local.solution(), lattices };
  if (quadratic && lattices.size === 0) return { point: evaluator.at(solution), decrement: 0 };
  const problem = new Ridge(evaluator, local, previous);
  const [start] = (quadratic ? [solution] : [solution, previous])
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

/** For each lattice and predictor, the factor of its posterior precision, given the rest of the model. */
export function posteriorFactors(point: Point): Map<Lattice, BandFactor[]> {
  const lattices = [...point.lattices.keys()];
  const grams = lattices.map(({ grid }) => Array.from(point.intercept, () => new Band(grid.size, grid.reach)));
  for (const { design, curvature } of lattices.length > 0 ? point.batches() : [])
    lattices.forEach(({ grid }, j) =>
      curvature.forEach((run, k) => tallyRows(grid, design.placements(grid), run, run, grams[j][k])),
    );
  return new Map(
    lattices.map((lattice, j) => [
      lattice,
      grams[j].map((gram) => new BandFactor(lattice.prior.addedTo(gram, lattice.variance))),
    ]),
  );
}

/** βᵀQβ over all lattices and predictors. */
export function latticePenalty({ lattices }: Coefficients): number {
  let total = 0;
  for (const [{ grid, prior, variance }, values] of lattices)
    for (const run of columnsOf(values, grid.size)) total += dot(run, prior.times(run, variance));
  return total;
}

function descent(
  problem: Ridge,
  gradient: Float64Array,
  history: readonly { step: Float64Array; change: Float64Array }[],
): Float64Array {
  const rest = gradient.slice();
  scale(rest, -1);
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
  /** The gradient of the penalties. */
  readonly pull: Float64Array;
  readonly value: number;
}

/** The problem over one vector: for each predictor, its intercept, each part's coefficients and each lattice's. */
class Ridge {
  private readonly parts: Part[];
  private readonly inverses: Float64Array[];
  private readonly ridges: Float64Array;
  private readonly factors: ReadonlyMap<Lattice, BandFactor[]>;
  private readonly lattices: Lattice[];
  /** Where each part and lattice lies in the run of one predictor. */
  private readonly spans = new Map<Part | Lattice, readonly [number, number]>();
  private readonly width: number = 1;

  constructor(
    private readonly evaluator: Evaluator,
    local: LocalModel,
    near: Point,
  ) {
    this.parts = [...local.variances.keys()];
    this.inverses = local.inverseHessians(this.parts);
    this.ridges = local.ridges(this.parts);
    this.factors = posteriorFactors(near);
    this.lattices = [...near.lattices.keys()];
    for (const part of this.parts) this.spans.set(part, [this.width, (this.width += part.size)]);
    for (const lattice of this.lattices) this.spans.set(lattice, [this.width, (this.width += lattice.grid.size)]);
  }

  pack({ intercept, parts, lattices }: Coefficients): Float64Array {
    const beta = new Float64Array(intercept.length * this.width);
    columnsOf(beta, this.width).forEach((run, k) => {
      run[0] = intercept[k];
      for (const [key, values] of [...parts, ...lattices]) {
        const [from, to] = this.spans.get(key) ?? [0, 0];
        run.set(values.subarray(k * (to - from), (k + 1) * (to - from)), from);
      }
    });
    return beta;
  }

  evaluate(beta: Float64Array): Trial {
    const runs = columnsOf(beta, this.width);
    const read = <Key extends Part | Lattice>(keys: readonly Key[]): Map<Key, Float64Array> =>
      new Map(keys.map((key) => [key, join(runs.map((run) => run.subarray(...this.spans.get(key)!)))]));
    const intercept = Float64Array.from(runs, (run) => run[0]);
    const point = this.evaluator.at({ intercept, parts: read(this.parts), lattices: read(this.lattices) });
    const pull = this.byBlocks(
      beta,
      (own) => own.map((value, j) => value * this.ridges[j]),
      (own, { prior, variance }) => prior.times(own, variance),
    );
    const value = point.loss + dot(beta, pull) / 2;
    return { beta, point, pull, value: Number.isNaN(value) ? Infinity : value };
  }

  gradient({ point, pull }: Trial): Float64Array {
    const runs = sumOver(point, ({ design, gradient }) =>
      gradient.map((run) => {
        const slopes = new Float64Array(this.width);
        slopes.set(design.products(this.parts, run));
        for (const lattice of this.lattices)
          cornerBlock(design.corners(lattice.grid), lattice.grid.size).transposeMultiply(
            run,
            slopes.subarray(...this.spans.get(lattice)!),
          );
        return slopes;
      }),
    );
    return stepFrom(join(runs), 1, pull);
  }

  precondition(vector: Float64Array): Float64Array {
    return this.byBlocks(
      vector,
      (own, k) => times(this.inverses[k], own.length, own),
      (own, lattice, k) => this.factors.get(lattice)![k].solve(own),
    );
  }

  private byBlocks(
    vector: Float64Array,
    ofParts: (own: Float64Array, k: number) => Float64Array,
    ofLattice: (own: Float64Array, lattice: Lattice, k: number) => Float64Array,
  ): Float64Array {
    return join(
      columnsOf(vector, this.width).flatMap((run, k) => [
        ofParts(run.subarray(0, this.ridges.length), k),
        ...this.lattices.map((lattice) => ofLattice(run.subarray(...this.spans.get(lattice)!), lattice, k)),
      ]),
    );
  }
}
