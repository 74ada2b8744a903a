import type { MultiSiteLassoOptions } from '@summand/mmd-pooling';
import { listFlag, numberFlag } from '../flag-values.js';
import { addComponentFlags, componentsOf, type ComponentFlags } from '../component-flags.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { withRun } from '../run.js';
import { pick } from '../test-flags.js';

const PASSED = [
  'target',
  'positive',
  'site',
  'columns',
  'alpha',
  'lambda',
  'folds',
  'standardize',
  'alike',
  'holdOut',
] as const;

type Flags = CommonFlags & ComponentFlags & Pick<MultiSiteLassoOptions, (typeof PASSED)[number]> & { out?: string };

export const register: Register = (program) => {
  const command = program
    .command('multi-site-lasso')
    .description('fit sparse linear models to several sites, which share what features they can')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the response')
    .requiredOption('--site <column>', 'the column that says where each row was measured')
    .option(
      '--positive <label>',
      'of two classes, the one whose probability is modelled (default: the later in sort order)',
    )
    .option('--columns <columns>', 'the features (default: every other numeric column)', listFlag)
    .option(
      '--alpha <number>',
      'from 0, the same features everywhere, to 1, separate lassos (default: by rule)',
      numberFlag,
    )
    .option('--lambda <number>', 'the penalty, on the scale of the sum of squares (default: validated)', numberFlag)
    .option('--folds <count>', 'of cross-validation (default: 10)', numberFlag)
    .option('--no-standardize', 'penalise the features in their own units')
    .option(
      '--alike <index>',
      "the Jaccard index at which the sites' features count as alike (default: 1/3)",
      numberFlag,
    )
    .option('--hold-out <share>', 'rows to keep back, for testing whether the selected features pool', numberFlag)
    .option('--out <file>', 'save the model as JSON');
  addCommonFlags(addComponentFlags(command, 'family', 'penalty', 'tuner')).action(
    async (file: string, flags: Flags) => {
      checkOutputPath(flags.out, [file]);
      const { multiSiteLasso } = await import('@summand/mmd-pooling');
      const components = await componentsOf(flags);
      const table = await readInput(file, flags);
      const model = await withRun(flags, (run) =>
        multiSiteLasso(withoutIgnored(table, flags.ignore), { ...pick(flags, PASSED), ...components, ...run }),
      );
      if (flags.out !== undefined)
        (await import('@summand/io/node')).writeWholeFile(flags.out, `${JSON.stringify(model)}\n`);
      report(flags, {
        text: () => [model.summary(), model.pooling?.summary()].filter(Boolean).join('\n\n'),
        json: () => ({ ...model }),
        warnings: [...table.warnings, ...model.warnings],
      });
    },
  );
};
