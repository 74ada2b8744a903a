// Cross-validates several methods on the same folds. Their errors on a fold go up and down together, so a difference
// is known far better than either error.
import {
  dataOptionKeys,
  formatNumber,
  prepareData,
  takeRows,
  type DataOptions,
  type PreparedData,
  type TrainingData,
} from '@summand/additive';
import { baselineOf, counted, Scorer } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  checkpoint,
  printable,
  quote,
  runOptionKeys,
  SummandError,
  summaryWith,
  type ErrorMeasure,
  type Model,
  type RunOptions,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { dealFolds, describeFolds, type Split } from '@summand/standard/internal';
import { asScored, constantGuesses, guessesOf } from './guesses.js';
import { fitLinear } from './linear.js';
import { meanWithError, measureOf, slopeAt } from './measure.js';
import type { AnyModel } from './outcome.js';
import { capital, rightAligned, withError } from './score-text.js';

type Roles = DataOptions & { readonly target: string; readonly weights?: string };

/** A fitting function, such as `fit` or `spam`. It gets the training rows of a fold, and every data option that was given. */
export type ComparedMethod = (table: Table, options: RunOptions & { readonly target: string }) => Promise<Model>;

export interface CompareOptions extends DataOptions, RunOptions {
  readonly target: string;
  readonly weights?: string;
  /** The methods by name. `constant` and `linear` are always added. */
  readonly methods: Readonly<Record<string, ComparedMethod>>;
  /** The default is 5. */
  readonly folds?: number;
}

/** A method that failed has only its name and its `reason`. */
export interface MethodScore {
  readonly method: string;
  readonly loss?: number;
  readonly standardError?: number;
  /** Its loss less that of the best method, and the standard error of that on the same rows. */
  readonly difference?: number;
  readonly pairedError?: number;
  /** The mean number of terms, and the mean time of one fit. */
  readonly terms?: number;
  readonly seconds?: number;
  readonly reason?: string;
}

export interface Comparison {
  readonly n: number;
  readonly target: string;
  /** What `loss` measures, such as "log loss". */
  readonly measure: string;
  readonly folds: number;
  /** The best first. */
  readonly methods: readonly MethodScore[];
  readonly warnings: readonly string[];
  summary(): string;
}

type Fold = { readonly training: TrainingData; readonly scorer: Scorer };
type Guesser = (fold: Fold) => Promise<{ guesses: Float64Array; terms?: number; seconds: number }>;
/** `deviances` are those of the same batches of rows for every method. */
type Run = { readonly method: string; readonly deviances: number[]; readonly terms?: number; readonly seconds: number };

/**
 * Scores each method on rows that it did not see, by one loss: that of `family`, or of the family that the target suggests.
 *
 * @example
 * ```js live
 * import { compare } from '@summand/evaluate';
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const data = await readTableFile('data/retinopathy.csv');
 * const { methods } = await compare(data, { target: 'progressed', methods: { gam }, folds: 3 });
 * for (const { method, loss } of methods) console.log(method, loss.toFixed(3));
 * ```
 */
export async function compare(source: TableInput, options: CompareOptions): Promise<Comparison> {
  checkKeys('compare', options, [...dataOptionKeys, ...runOptionKeys, 'methods', 'folds']);
  const { methods, folds: count = 5, onProgress, ...given } = options;
  checkMethods(options);
  checkNumber('folds', count, { integer: true, min: 2 });
  const prepared = prepareData(source, given, { levelsForCodes: true });
  // Each fold would otherwise infer the meaning anew.
  const passed = { ...given, ...(given.weights !== undefined && { weightsAre: prepared.response.weightsAre }) };
  const data = await withSettledLoss(prepared, passed);
  const splits = dealFolds(data.response, count, createRandom(options.seed));
  const scored = asScored(data);
  const folds = splits.map((split) => ({
    training: takeRows(data, split.rows),
    scorer: new Scorer(scored, onScored(split, data, scored)),
  }));
  const guessers = new Map<string, Guesser>([
    [
      'constant',
      async ({ training, scorer }) => ({
        guesses: constantGuesses(baselineOf(training), data.loss, scorer.data),
        terms: 0,
        seconds: 0,
      }),
    ],
    ...Object.entries({ linear: fitLinear, ...methods }).map(([name, fit]) => [name, guesserOf(fit, passed)] as const),
  ]);
  const runs: Run[] = [];
  const failures: MethodScore[] = [];
  for (const [method, guesser] of guessers) {
    try {
      runs.push(await crossValidate(method, guesser, folds, { signal: options.signal, onProgress }));
    } catch (error) {
      if (!(error instanceof SummandError) || ['aborted', 'unavailable'].includes(error.code)) throw error;
      const place = error.code === 'too-few-rows' ? 'The training rows of a fold are too few. ' : '';
      failures.push({ method, reason: place + error.message });
    }
  }
  const measure = measureOf(scored.loss);
  const result = {
    n: new Set(prepared.sourceRows).size,
    target: data.response.name,
    measure: measure.name,
    folds: folds.length,
    methods: [
      ...rank(
        runs,
        folds.flatMap(({ scorer }) => scorer.batchWeights),
        measure,
      ),
      ...failures,
    ],
    warnings: prepared.warnings,
  };
  return { ...result, summary: () => describe(result, describeFolds(data.response)) };
}

