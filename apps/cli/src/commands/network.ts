import { formatNumber, formatTable } from '@summand/additive';
import { printable, Registry, SummandError, type Component, type Table } from '@summand/kernel';
import type { Forecast, NetworkOptions } from '@summand/spam';
import { componentFlag, listFlag, numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { loadPlugins } from '../plugins.js';
import { withRun } from '../run.js';

const PASSED = [
  'columns',
  'ignore',
  'time',
  'lags',
  'family',
  'smoothness',
  'lambda',
  'plugIn',
  'splits',
  'testSize',
] as const;

interface NetworkFlags extends CommonFlags, Pick<NetworkOptions, Exclude<(typeof PASSED)[number], 'ignore'>> {
  readonly basis?: Component;
  readonly clusters?: number;
  readonly covariates?: string;
  readonly forecast?: number;
  readonly out?: string;
  readonly plot?: string;
}

export const register: Register = (program) => {
  const command = program
    .command('network')
    .description('find which time series drives which, and forecast them')
    .argument('<file>', 'a table with a column for each series and a row for each step, in order')
    .option('--columns <columns>', 'the series, separated by commas (default: all)', listFlag)
    .option('--time <column>', 'the column of times, which shows where steps are missing')
    .option('--lags <count>', 'how many earlier steps matter (default: 1)', numberFlag)
    .option('--family <name>', 'gaussian, poisson or binomial (default: inferred)')
    .option('--basis <name>', 'a basis by name, with any options: natural-spline:df=4', componentFlag)
    .option('--smoothness <ratio>', 'add the kernel-norm penalty: a ratio, or auto', (text) =>
      text === 'auto' ? text : numberFlag(text),
    )
    .option('--lambda <number>', 'fit at this λ, with no validation', numberFlag)
    .option('--plug-in <constant>', 'fit at this multiple of the theoretical rate', numberFlag)
    .option('--splits <count>', 'windows of rolling-origin validation (default: 3)', numberFlag)
    .option('--test-size <rows>', 'the rows that each window is tested on', numberFlag)
    .option('--clusters <count>', 'divide the series into this many clusters', numberFlag)
    .option('--covariates <file>', 'numbers that help the clustering, with a row for each series in order')
    .option('--forecast <steps>', 'forecast this many steps after the last row', numberFlag)
    .option('--out <file>', 'save the model as JSON')
    .option('--plot <file>', 'draw the network as SVG');
  addCommonFlags(command).action(async (file: string, flags: NetworkFlags) => {
    const { seed } = flags;
    if (flags.covariates !== undefined && flags.clusters === undefined)
      throw new SummandError('invalid-option', '--covariates needs --clusters.');
    checkOutputPath(flags.out, [file, flags.covariates]);
    checkOutputPath(flags.plot, [file, flags.covariates, flags.out]);
    const { additiveNetwork, clusterNetwork } = await import('@summand/spam');
    const basis = flags.basis && new Registry(await loadPlugins(flags.plugin)).basis(flags.basis);
    const table = await readInput(file, flags);
    const covariates = flags.covariates === undefined ? undefined : await readInput(flags.covariates, {});
    const options = Object.fromEntries(PASSED.map((key) => [key, flags[key]]));
    const network = await withRun(flags, (run) => additiveNetwork(table, { ...options, basis, ...run }));
    const clusters =
      flags.clusters === undefined
        ? undefined
        : clusterNetwork(network, { clusters: flags.clusters, covariates, seed });
    const forecast =
      flags.forecast === undefined ? undefined : network.forecast(table, { steps: flags.forecast, seed });
    const { writeWholeFile } = await import('@summand/io/node');
    if (flags.out !== undefined) writeWholeFile(flags.out, `${JSON.stringify(network)}\n`);
    if (flags.plot !== undefined)
      writeWholeFile(flags.plot, (await import('@summand/plot')).plotNetwork(network, { clusters }));
    const { series, family, lags, lambda, smoothness, edges, tuning, converged } = network;
    const groups = clusters?.map((names, k) => `Cluster ${k + 1}: ${names.map(printable).join(', ')}`).join('\n');
    const ahead = forecast && {
      mean: byName(forecast.mean),
      lower: byName(forecast.lower),
      upper: byName(forecast.upper),
    };
    report(flags, {
      text: () => [network.summary(), groups, forecast && forecastText(forecast)].filter(Boolean).join('\n\n'),
      json: () => ({ series, family, lags, lambda, smoothness, edges, tuning, converged, clusters, forecast: ahead }),
      warnings: [
        ...table.warnings,
        ...(covariates?.warnings ?? []),
        ...network.warnings,
        ...(forecast?.warnings ?? []),
      ],
    });
  });
};

function byName(table: Table): object {
  return Object.fromEntries(table.names.map((name) => [name, table.numbers(name)]));
}

function forecastText({ mean, lower, upper }: Forecast): string {
  const rows = mean.names.flatMap((name) =>
    Array.from(mean.numbers(name), (_, k) => [
      printable(name),
      String(k + 1),
      ...[mean, lower, upper].map((table) => formatNumber(table.numbers(name)[k])),
    ]),
  );
  return formatTable([['Series', 'Step', 'Mean', '5%', '95%'], ...rows], [1, 2, 3, 4]).join('\n');
}
