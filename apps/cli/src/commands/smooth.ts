import {
  checkKeys,
  checkNumber,
  quote,
  Registry,
  SummandError,
  toTable,
  type Component,
  type RunOptions,
  type Table,
  type WeightMeaning,
} from '@summand/kernel';
import type {
  CurveFit,
  CurveIntervalOptions,
  GeneralSpline,
  ProductKernelModel,
  SmoothOptions,
  SurfaceModel,
} from '@summand/smoothers';
import { componentFlag, listFlag, numberFlag } from '../flag-values.js';
import { addCommonFlags, type CommonFlags } from '../flags.js';
import { withoutIgnored } from '../ignore.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { checkOutputPath, report } from '../output.js';
import { withRun } from '../run.js';

type Passed = Pick<SmoothOptions, 'criterion' | 'variance' | 'maxDf' | 'linear' | 'linearMethod' | 'family' | 'robust'>;

interface SmoothFlags extends CommonFlags, Passed {
  readonly x: string;
  readonly target: string;
  readonly positive?: string;
  readonly weights?: string;
  readonly weightsAre?: WeightMeaning;
  readonly smoother?: Component;
  readonly df?: number;
  readonly interval?: number;
  readonly intervalKind?: CurveIntervalOptions['kind'];
  readonly derivative?: number;
  readonly diagnostics?: boolean;
  readonly out?: string;
}

type Fit = CurveFit | SurfaceModel | ProductKernelModel | GeneralSpline;

/** The words of `--smoother` that name a function of their own, and no Smoother. */
const FUNCTIONS = new Map<
  string,
  { call: 'thinPlate' | 'productKernel' | 'functionalSpline' | 'correlatedSpline'; keys: string[]; takesList?: boolean }
>([
  ['thin-plate', { call: 'thinPlate', keys: ['lambda', 'df', 'knots', 'standardize'], takesList: true }],
  ['product-kernel', { call: 'productKernel', keys: ['degree', 'bandwidth'], takesList: true }],
  ['functional-spline', { call: 'functionalSpline', keys: ['blur', 'until', 'domain', 'lambda', 'pieces'] }],
  ['correlated-spline', { call: 'correlatedSpline', keys: ['ar1', 'time', 'lambda', 'pieces'] }],
]);

/** The fields that `--json` gives, where the model has them. */
const FIELDS = [
  'n',
  'domain',
  'linearTerms',
  'parameter',
  'edf',
  'criterion',
  'score',
  'variance',
  'lambda',
  'ar1',
  'bandwidths',
];

const SMOOTHERS =
  'smoothing-spline (default), periodic-spline, shaped-spline, regression-spline, local-polynomial, kernel-regression, ' +
  'local-likelihood, series, regressogram, bias-reduced, thin-plate, product-kernel, functional-spline or correlated-spline, ' +
  'with any options, as in local-polynomial:degree=2';

