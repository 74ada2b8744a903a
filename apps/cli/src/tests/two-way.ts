import type { TwoWayOptions } from '@summand/hypothesis';
import { listFlag, numberFlag } from '../flag-values.js';
import { pick } from '../test-flags.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<TwoWayOptions> = {
  description: 'whether two factors, or their interaction, affect location',
  addFlags: (command) =>
    command
      .requiredOption('--target <column>', 'the response')
      .requiredOption('--by <columns>', 'the two factors, separated by a comma', listFlag)
      .option('--effect <name>', 'interaction (default), first or second')
      .option('--statistic <name>', 'welch (default), center, functional or printed')
      .option('--bandwidth <number>', 'of the kernel, in the units of the target', numberFlag),
  async run(table, flags) {
    const { twoWayTest } = await import('@summand/hypothesis');
    return twoWayTest(table, pick(flags, ['target', 'by', 'effect', 'statistic', 'bandwidth']));
  },
};
