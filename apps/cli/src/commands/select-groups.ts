import type { GroupSelectionOptions } from '@summand/hypothesis';
import { quote, SummandError } from '@summand/kernel';
import { listFlag, numberFlag, repeatedFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';
import { withRun } from '../run.js';
import { addWindowFlags, pick, WINDOW } from '../test-flags.js';

const PASSED = [...WINDOW, 'target', 'level', 'recount', 'slices', 'directions', 'projected'] as const;

export const register: Register = (program) => {
  const command = program
    .command('select-groups')
    .description('select the groups of covariates that affect the mean, by backward elimination')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the response')
    .option(
      '--group <name=columns>',
      'a group, such as bill=length,depth; may be repeated (default: each column)',
      repeatedFlag,
    )
    .option('--level <rate>', 'the false discovery rate to aim at (default: 0.05)', numberFlag)
    .option('--recount', 'count only the groups that are left, as the paper does; it selects more, and more wrongly')
    .option('--slices <count>', 'of sliced inverse regression (default: 10)', numberFlag)
    .option('--directions <count>', 'how many of its directions to keep (default: tested)', numberFlag)
    .option('--projected', "test each group's projection on them, in place of its columns");
  addCommonFlags(addWindowFlags(command)).action(
    async (file: string, flags: CommonFlags & GroupSelectionOptions & { group?: string[] }) => {
      const groups = flags.group && groupsOf(flags.group);
      const { selectGroups } = await import('@summand/hypothesis');
      const table = await readInput(file, flags);
      const result = await withRun(flags, (run) =>
        selectGroups(withoutIgnored(table, flags.ignore), { ...pick(flags, PASSED), groups, ...run }),
      );
      report(flags, {
        text: () => result.summary(),
        json: () => result,
        warnings: [...table.warnings, ...result.warnings],
      });
    },
  );
};

/** A group with no name is called by its list of columns. */
function groupsOf(texts: readonly string[]): Record<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const text of texts) {
    const at = text.indexOf('=');
    const name = at > 0 ? text.slice(0, at) : text;
    if (groups.has(name)) throw new SummandError('invalid-option', `Two groups are named ${quote(name)}.`);
    groups.set(name, listFlag(text.slice(at + 1)));
  }
  return Object.fromEntries(groups);
}
