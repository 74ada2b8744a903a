// A sum of small Bayesian networks, each of which keeps a few columns (Zhou, Xiong and Singh, arXiv:1806.03563).
import { prepareData, type DataOptions, type PreparedData } from '@summand/additive';
import { averageOf, takeResponse } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  describeComponent,
  inlineExecutor,
  MODEL_FORMAT_VERSION,
  runOptionKeys,
  SummandError,
  takeValues,
  type Loss,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { createRandom, shuffle } from '@summand/numerics';
import { join, range } from '@summand/numerics/internal';
import { isSquaredError, learnLoss } from '@summand/solver/internal';
import { gaussian } from '@summand/standard';
import { dealHoldOut } from '@summand/standard/internal';
import { anovaOf } from '../anova/components.js';
import { marginalOf } from '../anova/grid.js';
import { average, encode, learnVariables, spreadOf, valuesOf, type Variable } from '../data.js';
import { networkLoss, type NetworkFamily } from './likelihood.js';
import { Bann, MOST_SUBNETWORKS, openNetwork, type SavedBann } from './model.js';
import type { Architecture } from './network.js';
import { completeSkeleton, skeletonOf, VARIANTS, type SkeletonNode, type Variant } from './skeleton.js';
import { partsOf, selectTerms } from './terms.js';
import { trainNetwork, type Rows, type TrainingJob } from './train.js';

export interface BannOptions extends Pick<DataOptions, 'target' | 'positive' | 'columns' | 'ignore'>, RunOptions {
  /** Any smooth Loss of one predictor, or of classes. The default is inferred, but takes counts as Gaussian. */
  readonly family?: NetworkFamily | Loss;
  /** The blocks and the posterior of each subnetwork. The default is `dropout`. */
  readonly variant?: Variant;
  /** A subnetwork of your own, in place of a variant. */
  readonly skeleton?: readonly SkeletonNode[];
  /** The default is 10. */
  readonly subnetworks?: number;
  /** The group penalty, or several to choose among on the validation rows. */
  readonly lambda?: number | readonly number[];
  /** Random starts for each λ. The default is 1. */
  readonly restarts?: number;
  /** Mini-batches in each training. The default is 200 passes over the rows, within 2,000 to 12,000 steps. */
  readonly steps?: number;
  /** The default is 100. */
  readonly batchSize?: number;
  /** At the start. The default is 0.01. */
  readonly learningRate?: number;
  /** The chance that dropout removes a unit. The default is 0.01. */
  readonly dropout?: number;
  /** The share of rows held out to choose λ, to stop, and to measure the noise. The default is 0.15. */
  readonly validation?: number;
  /** The most columns in a term of the decomposition, up to 4. The default is 3. */
  readonly order?: number;
}

const OWN_KEYS = [
  'variant',
  'skeleton',
  'subnetworks',
  'lambda',
  'restarts',
  'steps',
  'batchSize',
  'learningRate',
  'dropout',
  'validation',
  'order',
];
const LAMBDAS = [0.001, 0.005, 0.02];
const FEWEST_ROWS = 50;
const DECOMPOSED_DRAWS = 20;

/** Fits a Bayesian additive neural network by variational inference, and splits it into main effects and interactions. */
export async function bann(data: TableInput, options: BannOptions): Promise<Bann> {
  checkKeys('bann', options, ['target', 'family', 'positive', 'columns', 'ignore', ...OWN_KEYS, ...runOptionKeys]);
  const { seed = 1, signal, onProgress, executor = inlineExecutor } = options;
  const order = checkNumber('order', options.order ?? 3, { integer: true, min: 1, max: 4 });
  const runs = readRuns(options);
  const prepared = prepare(data, options);
  const { table, response } = prepared;
  const warnings = [...prepared.warnings];
  const inputs = learnVariables(prepared, 'deviation', warnings);
  const outputs = prepared.loss.target === 'classes' ? response.classes!.length : 1;
  const architecture = readArchitecture(options, inputs, outputs);
  const columns = encode(table, inputs).flat();
  const job = { architecture, seed, ...plan(options, { columns, response }) };
  const loss = await learnLoss(prepared.loss, async (loss) => {
    const likelihood = networkLoss(loss, response);
    const pilot = await trainNetwork.run({ ...job, likelihood }, runs[runs.length >> 1], signal);
    // The network has no count of its degrees of freedom, so the loss learns from the held-out rows.
    const { columns, response: held } = job.validation;
    const fitted = openNetwork(architecture, pilot, seed).network.evaluate(columns, held.values.length, [
      pilot.parameters,
    ]);
    return {
      response: held,
      eta: join(fitted).map((f) => likelihood.centre + likelihood.scale * f),
      degreesOfFreedom: 0,
    };
  });
  const likelihood = networkLoss(loss, response);
  const { centre, scale, dispersion } = likelihood;

  onProgress?.({ stage: 'training', fraction: 0 });
  const onDone = (count: number): void => onProgress?.({ stage: 'training', fraction: count / runs.length });
  const fits = await executor.map(trainNetwork, { ...job, likelihood }, runs, { signal, onDone });
  const best = fits.reduce((least, fit) => (fit.error < least.error ? fit : least));
  if (!best.history.every(Number.isFinite))
    throw new SummandError('numerical-failure', 'The training diverged. Lower learningRate.');

  const { network, draws } = openNetwork(architecture, best, seed);
  const parts = partsOf(network, draws.slice(0, DECOMPOSED_DRAWS), inputs, scale);
  const decomposition = await anovaOf({
    parts,
    variables: inputs.map((input) => ({ ...input, ...marginalOf(valuesOf(table, input), input.type === 'factor') })),
    draws: DECOMPOSED_DRAWS,
    outputs: network.outputs,
    order,
    random: createRandom(seed),
    signal,
    onDone: (fraction) => onProgress?.({ stage: 'decomposing', fraction }),
  });
  const held = job.validation.response.values.map((y) => (y - centre) / scale);
  const shown = (error: number): number => loss.measure?.fromDeviance(dispersion * error) ?? dispersion * error;
  // On the log odds, a row carries as much information as a normal one of standard deviation 2 at best.
  const rowError = (loss.target ?? 'numeric') === 'numeric' ? scale * Math.sqrt(best.error) : 2;
  const saved: SavedBann = {
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    kind: 'bann',
    target: response.name,
    average: averageOf(response),
    family: loss.name,
    loss: describeComponent(loss),
    ...(response.classes && { classes: response.classes }),
    centre,
    scale,
    noise: isSquaredError(loss) ? noiseBeside(network.evaluate(job.validation.columns, held.length, draws), held) : 1,
    inputs,
    architecture,
    parameters: [...best.parameters],
    fixed: [...best.fixed],
    seed,
    clusters: parts.map(({ variables }) => variables.map((j) => inputs[j].name)),
    decomposition,
    terms: selectTerms(decomposition.terms, rowError / Math.sqrt(table.rowCount - held.length)),
    statistics: {
      rowCount: table.rowCount,
      validationRows: held.length,
      lambda: runs[fits.indexOf(best)].lambda,
      validationError: shown(best.error),
      history: best.history.map(shown),
    },
    warnings: [
      ...warnings,
      ...(held.length < 100
        ? [
            `Only ${held.length} rows were held out, so the choice of fit and its intervals are rough. The network suits thousands of rows.`,
          ]
        : []),
      ...(parts.length === 0
        ? ['The network kept no column, so it predicts a constant. Try a smaller lambda, or additive-gp.']
        : []),
      ...decomposition.warnings,
    ],
  };
  return new Bann(saved, loss);
}

