// Tuners that read the training fit and its degrees of freedom. n is the number of observations and D the deviance.
import {
  checkKeys,
  checkNumber,
  quote,
  SummandError,
  type Choice,
  type PathPoint,
  type Tuner,
  type TuningContext,
} from '@summand/kernel';
import { lowest, observationCount } from '@summand/numerics/internal';
import { kFold } from './k-fold.js';

/**
 * Mallows's Cp, D/n + 2σ²·df/n. Unless `variance` gives σ² or the family fixes it, it is D/(n − df − 1) at the
 * cross-validated λ, since with more coefficients than rows there is no full model to take it from.
 */
export function cp(options: { readonly variance?: number } = {}): Tuner {
  checkKeys('cp', options, ['variance']);
  if (options.variance !== undefined) checkNumber('variance', options.variance, { above: 0 });
  return {
    name: 'cp',
    options: { ...options },
    async choose(context) {
      const n = observationCount(context.response);
      const variance = options.variance ?? context.loss.dispersion ?? (await estimateVariance(context));
      return minimise('Cp', context, (point) => (point.deviance + 2 * variance * point.degreesOfFreedom) / n);
    },
  };
}

/** Generalised cross-validation, (D/n)/(1 − df/n)², among fits with df < n (Craven and Wahba, 1979). */
export function gcv(options: Record<string, never> = {}): Tuner {
  checkKeys('gcv', options, []);
  return {
    name: 'gcv',
    choose(context) {
      const n = observationCount(context.response);
      return minimise('GCV', context, ({ deviance, degreesOfFreedom: df }) =>
        df < n ? deviance / n / (1 - df / n) ** 2 : Infinity,
      );
    },
  };
}

/** Akaike's criterion, −2·log-likelihood + 2·df. */
export function aic(options: Record<string, never> = {}): Tuner {
  checkKeys('aic', options, []);
  return informationCriterion('aic', (point) => 2 * point.degreesOfFreedom);
}

/** Schwarz's criterion, −2·log-likelihood + df·log n. */
export function bic(options: Record<string, never> = {}): Tuner {
  checkKeys('bic', options, []);
  return informationCriterion(
    'bic',
    (point, { response }) => point.degreesOfFreedom * Math.log(observationCount(response)),
  );
}

/** Extended BIC (Chen and Chen, 2008): BIC + 2γ·log C(candidate terms, selected terms). The default γ is 0.5. */
export function ebic(options: { readonly gamma?: number } = {}): Tuner {
  checkKeys('ebic', options, ['gamma']);
  const gamma = checkNumber('gamma', options.gamma ?? 0.5, { min: 0 });
  const tuner = informationCriterion('ebic', ({ degreesOfFreedom, termCount }, { response, candidateCount }) => {
    let logModels = 0;
    for (let k = 0; k < termCount; k++) logModels += Math.log((candidateCount - k) / (k + 1));
    return degreesOfFreedom * Math.log(observationCount(response)) + 2 * gamma * logModels;
  });
  return { ...tuner, options: { gamma } };
}

/**
 * With an unknown dispersion, −2·log-likelihood is n·log(D/n) up to a constant. That falls without bound as a fit
 * nears interpolation, so fits with df ≥ n − 1 are ruled out.
 */
function informationCriterion(name: string, charge: (point: PathPoint, context: TuningContext) => number): Tuner {
  return {
    name,
    choose(context) {
      const n = observationCount(context.response);
      const { dispersion } = context.loss;
      return minimise(name.toUpperCase(), context, (point) => {
        if (dispersion !== undefined) return point.deviance / dispersion + charge(point, context);
        if (point.degreesOfFreedom >= n - 1) return Infinity;
        return n * Math.log(Math.max(point.deviance / n, Number.MIN_VALUE)) + charge(point, context);
      });
    },
  };
}

function minimise(criterion: string, { points }: TuningContext, score: (point: PathPoint) => number): Choice {
  const scores = points.map(score);
  return { index: lowest(scores), criterion, scores };
}

/** If the cross-validated fit leaves no residual degrees of freedom, the nearest sparser one that does stands in. */
async function estimateVariance(context: TuningContext): Promise<number> {
  const { index } = await kFold().choose(context);
  const residualDf = (point: PathPoint): number => observationCount(context.response) - point.degreesOfFreedom - 1;
  const point = context.points.slice(0, index + 1).findLast((candidate) => residualDf(candidate) >= 1);
  if (point) return point.deviance / residualDf(point);
  const target = quote(context.response.name);
  throw new SummandError(
    'too-few-rows',
    `Cp has too few rows to estimate the variance of ${target}. Pass cp({ variance }).`,
  );
}
