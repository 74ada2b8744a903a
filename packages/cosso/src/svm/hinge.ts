import { checkKeys, checkNumber, quote, SummandError, type Loss, type Tuner } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';

export type HingeOptions = {
  /** What a unit of hinge loss costs in the earlier class and in the later one. */
  readonly costs?: readonly number[];
  /** The slope of the logistic curve that turns scores into probabilities (after Platt, 1999). */
  readonly slope?: number;
};

/** Σw[1 − yf]₊ for labels ±1. A score of zero has the probability at which the two errors cost the same. */
export function hinge(options: HingeOptions = {}): Loss {
  checkKeys('hinge', options, ['costs', 'slope']);
  const costs = [0, 1].map((k) => checkNumber('Each cost', options.costs ? options.costs[k] : 1, { above: 0 }));
  const slope = checkNumber('slope', options.slope ?? 1, { min: 0 });
  return {
    name: 'hinge',
    options: { costs, slope },
    target: 'binary',
    nonSmooth: true,
    bind: ({ values, weights }) => ({
      evaluate(eta, gradient, curvature) {
        let total = 0;
        for (let i = 0; i < values.length; i++) {
          const sign = 2 * values[i] - 1;
          const weight = sign * eta[i] < 1 ? weights[i] * costs[values[i]] : 0;
          total += weight * (1 - sign * eta[i]);
          if (gradient) gradient[i] = -sign * weight;
        }
        curvature?.fill(0);
        return total;
      },
    }),
    mean: (eta) => eta.map((score) => 1 / (1 + (costs[1] / costs[0]) * Math.exp(-slope * score))),
  };
}

/**
 * Generalised comparative Kullback-Leibler distance (Wahba, 1999): the loss that is expected on the training rows when
 * the column `probabilities` holds the true probability of the later class. It is for simulations.
 */
export function gckl(options: { readonly probabilities: string }): Tuner {
  checkKeys('gckl', options, ['probabilities']);
  const { probabilities } = options;
  if (typeof probabilities !== 'string')
    throw new SummandError('invalid-option', 'gckl needs "probabilities", the name of a column.');
  return {
    name: 'gckl',
    options: { probabilities },
    columns: [probabilities],
    check(loss) {
      if (loss.target !== 'binary') throw new SummandError('incompatible', 'gckl needs a target with two classes.');
    },
    choose({ table, loss, response, points, predictor }) {
      const p = table.numbers(probabilities);
      if (!p.every((value) => value >= 0 && value <= 1))
        throw new SummandError('invalid-data', `Column ${quote(probabilities)} must hold a probability in every row.`);
      const sides = [0, 1].map((y) =>
        loss.bind({
          ...response,
          values: p.map(() => y),
          weights: response.weights.map((w, i) => w * (y ? p[i] : 1 - p[i])),
        }),
      );
      const scores = points.map((_, k) => {
        const eta = predictor(k);
        return (sides[0].evaluate(eta) + sides[1].evaluate(eta)) / p.length;
      });
      return { index: lowest(scores), criterion: 'GCKL', scores };
    },
  };
}
