// From the solver's coordinates back to the coefficients of each basis.
import { dot, sum } from '@summand/numerics';
import type { Likelihood } from '../likelihood/likelihood.js';
import { scoreTotals } from '../likelihood/sandwich.js';
import type { Design } from './design.js';
import type { Deviance, Point } from './deviance.js';
import { join, transpose } from '@summand/numerics/internal';
import type { QuadraticOptions, QuadraticSolution } from './problem.js';
import type { WorkingFit } from './working-fit.js';

export function describeFit(
  design: Design,
  deviance: Deviance,
  fit: WorkingFit,
  theta: Float64Array,
  covariance: Float64Array,
  lambdas: readonly number[][],
): Pick<QuadraticSolution, 'intercept' | 'terms' | 'covariance'> {
  const thetas = Array.from({ length: deviance.outputs }, (_, k) => deviance.forOutput(theta, k));
  const { likelihood } = deviance;
  const [freedoms, inverse] = [fit.freedoms(), fit.inverse()];
  const terms = design.terms.map(({ center, size }, index) => {
    const betas = thetas.map((own) => design.coefficients(index, own));
    const places = deviance.contrasts.flatMap((_, a) =>
      Array.from({ length: size }, (_, j) => a * design.size + design.starts[index] + j),
    );
    return {
      index,
      coefficients: likelihood.inUnits(join(betas)),
      means: likelihood.inUnits(Float64Array.from(betas, (beta) => dot(beta, center))),
      degreesOfFreedom: Math.max(
        0,
        places.reduce((total, j) => total + freedoms[j], 0),
      ),
      referenceDegreesOfFreedom: places.reduce((total, j) => total + referenceFreedom(fit, inverse, j), 0),
      lambdas: lambdas[index],
      undetermined: places.some((j) => fit.prior[j] === 0 && fit.ridge * inverse[j * fit.size + j] > 1e-3),
    };
  });
  return {
    intercept: likelihood.inUnits(
      likelihood.nullFit.intercept.map((value, k) => value + (design.hasIntercept ? thetas[k][0] : 0)),
    ),
    terms,
    covariance: thetas.map((_, k) =>
      covarianceOf(design, deviance, covariance, k).map((value) => likelihood.units[k] ** 2 * value),
    ),
  };
}

/**
 * From the sum of `squares` of a quadratic loss. For any other loss it is the ratio of squared gradients to curvatures,
 * which makes the covariance right on average even where the loss is no deviance.
 */
export function estimateDispersion(
  { response }: Likelihood,
  { gradient, curvature }: Point,
  squares: number | undefined,
  fit: WorkingFit,
  observations: number,
  estimator: QuadraticOptions['dispersionEstimator'],
): number {
  const { size, penalty } = fit;
  const spent =
    estimator === 'carter-eagleson'
      ? penalty.reduce((total, value, j) => total - value * fit.inverseSquare()[j * size + j], size)
      : sum(fit.freedoms());
  // A sample's effective size may be less than the degrees of freedom that its rows can bear.
  const left = observations - spent * Math.min(1, observations / response.weights.length);
  if (squares !== undefined) return Math.max(0, squares) / Math.max(left, 1e-8);
  const totals = scoreTotals(response, gradient, curvature);
  return Math.max(0, (observations * totals.squares) / totals.information) / Math.max(left, 1e-8);
}

/** Entry j of the diagonal of 2F − F², which is I − (H⁻¹S)². */
function referenceFreedom({ penalty, size }: WorkingFit, inverse: Float64Array, j: number): number {
  return 1 - penalty[j] * penalty.reduce((total, value, k) => total + value * inverse[j * size + k] ** 2, 0);
}

/** T·V·Tᵀ for one predictor: over the intercept and then every term's coefficients. */
function covarianceOf(design: Design, { contrasts }: Deviance, inverse: Float64Array, output: number): Float64Array {
  const size = design.terms.reduce((total, { block }) => total + block.size, 1);
  const count = design.size * contrasts.length;
  if (count === 0) return new Float64Array(size * size);
  const toBases = (matrix: Float64Array): Float64Array => {
    const out = new Float64Array((matrix.length / count) * size);
    for (let from = 0, to = 0; from < matrix.length; from += count, to += size)
      for (let a = 0; a < contrasts.length; a++)
        addInBases(design, contrasts[a][output], matrix, from + a * design.size, out, to);
    return out;
  };
  return toBases(transpose(toBases(inverse), size));
}

/** Adds factor·Tθ to `out` from `to` on, for the θ that starts at `from`. */
function addInBases(
  design: Design,
  factor: number,
  theta: Float64Array,
  from: number,
  out: Float64Array,
  to: number,
): void {
  if (design.hasIntercept) out[to] += factor * theta[from];
  for (let index = 0, first = to + 1; index < design.terms.length; index++) {
    const { transform, size, block } = design.terms[index];
    const rows = block.size;
    for (let j = 0; j < size; j++) {
      const value = factor * theta[from + design.starts[index] + j];
      if (value !== 0) for (let i = 0; i < rows; i++) out[first + i] += transform[j * rows + i] * value;
    }
    first += rows;
  }
}
