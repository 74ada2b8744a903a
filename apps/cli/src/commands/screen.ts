import { checkNumber, toTable, type Component, type Json } from '@summand/kernel';
import { componentFlag, listFlag, numberFlag, settingFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { withRun } from '../run.js';
import { keepFlag, makeScreener } from '../screening.js';
import { readWide } from '../wide-input.js';

interface Flags extends CommonFlags {
  readonly target: string;
  readonly method?: Component;
  readonly keep?: number;
  readonly threshold?: number | 'permutation';
  readonly columns?: string[];
  readonly set?: Record<string, Json>;
  readonly chunkColumns?: number;
  readonly out?: string;
  readonly plot?: string;
}

const METHODS = `
Methods:
  dcsis               distance correlation: any dependence (the default)
  sis, crsis, sirs    straight-line association with the target, or with its ranks
  nis, ncrs           a curve in the mean; ncrs is less moved by outliers
  mcsis               maximum correlation; also mcsis-tuned, mcsis-iterative and ace
  hhg                 agreement of distances; slow
  qsis, qasis, aqfs   one quantile, as in aqfs:tau=0.3; aqfs allows for the columns already chosen`;

export const register: Register = (program) => {
  const command = program
    .command('screen')
    .description('rank very many columns by what they say about a target, and keep the best')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the column to explain')
    .option('--method <name>', 'one of the methods below, with any options: mcsis:knots=4', componentFlag)
    .option('--keep <count>', 'how many columns to keep (default: n / ln n)', keepFlag)
    .option('--threshold <score>', 'keep scores above this; "permutation" is the best on a shuffled target', (text) =>
      text === 'permutation' ? text : numberFlag(text),
    )
    .option('--columns <columns>', 'the only columns to rank, separated by commas', listFlag)
    .option('--set <name=value>', 'an option of the method; may be repeated', settingFlag)
    .option(
      '--chunk-columns <count>',
      'read this many columns in a pass (default: 36 MB of them, for a large file)',
      (text) => checkNumber('--chunk-columns', numberFlag(text), { integer: true, min: 1 }),
    )
    .option('--out <file>', 'write the rank and score of every column as CSV')
    .option('--plot <file>', 'write a plot of the scores as SVG')
    .addHelpText('after', METHODS);
  addCommonFlags(command).action(async (file: string, flags: Flags) => {
    const { method = { name: 'dcsis' }, keep, threshold, columns, ignore, out, plot } = flags;
    checkOutputPath(out, [file]);
    checkOutputPath(plot, [file, out]);
    const screener = await makeScreener(
      { name: method.name, options: { ...method.options, ...flags.set } },
      flags.plugin,
    );
    const [{ screen }, { writeWholeFile }] = await Promise.all([
      import('@summand/screening'),
      import('@summand/io/node'),
    ]);
    const { data, target, warnings } = await readWide(file, flags);
    // Reading in groups takes most of the time, and a second thread would add half as much memory again.
    const threads = flags.threads ?? (typeof data === 'function' ? 1 : undefined);
    const result = await withRun({ ...flags, threads }, (run) =>
      screen(data, { target, screener, keep, threshold, columns, ignore, ...run }),
    );
    if (out !== undefined) writeWholeFile(out, (await import('@summand/io')).formatCsv(toTable(result.ranking)));
    if (plot !== undefined) writeWholeFile(plot, (await import('@summand/plot')).plotScores(result));
    report(flags, { text: () => result.summary(), json: () => result, warnings: [...warnings(), ...result.warnings] });
  });
};
