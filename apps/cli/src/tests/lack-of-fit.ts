import type { LackOfFitOptions } from '@summand/hypothesis';
import { listFlag, numberFlag } from '../flag-values.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<LackOfFitOptions> = {
  description: 'whether a constant, a line or a polynomial in one column is all there is to the mean',
  addFlags: (command) =>
    command
      .requiredOption('--x <column>', 'the column along which to look for a departure')
      .requiredOption('--target <column>', 'the response')
      .option(
        '--degree <number>',
        'the degree of the null polynomial: 0 for no effect, 1 for a line (default: 0)',
        numberFlag,
      )
      .option('--linear <columns>', 'further columns of the null model', listFlag)
      .option('--statistic <name>', 'neyman (default), cramer-von-mises or order-selection')
      .option('--direction <column>', 'test for this one departure')
      .option('--reference <name>', 'bootstrap (default), permutation, simulation or asymptotic')
      .option('--draws <count>', 'under the null hypothesis (default: 999)', numberFlag)
      .option('--terms <count>', 'the most cosines to look at (default: 100)', numberFlag)
      .option('--variance <number>', 'the variance of the noise, if it is known', numberFlag),
  async run(table, { x, target, degree, linear, statistic, direction, reference, draws, terms, variance }, options) {
    const { lackOfFitTest } = await import('@summand/hypothesis');
    return lackOfFitTest(table, {
      x,
      target,
      degree,
      linear,
      statistic,
      direction,
      reference,
      draws,
      terms,
      variance,
      ...options,
    });
  },
};
