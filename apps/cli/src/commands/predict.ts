import type { AdditiveModel } from '@summand/additive';
import { checkNumber, quote, readModel, SummandError, Table, toColumn, type Column, type Model } from '@summand/kernel';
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

type AnyModel = Model & Partial<Omit<AdditiveModel, keyof Model>>;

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
    .option('--predictive', 'make those limits for a new row, noise included; for classes, a set of labels')
    .option('--out <file>', 'write the CSV to a file');
  addCommonFlags(command).action(async (saved: string, file: string, flags: PredictFlags) => {
    const [{ formatCsv }, { readTableFile, readTextFile, writeWholeFile }] = await Promise.all([
      import('@summand/io'),
      import('@summand/io/node'),
    ]);
    checkOutputPath(flags.out, [saved, file]);
    const model: AnyModel = readModel(await readTextFile(saved), await loadPlugins(flags.plugin));
    const inputs = [...model.inputs, ...((flags.predictive && model.spreadInputs) || [])];
    const needed = inputs.find(({ name }) => flags.ignore?.includes(name));
    if (needed)
      throw new SummandError(
        'invalid-option',
        `The model needs the column ${quote(needed.name)}, so it cannot be ignored.`,
      );
    const columns = inputs.map(({ name }) => name);
    const table = await readTableFile(file, { ...readOptions(flags, inputs), columns });
    const predictions = model.predictTable(table);
    const limits = limitColumns(model, table, flags);
    const contributions = flags.contributions ? contributionColumns(model, table) : [];
    const result = new Table([...predictions.columns, ...limits.columns, ...contributions]);
    if (flags.out !== undefined) writeWholeFile(flags.out, formatCsv(result));
    report(flags, {
      text: () =>
        flags.out === undefined ? formatCsv(result) : `Wrote ${result.rowCount} predictions to ${quote(flags.out)}.`,
      json: () => ({
        ...Object.fromEntries(result.columns.map((column) => [column.name, cells(column)])),
        ...(limits.labels && { labels: limits.labels }),
      }),
      warnings: [...new Set([...table.warnings, ...predictions.warnings, ...limits.warnings])],
    });
  });
};

/** The columns `lower` and `upper`, or for a new row of classes, `labels`. */
function limitColumns(
  model: AnyModel,
  table: Table,
  { interval: level, predictive }: PredictFlags,
): { columns: Column[]; warnings: readonly string[]; labels?: string[][] } {
  if (predictive && level === undefined) throw new SummandError('invalid-option', '--predictive needs --interval.');
  if (level === undefined) return { columns: [], warnings: [] };
  if (predictive && model.classes && model.labelSets) {
    const labels = model.labelSets(table, { level });
    const joined = labels.map((set) => set.join('|'));
    return { columns: [toColumn('labels', joined)], warnings: labels.warnings, labels: [...labels] };
  }
  if (!model.interval || (model.outputs && !model.loss?.predictors?.[1]?.describesNoise))
    throw lacks(model, 'intervals');
  if (predictive && model.toJSON().kind === 'curve') throw lacks(model, 'predictive intervals');
  const { lower, upper, warnings = [] } = model.interval(table, { level, ...(predictive && { kind: 'prediction' }) });
  const columns = Object.entries({ lower, upper }).map(([name, values]): Column => ({ type: 'numeric', name, values }));
  return { columns, warnings };
}

function contributionColumns(model: AnyModel, table: Table): Column[] {
  if (!model.contributions) throw lacks(model, 'contributions');
  return model.contributions(table).columns.map((column) => ({ ...column, name: `contribution_${column.name}` }));
}

function lacks({ method }: Model, what: string): SummandError {
  return new SummandError('incompatible', `This model, fitted by ${quote(method)}, has no ${what}.`);
}

function cells(column: Column): unknown {
  return column.type === 'numeric' ? column.values : Array.from(column.codes, (code) => column.levels[code]);
}
