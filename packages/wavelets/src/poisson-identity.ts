import type { Loss } from '@summand/kernel';
import { randomPoisson } from '@summand/numerics';
import { computesSame } from '@summand/solver/internal';
import { poisson } from '@summand/standard';

/** Poisson loss whose predictor is the mean itself. A predictor below zero is read as zero. */
export function poissonIdentity(): Loss {
  return {
    name: 'poisson-identity',
    dispersion: 1,
    nonSmooth: true,
    bind(response) {
      // The log link takes the same values, and refuses the others.
      poisson().bind(response);
      const { values, weights } = response;
      return {
        evaluate: (eta, gradient, curvature) =>
          values.reduce((total, y, i) => {
            const mean = Math.max(eta[i], Number.EPSILON * y);
            if (gradient) gradient[i] = mean > eta[i] ? 0 : weights[i] * (y > 0 ? 1 - y / mean : 1);
            if (curvature) curvature[i] = y > 0 ? (weights[i] * y) / mean ** 2 : 0;
            return total + weights[i] * (mean - y + (y > 0 ? y * Math.log(y / mean) : 0));
          }, 0),
      };
    },
    mean: (eta) => eta.map((value) => Math.max(0, value)),
    simulate: (eta, _response, _dispersion, random) => eta.map((mean) => randomPoisson(Math.max(0, mean), random)),
  };
}

/** The link of a loss that computes the Poisson likelihood, or nothing for any other. */
export function poissonLink(loss: Loss): 'log' | 'identity' | undefined {
  if (computesSame(loss, poisson())) return 'log';
  return computesSame(loss, poissonIdentity()) ? 'identity' : undefined;
}
