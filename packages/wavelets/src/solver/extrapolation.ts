import { addScaled, dot } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import { cancellingShares } from '@summand/solver/internal';

const DEPTH = 5;

/** Anderson extrapolation of sweeps (Bertrand and Massias, 2021), on the few coefficients that are not zero. */
export class Extrapolation {
  private support: number[][] = [];
  private history: Float64Array[] = [];

  /** Call after each sweep, with the same parts. Every few calls it returns coefficients that may be better. */
  propose(betas: readonly Float64Array[]): Float64Array[] | undefined {
    if (this.history.length === 0) this.support = betas.map(nonZero);
    const { support, history } = this;
    const point = new Float64Array(support.reduce((total, { length }) => total + length, 0));
    let at = 0;
    support.forEach((places, j) => places.forEach((k) => (point[at++] = betas[j][k])));
    if (history.push(point) <= DEPTH) return undefined;
    this.history = [];
    const limit = extrapolate(history);
    if (!limit) return undefined;
    at = 0;
    return betas.map((beta, j) => {
      const proposal = beta.slice();
      for (const k of support[j]) {
        proposal[k] = limit[at] * beta[k] > 0 ? limit[at] : 0;
        at++;
      }
      return proposal;
    });
  }
}

function nonZero(beta: Float64Array): number[] {
  const places: number[] = [];
  for (let k = 0; k < beta.length; k++) if (beta[k] !== 0) places.push(k);
  return places;
}

function extrapolate(points: readonly Float64Array[]): Float64Array | undefined {
  const moves = points.slice(1).map((point, k) => difference(point, points[k]));
  const gram = Float64Array.from(moves.flatMap((a) => moves.map((b) => dot(a, b))));
  const shares = cancellingShares(gram, DEPTH);
  if (!shares) return undefined;
  const limit = points[DEPTH].slice();
  for (let k = 1, earlier = 0; k < DEPTH; k++) addScaled(limit, -(earlier += shares[k - 1]), moves[k]);
  return limit;
}
