// The negative binomial family with the log link: the variance is μ + μ²/θ (Lawless, 1987).
import { checkKeys, checkNumber, type Loss, type PilotFit, type Response } from '@summand/kernel';
import { logGamma, minimizeScalar, randomGamma, randomPoisson } from '@summand/numerics';
import { checkSupport, NOT_NEGATIVE } from './support.js';

export type NegativeBinomialOptions = {
  /** The shape θ. The larger it is, the nearer the counts are to Poisson's. The default is to estimate it. */
  readonly theta?: number;
};

const FIRST_THETA = 2;
const LEAST_THETA = 1e-3;
const MOST_THETA = 1e6;

/** For counts that vary more than Poisson counts do. */
export function negativeBinomial(options: NegativeBinomialOptions = {}): Loss {
  const { theta = FIRST_THETA } = options;
  const learn = (fit: PilotFit): Loss => ({ ...negativeBinomial({ theta: learnTheta(fit) }), learned: 1 });
  return {
    ...negativeBinomialReader(options),
    learn: options.theta === undefined ? learn : undefined,
    saturated: (response) => saturated(response, theta),
    simulate: (eta, _response, _dispersion, random) =>
      eta.map((value) => randomPoisson((Math.exp(value) * randomGamma(theta, random)) / theta, random)),
  };
}

/** What a saved model needs of it. */
export function negativeBinomialReader(options: NegativeBinomialOptions = {}): Loss {
  checkKeys('negative-binomial', options, ['theta']);
  const theta = checkNumber('theta', options.theta ?? FIRST_THETA, { above: 0 });
  return {
    name: 'negative-binomial',
    options,
    dispersion: 1,
    support: NOT_NEGATIVE,
    predictors: [{ scale: 'log rate' }],
    bind(response) {
      checkSupport('negative-binomial', NOT_NEGATIVE, response);
      const { values, weights } = response;
      const logs = values.map((y) => (y > 0 ? Math.log(y) : 0));
      return {
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < values.length; i++) {
            const y = values[i];
            const mean = Math.exp(eta[i]);
            const share = theta / (mean + theta);
            total += weights[i] * (y * (logs[i] - eta[i]) + (y + theta) * Math.log1p((mean - y) / (y + theta)));
            if (gradient) gradient[i] = weights[i] * share * (mean - y);
            if (curvature) curvature[i] = (weights[i] * share * mean * (y + theta)) / (mean + theta);
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map(Math.exp),
    link: (mean) => mean.map(Math.log),
    variance: (mean) => mean.map((value) => value + (value * value) / theta),
  };
}

/** Maximum likelihood, adjusted for the fitted means as if every row had the same leverage (after Cox and Reid, 1987). */
function learnTheta({ response, eta, degreesOfFreedom }: PilotFit): number {
  const used = Math.min(0.5, degreesOfFreedom / eta.length);
  const means = eta.map(Math.exp);
  const misfit = (logTheta: number): number => {
    const theta = Math.exp(logTheta);
    const logInformation = means.reduce((total, mean) => total - Math.log1p(mean / theta), 0);
    const loss = negativeBinomialReader({ theta }).bind(response).evaluate(eta);
    return loss - saturated(response, theta) + (used * logInformation) / 2;
  };
  return Math.exp(minimizeScalar(misfit, Math.log(LEAST_THETA), Math.log(MOST_THETA), 1e-3).x);
}

function saturated({ values, weights }: Response, theta: number): number {
  const atZero = logGamma(theta);
  return values.reduce((total, y, i) => {
    if (y === 0) return total;
    const ways = logGamma(y + theta) - atZero - logGamma(y + 1);
    return total + weights[i] * (ways - y * Math.log1p(theta / y) - theta * Math.log1p(y / theta));
  }, 0);
}
