import { basename } from 'node:path';
import { describeModel } from '../describe-model.js';
import { repeatedFlag } from '../flag-values.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { openModel } from '../plugins.js';

interface ShowFlags {
  readonly report?: string;
  readonly json?: boolean;
  readonly plugin?: string[];
}

export const register: Register = (program) => {
  program
    .command('show')
    .description('print the summary of a saved model')
    .argument('<model>', 'a model saved by --out')
    .option('--report <file>', 'write a report with plots, as one HTML file')
    .option('--json', 'print one JSON object')
    .option('--plugin <module>', 'a package or file that exports plugins; may be repeated', repeatedFlag)
    .action(async (saved: string, flags: ShowFlags) => {
      checkOutputPath(flags.report, [saved]);
      const model = await openModel(saved, flags.plugin);
      if (flags.report !== undefined) {
        const [{ htmlReport }, { writeWholeFile }] = await Promise.all([
          import('@summand/plot'),
          import('@summand/io/node'),
        ]);
        writeWholeFile(flags.report, htmlReport(model, { file: basename(saved) }));
      }
      report(flags, {
        text: () => model.summary(),
        json: () => ({ ...describeModel(model), inputs: model.inputs.map(({ name, type }) => ({ name, type })) }),
        warnings: model.warnings,
      });
    });
};
