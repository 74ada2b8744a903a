// The normal likelihood with two predictors, the mean μ and log σ: (y − μ)²/2σ² + log σ (Harvey, 1976; Smyth, 1989).
import { checkKeys, type Loss, type Response } from '@summand/kernel';
import { meanAndVariance } from '@summand/numerics';
import { gaussian, halfDeviance } from './families.js';
import { gamma } from './gamma.js';

/** A squared residual is kept above this share of its variance, since the gamma family takes no zero. */
const LEAST_SQUARE = 1e-8;

/** For a target whose spread, and not only its mean, depends on the columns. */
export function locationScale(options: Record<string, never> = {}): Loss {
  return {
    ...locationScaleReader(options),
    start({ values, weights }) {
      const [mean, variance] = meanAndVariance(values, weights);
      return [mean, Math.log(variance) / 2];
    },
    // Given the spread, the mean is a weighted least-squares fit. Given the mean, squared residuals are gamma with mean σ².
    separate(output, { response, eta, degreesOfFreedom }) {
      const { values, weights } = response;
      const variances = eta.subarray(values.length).map((value) => Math.exp(2 * value));
      if (output === 0) {
        const precisions = variances.map((variance) => 1 / variance);
        const [average] = meanAndVariance(precisions, weights);
        const scaled = weights.map((weight, i) => (weight * precisions[i]) / average);
        return { loss: gaussian(), response: { ...response, weights: scaled }, multiplier: 1 };
      }
      const left = 1 - Math.min(0.5, degreesOfFreedom / values.length);
      const { counts, precisions } = readWeights(response);
      const squares = values.map((y, i) =>
        Math.max((precisions[i] * (y - eta[i]) ** 2) / left, LEAST_SQUARE * variances[i]),
      );
      return { loss: gamma(), response: { ...response, values: squares, weights: counts }, multiplier: 0.5 };
    },
    saturated: () => 0,
    simulate(eta, response, _dispersion, random) {
      const { precisions } = readWeights(response);
      return precisions.map(
        (own, i) => eta[i] + (Math.exp(eta[precisions.length + i]) * random.normal()) / Math.sqrt(own),
      );
    },
  };
}

/** What a saved model needs of it. */
export function locationScaleReader(options: Record<string, never> = {}): Loss {
  checkKeys('location-scale', options, []);
  return {
    name: 'location-scale',
    predictors: [{ name: 'mean' }, { name: 'spread', scale: 'log standard deviation', describesNoise: true }],
    measure: halfDeviance('negative log likelihood'),
    bind(response) {
      const { values } = response;
      const { counts, precisions } = readWeights(response);
      return {
        outputs: 2,
        evaluate(eta, gradient, curvature) {
          const n = values.length;
          let total = 0;
          for (let i = 0; i < n; i++) {
            const precision = precisions[i] * Math.exp(-2 * eta[n + i]);
            const miss = eta[i] - values[i];
            total += counts[i] * (eta[n + i] + (precision * miss * miss + Math.log((2 * Math.PI) / precisions[i])) / 2);
            if (gradient) {
              gradient[i] = counts[i] * precision * miss;
              gradient[n + i] = counts[i] * (1 - precision * miss * miss);
            }
            if (curvature) {
              curvature[i] = counts[i] * precision;
              curvature[n + i] = 2 * counts[i];
            }
          }
          return total;
        },
      };
    },
    mean: (eta) => eta.map((value, at) => (2 * at < eta.length ? value : Math.exp(value))),
  };
}

/** A precision weight divides the variance of its row. Any other says how many rows it counts for. */
function readWeights({ weights, weightsAre }: Response): Record<'counts' | 'precisions', Float64Array> {
  const ones = weights.map(() => 1);
  return weightsAre === 'precision' ? { counts: ones, precisions: weights } : { counts: weights, precisions: ones };
}
