// The paper's step for the amplitudes: draw every f, then regress y on them by a cross-validated nonnegative lasso.
import type { Random } from '@summand/kernel';
import { addScaled, crossProduct } from '@summand/numerics';
import { join, lowest, range, times } from '@summand/numerics/internal';
import { nonnegativePath, type NonnegativePath } from '@summand/solver';
import { dealFolds } from '@summand/standard/internal';
import { timesKernel, type Component, type Covariance } from './covariance.js';

const FOLDS = 5;
const JITTER = 1e-8;

/** A joint draw of all the f on the training rows: a draw from the prior, corrected towards y. */
export function drawFunctions(
  covariance: Covariance,
  components: readonly Component[],
  noise: number,
  random: Random,
): Float64Array[] {
  const normals = (): Float64Array => covariance.y.map(() => random.normal());
  const residual = covariance.y.slice();
  addScaled(residual, -Math.sqrt(noise), normals());
  const draws = components.map((component) => {
    covariance.logLikelihood([{ ...component, amplitude: 1 }], JITTER);
    const draw = covariance.colour(normals());
    addScaled(residual, -component.amplitude, draw);
    return draw;
  });
  covariance.logLikelihood(components, noise);
  const weights = covariance.solve(residual);
  components.forEach((component, l) => addScaled(draws[l], component.amplitude, timesKernel(component, weights)));
  return draws;
}

export function lassoAmplitudes(functions: readonly Float64Array[], y: Float64Array, random: Random): Float64Array {
  const columns = join(functions);
  const pathOn = (rows: Int32Array): NonnegativePath => {
    const weights = new Float64Array(y.length);
    for (const row of rows) weights[row] = 1 / rows.length;
    return nonnegativePath(
      crossProduct(columns, columns, y.length, weights),
      crossProduct(columns, y, y.length, weights),
    );
  };
  const whole = pathOn(Int32Array.from(y.keys()));
  const lambdas = range(30).map((k) => whole.knots[0].lambda * 0.75 ** k);
  const errors = lambdas.map(() => 0);
  for (const { rows, testRows } of dealFolds({ weights: y.map(() => 1) }, FOLDS, random)) {
    const path = pathOn(rows);
    lambdas.forEach((lambda, k) => {
      const fitted = times(columns, y.length, path.at(lambda));
      for (const row of testRows) errors[k] += (y[row] - fitted[row]) ** 2;
    });
  }
  return whole.at(lambdas[lowest(errors)]);
}
