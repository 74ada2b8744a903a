import type { AdditiveModel } from '@summand/additive';
import { checkNumber, quote, readModel, SummandError, Table, type Column, type Model } from '@summand/kernel';
import { numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { readOptions } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { loadPlugins } from '../plugins.js';

interface PredictFlags extends CommonFlags {
  readonly contributions?: boolean;
  readonly interval?: number;
  readonly predictive?: boolean;
  readonly out?: string;
}

export const register: Register = (program) => {
  const command = program
    .command('predict')
    .description('predict each row of a table from a saved model, as CSV')
    .argument('<model>', 'a model saved by --out')
    .argument('<file>', 'a table with the columns that the model uses, or - for standard input')
    .option('--contributions', 'add a column for what each term adds to the predictor')
    .option('--interval <level>', 'add confidence limits for the mean, such as 0.95', (text) =>
      checkNumber('--interval', numberFlag(text), { above: 0, below: 1 }),
    )
    .option('--predictive', 'make those limits for a new observation, noise included (additive-gp and bann)')
    .option('--out <file>', 'write the CSV to a file');
  addCommonFlags(command).action(async (saved: string, file: string, flags: PredictFlags) => {
    const [{ formatCsv }, { readTableFile, readTextFile, writeWholeFile }] = await Promise.all([
      import('@summand/io'),
      import('@summand/io/node'),
    ]);
    checkOutputPath(flags.out, [saved, file]);
    const model = readModel(await readTextFile(saved), await loadPlugins(flags.plugin));
    const needed = model.inputs.find(({ name }) => flags.ignore?.includes(name));
    if (needed)
      throw new SummandError(
        'invalid-option',
        `The model needs the column ${quote(needed.name)}, so it cannot be ignored.`,
      );
    const columns = model.inputs.map(({ name }) => name);
    const table = await readTableFile(file, { ...readOptions(flags, model.inputs), columns });
    const predictions = model.predictTable(table);
    const result = new Table([...predictions.columns, ...extraColumns(model, table, flags)]);
    if (flags.out !== undefined) writeWholeFile(flags.out, formatCsv(result));
    report(flags, {
      text: () =>
        flags.out === undefined ? formatCsv(result) : `Wrote ${result.rowCount} predictions to ${quote(flags.out)}.`,
      json: () => Object.fromEntries(result.columns.map((column) => [column.name, cells(column)])),
      warnings: [...table.warnings, ...predictions.warnings],
    });
  });
};

function extraColumns(
  model: Model & Partial<Omit<AdditiveModel, keyof Model>>,
  table: Table,
  { contributions, interval, predictive }: PredictFlags,
): Column[] {
  const lacks = (what: string): SummandError =>
    new SummandError('incompatible', `This model, fitted by ${quote(model.method)}, has no ${what}.`);
  const columns: Column[] = [];
  if (predictive && interval === undefined) throw new SummandError('invalid-option', '--predictive needs --interval.');
  if (interval !== undefined) {
    if (!model.interval || (model.outputs && !model.loss?.predictors?.[1]?.describesNoise)) throw lacks('intervals');
    if (predictive && !['additive-gp', 'bann'].includes(model.method)) throw lacks('predictive intervals');
    const { lower, upper } = model.interval(table, { level: interval, ...(predictive && { kind: 'prediction' }) });
    columns.push({ type: 'numeric', name: 'lower', values: lower }, { type: 'numeric', name: 'upper', values: upper });
  }
  if (!contributions) return columns;
  if (!model.contributions) throw lacks('contributions');
  return [
    ...columns,
    ...model.contributions(table).columns.map((column) => ({ ...column, name: `contribution_${column.name}` })),
  ];
}

function cells(column: Column): unknown {
  return column.type === 'numeric' ? column.values : Array.from(column.codes, (code) => column.levels[code]);
}
