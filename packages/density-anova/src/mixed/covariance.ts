// The covariance of a cluster's random coefficients, which multiply the first functions of y.
import { range } from '@summand/numerics/internal';

export const EFFECTS = ['linear', 'quadratic', 'smooth'] as const;

export type Effect = (typeof EFFECTS)[number];

export interface Structure {
  /** The effects that are in the model. */
  readonly effects: readonly Effect[];
  /** For each coefficient, its position in `effects`, or −1 if it is not random. */
  readonly owners: readonly number[];
  /** Whether the first two coefficients are correlated. */
  readonly correlated: boolean;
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
