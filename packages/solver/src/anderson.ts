import { cholesky, choleskySolve, dot, sum } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import type { Group } from './group.js';
import type { QuadraticModel } from './quadratic-model.js';

const DEPTH = 4;

/** Anderson extrapolation of the sweeps (Bertrand and Massias, 2021). A proposal is taken only if it lowers the objective. */
export class Anderson {
  private readonly thetas: Float64Array[] = [];
  private readonly states: Float64Array[] = [];
  private count = 0;

  constructor(
    private readonly model: QuadraticModel,
    private readonly groups: readonly Group[],
  ) {}

  /** Call after each sweep. */
  record(lambda: number): void {
    const theta = (this.thetas[this.count] ??= new Float64Array(
      this.groups.reduce((total, group) => total + group.theta.length, 0),
    ));
    let start = 0;
    for (const group of this.groups) {
      theta.set(group.theta, start);
      start += group.theta.length;
    }
    if (this.count > 0) (this.states[this.count] ??= new Float64Array(this.model.state.length)).set(this.model.state);
    if (++this.count <= DEPTH) return;
    this.count = 0;
    this.extrapolate(lambda);
  }

  private extrapolate(lambda: number): void {
    const { model, groups } = this;
    const shares = this.shares();
    if (!shares) return;
    const flat = combine(this.thetas, shares);
    const state = combine(this.states, shares);
    const moves = difference(flat, this.thetas[DEPTH]);
    const split = (vector: Float64Array, start = 0): Float64Array[] =>
      groups.map((group) => vector.subarray(start, (start += group.theta.length)));
    const proposals = split(flat);
    const penaltyRise = groups.reduce(
      (total, group, g) => total + (group.value(lambda, proposals[g]) - group.value(lambda)),
      0,
    );
    if (!(model.rise(state, groups, split(moves)) + penaltyRise < 0)) return;
    groups.forEach((group, g) => group.theta.set(proposals[g]));
    model.state.set(state);
  }

  /** The weights, summing to 1, under which the last differences most nearly cancel. */
  private shares(): Float64Array | undefined {
    const differences = this.thetas.slice(1).map((theta, k) => difference(theta, this.thetas[k]));
    const gram = new Float64Array(DEPTH * DEPTH);
    for (let a = 0; a < DEPTH; a++)
      for (let b = a; b < DEPTH; b++) gram[b * DEPTH + a] = dot(differences[a], differences[b]);
    return cancellingShares(gram, DEPTH);
  }
}

/** The weights, summing to 1, of the shortest combination of some vectors, from the upper triangle of their Gram matrix. */
export function cancellingShares(gram: Float64Array, count: number): Float64Array | undefined {
  for (let a = 0; a < count; a++) gram[a * count + a] *= 1 + 1e-10;
  const factor = cholesky(gram, count);
  if (!factor) return undefined;
  const solution = choleskySolve(factor, new Float64Array(count).fill(1));
  const total = sum(solution);
  return solution.map((value) => value / total);
}

/** Σ shares[k]·vectors[k + 1], as a correction to the last vector: the shares can be large, and the differences are small. */
function combine(vectors: readonly Float64Array[], shares: Float64Array): Float64Array {
  const last = vectors[DEPTH];
  const result = last.slice();
  for (let k = 0; k < DEPTH - 1; k++) {
    const [share, vector] = [shares[k], vectors[k + 1]];
    for (let i = 0; i < result.length; i++) result[i] += share * (vector[i] - last[i]);
  }
  return result;
}
