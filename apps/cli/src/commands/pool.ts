import { quote, SummandError } from '@summand/kernel';
import type { PoolingOptions, PoolingResult, SiteSummary } from '@summand/mmd-pooling';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { addPoolingFlags, pick, POOLING } from '../test-flags.js';

interface PoolFlags extends CommonFlags, PoolingOptions {
  readonly share?: string;
  readonly label?: string;
  readonly summaries?: boolean;
  readonly plot?: string;
}

export const register: Register = (program) => {
  const command = program
    .command('pool')
    .description('test whether pooling several sites improves a regression, and fit it')
    .argument('<files...>', 'a table, or with --summaries the files that the sites wrote with --share')
    .option('--target <column>', 'the response')
    .option('--site <column>', 'the column that says where each row was measured');
  addPoolingFlags(command)
    .option('--share <file>', 'only write summaries, which hold no rows, as JSON')
    .option('--label <name>', 'with --share, the name of the site if the table is all one')
    .option('--summaries', 'pool from such files')
    .option('--plot <file>', 'draw the coefficients before and after pooling, as SVG');
  addCommonFlags(command).action(async (files: string[], flags: PoolFlags) => {
    checkUsage(files, flags);
    if (flags.share !== undefined) return share(files[0], flags.share, flags);
    const { result, warnings } = await (flags.summaries ? fromSummaries(files, flags) : fromRows(files[0], flags));
    if (flags.plot !== undefined)
      (await import('@summand/io/node')).writeWholeFile(
        flags.plot,
        (await import('@summand/plot')).plotPooling(result),
      );
    report(flags, { text: () => result.summary(), json: () => result, warnings: [...warnings, ...result.warnings] });
  });
};

function checkUsage(files: readonly string[], flags: PoolFlags): void {
  const refuse = (message: string): never => {
    throw new SummandError('invalid-option', message);
  };
  const unused: (keyof PoolFlags)[] = flags.summaries
    ? ['target', 'site', 'columns', 'confounders', 'ignore', 'share', 'label']
    : flags.share === undefined
      ? ['label']
      : ['plot', 'covariance', 'reference'];
  const stray = unused.find((key) => flags[key] !== undefined);
  if (stray)
    refuse(
      `--${stray} has no use ${flags.summaries ? 'with --summaries' : stray === 'label' ? 'without --share' : 'with --share'}.`,
    );
  for (const path of [flags.share, flags.plot]) checkOutputPath(path, files);
  if (flags.summaries) return;
  if (files.length > 1) refuse('Give one table, or pass --summaries.');
  if (flags.target === undefined) refuse('Name the response with --target.');
  if ((flags.site === undefined) === (flags.label === undefined))
    refuse(flags.share === undefined ? 'Name the column of sites with --site.' : 'Give either --site or --label.');
}

type Pooled = { result: PoolingResult; warnings: readonly string[] };

async function fromRows(file: string, flags: PoolFlags): Promise<Pooled> {
  const { poolingTest } = await import('@summand/mmd-pooling');
  const table = await readInput(file, flags);
  return { result: poolingTest(withoutIgnored(table, flags.ignore), pick(flags, POOLING)), warnings: table.warnings };
}

async function fromSummaries(files: readonly string[], flags: PoolFlags): Promise<Pooled> {
  const [{ poolSummaries }, { readTextFile }] = await Promise.all([
    import('@summand/mmd-pooling'),
    import('@summand/io/node'),
  ]);
  const summaries: SiteSummary[] = [];
  for (const file of files) {
    const text = await readTextFile(file);
    try {
      summaries.push(...[JSON.parse(text) as SiteSummary].flat());
    } catch (cause) {
      throw new SummandError('invalid-file', `${quote(file)} is not a JSON file of summaries.`, { cause });
    }
  }
  return { result: poolSummaries(summaries, pick(flags, ['referenceSite', 'covariance', 'reference'])), warnings: [] };
}

async function share(file: string, out: string, flags: PoolFlags): Promise<void> {
  const { summarizeSites } = await import('@summand/mmd-pooling');
  const table = await readInput(file, flags);
  const summaries = summarizeSites(
    withoutIgnored(table, flags.ignore),
    pick(flags, ['target', 'site', 'label', 'columns', 'confounders']),
  );
  (await import('@summand/io/node')).writeWholeFile(out, `${JSON.stringify(summaries)}\n`);
  report(flags, {
    text: () => `Wrote the summary of ${summaries.map(({ site }) => quote(site)).join(', ')} to ${quote(out)}.`,
    json: () => ({ summaries }),
    warnings: [...table.warnings, ...summaries.warnings],
  });
}
