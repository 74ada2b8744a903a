// Sets a model's predictions beside the targets of a test table.
import { AdditiveModel, type TrainingData } from '@summand/additive';
import { baselineOf, counted, type Baseline } from '@summand/additive/internal';
import { SummandError, Table, type Column, type Loss } from '@summand/kernel';
import { meanAndVariance } from '@summand/numerics';
import { asScored, constantGuesses, fromMeans, guessesOf, hasClasses, takeRuns } from './guesses.js';
import type { AnyModel, Outcome } from './outcome.js';
import { takeTrial, type Trial } from './scores.js';
import { numbersOf, readTruth, type RowOptions } from './truth.js';

/** A model and its predictions for a table. */
export interface Sitting {
  readonly model: AnyModel;
  readonly outcome: Outcome;
  readonly table: Table;
  readonly options: RowOptions;
  readonly warnings: string[];
}

/** Strides of a clock above this many steps are gaps. */
const GAP = 1.5;
const OWN_AVERAGE = 'The model holds no training average, so the baseline is the best constant for these rows.';

/** Its "predictor" is each row's log density. */
const LOG_DENSITY: Loss = {
  name: 'density',
  measure: { name: 'negative log likelihood', fromDeviance: (deviance) => deviance / 2 },
  bind: ({ weights }) => ({ evaluate: (logs) => logs.reduce((total, log, i) => total - weights[i] * log, 0) }),
};

/** The trial of the target at `position`. */
export function targetTrial(
  { model, outcome, table, options, warnings }: Sitting,
  predictions: Table,
  position: number,
): Trial {
  const { targets, loss, offset, ahead } = outcome;
  const target = ahead ? nextValues(table, targets[position], ahead) : table.column(targets[position]);
  const own = predictions.columns[position];
  const { response, sourceRows } = readTruth(table, target, [own], outcome, options, warnings);
  const inputs =
    offset === undefined ? [] : [{ type: 'numeric' as const, name: offset, values: numbersOf(table.column(offset)) }];
  const given: TrainingData = { table: new Table(inputs, table.rowCount).take(sourceRows), response, loss, offset };
  const data = asScored(given);
  const rows = new Int32Array(data.table.rowCount).map((_, at) => sourceRows[at % sourceRows.length]);
  const take = (values: Float64Array): Float64Array => takeRuns(values, table.rowCount, rows);
  const means = own.type === 'numeric' && !hasClasses(given) && !loss.coupled ? take(own.values) : undefined;
  const guesses =
    targets.length > 1 && means
      ? fromMeans(loss, means)
      : take(guessesOf(model, { ...data, table }, new Table([own, ...predictions.columns.slice(position + 1)])));
  const known = trainingBaseline(model, outcome, position);
  if (!known) warnings.push(OWN_AVERAGE);
  const constant = constantGuesses(known ?? baselineOf(given), loss, data);
  return { data, sourceRows: rows, guesses, constant, means };
}

/** The trial of a density: of its target if it has one, and otherwise of whole rows. */
export function densityTrial({ model, outcome, table, options, warnings }: Sitting): Trial {
  const names = outcome.targets.length > 0 ? outcome.targets : model.inputs.map(({ name }) => name);
  const [first, ...others] = [...new Set([...names, ...model.inputs.map(({ name }) => name)])].map((name) =>
    table.column(name),
  );
  const { response, sourceRows } = readTruth(table, first, others, outcome, options, warnings);
  const rows = table.take(sourceRows);
  const guesses = model.logDensity!(rows);
  const constant = new Float64Array(rows.rowCount);
  for (const name of names) {
    const values = numbersOf(rows.column(name));
    const [mean, variance] = meanAndVariance(values, response.weights);
    values.forEach(
      (x, i) => (constant[i] -= variance && ((x - mean) ** 2 / variance + Math.log(2 * Math.PI * variance)) / 2),
    );
  }
  const means = outcome.targets.length > 0 ? model.predict(rows) : undefined;
  warnings.push(...(means?.warnings ?? []));
  const trial = {
    data: { table: rows.select([]), response, loss: LOG_DENSITY },
    sourceRows,
    guesses,
    constant,
    means,
    isDensity: true,
  };
  const inside = [...guesses.keys()].filter((i) => guesses[i] > -Infinity);
  if (inside.length === guesses.length) return trial;
  if (inside.length === 0) throw new SummandError('invalid-data', 'Every row lies outside the domain of the density.');
  warnings.push(
    `Left out ${counted(guesses.length - inside.length, 'row')} outside the domain, where the density is zero. With them the loss is infinite, so fit on a wider domain before you compare it with another.`,
  );
  return takeTrial(trial, inside);
}

function trainingBaseline(
  model: AnyModel,
  { average, nullIntercept, nullThresholds, loss, classes, offset, targets }: Outcome,
  position: number,
): Baseline | undefined {
  if (loss.shiftInvariant) return {};
  if (average)
    return targets.length > 1 ? { average: [average[position]] } : { average, nullIntercept, nullThresholds };
  // Terms are centred, so under squared error the intercept is the training mean.
  const isMean = model instanceof AdditiveModel && loss.quadratic && !classes;
  if (!isMean) return undefined;
  const intercept = [model.intercept[position]];
  return { average: intercept, nullIntercept: offset === undefined ? undefined : intercept };
}

/** Each row's value in the next row, where that is one step later. */
function nextValues(table: Table, name: string, { clock }: NonNullable<Outcome['ahead']>): Column {
  const times = clock && table.has(clock.name) ? table.numbers(clock.name) : undefined;
  const isGap = (row: number): boolean => times !== undefined && times[row + 1] - times[row] > GAP * clock!.step;
  const values = numbersOf(table.column(name)).map((_, row, all) => (isGap(row) ? NaN : all[row + 1]));
  return { type: 'numeric', name: `${name}[t+1]`, values };
}