export const register: Register = (program) => {
  const command = program
    .command('smooth')
    .description('fit a smooth curve of one column against another')
    .argument('<file>', 'a table')
    .requiredOption(
      '--x <column>',
      'the column to smooth against; for thin-plate and product-kernel, several, separated by commas',
    )
    .requiredOption('--target <column>', 'the column to smooth')
    .option('--smoother <name>', SMOOTHERS, componentFlag)
    .option('--df <number>', 'fix the degrees of freedom, in place of tuning', numberFlag)
    .option('--criterion <name>', 'gcv (default), cv, gml, risk, mallows, schwarz, aic, fpe, shibata or hocking')
    .option('--max-df <number>', 'the most degrees of freedom that tuning may choose', numberFlag)
    .option('--variance <value>', 'of the noise: a number, or gsjs, rice, hall, residual or gml', (text) =>
      /^[a-z]/i.test(text) ? text : numberFlag(text),
    )
    .option(
      '--positive <label>',
      'of two classes, the one whose probability is modelled (default: the later in sort order)',
    )
    .option('--weights <column>', 'row weights')
    .option('--weights-are <meaning>', 'counts, precision or sampling (default: inferred)')
    .option('--family <name>', 'gaussian (default), binomial or poisson')
    .option('--robust', "use Huber's loss")
    .option('--linear <columns>', 'columns that enter linearly beside the curve', listFlag)
    .option('--linear-method <name>', 'speckman (default) or partial-spline')
    .option('--interval <level>', 'add confidence limits for each row, such as 0.95', (text) =>
      checkNumber('--interval', numberFlag(text), { above: 0, below: 1 }),
    )
    .option('--interval-kind <name>', 'bayesian, pointwise, bonferroni or bias-corrected')
    .option('--derivative <order>', 'add a derivative for each row', numberFlag)
    .option('--diagnostics', "add leverages, studentised residuals and Cook's distances")
    .option('--out <file>', 'save the model, for summand predict');
  addCommonFlags(command).action(async (file: string, flags: SmoothFlags) => {
    checkOutputPath(flags.out, [file]);
    const whole = await readInput(file, flags);
    const table = withoutIgnored(whole, flags.ignore, [flags.x, flags.target, flags.weights, ...(flags.linear ?? [])]);
    const fit = await withRun(flags, (options) => fitOf(table, flags, options));
    const extras = extraColumns(fit, table, flags);
    if (flags.out !== undefined) (await import('@summand/io/node')).writeWholeFile(flags.out, JSON.stringify(fit));
    const fitted = 'fitted' in fit ? fit.fitted : fit.predict(table);
    const smoother = 'smoother' in fit ? fit.smoother.name : fit.method;
    const rows = Object.keys(extras).length > 0 && !flags.json ? [await rowsAsCsv({ fitted, ...extras })] : [];
    report(flags, {
      text: () =>
        [fit.summary(), ...(flags.out === undefined ? [] : [`Saved the model to ${quote(flags.out)}.`]), ...rows].join(
          '\n\n',
        ),
      json: () => ({
        smoother,
        ...Object.fromEntries(FIELDS.map((key) => [key, Reflect.get(fit, key)])),
        fitted,
        ...extras,
      }),
      warnings: [...whole.warnings, ...fit.warnings],
    });
  });
};

async function fitOf(table: Table, flags: SmoothFlags, run: RunOptions): Promise<Fit> {
  const library = await import('@summand/smoothers');
  const { x, target, weights, weightsAre, df, criterion, variance, maxDf, linear, linearMethod, family, robust } =
    flags;
  const passed = {
    target,
    weights,
    weightsAre,
    criterion,
    variance,
    maxDf,
    linear,
    linearMethod,
    family,
    positive: flags.positive,
    robust,
    ...run,
  };
  const name = flags.smoother?.name ?? 'smoothing-spline';
  const options = { ...flags.smoother?.options, ...(df !== undefined && { df }) };
  // eslint-disable-next-line summand/no-component-name -- These words of the flag name functions, and no Smoother.
  const own = FUNCTIONS.get(name);
  if (!own)
    return library.smooth(table, {
      ...passed,
      x,
      smoother: new Registry([library.smoothersPlugin]).smoother({ name, options }),
    });
  checkKeys(name, options, own.keys);
  return library[own.call](table, { ...passed, ...options, x: own.takesList ? listFlag(x) : x } as never);
}

function extraColumns(fit: Fit, table: Table, flags: SmoothFlags): Record<string, Float64Array> {
  const lacks = (what: string): SummandError =>
    new SummandError('incompatible', `A ${fit.method.replace('-', ' ')} fit has no ${what}.`);
  const columns: Record<string, Float64Array> = {};
  if ((flags.interval ?? flags.intervalKind) !== undefined) {
    if (!('interval' in fit)) throw lacks('intervals');
    const { standardError, lower, upper } = fit.interval(table, {
      level: flags.interval,
      ...(flags.intervalKind && { kind: flags.intervalKind }),
    });
    Object.assign(columns, { standardError, lower, upper });
  }
  if (flags.derivative === undefined && !flags.diagnostics) return columns;
  if (!('derivative' in fit)) throw lacks('derivatives or diagnostics');
  if (flags.derivative !== undefined) columns.derivative = fit.derivative(table, flags.derivative);
  if (!flags.diagnostics) return columns;
  const { leverages, studentized, cooksDistances } = fit.diagnostics();
  return { ...columns, leverages, studentized, cooksDistances };
}

async function rowsAsCsv(columns: Record<string, Float64Array>): Promise<string> {
  return (await import('@summand/io')).formatCsv(toTable(columns));
}
