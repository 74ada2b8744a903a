// The recurrence of Cox and de Boor (de Boor, 1978), from which every B-spline in Summand is evaluated.

/** The breaks with each end repeated `degree` times more, so that the splines stop there. */
export function clampedKnots(breaks: readonly number[], degree: number): number[] {
  return [...Array<number>(degree).fill(breaks[0]), ...breaks, ...Array<number>(degree).fill(breaks.at(-1)!)];
}

/**
 * The functions that are nonzero from knots[piece] to the next, or their derivatives in x / `unit`. The last
 * `derivative` steps of the recurrence differentiate.
 */
export function fillSplines(
  knots: readonly number[],
  degree: number,
  piece: number,
  x: number,
  derivative: number,
  values: Float64Array,
  unit: number = 1,
): void {
  values[0] = derivative > degree ? 0 : 1;
  for (let level = 1; level <= degree; level++) {
    const differentiate = level > degree - derivative;
    let carried = 0;
    for (let k = 0; k < level; k++) {
      const left = knots[piece - level + 1 + k];
      const right = knots[piece + 1 + k];
      const share = values[k] / (right - left);
      values[k] = carried + share * (differentiate ? -level * unit : right - x);
      carried = share * (differentiate ? level * unit : x - left);
    }
    values[level] = carried;
  }
}
