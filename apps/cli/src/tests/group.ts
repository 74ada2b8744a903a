import type { GroupTestOptions } from '@summand/hypothesis';
import { listFlag } from '../flag-values.js';
import { addWindowFlags, WINDOW, pick } from '../test-flags.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<GroupTestOptions> = {
  description: 'whether a group of covariates affects the mean in any way, given others',
  addFlags: (command) =>
    addWindowFlags(
      command
        .requiredOption('--target <column>', 'the response')
        .requiredOption('--columns <columns>', 'the group to test', listFlag)
        .option('--given <columns>', 'the covariates of the null model', listFlag),
    ),
  async run(table, flags, options) {
    const { groupTest } = await import('@summand/hypothesis');
    return groupTest(table, { ...pick(flags, [...WINDOW, 'target', 'columns', 'given']), ...options });
  },
};