function checkMethods({ methods, target, weights }: CompareOptions): void {
  if (typeof target !== 'string' || !['string', 'undefined'].includes(typeof weights))
    throw new SummandError('invalid-option', 'compare takes the target and the weights as the names of columns.');
  if (!methods || Array.isArray(methods) || Object.values(methods).some((fit) => typeof fit !== 'function'))
    throw new SummandError('invalid-option', 'methods must be an object of fitting functions, such as { fit, spam }.');
  const taken = ['constant', 'linear'].find((name) => Object.hasOwn(methods, name));
  if (taken)
    throw new SummandError('invalid-option', `The method ${quote(taken)} is always compared. Give yours another name.`);
}

/** A loss that learns a parameter learns it once, from the linear model, so that all methods are scored by the same. */
async function withSettledLoss(data: PreparedData, options: Roles & RunOptions): Promise<TrainingData> {
  const { loss, familyInferred } = data;
  if (!loss.learn || loss.smoothedKink || familyInferred || data.response.classes) return data;
  return { ...data, loss: (await fitLinear(data.table, options)).loss };
}

/** Where each row became two, both go to its side of the split. */
function onScored(split: Split, { table }: TrainingData, scored: TrainingData): Split {
  if (scored.table.rowCount === table.rowCount) return split;
  const both = (rows: Int32Array): Int32Array => Int32Array.from([...rows, ...rows.map((row) => row + table.rowCount)]);
  return { rows: both(split.rows), testRows: both(split.testRows) };
}

function guesserOf(fit: ComparedMethod, options: Roles & RunOptions): Guesser {
  return async ({ training, scorer }) => {
    const start = performance.now();
    const model: AnyModel = await fit(training.table, options);
    const seconds = (performance.now() - start) / 1000;
    return { guesses: guessesOf(model, scorer.data), terms: model.selected?.length, seconds };
  };
}

async function crossValidate(
  method: string,
  guesser: Guesser,
  folds: readonly Fold[],
  { signal, onProgress }: RunOptions,
): Promise<Run> {
  const deviances: number[] = [];
  let terms = 0;
  let seconds = 0;
  for (const [k, fold] of folds.entries()) {
    await checkpoint(signal);
    onProgress?.({ stage: method, fraction: k / folds.length });
    const own = await guesser(fold);
    deviances.push(...fold.scorer.deviances(own.guesses));
    if (!deviances.every(Number.isFinite))
      throw new SummandError(
        'numerical-failure',
        `Some of its predictions are impossible under the ${fold.scorer.data.loss.name} family, so its loss is not finite.`,
      );
    terms += own.terms ?? NaN;
    seconds += own.seconds;
  }
  return {
    method,
    deviances,
    terms: Number.isNaN(terms) ? undefined : terms / folds.length,
    seconds: seconds / folds.length,
  };
}

function rank(runs: readonly Run[], weights: readonly number[], measure: ErrorMeasure): MethodScore[] {
  const measured = runs.map(({ deviances, ...run }) => {
    const { mean } = meanWithError(deviances, weights);
    const slope = slopeAt(measure, mean);
    return { run, loss: measure.fromDeviance(mean), linearised: deviances.map((deviance) => slope * deviance) };
  });
  const [best] = measured.sort((a, b) => a.loss - b.loss);
  return measured.map(({ run: { method, ...costs }, loss, linearised }) => ({
    method,
    loss,
    standardError: meanWithError(linearised, weights).error,
    difference: loss - best.loss,
    pairedError: meanWithError(
      linearised.map((own, k) => own - best.linearised[k]),
      weights,
    ).error,
    ...costs,
  }));
}

function describe(
  { n, target, measure, folds, methods, warnings }: Omit<Comparison, 'summary'>,
  tested: string,
): string {
  const rows = methods
    .filter(({ reason }) => reason === undefined)
    .map(({ method, loss, standardError, difference, pairedError, terms, seconds }, k) => [
      printable(method),
      withError(loss!, standardError),
      k === 0 ? 'best' : `+${formatNumber(difference!)} ± ${formatNumber(pairedError!, 2)}`,
      terms?.toFixed(1) ?? '',
      seconds!.toFixed(2),
    ]);
  const lines = [
    `Methods for ${quote(target)} on ${counted(n, 'row')}, by ${folds}-fold cross-validation${tested}`,
    '',
    ...rightAligned([['Method', capital(printable(measure)), 'Behind the best', 'Terms', 'Seconds a fit'], ...rows]),
    ...methods.flatMap(({ method, reason }) =>
      reason === undefined ? [] : `${printable(method)}: not scored. ${printable(reason)}`,
    ),
    '',
    'A method that is behind by less than twice the standard error beside it may be as good as the best.',
  ];
  return summaryWith(lines.join('\n'), warnings);
}
