import type { FitMethod } from '../fit-method.js';

export const method: FitMethod = {
  description: 'a sparse additive Gaussian process with interactions: exact for up to 500 rows, and low-rank beyond',
  plugins: async () => [(await import('@summand/bayes')).bayesPlugin],
  fit: async (table, options) => (await import('@summand/bayes')).additiveGp(table, options),
};
