import { checkNumber, quote, Table, toColumn, type Column } from '@summand/kernel';
import { Option } from 'commander';
import { ChunkWarnings, inFile } from '../chunk-notes.js';
import { numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { checkNotIgnored, readOptions } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report, warn } from '../output.js';
import { openModel } from '../plugins.js';
import type { AnyModel, ColumnFlags } from '../prediction-columns.js';

interface PredictFlags extends CommonFlags, ColumnFlags {
  readonly out?: string;
}

interface Rows {
  readonly chunks: AsyncIterable<Table> | readonly Table[];
  readonly rowCount: number;
  readonly warnings: readonly string[];
}

/** A chunk has about this many cells, counting those that it gains. */
const CHUNK_CELLS = 2 ** 18;

export const register: Register = (program) => {
  const reasons = new Option('--reasons [count]', "add each row's largest contributions, in words")
    .preset('3')
    .argParser((text) => checkNumber('--reasons', numberFlag(text), { integer: true, min: 1, max: 100 }));
  const command = program
    .command('predict')
    .description('predict each row of a table from a saved model, as CSV')
    .argument('<model>', 'a model saved by --out')
    .argument('<file>', 'a table with the columns that the model uses, or - for standard input')
    .option('--contributions', 'add a column for what each term adds to the predictor')
    .addOption(reasons)
    .option('--interval <level>', 'add confidence limits for the mean, such as 0.95', (text) =>
      checkNumber('--interval', numberFlag(text), { above: 0, below: 1 }),
    )
    .option('--predictive', 'make those limits for a new row, noise included; for classes, a set of labels')
    .option('--out <file>', 'write the CSV to a file');
  addCommonFlags(command).action(predict);
};

/** It holds one chunk at a time, unless `--json` asks for whole columns. */
async function predict(saved: string, file: string, flags: PredictFlags): Promise<void> {
  const [{ csvHeader, csvRows, writeWholeStream }, { positiveOf }, { predictionColumns }] = await Promise.all([
    import('@summand/io/internal'),
    import('@summand/evaluate/internal'),
    import('../prediction-columns.js'),
  ]);
  checkOutputPath(flags.out, [saved, file]);
  const model = await openModel(saved, flags.plugin);
  const rows = await openRows(model, file, flags);
  const notes = new ChunkWarnings(rows.rowCount);
  const kept = new Map<string, unknown[][]>();
  let positive: string | undefined;

  async function* csv(): AsyncGenerator<string> {
    let start = 0;
    for await (const table of rows.chunks) {
      const { result, warnings, labels } = inFile(start, () => predictionColumns(model, table, flags));
      notes.add(warnings, start, table.rowCount);
      if (start === 0) positive = positiveOf(model, result);
      for (const column of flags.json ? result.columns : [])
        kept.set(column.name, [
          ...(kept.get(column.name) ?? []),
          (column.name === 'labels' && labels) || cells(column),
        ]);
      if (!flags.json || flags.out !== undefined) yield (start === 0 ? csvHeader(result) : '') + csvRows(result);
      start += table.rowCount;
    }
  }

  await writeWholeStream(flags.out ?? '-', csv());
  const warnings = [...rows.warnings, ...notes.all];
  const meaning = positive === undefined ? '' : `The prediction is the probability of ${quote(positive)}.\n`;
  if (flags.json || flags.out !== undefined)
    return report(flags, {
      text: () => `Wrote ${rows.rowCount} predictions to ${quote(flags.out!)}.\n${meaning}`,
      json: () => ({ ...Object.fromEntries([...kept].map(([name, parts]) => [name, parts.flat()])), positive }),
      warnings,
    });
  warn(warnings);
  process.stderr.write(meaning);
}

async function openRows(model: AnyModel, file: string, flags: PredictFlags): Promise<Rows> {
  const { readFileChunks, readTableFile } = await import('@summand/io/node');
  const inputs = [...model.inputs, ...((flags.predictive && model.spreadInputs) || [])];
  checkNotIgnored(inputs, flags);
  const columns = inputs.map(({ name }) => name);
  const options = { ...readOptions(flags, inputs), columns };
  // A forecast reads the rows before its own.
  if ('forecast' in model) {
    const table = await readTableFile(file, options);
    return { chunks: [table], rowCount: table.rowCount, warnings: table.warnings };
  }
  const termCount = (flags.contributions ?? flags.reasons) ? (model.selected?.length ?? 0) : 0;
  const width = inputs.length + (termCount + 4 + 8 * (flags.reasons ?? 0)) * (model.intercept?.length ?? 1);
  const chunks = await readFileChunks(file, { ...options, chunkRows: Math.max(1000, Math.ceil(CHUNK_CELLS / width)) });
  const { rowCount, warnings } = chunks;
  const empty = new Table(columns.map((name) => toColumn(name, [])));
  return { chunks: rowCount > 0 ? chunks : [empty], rowCount, warnings };
}

function cells(column: Column): unknown[] {
  return column.type === 'numeric' ? [...column.values] : Array.from(column.codes, (code) => column.levels[code]);
}
