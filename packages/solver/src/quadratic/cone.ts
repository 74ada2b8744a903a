import { addScaled, choleskySolve, dot } from '@summand/numerics';
import { factorise, times } from '@summand/numerics/internal';

/** A constraint counts as met within this share of the largest that the start breaks or keeps. */
const TOLERANCE = 1e-10;

/**
 * The β nearest to `start` for which cᵀβ ≥ 0 for every constraint c, where distance is measured by the inverse of
 * `covariance`. It solves the dual by the active-set method of Lawson and Hanson (1974).
 */
export function projectOnCone(
  start: Float64Array,
  covariance: Float64Array,
  constraints: readonly Float64Array[],
): Float64Array {
  const rows = constraints.flatMap((row) => {
    const move = times(covariance, start.length, row);
    const length = Math.sqrt(dot(row, move));
    return length > 0 ? [{ row: row.map((value) => value / length), move: move.map((value) => value / length) }] : [];
  });
  const slack = TOLERANCE * Math.max(...rows.map(({ row }) => Math.abs(dot(row, start))));
  const multipliers = new Map<(typeof rows)[number], number>();
  let beta = start.slice();
  for (let step = 0; step < 10 * rows.length; step++) {
    const values = rows.map((entry) => (multipliers.has(entry) ? 0 : dot(entry.row, beta)));
    const worst = Math.min(...values);
    if (worst >= -slack) break;
    multipliers.set(rows[values.indexOf(worst)], 0);
    for (let share = 0; share < 1 && multipliers.size > 0;) {
      const active = [...multipliers.keys()];
      // The small ridge lets constraints that imply each other be active together.
      const gram = Float64Array.from(
        active.flatMap((a) => active.map((b) => dot(a.row, b.move) + (a === b ? 1e-12 : 0))),
      );
      const target = choleskySolve(
        factorise(gram, active.length),
        Float64Array.from(active, ({ row }) => -dot(row, start)),
      );
      const reaches = active.map((entry, k) =>
        target[k] > 0 ? 1 : multipliers.get(entry)! / (multipliers.get(entry)! - target[k]) || 0,
      );
      share = Math.min(...reaches);
      active.forEach((entry, k) => {
        if (target[k] <= 0 && reaches[k] === share) multipliers.delete(entry);
        else multipliers.set(entry, multipliers.get(entry)! + share * (target[k] - multipliers.get(entry)!));
      });
    }
    beta = start.slice();
    for (const [{ move }, multiplier] of multipliers) addScaled(beta, multiplier, move);
  }
  return beta;
}
