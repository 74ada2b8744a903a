// The covariance of a cluster's random coefficients, which multiply the first functions of y and then any slopes.
import { range } from '@summand/numerics/internal';
import type { Layout } from '../conditional/layout.js';

export const EFFECTS = ['linear', 'quadratic', 'smooth'] as const;

export type Effect = (typeof EFFECTS)[number];

/** A random coefficient of a function of y times a centred function of x. */
export interface Slope {
  readonly ofX: number;
  readonly ofY: number;
  readonly center: number;
}

export interface Structure {
  /** The effects that are in the model: some of {@link EFFECTS}, and then a covariate's name for each slope. */
  readonly effects: readonly string[];
  /** For each coefficient, its position in `effects`, or −1 if it is not random. */
  readonly owners: readonly number[];
  /** Whether the first two coefficients are correlated. */
  readonly correlated: boolean;
  /** The last coefficients. */
  readonly slopes?: readonly Slope[];
}

/** For each random coefficient, its function of y. */
export function functionsOf({ owners, slopes = [] }: Structure): number[] {
  return [...range(owners.length - slopes.length), ...slopes.map(({ ofY }) => ofY)];
}

/** What multiplies each random coefficient in a row with these functions of x. */
export function loadingsOf({ owners, slopes = [] }: Structure, features: Float64Array): number[] {
  return [
    ...range(owners.length - slopes.length).map(() => 1),
    ...slopes.map(({ ofX, center }) => features[ofX] - center),
  ];
}

/** The fixed coefficients with a cluster's random ones added. */
export function withEffects(
  { ofX, ofY }: Layout,
  { owners, slopes = [] }: Structure,
  beta: ArrayLike<number>,
  effect: ArrayLike<number>,
): number[] {
  const first = owners.length - slopes.length;
  const shifts = range(first).map((k) => effect[k]);
  slopes.forEach((slope, s) => (shifts[slope.ofY] = (shifts[slope.ofY] ?? 0) - slope.center * effect[first + s]));
  return Array.from(beta, (value, p) => {
    if (ofX[p] === 0) return value + (shifts[ofY[p]] ?? 0);
    const s = slopes.findIndex((slope) => slope.ofX === ofX[p] && slope.ofY === ofY[p]);
    return s < 0 ? value : value + effect[first + s];
  });
}

const ABSENT = 1e-12;

/** The parameters are the log variances and then, if there is one, the inverse tanh of the correlation. */
export function covarianceOf({ owners, effects, correlated }: Structure, parameters: ArrayLike<number>): Float64Array {
  const size = owners.length;
  const matrix = new Float64Array(size * size);
  owners.forEach((owner, k) => (matrix[k * size + k] = owner < 0 ? ABSENT : Math.exp(parameters[owner])));
  if (correlated)
    matrix[1] = matrix[size] = Math.tanh(parameters[effects.length]) * Math.sqrt(matrix[0] * matrix[size + 1]);
  return matrix;
}

/** Its derivative in each parameter. */
export function covarianceSlopes(structure: Structure, parameters: Float64Array): Float64Array[] {
  const step = 1e-5;
  return range(parameters.length).map((j) => {
    const [up, down] = [step, -step].map((by) =>
      covarianceOf(
        structure,
        parameters.map((value, k) => value + (k === j ? by : 0)),
      ),
    );
    return up.map((value, at) => (value - down[at]) / (2 * step));
  });
}
