import type { ComparedMethod, CompareOptions } from '@summand/evaluate';
import { checkChoice, Registry } from '@summand/kernel';
import { addDataFlags, dataOptions, given, plainFamily, type DataFlags } from '../data-flags.js';
import { listFlag, numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';
import { fitMethods, loadPlugins } from '../plugins.js';
import { withRun } from '../run.js';

interface CompareFlags extends CommonFlags, DataFlags {
  readonly methods?: string[];
  readonly folds?: number;
}

const ALWAYS = ['constant', 'linear'];
const USUAL = ['auto', 'spam', 'gam'];

export const register: Register = (program) => {
  const command = program
    .command('compare')
    .description('cross-validate several methods on the same folds, beside a constant and a linear model')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the column to explain')
    .option(
      '--methods <names>',
      `methods of "summand fit", separated by commas (default: ${USUAL.join(',')})`,
      listFlag,
    )
    .option('--folds <count>', 'of cross-validation (default: 5)', numberFlag);
  addCommonFlags(addDataFlags(command)).action(async (file: string, flags: CompareFlags) => {
    const [{ compare }, known] = await Promise.all([import('@summand/evaluate'), fitMethods()]);
    const names = (flags.methods ?? USUAL).map((name) => checkChoice('method', name, [...known.keys(), ...ALWAYS]));
    const fitOf =
      (name: string): ComparedMethod =>
      (table, options) =>
        known.get(name)!.fit(table, { ...options });
    const methods = Object.fromEntries(names.filter((name) => known.has(name)).map((name) => [name, fitOf(name)]));
    const loss = flags.family;
    const family = plainFamily(loss) ?? (loss && new Registry(await loadPlugins(flags.plugin)).loss(loss));
    const table = await readInput(file, flags);
    const result = await withRun(flags, (run) =>
      compare(table, given({ ...dataOptions(flags), family, methods, folds: flags.folds, ...run }) as CompareOptions),
    );
    report(flags, {
      text: () => result.summary(),
      json: () => result,
      warnings: [...table.warnings, ...result.warnings],
    });
  });
};
