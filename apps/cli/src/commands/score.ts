import type { ScoreOptions } from '@summand/evaluate';
import type { ModelInput } from '@summand/kernel';
import { numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { checkNotIgnored, readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';
import { loadPlugins, openModel } from '../plugins.js';
import type { AnyModel } from '../prediction-columns.js';
import { pick } from '../test-flags.js';

const PASSED = ['target', 'event', 'weights', 'weightsAre', 'groups', 'time', 'by', 'interval'] as const;

type ScoreFlags = CommonFlags & Pick<ScoreOptions, (typeof PASSED)[number]>;

export const register: Register = (program) => {
  const command = program
    .command('score')
    .description('measure how well a saved model predicts a table whose target is known')
    .argument('<model>', 'a model saved by --out')
    .argument('<file>', 'a table with the target and the columns that the model uses, or - for standard input')
    .option('--by <column>', 'also score each value of this column')
    .option('--weights <column>', 'row weights')
    .option('--weights-are <meaning>', 'counts, precision or sampling (default: as in training, or sampling)')
    .option('--groups <column>', 'labels of rows that belong together, for the standard error')
    .option('--time <column>', 'numbers or dates that order the rows, for the standard error')
    .option('--interval <level>', 'the level of the prediction intervals to check (default: 0.9)', numberFlag)
    .option('--target <column>', 'the target, if it has another name than in training')
    .option('--event <column>', 'the column that marks events, if it has another name than in training');
  addCommonFlags(command).action(async (saved: string, file: string, flags: ScoreFlags) => {
    const [{ score }, { outcomeOf }] = await Promise.all([
      import('@summand/evaluate'),
      import('@summand/evaluate/internal'),
    ]);
    const [model, plugins] = [await openModel(saved, flags.plugin), await loadPlugins(flags.plugin)];
    const { targets, classes, event } = outcomeOf(model, plugins);
    const truths = (flags.target === undefined ? targets : [flags.target]).map((name): ModelInput =>
      classes ? { name, type: 'factor', levels: classes } : { name, type: 'numeric' },
    );
    const inputs = [...new Map([...truths, ...model.inputs].map((input) => [input.name, input])).values()];
    checkNotIgnored(inputs, flags);
    const table = await readInput(file, { event, ...flags } as ScoreFlags, [
      ...inputs,
      ...((model as AnyModel).spreadInputs ?? []),
    ]);
    const result = score(model, table, { ...pick(flags, PASSED), plugins });
    report(flags, {
      text: () => result.summary(),
      json: () => result,
      warnings: [...table.warnings, ...result.warnings],
    });
  });
};
