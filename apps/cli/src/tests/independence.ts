import type { IndependenceOptions } from '@summand/hypothesis';
import { listFlag, numberFlag } from '../flag-values.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<IndependenceOptions> = {
  description: 'whether two columns, or two sets of columns, are independent',
  addFlags: (command) =>
    command
      .requiredOption('--x <columns>', 'one side: a column, or several separated by commas', listFlag)
      .requiredOption('--target <columns>', 'the other side', listFlag)
      .option('--statistic <name>', 'total (default), maximum or bartlett')
      .option('--reference <name>', 'permutation, or for bartlett asymptotic (its default)')
      .option('--draws <count>', 'permutations (default: 999)', numberFlag)
      .option('--degree <number>', 'the degree of the splines (default: 2)', numberFlag)
      .option('--knots <count>', 'interior knots (default: 2)', numberFlag)
      .option('--combine <name>', 'how the columns of a side combine: additive (default) or tensor')
      .option('--no-ranks', 'build the splines on the values, not on their ranks'),
  async run(table, { x, target, statistic, reference, draws, degree, knots, combine, ranks }, options) {
    const { independenceTest } = await import('@summand/hypothesis');
    return independenceTest(table, {
      x,
      target,
      statistic,
      reference,
      draws,
      degree,
      knots,
      combine,
      ranks,
      ...options,
    });
  },
};
