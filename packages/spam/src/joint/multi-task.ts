// Multi-task SpAM (Liu, Lafferty and Wasserman, 2008): Σₖ wₖ·RSSₖ/2nₖ + λΣⱼ maxₖ‖fⱼₖ‖, where each task has its own rows.
import {
  fitBest,
  fitPath,
  learnTerm,
  namedColumns,
  pathMethod,
  planTerms,
  prepareData,
  type AdditiveModel,
  type AdditivePath,
  type DataOptions,
  type FittedTerm,
  type PathJob,
  type PathMethod,
  type TrainingData,
} from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  inferTable,
  quote,
  SummandError,
  Table,
  takeValues,
  toColumn,
  type TableInput,
} from '@summand/kernel';
import { blockOf, meanAndVariance, sum } from '@summand/numerics';
import { isSquaredError } from '@summand/solver/internal';
import { factor, kFold } from '@summand/standard';
import { tuningKeys, withCommonKeys, type TuningOptions } from '../options.js';
import { engineSettings, openJoint, standardizes, type JointPathOptions, type JointSettings } from './engine.js';
import { byTask, rowsByTask } from './by-task.js';
import { scaleRuns, spreadOf } from './runs.js';
import { supNormOver } from './sup-norm.js';

export interface MultiTaskOptions extends JointPathOptions, Pick<DataOptions, 'target' | 'family'> {
  /** The column that says which task each row belongs to. */
  readonly task: string;
  /** Divide each task's response by its standard deviation for the fit. Predictions are in its own units. The default is true for squared error. */
  readonly standardize?: boolean;
  /** A weight on each task's mean loss, by name. The default is 1. */
  readonly taskWeights?: Readonly<Record<string, number>>;
}

interface Settings extends Omit<JointSettings, 'penalty'> {
  readonly task: string;
  readonly standardize: boolean;
  readonly taskWeights: readonly (readonly [string, number])[];
}

const FEWEST_ROWS = 5;

/** Fits each task its own curves on one shared set of columns, and chooses λ. */
export async function multiTaskSpam(
  data: TableInput,
  options: MultiTaskOptions & TuningOptions,
): Promise<AdditiveModel> {
  checkKeys('multiTaskSpam', options, [...ownKeys(), ...tuningKeys]);
  return fitBest([job(data, options, options.tuner?.columns)], kFold(), options);
}

/** The same along a path of decreasing λ. */
export async function multiTaskSpamPath(data: TableInput, options: MultiTaskOptions): Promise<AdditivePath> {
  checkKeys('multiTaskSpamPath', options, ownKeys());
  return fitPath(job(data, options), options);
}

/** The tasks' levels are one more term. Squared error takes them out first, by centring and scaling each task's response. */
export const multiTaskMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'multi-task',
  async (data, settings, signal) => {
    const { means, scales, totalWeight, values, weights } = balance(data, settings);
    const terms = settings.terms.map((plan) => ({ ...plan, weight: (plan.weight ?? 1) / totalWeight }));
    const penalty = supNormOver(scales.length);
    if (!isSquaredError(data.loss)) {
      const levels = { name: settings.task, columns: [settings.task], basis: factor(), weight: 0 };
      const weighted = { ...data, response: { ...data.response, weights } };
      return openJoint(weighted, { ...settings, terms: [levels, ...terms], penalty }, signal);
    }
    const centred = { ...data, response: { ...data.response, values, weights } };
    const fitter = await openJoint(centred, { ...settings, terms, penalty }, signal);
    const { intercept, levels } = taskMeans(data, settings.task, means);
    return {
      ...fitter,
      candidateCount: terms.length + 1,
      async fit(lambda) {
        const fit = await fitter.fit(lambda);
        const curves = fit.terms.map((term) => ({
          ...term,
          coefficients: scaleRuns(term.coefficients, scales),
          means: new Float64Array(1),
        }));
        return { ...fit, intercept, terms: [levels, ...curves] };
      },
    };
  },
);

function ownKeys(): string[] {
  return withCommonKeys('smoother', 'target', 'family', 'task', 'standardize', 'taskWeights');
}

