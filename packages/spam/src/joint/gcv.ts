import { checkKeys, quote, SummandError, type Tuner } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';

/** GCV over all N values of all tasks, (RSS/N)/(1 − df/N)², among fits with df < N (Liu, Lafferty and Wasserman, 2008). */
export function multiTaskGcv(options: Record<string, never> = {}): Tuner {
  checkKeys('multiTaskGcv', options, []);
  return {
    name: 'multi-task-gcv',
    check(loss) {
      if (loss.quadratic) return;
      throw new SummandError(
        'incompatible',
        `Multi-task GCV needs squared error, not ${quote(loss.name)}. Use kFold().`,
      );
    },
    choose({ points, table, response }) {
      const count = table.rowCount * (1 + (response.extra?.length ?? 0));
      const scores = points.map(({ deviance, degreesOfFreedom: df }) =>
        df < count ? deviance / count / (1 - df / count) ** 2 : Infinity,
      );
      return { index: lowest(scores), criterion: 'multi-task GCV', scores };
    },
  };
}
