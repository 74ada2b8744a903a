import { checkKeys, quote, SummandError, type Loss } from '@summand/kernel';
import { rowSoftmax } from '@summand/numerics/internal';
import { halfDeviance } from './families.js';

/**
 * The Hessian of a row lies between zero and twice its diagonal. Steps on this multiple of the diagonal neither
 * overshoot nor crawl.
 */
const CURVATURE_FACTOR = 1.5;

/** Multinomial logistic loss, with a predictor for every class. A penalty on a term spans all the classes. */
export function multinomial(options: Record<string, never> = {}): Loss {
  checkKeys('multinomial', options, []);
  return {
    name: 'multinomial',
    target: 'classes',
    dispersion: 1,
    predictors: [{ scale: 'log odds' }],
    measure: halfDeviance('log loss'),
    bind({ name, values, weights, classes }) {
      if (!classes) throw new SummandError('invalid-target', `The multinomial family needs classes in ${quote(name)}.`);
      const n = values.length;
      const shares = new Float64Array(classes.length);
      return {
        outputs: classes.length,
        evaluate(eta, gradient, curvature) {
          let total = 0;
          for (let i = 0; i < n; i++) {
            total += weights[i] * (rowSoftmax(eta, i, shares) - eta[values[i] * n + i]);
            for (let k = 0; k < shares.length; k++) {
              if (gradient) gradient[k * n + i] = weights[i] * (shares[k] - Number(k === values[i]));
              if (curvature) curvature[k * n + i] = CURVATURE_FACTOR * weights[i] * shares[k] * (1 - shares[k]);
            }
          }
          return total;
        },
      };
    },
    mean(eta, outputs) {
      const n = eta.length / outputs;
      const shares = new Float64Array(outputs);
      const probabilities = new Float64Array(eta.length);
      for (let i = 0; i < n; i++) {
        rowSoftmax(eta, i, shares);
        for (let k = 0; k < outputs; k++) probabilities[k * n + i] = shares[k];
      }
      return probabilities;
    },
    saturated: () => 0,
    link: (probabilities) => probabilities.map(Math.log),
    simulate(eta, { values }, _dispersion, random) {
      const shares = new Float64Array(eta.length / values.length);
      return values.map((_, i) => {
        rowSoftmax(eta, i, shares);
        let drawn = 0;
        for (let left = random.uniform() - shares[0]; left > 0 && drawn < shares.length - 1;) left -= shares[++drawn];
        return drawn;
      });
    },
  };
}