function job(source: TableInput, options: MultiTaskOptions, reserved: readonly string[] = []): PathJob<Settings> {
  const { task } = options;
  if (typeof task !== 'string')
    throw new SummandError('invalid-option', 'Name the column that tells the tasks apart in the option "task".');
  const data = prepareData(
    withLabels(inferTable(source), task),
    { ...options, family: options.family ?? 'gaussian' },
    { reserved: [task, ...reserved], named: namedColumns(options) },
  );
  likelihoodOf(data, { method: 'a multi-task fit' });
  const tasks = rowsByTask(data.table.column(task));
  for (const [level, { length }] of tasks) {
    if (length >= FEWEST_ROWS) continue;
    throw new SummandError(
      'too-few-rows',
      `Each task needs at least ${FEWEST_ROWS} rows, and ${quote(level)} has ${length}.`,
    );
  }
  checkKeys('taskWeights', options.taskWeights ?? {}, [...tasks.keys()]);
  const taskWeights = Object.entries(options.taskWeights ?? {});
  for (const [level, weight] of taskWeights)
    checkNumber(`The weight of the task ${quote(level)}`, weight, { above: 0 });
  const terms = planTerms(data, options).map((plan) => {
    if (plan.penalty)
      throw new SummandError('incompatible', `The term ${quote(plan.name)} cannot have its own penalty across tasks.`);
    return { ...plan, columns: [...plan.columns, task], basis: byTask(plan.basis) };
  });
  const standardize = standardizes(data.loss, options);
  const settings = { terms, task, standardize, taskWeights, ...engineSettings(options) };
  return {
    // Held-out rows are scored as the objective weighs them. Each fit balances its own rows again.
    data: {
      ...data,
      predictors: [...data.predictors, task],
      response: { ...data.response, weights: balance(data, settings).scoring },
    },
    method: 'multi-task',
    title: 'Multi-task sparse additive model',
    engine: multiTaskMethod,
    settings,
    notes: [
      `${tasks.size} tasks, by ${quote(task)}; the deviance is within tasks${standardize ? ', each standardised' : ''}`,
    ],
  };
}

/** Tasks may be numbered, and are labels all the same. */
function withLabels(table: Table, task: string): Table {
  const column = table.column(task);
  if (column.type === 'factor') return table;
  const labels = toColumn(
    task,
    Array.from(column.values, (value) => (Number.isNaN(value) ? null : String(value))),
  );
  if (labels.type !== 'factor') throw new SummandError('invalid-data', `Column ${quote(task)} names no tasks.`);
  return new Table(table.columns.map((other) => (other === column ? labels : other)));
}

interface Balanced {
  /** Each row's task mean. */
  readonly means: Float64Array;
  readonly scales: number[];
  /** Σwₖ. */
  readonly totalWeight: number;
  /** The centred and scaled response, and row weights of mean 1 that give task k the share wₖ. */
  readonly values: Float64Array;
  readonly weights: Float64Array;
  /** The weights that give the same loss in the response's own units. */
  readonly scoring: Float64Array;
}

function balance({ table, response }: TrainingData, { task, standardize, taskWeights }: Settings): Balanced {
  const tasks = rowsByTask(table.column(task));
  const given = new Map(taskWeights);
  const totalWeight = [...tasks.keys()].reduce((total, level) => total + (given.get(level) ?? 1), 0);
  const [means, values, weights, scoring] = Array.from({ length: 4 }, () => new Float64Array(table.rowCount));
  const scales = [...tasks].map(([level, rows]) => {
    const [y, w] = [takeValues(response.values, rows), takeValues(response.weights, rows)];
    const [mean] = meanAndVariance(y, w);
    const scale = standardize ? spreadOf(y, w) : 1;
    const share = ((given.get(level) ?? 1) * table.rowCount) / (totalWeight * sum(w));
    rows.forEach((row, i) => {
      means[row] = mean;
      values[row] = (y[i] - mean) / scale;
      weights[row] = share * w[i];
      scoring[row] = weights[row] / scale ** 2;
    });
    return scale;
  });
  return { means, scales, totalWeight, values, weights, scoring };
}

/** The tasks' means as an intercept and a factor term. A factor may leave its first level without an indicator. */
function taskMeans(
  data: TrainingData,
  task: string,
  means: Float64Array,
): { intercept: Float64Array; levels: FittedTerm } {
  const term = learnTerm({ name: task, columns: [task], basis: factor() }, data, () => {});
  const block = blockOf(term.basis, term.state, [data.table.column(task)]);
  const [totals, counts] = [new Float64Array(block.size), new Float64Array(block.size)];
  block.transposeMultiply(means, totals);
  block.transposeMultiply(
    means.map(() => 1),
    counts,
  );
  const unmarked = means.length - sum(counts);
  const origin = unmarked > 0 ? (sum(means) - sum(totals)) / unmarked : 0;
  const overall = sum(means) / means.length;
  const levels = {
    term,
    coefficients: totals.map((total, k) => total / counts[k] - origin),
    means: Float64Array.of(overall - origin),
    degreesOfFreedom: block.size - Number(unmarked === 0),
  };
  return { intercept: Float64Array.of(overall), levels };
}
