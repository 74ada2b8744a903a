import type { ShapeOptions } from '@summand/hypothesis';
import { addOneWayFlags, ONE_WAY, pick } from '../test-flags.js';
import type { TestKind } from '../test-kind.js';

export const kind: TestKind<ShapeOptions> = {
  description: 'whether groups of positive values have the same shape',
  addFlags: (command) => addOneWayFlags(command).option('--statistic <name>', 'log-scale (default) or functional'),
  async run(table, flags, options) {
    const { shapeTest } = await import('@summand/hypothesis');
    return shapeTest(table, { ...pick(flags, [...ONE_WAY, 'statistic']), ...options });
  },
};
