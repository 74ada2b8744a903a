import type { FitMethod } from '../fit-method.js';
import { componentFlag } from '../flag-values.js';

export const method: FitMethod = {
  description: 'a regression forest that selects its columns, by false measurement error',
  plugins: async () => [(await import('@summand/screening')).screeningPlugin],
  async fit(table, { learner = 'forest', ...options }) {
    const { findLearner, memsel } = await import('@summand/screening');
    return memsel(table, { ...options, learner: findLearner(componentFlag(String(learner))) });
  },
};
