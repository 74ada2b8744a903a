// A screener in front of any fit. The screener has seen every row, so the fit's own held-out scores flatter it
// (Ambroise and McLachlan, 2002). The error reported here comes from folds that each screen and fit anew.
import {
  AdditiveModel,
  fitLinearOrNonlinear,
  prepareData,
  type DataOptions,
  type LinearOrNonlinearOptions,
  type TestError,
} from '@summand/additive';
import { calibrationOf, trainingTable, type Calibration } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  quote,
  runOptionKeys,
  SummandError,
  toColumn,
  type Model,
  type RunOptions,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { dealFolds, describeFolds } from '@summand/standard/internal';
import { isUseless } from './columns.js';
import { heldOutLoss, measureNote, scoredData, summarizeLosses } from './held-out.js';
import { screen, type Screening, type ScreenRule } from './screen.js';
import { rowsWithValue } from './source.js';
import type { ScreenedModel } from '../details.js';

export interface ScreenedOptions extends ScreenRule, RunOptions {
  readonly target: string;
  readonly columns?: readonly string[];
  readonly ignore?: readonly string[];
  /** Folds for the test error. The default is 5, and 0 gives no estimate. */
  readonly folds?: number;
}

export interface ScreenThenFitOptions<Fitted extends Model>
  extends ScreenedOptions, Pick<DataOptions, 'weightsAre' | 'groups' | 'time'> {
  /** Fits a table of the target, the kept columns and those of `retain`. Pass the options on to any method. */
  fit(table: Table, options: RunOptions & { readonly target: string }): Fitted | Promise<Fitted>;
  /** Columns that go to the fit without being screened, such as an offset or a treatment. */
  readonly retain?: readonly string[];
  /** A column of row weights, which is retained. It weights the test error; the screener only skips rows of weight zero. */
  readonly weights?: string;
  /** Screen a numeric target as labels. */
  readonly classes?: boolean;
}

export interface ScreenedFit<Fitted extends Model> {
  /** An additive model carries `testError` in its statistics, in place of any estimate of its own. */
  readonly model: Fitted;
  readonly screening: Screening;
  readonly testError?: TestError;
  /** Those of the screening and the folds. */
  readonly warnings: readonly string[];
}

/** The test error, and the model with its prediction intervals calibrated on the same folds. */
interface Validated<Fitted> {
  readonly testError?: TestError;
  readonly calibrated: Fitted;
}

const KEYS = ['target', 'columns', 'ignore', 'screener', 'keep', 'threshold', 'folds'];

/** Screens, fits the columns that are kept, and cross-validates the two steps together. */
export async function screenThenFit<Fitted extends Model>(
  data: TableInput,
  options: ScreenThenFitOptions<Fitted>,
): Promise<ScreenedFit<Fitted>> {
  checkKeys('screenThenFit', options, [
    ...KEYS,
    ...runOptionKeys,
    'fit',
    'retain',
    'weights',
    'weightsAre',
    'groups',
    'time',
    'classes',
  ]);
  if (typeof options.fit !== 'function' || typeof options.target !== 'string' || !Array.isArray(options.retain ?? []))
    throw new SummandError(
      'invalid-option',
      'Give the name of the target, a function in "fit", and any "retain" as a list.',
    );
  const folds = checkNumber('folds', options.folds ?? 5, { integer: true, min: options.folds === 0 ? 0 : 2 });
  const table = trainingTable(data, options);
  const { model, screening } = await bothSteps(table, options, false);
  const { testError, calibrated } =
    folds === 0 ? uncalibrated(model) : await crossValidate(table, options, folds, model);
  const warnings = [...screening.warnings];
  if (options.weights !== undefined) warnings.push('The screener does not use the sizes of the weights.');
  if (testError && testError.deviance >= testError.nullDeviance)
    warnings.push(
      'On held-out rows, screening and fitting do no better than a constant. The selected columns may be noise.',
    );
  return { model: reported(calibrated, screening, testError, warnings), screening, testError, warnings };
}

/** The two stages of Kazemi, Shahsavani and Arashi: NCRS, then a verdict of zero, linear or nonlinear on each survivor. */
export async function screenedPartiallyLinear(
  data: TableInput,
  options: ScreenedOptions & Pick<LinearOrNonlinearOptions, 'df' | 'ratio'>,
): Promise<ScreenedModel> {
  checkKeys('screenedPartiallyLinear', options, [...KEYS, ...runOptionKeys, 'df', 'ratio']);
  const { df, ratio, screener = 'ncrs', ...rest } = options;
  const { model } = await screenThenFit(data, {
    ...rest,
    screener,
    fit: (table, { target, ...run }) => fitLinearOrNonlinear(prepareData(table, { target }), { ...run, df, ratio }),
  });
  return model as ScreenedModel;
}

