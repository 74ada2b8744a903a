import { SummandError } from '@summand/kernel';
import type { IdentifiabilityOptions } from '@summand/mmd-pooling';
import { listFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';
import { pick } from '../test-flags.js';

export const register: Register = (program) => {
  const command = program
    .command('identify')
    .description("find the strata in which a site's measurement shift can be told from its biases")
    .argument('<file>', 'a causal graph: a table with a row for each arrow, and two columns, cause and effect')
    .requiredOption('--measurement <node>', 'what the sites measure')
    .requiredOption('--biases <nodes>', 'the nodes for differences in population and selection', listFlag)
    .option('--unobserved <nodes>', 'nodes that cannot be adjusted for', listFlag)
    .option('--given <nodes>', 'check these covariates, in place of finding the fewest', listFlag);
  addCommonFlags(command).action(async (file: string, flags: CommonFlags & IdentifiabilityOptions) => {
    const { checkIdentifiability } = await import('@summand/mmd-pooling');
    const table = await readInput(file, { ...flags, given: undefined } as CommonFlags);
    const { columns } = withoutIgnored(table, flags.ignore);
    const [causes, effects] = columns.map((column) =>
      column.type === 'numeric'
        ? Array.from(column.values, (value) => (Number.isNaN(value) ? '' : String(value)))
        : Array.from(column.codes, (code) => column.levels[code] ?? ''),
    );
    if (columns.length !== 2 || [...causes, ...effects].includes(''))
      throw new SummandError(
        'invalid-data',
        'The graph needs two columns, cause and effect, with a name in every cell.',
      );
    const edges = causes.map((cause, i) => [cause, effects[i]] as const);
    const result = checkIdentifiability(edges, pick(flags, ['measurement', 'biases', 'unobserved', 'given']));
    report(flags, { text: () => result.message, json: () => result, warnings: table.warnings });
  });
};
