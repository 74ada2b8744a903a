import { buildModel, prepareData } from '@summand/additive';
import { range, total, vector } from '../../kernel/test/helpers.js';

export const mean = (values) => total(values) / values.length;
export const logistic = (value) => 1 / (1 + Math.exp(-value));

/** A basis of the given functions, which learns nothing. */
export function basisOf(...functions) {
  return {
    name: 'given',
    learn: () => null,
    evaluate: (_, columns) =>
      functions.map((f) => columns[0].values.map((_, i) => f(...columns.map(({ values }) => values[i])))),
  };
}

/** A term with chosen coefficients. Its name lists its columns, as in `a:b`. */
export function termOf(name, basis, coefficients, means = [0], more = {}) {
  const term = { name, columns: name.split(':'), basis, state: null, ...more };
  return { term, coefficients: vector(coefficients), means: vector(means), degreesOfFreedom: coefficients.length };
}

/** The model of numbers that are chosen and not fitted, so that its answers can be worked out by hand. */
export function modelOf(table, options, intercept, terms, report = {}) {
  const statistics = { deviance: 25, nullDeviance: 100, candidateCount: 3, converged: true, ...report.statistics };
  return buildModel(
    prepareData(table, { target: 'y', ...options }),
    { intercept: vector(intercept), terms },
    { method: 'mine', title: 'My model', ...report, statistics },
  );
}

/** Normal errors with a mean and a log spread: two predictors, of which only the first takes an offset. */
export const locationScale = {
  name: 'location-scale',
  predictors: [{ name: 'mean' }, { name: 'spread' }],
  bind: ({ values }) => ({
    outputs: 2,
    evaluate: (eta) =>
      total(
        range(
          values.length,
          (i) => eta[values.length + i] + ((values[i] - eta[i]) / Math.exp(eta[values.length + i])) ** 2 / 2,
        ),
      ),
  }),
};
