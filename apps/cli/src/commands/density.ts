import type { KernelDensity, loadModel } from '@summand/density-anova';
import { checkChoice, checkNumber, SummandError } from '@summand/kernel';
import { componentsOf } from '../component-flags.js';
import { addDensityFlags, checkOutputs, optionsOf, writeOutputs, type DensityFlags } from '../density-flags.js';
import { numberFlag } from '../flag-values.js';
import { addCommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { withRun } from '../run.js';

interface Flags extends DensityFlags {
  readonly method?: 'smooth' | 'tv' | 'kernel';
  readonly target?: string;
  readonly by?: string;
  readonly resamples?: number;
  readonly sample?: string;
  readonly count?: number;
}

type Fitted = ReturnType<typeof loadModel> | KernelDensity;

/** The fields that `--json` gives, where the model has them. */
const FIELDS = [
  ...['method', 'columns', 'target', 'domain', 'levels', 'lambda', 'budget', 'normalizer', 'modes', 'band'],
  ...[
    'terms',
    'selected',
    'statistics',
    'variances',
    'slopeVariances',
    'transformed',
    'bandwidths',
    'correlation',
    'logLikelihood',
    'converged',
  ],
];

export const register: Register = (program) => {
  const command = program
    .command('density')
    .description('estimate a density: joint, conditional, clustered or sharp')
    .option('--method <name>', 'smooth (the default), tv for jumps and sharp peaks, or kernel', (text) =>
      checkChoice('--method', text, ['smooth', 'tv', 'kernel']),
    )
    .option('--target <column>', 'the density of this column given the others')
    .option('--by <column>', 'with --target, the column of clusters')
    .option('--resamples <count>', 'with tv, bootstrap resamples for a band', numberFlag)
    .option('--sample <file>', 'write random rows as CSV; with --target, a response for each row')
    .option('--count <rows>', 'how many random rows (default: as many as the table has)', (text) =>
      checkNumber('--count', numberFlag(text), { integer: true, min: 1 }),
    );
  addCommonFlags(addDensityFlags(command)).action(async (file: string, flags: Flags) => {
    const { target, by, resamples, seed } = flags;
    checkFlags(file, flags);
    const library = await import('@summand/density-anova');
    const plain = { smooth: library.jointDensity, tv: library.tvDensity, kernel: library.kernelDensity }[
      flags.method ?? 'smooth'
    ];
    const fit = target === undefined ? plain : by === undefined ? library.conditionalDensity : library.mixedDensity;
    const components = await componentsOf(flags);
    const table = await readInput(file, flags);
    const model = await withRun<Fitted>(flags, (run) =>
      fit(table, optionsOf<never>(flags, { target, by, resamples, ...components, ...run })),
    );
    await writeOutputs(flags, model, ({ plotDensity, plotGraph }) => {
      if ('edges' in model && model.columns.length > 2) return plotGraph(model);
      return plotDensity('population' in model ? model.population() : model, { data: table });
    });
    if (flags.sample !== undefined) {
      const [{ formatCsv }, { writeWholeFile }] = await Promise.all([
        import('@summand/io'),
        import('@summand/io/node'),
      ]);
      const rows =
        'target' in model
          ? model.sample(1, { given: table, seed })
          : model.sample(flags.count ?? model.rowCount, { seed });
      writeWholeFile(flags.sample, formatCsv(rows));
    }
    report(flags, {
      text: () => model.summary(),
      json: () => ({
        n: model.rowCount,
        ...Object.fromEntries(FIELDS.map((key) => [key, Reflect.get(model, key)])),
        edges: 'edges' in model ? model.edges.map(({ from, to }) => [from, to]) : undefined,
      }),
      warnings: [...table.warnings, ...model.warnings],
    });
  });
};

function checkFlags(file: string, flags: Flags): void {
  const needs = (isBroken: boolean, reason: string): void => {
    if (isBroken) throw new SummandError('invalid-option', reason);
  };
  const isConditional = flags.target !== undefined;
  needs(flags.by !== undefined && !isConditional, '--by needs --target.');
  needs(
    (flags.method ?? 'smooth') !== 'smooth' && isConditional,
    `--method ${flags.method} takes --columns, not --target.`,
  );
  needs(flags.resamples !== undefined && flags.method !== 'tv', '--resamples needs --method tv.');
  needs(
    flags.count !== undefined && (flags.sample === undefined || isConditional),
    '--count needs --sample, and no --target.',
  );
  checkOutputs(file, flags);
  checkOutputPath(flags.sample, [file, flags.out, flags.plot]);
}
