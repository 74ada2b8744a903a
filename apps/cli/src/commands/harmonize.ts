import { quote, readModel, SummandError } from '@summand/kernel';
import type { Harmonization, HarmonizeOptions } from '@summand/mmd-pooling';
import { numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { loadPlugins } from '../plugins.js';
import { withRun } from '../run.js';
import { addMatchFlags, MATCH, pick } from '../test-flags.js';

interface HarmonizeFlags extends CommonFlags, HarmonizeOptions {
  readonly model?: string;
  readonly out?: string;
  readonly corrected?: string;
  readonly plot?: string;
}

const FITTING = [...MATCH, 'rounds'] as const;

export const register: Register = (program) => {
  const command = program
    .command('harmonize')
    .description("put each site's measurements on the scale of a reference site")
    .argument('<file>', 'a table')
    .option('--site <column>', 'the column that says where each row was measured');
  addMatchFlags(command)
    .option('--rounds <count>', 'of subsampling, for intervals (default: 500 with --strata, otherwise 0)', numberFlag)
    .option('--model <file>', 'correct the rows by a saved model, in place of fitting one')
    .option('--out <file>', 'save the model as JSON')
    .option('--corrected <file>', 'write the corrected table as CSV')
    .option('--plot <file>', 'draw the sites before and after, as SVG');
  addCommonFlags(command).action(async (file: string, flags: HarmonizeFlags) => {
    if (flags.model === undefined && flags.site === undefined)
      throw new SummandError('invalid-option', 'Name the column of sites with --site, or a saved model with --model.');
    if (flags.model !== undefined && FITTING.some((key) => command.getOptionValueSource(key) === 'cli'))
      throw new SummandError('invalid-option', '--model fits nothing, so it takes none of the flags of a fit.');
    const outputs = [flags.out, flags.corrected, flags.plot];
    outputs.forEach((path, k) => checkOutputPath(path, [file, flags.model, ...outputs.slice(0, k)]));
    const [{ harmonize }, { formatCsv }, { writeWholeFile }] = await Promise.all([
      import('@summand/mmd-pooling'),
      import('@summand/io'),
      import('@summand/io/node'),
    ]);
    const saved = flags.model === undefined ? undefined : await open(flags.model, flags);
    // The corrected table keeps every column, so every column is read in full.
    const table = await readInput(
      file,
      { ...flags, columns: undefined, ignore: undefined } as CommonFlags,
      saved?.inputs,
    );
    const used = withoutIgnored(
      table,
      flags.ignore,
      saved?.inputs.map(({ name }) => name),
    );
    const model = saved ?? (await withRun(flags, (run) => harmonize(used, { ...pick(flags, FITTING), ...run })));
    const corrected = model.correct(table);
    if (flags.out !== undefined) writeWholeFile(flags.out, `${JSON.stringify(model)}\n`);
    if (flags.corrected !== undefined) writeWholeFile(flags.corrected, formatCsv(corrected));
    if (flags.plot !== undefined)
      writeWholeFile(flags.plot, (await import('@summand/plot')).plotHarmonization(model, table));
    const { referenceSite, columns, sites } = model;
    report(flags, {
      text: () => (saved && flags.corrected === undefined ? formatCsv(corrected) : model.summary()),
      json: () => ({
        referenceSite,
        columns,
        sites: sites.map((site) => ({ ...site, terms: undefined })),
        coefficients: model.coefficients(),
        ...(saved && { corrected: Object.fromEntries(columns.map((name) => [name, corrected.numbers(name)])) }),
      }),
      warnings: [...table.warnings, ...model.warnings, ...corrected.warnings],
    });
  });
};

async function open(path: string, flags: CommonFlags): Promise<Harmonization> {
  const { readTextFile } = await import('@summand/io/node');
  const model = readModel(await readTextFile(path), await loadPlugins(flags.plugin));
  if (model.method === 'harmonize') return model as Harmonization;
  throw new SummandError('incompatible', `This model was fitted by ${quote(model.method)}, not by harmonize.`);
}
