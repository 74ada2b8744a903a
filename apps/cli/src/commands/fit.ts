import { basename } from 'node:path';
import type { ReadOptions } from '@summand/io';
import {
  checkChoice,
  Registry,
  SummandError,
  type Component,
  type Json,
  type RunOptions,
  type Table,
  type Tuner,
} from '@summand/kernel';
import { addDataFlags, dataOptions, given, plainFamily, type DataFlags } from '../data-flags.js';
import { describeModel } from '../describe-model.js';
import type { FitOptions } from '../fit-method.js';
import { componentFlag, listFlag, numberFlag, settingFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { helpList } from '../help.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { fitMethods, loadPlugins } from '../plugins.js';
import { withRun } from '../run.js';
import { fitScreened, keepFlag, screenerOf, type Outcome, type ScreenFlags } from '../screening.js';

interface FitFlags extends CommonFlags, DataFlags, ScreenFlags {
  readonly method?: string;
  readonly stability?: boolean;
  readonly inference?: boolean;
  readonly interactions?: string;
  readonly force?: string[];
  readonly increasing?: string[];
  readonly decreasing?: string[];
  readonly cyclic?: Record<string, number>;
  readonly basis?: Component;
  readonly penalty?: Component;
  readonly loss?: Component;
  readonly tuner?: Component;
  readonly smoother?: Component;
  readonly lambda?: number;
  readonly set?: Record<string, Json>;
  readonly bins?: boolean;
  readonly out?: string;
  readonly report?: string;
}

const BINNED_METHODS = ['auto', 'spam', 'gam'];

export const register: Register = async (program) => {
  const methods = await fitMethods();
  const command = program
    .command('fit')
    .description('find the columns that explain a target, and their shapes')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the column to explain')
    .option(
      '--method <name>',
      'one of the methods below (default: auto, or spam if a basis, penalty or tuner is named)',
    );
  addDataFlags(command)
    .option('--screen <name>', 'first keep the best columns by a method of "summand screen"', componentFlag)
    .option('--keep <count>', 'how many columns --screen keeps (default: n / ln n)', keepFlag)
    .option('--screen-folds <count>', 'folds that screen and fit anew, for the test error (default: 5)', numberFlag)
    .option('--interactions <which>', 'pairs of columns that act together: auto, none, all, or a list such as a:b,a:c')
    .option('--force <columns>', 'columns that stay in the model whatever the evidence', listFlag)
    .option('--increasing <columns>', 'columns in which the prediction never falls', listFlag)
    .option('--decreasing <columns>', 'columns in which the prediction never rises', listFlag)
    .option('--cyclic <periods>', 'columns that repeat, with their periods: hour=24,month=12', periodsFlag)
    .option('--inference', 'give each column a p-value that allows for the search, and widen the bands to match')
    .option('--stability', 'report how often each term is selected in halves of the rows')
    .option('--basis <name>', 'a basis by name, with any options: bspline:df=8', componentFlag)
    .option('--penalty <name>', 'a penalty by name: group-mcp:gamma=3', componentFlag)
    .option('--loss <name>', 'a loss by name, in place of --family', componentFlag)
    .option('--tuner <name>', 'a tuner by name: k-fold:folds=5,rule=one-standard-error', componentFlag)
    .option('--smoother <name>', 'a smoother by name: kernel:degree=1', componentFlag)
    .option('--lambda <number>', 'the strength of the penalty, in place of tuning it', numberFlag)
    .option('--set <name=value>', "any other option of the method's function; may be repeated", settingFlag)
    .option('--bins', 'keep each numeric column as 255 bins (default: for auto, spam and gam, above 600 MB of numbers)')
    .option('--no-bins', 'keep the exact values, however large the table')
    .option('--out <file>', 'save the model as JSON')
    .option('--report <file>', 'write a report with plots, as one HTML file')
    .addHelpText(
      'after',
      helpList(
        'Methods:',
        [...methods].map(([name, { description }]) => [name, description]),
      ),
    );
  addCommonFlags(command).action(async (file: string, flags: FitFlags) => {
    const isComposed = [flags.basis, flags.penalty, flags.tuner, flags.smoother, flags.lambda].some(
      (flag) => flag !== undefined,
    );
    const name = checkChoice('method', flags.method ?? (isComposed ? 'spam' : 'auto'), [...methods.keys()]);
    const method = methods.get(name)!;
    checkOutputPath(flags.out, [file]);
    checkOutputPath(flags.report, [file, flags.out]);
    const components = await makeComponents(flags);
    const screener = await screenerOf(flags);
    const table = await readInput(file, flags, [], binOptions(flags, name, components.tuner));
    const fit = async (run: RunOptions): Promise<Outcome> => {
      const options = given({ ...libraryOptions(flags, table), ...components, ...run });
      return screener
        ? fitScreened(method, table, options, screener, flags)
        : { model: await method.fit(table, options) };
    };
    const isPlain = !screener && Object.values(components).every((component) => typeof component === 'string');
    const { model, warnings = [], notes = [], extra } = await withRun(flags, fit, isPlain ? name : undefined);
    const { writeWholeFile } = await import('@summand/io/node');
    if (flags.out !== undefined) writeWholeFile(flags.out, `${JSON.stringify(model)}\n`);
    if (flags.report !== undefined) {
      const { htmlReport } = await import('@summand/plot');
      const name = file === '-' ? 'standard input' : basename(file);
      writeWholeFile(
        flags.report,
        htmlReport(model, { data: table, warnings: [...table.warnings, ...warnings], file: name }),
      );
    }
    report(flags, {
      text: () => [model.summary(), ...notes].join('\n'),
      json: () => ({ ...describeModel(model, table.rowCount), ...extra }),
      warnings: [...new Set([...table.warnings, ...warnings, ...model.warnings])],
    });
  });
};

/** Only predictors go in bins. */
function binOptions(
  { bins, screen, target, event, weights, offset, groups, time }: FitFlags,
  method: string,
  tuner?: Tuner,
): ReadOptions {
  const exact = [target, event, weights, offset, groups, time, ...(tuner?.columns ?? [])].filter(
    (name) => name !== undefined,
  );
  if (BINNED_METHODS.includes(method)) return { bins: bins ?? (screen ? false : 'auto'), exact };
  if (!bins) return {};
  throw new SummandError('invalid-option', `--bins is for the methods ${BINNED_METHODS.join(', ')}.`);
}

function libraryOptions(flags: FitFlags, table: Table): FitOptions {
  const { lambda, stability, interactions } = flags;
  const isWord = interactions === undefined || !interactions.includes(':');
  const pairs = isWord
    ? interactions && checkChoice('--interactions', interactions, ['auto', 'none', 'all'])
    : listFlag(interactions).map((pair) => splitPair(pair, table));
  return {
    ...flags.set,
    ...given({
      ...dataOptions(flags),
      lambda,
      stability,
      inference: flags.inference,
      interactions: pairs,
      force: flags.force,
      increasing: flags.increasing,
      decreasing: flags.decreasing,
      cyclic: flags.cyclic,
    }),
  };
}

function periodsFlag(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const periods = listFlag(text).map((item) => {
    const [, name, period] = /^(.+)=([^=]+)$/s.exec(item) ?? [];
    if (Number(period) > 0) return [name, Number(period)] as const;
    throw new SummandError('invalid-option', '--cyclic takes each column with its period, such as hour=24.');
  });
  return { ...earlier, ...Object.fromEntries(periods) };
}

/** At the first colon that has a column on each side, since a name may hold one too. */
function splitPair(pair: string, table: Table): string[] {
  const splits = [...pair.matchAll(/:/g)].map(({ index }) => [pair.slice(0, index), pair.slice(index + 1)]);
  return splits.find((names) => names.every((name) => table.has(name))) ?? pair.split(':');
}

async function makeComponents(flags: FitFlags): Promise<Record<string, unknown> & { tuner?: Tuner }> {
  const { basis, penalty, tuner, smoother, loss = flags.family } = flags;
  if (flags.loss && flags.family) throw new SummandError('invalid-option', 'Give --family or --loss, not both.');
  const family = plainFamily(loss);
  const needsPlugins = basis ?? penalty ?? tuner ?? smoother ?? flags.plugin ?? (family ? undefined : loss);
  const registry = new Registry(needsPlugins ? await loadPlugins(flags.plugin) : []);
  return given({
    family: family ?? (loss && registry.loss(loss)),
    basis: basis && registry.basis(basis),
    penalty: penalty && registry.penalty(penalty),
    tuner: tuner && registry.tuner(tuner),
    smoother: smoother && registry.smoother(smoother),
  });
}