function prepare(data: TableInput, options: BannOptions): PreparedData {
  const prepared = prepareData(data, options);
  const { rowCount } = prepared.table;
  if (rowCount < FEWEST_ROWS)
    throw new SummandError(
      'too-few-rows',
      `The network needs at least ${FEWEST_ROWS} rows, and the table has ${rowCount}. Use additive-gp.`,
    );
  return prepared.familyInferred && !prepared.response.classes ? { ...prepared, loss: gaussian() } : prepared;
}

function readRuns({ lambda = LAMBDAS, restarts = 1 }: BannOptions): { lambda: number; index: number }[] {
  const lambdas = [lambda].flat().map((value) => checkNumber('lambda', value, { min: 0 }));
  if (lambdas.length === 0) throw new SummandError('invalid-option', 'lambda must hold at least one number.');
  return range(checkNumber('restarts', restarts, { integer: true, min: 1, max: 100 }))
    .flatMap(() => lambdas)
    .map((value, index) => ({ lambda: value, index }));
}

function readArchitecture(options: BannOptions, inputs: readonly Variable[], outputs: number): Architecture {
  if (options.variant && options.skeleton)
    throw new SummandError('invalid-option', 'Give a variant or a skeleton, not both.');
  return {
    skeleton: completeSkeleton(
      options.skeleton ?? skeletonOf(checkChoice('variant', options.variant ?? 'dropout', VARIANTS)),
      outputs,
    ),
    subnetworks: checkNumber('subnetworks', options.subnetworks ?? 10, {
      integer: true,
      min: 1,
      max: MOST_SUBNETWORKS,
    }),
    widths: inputs.map(({ centres }) => centres.length),
    dropout: checkNumber('dropout', options.dropout ?? 0.01, { min: 0, below: 1 }),
  };
}

function plan(
  options: BannOptions,
  { columns, response }: Rows,
): Omit<TrainingJob, 'architecture' | 'likelihood' | 'seed'> {
  const share = checkNumber('validation', options.validation ?? 0.15, { min: 0.01, max: 0.5 });
  const random = createRandom(options.seed);
  const { rows, testRows } = dealHoldOut(response, Math.max(share, 5 / response.values.length), random);
  const take = (own: Int32Array): Rows => ({
    columns: columns.map((column) => takeValues(column, own)),
    response: takeResponse(response, own),
  });
  const batchSize = Math.min(
    rows.length,
    checkNumber('batchSize', options.batchSize ?? 100, { integer: true, min: 1 }),
  );
  const steps = options.steps ?? Math.min(12_000, Math.max(2000, Math.round((200 * rows.length) / batchSize)));
  return {
    training: take(shuffle(rows, random)),
    validation: take(testRows),
    batchSize,
    steps: checkNumber('steps', steps, { integer: true, min: 1 }),
    learningRate: checkNumber('learningRate', options.learningRate ?? 0.01, { above: 0, max: 1 }),
  };
}

/** The noise variance that, added to the spread of the draws, gives the squared error on the validation rows. */
function noiseBeside(draws: readonly Float64Array[], y: Float64Array): number {
  const moments = Array.from(y, (_, i) => spreadOf(draws.map((draw) => draw[i])));
  const error = average(moments.map(([mean], i) => (mean - y[i]) ** 2));
  return Math.max(error - average(moments.map(([, deviation]) => deviation ** 2)), 0.1 * error, 1e-12);
}
