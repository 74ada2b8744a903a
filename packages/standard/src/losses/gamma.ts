// The gamma family with the log link (McCullagh and Nelder, 1989, ch. 8). Half its deviance is y/μ − 1 − log(y/μ).
import { checkKeys, type Loss } from '@summand/kernel';
import { logGamma, randomGamma } from '@summand/numerics';
import { checkSupport, type Support } from './support.js';

const POSITIVE: Support = { needs: 'values above 0 (tweedie allows zeros)', includes: (y) => y > 0 };

/** For positive amounts whose standard deviation grows in proportion to their mean, such as costs and durations. */
export function gamma(options: Record<string, never> = {}): Loss {
  return {
    ...gammaReader(options),
    saturated: ({ values, weights }, dispersion) =>
      values.reduce((total, y, i) => {
        const shape = weights[i] / dispersion;
        return total + shape * (Math.log(shape) - 1) - logGamma(shape) - Math.log(y);
      }, 0),
    simulate: (eta, { weights }, dispersion, random) =>
      eta.map((value, i) => {
        const shape = weights[i] / dispersion;
        return Math.max(Number.MIN_VALUE, (Math.exp(value) * randomGamma(shape, random)) / shape);
      }),
  };
}

/** What a saved model needs of it. */
export function gammaReader(options: Record<string, never> = {}): Loss {
  checkKeys('gamma', options, []);
  return {
    name: 'gamma',
    support: POSITIVE,
    predictors: [{ scale: 'log mean' }],
    bind(response) {
      checkSupport('gamma', POSITIVE, response);
      const { weights } = response;
      const logs = response.values.map(Math.log);
      return {
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < logs.length; i++) {
            const logRatio = logs[i] - eta[i];
            const ratio = Math.exp(logRatio);
            total += weights[i] * (ratio - 1 - logRatio);
            if (gradient) gradient[i] = weights[i] * (1 - ratio);
            if (curvature) curvature[i] = weights[i] * ratio;
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map(Math.exp),
    link: (mean) => mean.map(Math.log),
    variance: (mean) => mean.map((value) => value * value),
  };
}
