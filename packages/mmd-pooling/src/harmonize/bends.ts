// The map g of the reference site, when both sites are transformed (Zhou, 2019, equation 2.1). Left free, the two maps
// would send every row to one point. So g(y) = y + Σθₚqₚ(y), where each q is a power of y less its least-squares line,
// which fixes g's mean and overall slope, and θ is held in a box within which g′ stays above a positive bound.
import { quote, SummandError } from '@summand/kernel';
import { dot, extendOrthonormal, extent } from '@summand/numerics';
import { centred } from '@summand/numerics/internal';
import { meanAndDeviation, type Frame, type Points } from '../mmd/kernel.js';
import type { Term } from './terms.js';

export const REFERENCE_TRANSFORMS = ['quadratic', 'cubic'] as const;
export type ReferenceTransform = (typeof REFERENCE_TRANSFORMS)[number];

/** q(y) = (y^power − constant − slope·y)/spread, in the kernel's units. */
export interface Bend {
  readonly output: number;
  readonly power: number;
  readonly constant: number;
  readonly slope: number;
  readonly spread: number;
  /** At the rows of the reference site. */
  readonly values: Float64Array;
  /** The bounds on its θ. */
  readonly lower: number;
  readonly upper: number;
}

/** Over the range of each column, any θ within the bounds keeps g′ at or above `leastSlope`. */
export function bendsOf(
  target: Points,
  names: readonly string[],
  transform: ReferenceTransform,
  leastSlope: number,
): Bend[] {
  const powers = transform === 'cubic' ? [2, 3] : [2];
  const room = (1 - leastSlope) / powers.length;
  return target.flatMap((y, output) => {
    const basis: Float64Array[] = [];
    if (
      ![0, 1, ...powers].every((power) =>
        extendOrthonormal(
          basis,
          y.map((value) => value ** power),
        ),
      )
    )
      throw new SummandError(
        'invalid-data',
        `Column ${quote(names[output])} has too few distinct values at the reference site for a ${transform} map.`,
      );
    const line = centred(y);
    const [least, most] = extent(y);
    // The derivative of a square or cube is extreme at an end or at zero.
    const extremes = [least, most, Math.min(Math.max(0, least), most)];
    return powers.map((power) => {
      const raised = y.map((value) => value ** power);
      const slope = dot(raised, line) / dot(line, line);
      const rest = raised.map((value, i) => value - slope * y[i]);
      const [constant, spread] = meanAndDeviation(rest);
      const rates = extremes.map((at) => (power * at ** (power - 1) - slope) / spread);
      const values = rest.map((value) => (value - constant) / spread);
      const [lower, upper] = [-room / Math.max(...rates), -room / Math.min(...rates)];
      return { output, power, constant, slope, spread, values, lower, upper };
    });
  });
}

/** g as a polynomial in the units of the data. */
export function bentTerms(
  bends: readonly Bend[],
  theta: Float64Array,
  { centers, units }: Frame,
): (Term & { coefficient: number })[] {
  return [...new Set(bends.map(({ output }) => output))].flatMap((output) => {
    const [center, unit] = [centers[output], units[output]];
    const coefficients = [center, 1];
    bends.forEach((bend, p) => {
      if (bend.output !== output) return;
      const weight = theta[p] / bend.spread;
      coefficients[0] -= unit * weight * bend.constant;
      coefficients[1] -= weight * bend.slope;
      coefficients[bend.power] = weight * unit ** (1 - bend.power);
    });
    return coefficients.map((coefficient, power) => ({
      output,
      input: output,
      power,
      center: power === 0 ? 0 : center,
      coefficient,
    }));
  });
}
