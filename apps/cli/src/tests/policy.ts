import type { PolicyOptions } from '@summand/hypothesis';
import { addOneWayFlags, ONE_WAY, pick } from '../test-flags.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<PolicyOptions> = {
  description: 'whether groups have the same location, jointly with a covariate',
  addFlags: (command) =>
    addOneWayFlags(command)
      .requiredOption('--covariate <column>', 'a numeric column with the same law in every group')
      .option('--statistic <name>', 'welch (default) or functional'),
  async run(table, flags, options) {
    const { policyTest } = await import('@summand/hypothesis');
    return policyTest(table, { ...pick(flags, [...ONE_WAY, 'covariate', 'statistic']), ...options });
  },
};
