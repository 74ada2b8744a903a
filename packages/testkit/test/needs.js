// The options and data of the components that cannot do with the defaults of their suite.
const rows = (value) => Array.from({ length: 60 }, (_, i) => value(i));
const [x, z] = [rows((i) => Math.sin(i) ** 3), rows((i) => Math.cos(2.3 * i))];
const labels = rows((i) => 'abcab'[i % 5]);
const numbers = (value) => Float64Array.from(rows(value));
const response = (extra) => ({
  name: 'y',
  values: numbers((i) => 1 + ((7 * i) % 23)),
  weights: numbers((i) => 1 + (i % 3) / 2),
  extra,
});

export const needs = {
  basis: {
    by: { data: { x, labels } },
    'by-task': { options: { basis: { name: 'natural-spline' } }, data: { x, labels } },
    factor: { data: { labels } },
    fourier: { options: { period: 0.7 } },
    tensor: { options: { margins: [{ name: 'natural-spline' }, { name: 'linear' }] }, data: { x, z } },
  },
  smoother: {
    'periodic-spline': { options: { period: 10 } },
    // A constrained fit cannot be linear, so it must say so wherever a linear smoother is wanted.
    'shaped-spline': { options: { shape: 'increasing' }, refusal: /is not linear in the response/ },
  },
  tuner: {
    gckl: {
      options: { probabilities: 'p' },
      data: {
        signal: x,
        p: x.map((value) => 0.5 + 0.45 * value),
        y: x.map((value, i) => (0.9 * value > z[i] ? 'b' : 'a')),
      },
    },
  },
  loss: {
    'poisson-identity': { response: response(), eta: numbers((i) => 1 + (i % 7)) },
    // It is what a saved SPOT model predicts with, and nothing can be fitted to it.
    'transformed-response': { options: { y: [0, 9], h: [-1, 1] }, refusal: /only predicts/ },
    cox: { response: response([{ name: 'event', values: numbers((i) => Number(i % 4 > 0)) }]) },
  },
};
