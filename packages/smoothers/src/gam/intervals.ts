// Bayesian and bootstrap intervals for a `gam` and for each of its terms (Wang and Wahba, 1994).
import { predictorOn, type AdditiveModel } from '@summand/additive';
import { independentKeys } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  inlineExecutor,
  quote,
  SummandError,
  toTable,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { addScaled, blockOf, sum } from '@summand/numerics';
import { fitGam } from './gam.js';
import type { GamFit } from './model.js';
import { limitsOf, type Limits } from './limits.js';
import { gamModel } from './model.js';
import { gamOptionKeys, type GamOptions } from './options.js';
import { gamReplicates, read, type Bootstrap, type Reading } from './replicates.js';
import { readRequests } from './requests.js';

export interface GamIntervalOptions extends GamOptions {
  /** The rows at which intervals are wanted. The default is the rows that the fit used. */
  readonly at?: TableInput;
  /** The default is 500. */
  readonly replicates?: number;
  /** The default is 0.95. */
  readonly level?: number;
  /** The scale of `fit`. The default is `response`, or `link` for more than two classes. Terms are always on the link scale. */
  readonly scale?: 'response' | 'link';
}

/** Estimates with limits of every kind. With several predictors, each list is one run of rows for each. */
export type GamBands = { readonly estimate: Float64Array } & Readonly<Limits>;

export interface GamIntervals {
  readonly model: AdditiveModel;
  /** For the whole function. */
  readonly fit: GamBands;
  /** For each centred term, by name. */
  readonly terms: Readonly<Record<string, GamBands>>;
  /** How many replicates were used, and how many were dropped because their fit collapsed, separated or did not converge. */
  readonly replicates: number;
  readonly dropped: number;
  readonly warnings: readonly string[];
}

/** Replicates that share one prepared design. */
const BATCH = 50;
const MOST_VALUES = 5e7;

/** Fits a `gam`, and refits it to responses drawn from it. The intervals cover at their level on average over the rows. */
export async function gamIntervals(data: TableInput, options: GamIntervalOptions): Promise<GamIntervals> {
  checkKeys('gamIntervals', options, [...independentKeys(gamOptionKeys()), 'at', 'replicates', 'level', 'scale']);
  const count = checkNumber('replicates', options.replicates ?? 500, { integer: true, min: 20 });
  const level = checkNumber('level', options.level ?? 0.95, { above: 0, below: 1 });
  const { data: prepared, requests } = readRequests(data, options);
  const fit = await fitGam(prepared, requests, { ...options, onProgress: undefined });
  const { loss, offset } = fit.data;
  const outputs = fit.solution.intercept.length;
  const scale = checkChoice(
    'scale',
    options.scale ?? (outputs > 1 ? 'link' : 'response'),
    outputs > 1 ? ['link'] : ['response', 'link'],
  );
  if (!loss.simulate) {
    const remedy = 'The model from gam has Bayesian intervals';
    throw new SummandError(
      'incompatible',
      `The loss ${quote(loss.name)} cannot draw a response, so it has no bootstrap. ${remedy}.`,
    );
  }
  const model = gamModel(fit);
  const points = options.at === undefined ? fit.data.table : toTable(options.at);
  const warnings = [...model.warnings, ...model.predict(points).warnings];
  checkNumber('The number of rows in at', points.rowCount, { min: 1 });
  if (points.rowCount * count * outputs * (fit.terms.length + 1) > MOST_VALUES)
    throw new SummandError(
      'limit-exceeded',
      `${count} replicates at ${points.rowCount} rows are too many to hold. Give fewer rows in the option "at".`,
    );

  const bootstrap = bootstrapOf(fit, points, options.seed ?? 1);
  const batches = Array.from({ length: Math.ceil(count / BATCH) }, (_, batch) =>
    Array.from({ length: Math.min(BATCH, count - batch * BATCH) }, (_, k) => batch * BATCH + k),
  );
  const results = await (options.executor ?? inlineExecutor).map(gamReplicates, bootstrap, batches, {
    signal: options.signal,
    onDone: (done) => options.onProgress?.({ stage: 'bootstrap', fraction: done / batches.length }),
  });
  const replicates = results.flat().filter((result) => result !== null);
  const dropped = count - replicates.length;
  const losses = `${dropped} of ${count} replicates collapsed, separated or did not converge`;
  if (dropped > count / 2)
    throw new SummandError('numerical-failure', `${losses}. Simplify the model, or set select to true.`);
  if (dropped > 0) warnings.push(`${losses}, and were left out.`);

  const [whole, ...parts] = bootstrap.readings.map((reading, r): GamBands => {
    const original = read(fit.solution, reading);
    return {
      estimate: original.estimate,
      ...limitsOf(
        original,
        replicates.map((readouts) => readouts[r]),
        level,
        outputs,
      ),
    };
  });
  const finish = (values: Float64Array): Float64Array => {
    for (let k = 0; k < outputs && offset !== undefined; k++)
      addScaled(values.subarray(k * points.rowCount, (k + 1) * points.rowCount), 1, points.numbers(offset));
    return (scale === 'response' && loss.mean?.(values, 1)) || values;
  };
  const terms = Object.fromEntries(fit.terms.map(({ name }, j) => [name, parts[j]]));
  return { model, fit: mapBands(whole, finish), terms, replicates: replicates.length, dropped, warnings };
}

