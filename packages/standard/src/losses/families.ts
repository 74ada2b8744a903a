// The exponential families, with their canonical links. Each value is half the deviance.
import { checkKeys, checkNumber, type ErrorMeasure, type Loss, type PilotFit, type Response } from '@summand/kernel';
import { logGamma, randomBinomial, randomPoisson, sum } from '@summand/numerics';
import { observationCount } from '@summand/numerics/internal';
import { checkSupport, NOT_NEGATIVE, type Support } from './support.js';

const PROPORTIONS: Support = { needs: 'two classes or proportions from 0 to 1', includes: (y) => y >= 0 && y <= 1 };

/** Squared error, Σw(y − η)²/2. */
export function gaussian(options: Record<string, never> = {}): Loss {
  checkKeys('gaussian', options, []);
  return {
    name: 'gaussian',
    quadratic: true,
    measure: { name: 'root mean squared error', fromDeviance: Math.sqrt },
    variance: (mean) => mean.map(() => 1),
    saturated: ({ weights }, dispersion) =>
      (totalLog(weights) - weights.length * Math.log(2 * Math.PI * dispersion)) / 2,
    bind: ({ values, weights }) => ({
      evaluate(eta, gradient, curvature) {
        let total = 0;
        for (let i = 0; i < values.length; i++) {
          const miss = eta[i] - values[i];
          total += weights[i] * miss * miss;
          if (gradient) gradient[i] = weights[i] * miss;
        }
        curvature?.set(weights);
        return total / 2;
      },
    }),
    simulate: (eta, { weights }, dispersion, random) =>
      eta.map((mean, i) => mean + Math.sqrt(dispersion / weights[i]) * random.normal()),
  };
}

/** Logistic loss, for two classes or for proportions with the numbers of trials as weights. */
export function binomial(options: Record<string, never> = {}): Loss {
  checkKeys('binomial', options, []);
  return {
    name: 'binomial',
    target: 'binary',
    support: PROPORTIONS,
    dispersion: 1,
    predictors: [{ scale: 'log odds' }],
    measure: halfDeviance('log loss'),
    bind(response) {
      checkSupport('binomial', PROPORTIONS, response);
      const { values, weights } = response;
      const saturated = weightedTotal(response, (y) => timesLog(y) + timesLog(1 - y));
      return {
        saturated: -saturated,
        evaluate(eta, gradient, curvature) {
          let total = saturated;
          for (let i = 0; i < values.length; i++) {
            // In terms of the smaller probability, so that neither tail overflows or loses its digits.
            const size = Math.abs(eta[i]);
            const odds = Math.exp(-size);
            const smaller = odds / (1 + odds);
            const against = eta[i] > 0 ? 1 - values[i] : values[i];
            total += weights[i] * (Math.log1p(odds) + against * size);
            if (gradient) gradient[i] = weights[i] * (eta[i] > 0 ? against - smaller : smaller - against);
            if (curvature) curvature[i] = weights[i] * smaller * (1 - smaller);
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map(logistic),
    link: (mean) => mean.map((p) => Math.log(p / (1 - p))),
    variance: (mean) => mean.map((p) => p * (1 - p)),
    saturated: ({ values, weights }) =>
      weights.reduce(
        (total, n, i) => total + atOwnRate(n * values[i]) + atOwnRate(n - n * values[i]) - atOwnRate(n),
        0,
      ),
    simulate(eta, { classes, weights }, _dispersion, random) {
      return eta.map((value, i) => {
        const trials = classes ? 1 : Math.max(1, Math.round(weights[i]));
        return randomBinomial(trials, logistic(value), random) / trials;
      });
    },
  };
}

export type PoissonOptions = {
  /** How many times their mean the variance of the counts is. The default is 1. */
  readonly dispersion?: number;
  /** Estimate the dispersion from the fit, as quasi-Poisson does, but never below 1. It is set when the family is inferred. */
  readonly quasi?: boolean;
};

/** Poisson loss with the log link, for counts and rates. */
export function poisson(options: PoissonOptions = {}): Loss {
  checkKeys('poisson', options, ['dispersion', 'quasi']);
  const dispersion = checkNumber('dispersion', options.dispersion ?? 1, { above: 0 });
  return {
    name: 'poisson',
    support: NOT_NEGATIVE,
    ...((options.quasi ?? options.dispersion) !== undefined && { options: { ...options, dispersion } }),
    dispersion,
    learn: options.quasi ? (fit) => poisson({ dispersion: overdispersion(fit) }) : undefined,
    predictors: [{ scale: 'log rate' }],
    bind(response) {
      checkSupport('poisson', NOT_NEGATIVE, response);
      const { values, weights } = response;
      const logs = values.map((y) => (y > 0 ? Math.log(y) : 0));
      return {
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < values.length; i++) {
            const mean = Math.exp(eta[i]);
            total += weights[i] * (values[i] * (logs[i] - eta[i]) + (mean - values[i]));
            if (gradient) gradient[i] = weights[i] * (mean - values[i]);
            if (curvature) curvature[i] = weights[i] * mean;
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map(Math.exp),
    link: (mean) => mean.map(Math.log),
    variance: (mean) => mean,
    saturated: (response) => weightedTotal(response, atOwnRate),
    simulate: (eta, { weights }, _dispersion, random) =>
      eta.map(
        (value, i) => (dispersion * randomPoisson((weights[i] * Math.exp(value)) / dispersion, random)) / weights[i],
      ),
  };
}

/** Pearson's estimate, or 1 if it is not two standard errors above that. */
function overdispersion({ response, eta, degreesOfFreedom }: PilotFit): number {
  const { values, weights } = response;
  const left = Math.max(1, observationCount(response) - degreesOfFreedom);
  const estimate = sum(eta.map((log, i) => weights[i] * (values[i] - Math.exp(log)) ** 2 * Math.exp(-log) || 0)) / left;
  return estimate > 1 + 2 * Math.sqrt(2 / left) && estimate < Infinity ? estimate : 1;
}

/** The measure of a loss that is reported as it is, and not doubled into a deviance. */
export function halfDeviance(name: string): ErrorMeasure {
  return { name, fromDeviance: (deviance) => deviance / 2 };
}

export function logistic(eta: number): number {
  return 1 / (1 + Math.exp(-eta));
}

function totalLog(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) if (values[i] !== 1) total += Math.log(values[i]);
  return total;
}

function timesLog(y: number): number {
  return y > 0 ? y * Math.log(y) : 0;
}

/** The log of the Poisson probability of a count whose mean is that count. */
function atOwnRate(count: number): number {
  return timesLog(count) - count - logGamma(count + 1);
}

function weightedTotal({ values, weights }: Response, term: (y: number) => number): number {
  return values.reduce((total, y, i) => total + weights[i] * term(y), 0);
}
