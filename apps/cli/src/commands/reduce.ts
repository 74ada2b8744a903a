import { Table, type Column } from '@summand/kernel';
import { listFlag, numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';

interface Flags extends CommonFlags {
  readonly target: string;
  readonly columns?: string[];
  readonly count?: number;
  readonly df?: number;
}

export const register: Register = (program) => {
  const command = program
    .command('reduce')
    .description('the few additive functions of the columns that say most about a target, as CSV')
    .argument('<file>', 'a table')
    .requiredOption('--target <column>', 'the column to explain')
    .option('--columns <columns>', 'the only columns to use, separated by commas', listFlag)
    .option('--count <number>', 'the most directions (default: 2)', numberFlag)
    .option('--df <number>', 'spline functions for each column (default: 4)', numberFlag);
  addCommonFlags(command).action(async (file: string, flags: Flags) => {
    const [{ additiveDirections }, { formatCsv }] = await Promise.all([
      import('@summand/screening'),
      import('@summand/io'),
    ]);
    const { target, columns, ignore, count, df } = flags;
    const table = await readInput(file, flags);
    const directions = additiveDirections(table, { target, columns, ignore, count, df });
    const coordinates = directions.map(({ model }) => model.predict(table));
    const named = coordinates.map((values, k): Column => ({ type: 'numeric', name: `direction_${k + 1}`, values }));
    report(flags, {
      text: () => formatCsv(new Table(named)),
      json: () => ({ correlations: directions.map(({ correlation }) => correlation), coordinates }),
      warnings: [...table.warnings, ...(directions[0]?.model.warnings ?? [])],
    });
  });
};
