import type { Loss, Response } from '@summand/kernel';
import { isLocationLoss } from '@summand/solver/internal';

/** The response and weights whose least-squares fit is the next step from a predictor. */
export type Working = (eta: Float64Array) => { values: Float64Array; weights: Float64Array };

/**
 * Newton's step for the loss or, with a bound, the reweighting step for Huber's. Any other loss of residuals is
 * reweighted too, by ψ(r)/r, since it may be straight in its tails and these steps have no line search.
 */
export function workingOf(loss: Loss, response: Response, bound?: number): Working {
  const { values, weights } = response;
  if (bound !== undefined) {
    return (eta) => ({
      values,
      weights: weights.map(
        (weight, i) => weight * Math.min(1, bound / (Math.sqrt(weight) * Math.abs(values[i] - eta[i]))),
      ),
    });
  }
  const objective = loss.bind(response);
  const isLocation = !loss.quadratic && isLocationLoss(loss);
  return (eta) => {
    const [step, curvature] = [new Float64Array(eta.length), new Float64Array(eta.length)];
    objective.evaluate(eta, step, curvature);
    for (let i = 0; i < eta.length; i++) {
      if (isLocation && eta[i] !== values[i]) curvature[i] = Math.abs(step[i] / (eta[i] - values[i]));
      curvature[i] = Math.max(curvature[i], 1e-14 * weights[i]);
      step[i] = eta[i] - step[i] / curvature[i];
    }
    return { values: step, weights: curvature };
  };
}
