import type { FitMethod } from '../fit-method.js';
import { listFlag } from '../flag-values.js';

export const method: FitMethod = {
  description: 'curves for several targets, on shared columns; name them as --target a,b',
  plugins: async () => [(await import('@summand/spam')).spamPlugin],
  async fit(table, { target, ...options }) {
    const { multiResponseSpam } = await import('@summand/spam');
    return multiResponseSpam(table, { targets: table.has(target) ? [target] : listFlag(target), ...options });
  },
};
