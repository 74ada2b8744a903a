// One primal-dual interior-point method (Mehrotra, 1992) for both steps of the COSSO SVM. A step costs O(rows·size²).
import { addScaled, choleskySolve, crossProduct, dot } from '@summand/numerics';
import { times, transposeTimes } from '@summand/numerics/internal';
import { ridgeFactor } from '../common/dense-fit.js';

/** Minimise Σwᵢ[rᵢ − aᵢᵀβ]₊ + ½·ridge·‖β‖² + cᵀβ, where the ridge leaves out the first coefficient. */
export interface HingeProblem {
  /** The rows a, stored column by column. */
  readonly matrix: Float64Array;
  readonly margins: Float64Array;
  readonly weights: Float64Array;
  readonly ridge: number;
  readonly linear: Float64Array;
}

export interface HingeSolution {
  readonly beta: Float64Array;
  /** The multiplier of each row, from 0 to its weight. */
  readonly alpha: Float64Array;
  /** The duality gap over the objective. */
  readonly gap: number;
  readonly converged: boolean;
}

const TOLERANCE = 1e-9;

export function solveHinge({ matrix, margins, weights, ridge, linear }: HingeProblem): HingeSolution {
  const n = margins.length;
  const beta = new Float64Array(linear.length);
  // α pairs with the surplus of a row, and the room w − α with its hinge: Aβ + hinge − surplus = r.
  const alpha = weights.map((w) => w / 2);
  const room = alpha.slice();
  const hinge = margins.map((r) => Math.max(r, 0) + 1);
  const surplus = hinge.map((value, i) => value - margins[i]);
  const [metric, pull, dAlpha, dHinge, dSurplus, aimSurplus, aimHinge] = Array.from(
    { length: 7 },
    () => new Float64Array(n),
  );
  let [gap, infeasible] = [Infinity, 1];
  for (let count = 0; count < 100; count++) {
    const products = dot(alpha, surplus) + dot(room, hinge);
    const objective = dot(weights, hinge) + (ridge * (dot(beta, beta) - beta[0] ** 2)) / 2 + dot(linear, beta);
    gap = Math.max(products / (Math.abs(objective) + 1e-3), infeasible);
    if (gap < TOLERANCE) break;
    for (let i = 0; i < n; i++) metric[i] = 1 / (surplus[i] / alpha[i] + hinge[i] / room[i]);
    const factor = ridgeFactor(crossProduct(matrix, matrix, n, metric), ridge);
    const direction = (): { step: Float64Array; length: number } => {
      for (let i = 0; i < n; i++) {
        dAlpha[i] = metric[i] * (aimSurplus[i] / alpha[i] - surplus[i] - aimHinge[i] / room[i] + hinge[i]);
        pull[i] = alpha[i] + dAlpha[i];
      }
      const right = transposeTimes(matrix, pull);
      for (let j = 0; j < right.length; j++) right[j] -= linear[j] + (j > 0 ? ridge * beta[j] : 0);
      const step = choleskySolve(factor, right);
      const change = times(matrix, n, step);
      let steepest = 1e-3;
      for (let i = 0; i < n; i++) {
        const d = (dAlpha[i] -= metric[i] * change[i]);
        dSurplus[i] = (aimSurplus[i] - surplus[i] * d) / alpha[i] - surplus[i];
        dHinge[i] = (aimHinge[i] + hinge[i] * d) / room[i] - hinge[i];
        steepest = Math.max(steepest, -d / alpha[i], d / room[i], -dSurplus[i] / surplus[i], -dHinge[i] / hinge[i]);
      }
      return { step, length: Math.min(1, 0.995 / steepest) };
    };
    aimSurplus.fill(0);
    aimHinge.fill(0);
    const reach = direction().length;
    let hoped = 0;
    for (let i = 0; i < n; i++)
      hoped +=
        (alpha[i] + reach * dAlpha[i]) * (surplus[i] + reach * dSurplus[i]) +
        (room[i] - reach * dAlpha[i]) * (hinge[i] + reach * dHinge[i]);
    const aim = ((hoped / products) ** 3 * products) / (2 * n);
    const correction = reach > 0.1 ? 1 : reach;
    for (let i = 0; i < n; i++) {
      aimSurplus[i] = aim - correction * dAlpha[i] * dSurplus[i];
      aimHinge[i] = aim + correction * dAlpha[i] * dHinge[i];
    }
    const { step, length } = direction();
    if (!(length > 1e-12)) break;
    addScaled(beta, length, step);
    addScaled(alpha, length, dAlpha);
    addScaled(room, -length, dAlpha);
    addScaled(surplus, length, dSurplus);
    addScaled(hinge, length, dHinge);
    infeasible *= 1 - length;
  }
  return { beta, alpha, gap, converged: gap < 1e-6 };
}
