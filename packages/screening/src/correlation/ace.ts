// Maximum correlation by alternating conditional expectations (Breiman and Friedman, 1985; Huang, 2016, section 2.4).
import type { JsonObject } from '@summand/kernel';
import { averageRanks } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';
import { standardised } from '../screen/columns.js';
import { marginalMethod } from '../screen/marginal.js';
import type { Screener } from '../screen/screener.js';
import { MOST_LABELS, supersmoother } from './supersmoother.js';

const MOST_ROUNDS = 20;
const LEAST_GAIN = 1e-3;

/** MC-SIS with the supersmoother in place of splines. The score is 1 − mean (θ(y) − φ(x))². */
export function aceSis(): Screener {
  return aceMethod.screener({});
}

export const aceMethod = /* @__PURE__ */ marginalMethod<JsonObject>('ace', {
  classes: 'together',
  prepare({ values, classes }) {
    const onTarget = supersmoother(values, classes !== undefined);
    const start = standardised(averageRanks(values));
    // A column that acts only on the spread is uncorrelated with every monotone start.
    const blend = standardised(start.map((value) => value + value * value * (classes?.length === 2 ? 0 : 1)));
    return {
      mostLabels: MOST_LABELS,
      score(x) {
        const onColumn = supersmoother(x, false);
        let [theta, best] = [blend, -Infinity];
        for (let round = 0; round < MOST_ROUNDS; round++) {
          const phi = onColumn(theta);
          const explained = 1 - theta.reduce((total, value, i) => total + (value - phi[i]) ** 2, 0) / x.length;
          const gain = explained - best;
          best = Math.max(best, explained);
          const next = onTarget(phi);
          if (gain < LEAST_GAIN || isConstant(next)) break;
          theta = standardised(next);
        }
        return Math.max(0, best);
      },
    };
  },
});
