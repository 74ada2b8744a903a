import { checkKeys, checkNumber, type Loss, type PilotFit } from '@summand/kernel';
import { meanAndVariance, quantiles } from '@summand/numerics';
import { halfDeviance } from './families.js';

export type QuantileOptions = {
  /** The quantile to fit. The default is 0.5, the median. */
  readonly tau?: number;
  /** The scale of the smoothing, in the target's units. The default is a twentieth of the target's spread times n^(−1/4). */
  readonly bandwidth?: number;
};

/**
 * The check loss of quantile regression, smoothed by a logistic kernel (Fernandes, Guerre and Horta, 2021):
 * τr + h·log(1 + e^(−r/h)) for a residual r. It exceeds the check loss by at most h·log 2.
 */
export function quantile(options: QuantileOptions = {}): Loss {
  checkKeys('quantile', options, ['tau', 'bandwidth']);
  const tau = checkNumber('tau', options.tau ?? 0.5, { above: 0, below: 1 });
  if (options.bandwidth !== undefined) checkNumber('bandwidth', options.bandwidth, { above: 0 });
  return {
    name: 'quantile',
    options: { ...options, tau },
    smoothedKink: true,
    unsmoothed: checkLoss(tau),
    measure: halfDeviance('check loss'),
    learn: options.bandwidth === undefined ? (fit) => quantile({ tau, bandwidth: learnBandwidth(fit) }) : undefined,
    bind({ values, weights }) {
      const h = options.bandwidth ?? (spread(values, weights) * values.length ** -0.25) / 20;
      return {
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < values.length; i++) {
            const residual = values[i] - eta[i];
            const size = Math.abs(residual);
            const odds = Math.exp(-size / h);
            const smaller = odds / (1 + odds);
            total += weights[i] * ((residual > 0 ? tau : 1 - tau) * size + h * Math.log1p(odds));
            if (gradient) gradient[i] = weights[i] * ((residual > 0 ? smaller : 1 - smaller) - tau);
            // Far from the kink the true curvature vanishes. A share of the bounding parabola keeps steps finite.
            if (curvature) curvature[i] = weights[i] * Math.max((smaller * (1 - smaller)) / h, 0.02 / (size + 2 * h));
          }
          return total;
        },
      };
    },
  };
}

function checkLoss(tau: number): Loss {
  const cost = (residual: number): number => residual * (tau - Number(residual < 0));
  return {
    name: 'check',
    nonSmooth: true,
    bind: ({ values, weights }) => ({
      evaluate: (eta) => values.reduce((total, y, i) => total + weights[i] * cost(y - eta[i]), 0),
    }),
  };
}

/**
 * Standard errors need the density of the residuals, which a narrow smoothing overstates. This is the bandwidth of He,
 * Pan, Tan and Zhou (2023), on the scale of the residuals. A logistic kernel of unit scale has the deviation π/√3.
 */
function learnBandwidth({ response: { values, weights }, eta, degreesOfFreedom }: PilotFit): number {
  const residuals = values.map((y, i) => y - eta[i]);
  const rate = ((degreesOfFreedom + Math.log(values.length)) / values.length) ** 0.4;
  return (spread(residuals, weights) * rate * Math.sqrt(3)) / Math.PI;
}

/** The standard deviation that the quartiles suggest, or the usual one if they are tied. */
function spread(values: Float64Array, weights: Float64Array): number {
  const [lower, upper] = quantiles(values, [0.25, 0.75]);
  return (upper - lower) / 1.349 || Math.sqrt(meanAndVariance(values, weights)[1]) || 1;
}
