// A Loss as a network sees it. The outputs f are standardised: the predictors are centre + scale·f.
import type { Family } from '@summand/additive';
import type { Loss, Response } from '@summand/kernel';
import { columnsOf, join } from '@summand/numerics/internal';
import { Likelihood } from '@summand/solver/internal';

/** The built-in families by name. A network takes any that is a sum over rows. */
export type NetworkFamily = Family;

export interface NetworkLoss {
  readonly loss: Loss;
  readonly centre: number;
  readonly scale: number;
  /** The dispersion of a constant fit, or the family's own. The noise is measured as a share of it. */
  readonly dispersion: number;
}

/** Refuses a loss that cannot be trained on mini-batches. Log odds are of a good size as they are. */
export function networkLoss(loss: Loss, response: Response): NetworkLoss {
  const severalPredictors = loss.target === 'classes';
  const { nullFit, rowCount } = new Likelihood(
    { loss, response },
    { method: 'the network', severalPredictors, ordered: false },
  );
  const deviance = (2 * nullFit.value) / rowCount;
  const dispersion = loss.dispersion ?? deviance;
  if ((loss.target ?? 'numeric') !== 'numeric') return { loss, centre: 0, scale: 1, dispersion };
  const scale = Math.sqrt((2 * nullFit.value) / nullFit.curvatures[0]);
  return { loss, centre: nullFit.intercept[0], scale, dispersion };
}

/**
 * The mean of −log p(y | f) over the rows of the response, less its constant. `outputs` has one column of `stride`
 * numbers for each output, and is replaced by the gradient.
 */
export function lossAndGradient(
  { loss, centre, scale, dispersion }: NetworkLoss,
  outputs: Float64Array,
  stride: number,
  response: Response,
  noise: number,
): number {
  const count = response.values.length;
  const share = 1 / (count * dispersion * noise);
  const runs = columnsOf(outputs, stride).map((run) => run.subarray(0, count));
  const eta = join(runs);
  for (let i = 0; i < eta.length; i++) eta[i] = centre + scale * eta[i];
  const gradient = new Float64Array(eta.length);
  const value = loss.bind(response).evaluate(eta, gradient);
  outputs.fill(0);
  runs.forEach((run, k) => {
    for (let i = 0; i < count; i++) run[i] = share * scale * gradient[k * count + i];
  });
  return share * value;
}