function bootstrapOf(fit: GamFit, points: Table, seed: number): Bootstrap {
  const { table, response, loss, offset } = fit.data;
  const { eta, dispersion, binned, terms: fitted } = fit.solution;
  // A lone smoothing parameter is searched for afresh. Several start from their values in the fit.
  const isLone = fitted.flatMap(({ lambdas }) => lambdas).length === 1;
  const terms = fit.terms.map((term, j) => ({
    ...term,
    shrink: false,
    penalties: [...term.penalties, ...(term.shrink ? [{ matrix: 'null-space' as const }] : [])].map((penalty, k) => ({
      ...penalty,
      start: isLone ? undefined : fitted[j].lambdas[k],
    })),
  }));
  const used = new Set([...terms.flatMap(({ columns }) => columns), ...(offset === undefined ? [] : [offset])]);
  return {
    data: { table: table.select([...used]), response, loss, offset },
    terms,
    settings: fit.settings,
    original: { eta, dispersion, binned, undetermined: fitted.map(({ undetermined }) => undetermined) },
    readings: readingsOf(fit, points),
    seed,
  };
}

/** The whole function, and then each term. */
function readingsOf({ data: { table, response }, terms }: GamFit, points: Table): Reading[] {
  const predict = predictorOn(points);
  const total = sum(response.weights);
  const parts = terms.map((term) => {
    const block = blockOf(
      term.basis,
      term.state,
      term.columns.map((name) => table.column(name)),
    );
    const sums = new Float64Array(block.size);
    block.transposeMultiply(response.weights, sums);
    return Array.from(sums, (value, j) => {
      const unit = {
        term,
        coefficients: new Float64Array(block.size).fill(1, j, j + 1),
        means: Float64Array.of(value / total),
        degreesOfFreedom: 0,
      };
      return predict({ intercept: new Float64Array(1), terms: [unit] });
    });
  });
  const reading = (columns: readonly Float64Array[], start: number): Reading => {
    const size = columns.length;
    return {
      start,
      size,
      rows: new Float64Array(size * points.rowCount).map((_, at) => columns[at % size][Math.floor(at / size)]),
    };
  };
  let end = 1;
  return [
    reading([new Float64Array(points.rowCount).fill(1), ...parts.flat()], 0),
    ...parts.map((columns) => reading(columns, (end += columns.length) - columns.length)),
  ];
}

/** Applies a monotone function to the estimates and to every limit. */
function mapBands({ estimate, ...limits }: GamBands, change: (values: Float64Array) => Float64Array): GamBands {
  const entries = Object.entries(limits).map(([kind, ends]) => {
    const [from, to] = [change(ends.lower), change(ends.upper)];
    const [lower, upper] = [Math.min, Math.max].map((pick) => from.map((value, i) => pick(value, to[i])));
    return [kind, { lower, upper }];
  });
  return { estimate: change(estimate), ...(Object.fromEntries(entries) as Limits) };
}
