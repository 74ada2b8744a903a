import type { LocationOptions } from '@summand/hypothesis';
import { addOneWayFlags, ONE_WAY, pick } from '../test-flags.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<LocationOptions> = {
  description: 'whether groups have the same location, even with heavy tails',
  addFlags: (command) =>
    addOneWayFlags(command).option('--statistic <name>', 'welch (default), functional, center or printed'),
  async run(table, flags, options) {
    const { locationTest } = await import('@summand/hypothesis');
    return locationTest(table, { ...pick(flags, [...ONE_WAY, 'statistic']), ...options });
  },
};