async function bothSteps<Fitted extends Model>(
  table: Table,
  options: ScreenThenFitOptions<Fitted>,
  isFold: boolean,
): Promise<{ model: Fitted; screening: Screening }> {
  const {
    target,
    columns,
    ignore = [],
    screener,
    keep,
    threshold,
    weights,
    retain = [],
    seed,
    signal,
    executor,
  } = options;
  const run = { seed, signal, executor, onProgress: isFold ? undefined : options.onProgress };
  const retained = [...retain, weights, options.groups, options.time].filter((name) => name !== undefined);
  const seen = weights === undefined ? table : table.take(usedRows(table, options));
  const column = seen.column(target);
  const labels =
    options.classes &&
    column.type === 'numeric' &&
    Array.from(column.values, (y) => (Number.isNaN(y) ? null : String(y)));
  const screening = await screen(seen, {
    ...{ screener, keep, threshold, columns, ...run },
    target: labels ? toColumn(target, labels) : target,
    ignore: [...ignore, ...retained],
  });
  const kept = new Set([...screening.selected, ...retained, target]);
  if (screening.selected.length === 0 && !retain.some((name) => !isUseless(table.column(name)))) {
    if (!isFold)
      throw new SummandError(
        'invalid-data',
        `No column passes the screen for ${quote(target)}, so there is nothing to fit.`,
      );
    kept.add(screening.ranking[0].name);
  }
  return {
    screening,
    model: await options.fit(table.select(table.names.filter((name) => kept.has(name))), { target, ...run }),
  };
}

function usedRows(table: Table, { target, weights }: { target: string; weights?: string }): Int32Array {
  const sizes = weights === undefined ? undefined : table.numbers(weights);
  return rowsWithValue(table.column(target)).filter((row) => sizes?.[row] !== 0);
}

async function crossValidate<Fitted extends Model>(
  table: Table,
  options: ScreenThenFitOptions<Fitted>,
  folds: number,
  whole: Fitted,
): Promise<Validated<Fitted>> {
  const { target, weights, weightsAre, groups, time, seed, onProgress } = options;
  const data = scoredData(table, whole, { target, weights, weightsAre, groups, time });
  checkNumber('folds', folds, { max: data.table.rowCount });
  const losses = [];
  for (const [fold, split] of dealFolds(data.response, folds, createRandom(seed)).entries()) {
    onProgress?.({ stage: 'cross-validating the screen', fraction: fold / folds });
    try {
      const { model } = await bothSteps(data.table.take(split.rows), options, true);
      losses.push(heldOutLoss(model, data, split));
    } catch (error) {
      if (!(error instanceof SummandError) || error.code === 'aborted') throw error;
      throw new SummandError(
        error.code,
        `In fold ${fold + 1} of the test error (0 folds would skip it): ${error.message}`,
        { cause: error },
      );
    }
  }
  const testError = summarizeLosses(
    `${folds}-fold cross-validation of screening and fitting${describeFolds(data.response)}${measureNote(whole)}`,
    losses,
  );
  if (!(whole instanceof AdditiveModel && whole.toJSON().calibration)) return { testError, calibrated: whole };
  const own = { ...data, predictors: whole.inputs.map(({ name }) => name) };
  const heldOut = losses.map((fold) => fold.heldOut);
  return { testError, calibrated: whole.revised(calibrationOf(own, whole.fitted, heldOut)) as Model as Fitted };
}

/** With no folds, the model's prediction intervals rest on rows that the screener has seen. */
function uncalibrated<Fitted extends Model>(model: Fitted): Validated<Fitted> {
  if (!(model instanceof AdditiveModel)) return { calibrated: model };
  const { calibration } = model.toJSON() as { calibration?: Calibration };
  return {
    calibrated: model.revised({ calibration: calibration && { ...calibration, approximate: true } }) as Model as Fitted,
  };
}

function reported<Fitted extends Model>(
  model: Fitted,
  screening: Screening,
  testError: TestError | undefined,
  warnings: string[],
): Fitted {
  if (!(model instanceof AdditiveModel)) return model;
  const { method, selected, ranking } = screening;
  const { tuning } = model.statistics;
  return model.revised({
    statistics: { ...model.statistics, testError, tuning: tuning && { ...tuning, heldOut: undefined } },
    details: { ...model.details, screening: { method, selected, candidateCount: ranking.length } },
    notes: [
      ...(model.toJSON().notes as string[]),
      `Screened by ${method}, which kept ${selected.length} of ${ranking.length} columns. Tuning scores, bands and p-values do not allow for that.`,
    ],
    warnings: [...new Set([...warnings, ...model.warnings])],
  }) as Model as Fitted;
}
