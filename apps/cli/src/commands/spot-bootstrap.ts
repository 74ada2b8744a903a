import { printable, Registry, type Column, type Component, type Json } from '@summand/kernel';
import type { SpotBootstrap } from '@summand/spam';
import { componentFlag, listFlag, numberFlag, settingFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { loadPlugins } from '../plugins.js';
import { withRun } from '../run.js';
import { pick } from '../test-flags.js';

interface Flags extends CommonFlags {
  readonly target: string;
  readonly resamples?: number;
  readonly weights?: string;
  readonly columns?: string[];
  readonly basis?: Component;
  readonly penalty?: Component;
  readonly tuner?: Component;
  readonly lambda?: number;
  readonly set?: Record<string, Json>;
  readonly out?: string;
  readonly plot?: string;
}

const PASSED = ['target', 'resamples', 'weights', 'columns', 'ignore', 'lambda'] as const;

export const register: Register = (program) => {
  const command = program
    .command('spot-bootstrap')
    .description('fit SPOT, and show how its curves vary over bootstrap samples of the rows')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the column to explain')
    .option('--resamples <count>', 'how many bootstrap samples (default: 20)', numberFlag)
    .option('--weights <column>', 'row weights')
    .option('--columns <columns>', 'the only columns that may enter, separated by commas', listFlag)
    .option('--basis <name>', 'a basis by name, with any options: bspline:df=8', componentFlag)
    .option('--penalty <name>', 'a penalty in place of SICA: group-lasso', componentFlag)
    .option('--tuner <name>', 'a tuner by name: k-fold:folds=5', componentFlag)
    .option('--lambda <number>', 'fit at this λ, with no tuning; SICA then needs --set a=NUMBER', numberFlag)
    .option('--set <name=value>', 'any other option of spot; may be repeated', settingFlag)
    .option('--out <file>', 'save the model as JSON')
    .option('--plot <file>', 'draw the curves, as SVG');
  addCommonFlags(command).action(async (file: string, flags: Flags) => {
    checkOutputPath(flags.out, [file]);
    checkOutputPath(flags.plot, [file, flags.out]);
    const [{ spotBootstrap }, { formatTable }, { writeWholeFile }] = await Promise.all([
      import('@summand/spam'),
      import('@summand/additive'),
      import('@summand/io/node'),
    ]);
    const { basis, penalty, tuner } = flags;
    const registry = new Registry((basis ?? penalty ?? tuner) ? await loadPlugins(flags.plugin) : []);
    const given = {
      ...pick(
        flags,
        PASSED.filter((key) => flags[key] !== undefined),
      ),
      ...(basis && { basis: registry.basis(basis) }),
      ...(penalty && { penalty: registry.penalty(penalty) }),
      ...(tuner && { tuner: registry.tuner(tuner) }),
    };
    const table = await readInput(file, flags);
    const result = await withRun(flags, (run) => spotBootstrap(table, { ...flags.set, ...given, ...run }));
    const { model, terms, transformation } = result;
    if (flags.out !== undefined) writeWholeFile(flags.out, `${JSON.stringify(model)}\n`);
    if (flags.plot !== undefined) writeWholeFile(flags.plot, (await import('@summand/plot')).plotBootstrap(result));
    const shares = terms.map(({ name, selectedShare }) => [printable(name), `${Math.round(100 * selectedShare)}%`]);
    const heading = ['Term', `Kept in ${transformation.resamples.length} resamples`];
    report(flags, {
      text: () => [model.summary(), '', ...(terms.length > 0 ? formatTable([heading, ...shares], [1]) : [])].join('\n'),
      json: () => describe(result),
      warnings: [...new Set([...table.warnings, ...result.warnings])],
    });
  });
};

function describe({ model, transformation, terms }: SpotBootstrap): object {
  const cells = (column: Column): unknown =>
    column.type === 'numeric' ? column.values : Array.from(column.codes, (code) => column.levels[code] ?? null);
  return {
    n: model.statistics.rowCount,
    selected: model.selected,
    lambda: model.statistics.lambda,
    details: model.details,
    transformation,
    terms: terms.map((term) => ({
      ...term,
      at: Object.fromEntries(term.at.columns.map((column) => [column.name, cells(column)])),
    })),
  };
}
