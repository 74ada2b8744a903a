import type { ExportOptions } from '@summand/export';
import { listFlag, repeatedFlag } from '../flag-values.js';
import type { Register } from '../main.js';
import { checkOutputPath } from '../output.js';
import { openModel } from '../plugins.js';

type ExportFlags = ExportOptions & { readonly out?: string; readonly plugin?: string[] };

export const register: Register = (program) => {
  program
    .command('export')
    .description('write an additive model as a query or a file that predicts without Summand')
    .argument('<model>', 'a model saved by --out')
    .requiredOption('--to <language>', 'sql (for SQLite, PostgreSQL and DuckDB), python or js')
    .option('--contributions', 'also give what each term adds to the predictor')
    .option('--table <name>', 'for SQL, the table to read (default: data)')
    .option('--id <columns>', 'for SQL, columns to return beside the prediction, such as a key', listFlag)
    .option('--out <file>', 'write it to a file')
    .option('--plugin <module>', 'a package or file that exports plugins; may be repeated', repeatedFlag)
    .action(async (saved: string, { out = '-', plugin, ...options }: ExportFlags) => {
      checkOutputPath(out, [saved]);
      const [{ exportModel }, { writeWholeFile }] = await Promise.all([
        import('@summand/export'),
        import('@summand/io/node'),
      ]);
      writeWholeFile(out, exportModel(await openModel(saved, plugin), options));
    });
};
