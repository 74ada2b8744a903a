// Forecasts by simulation. Feeding means back into a nonlinear model would not give means, so whole futures are drawn.
import type { AdditiveModel } from '@summand/additive';
import { checkKeys, checkNumber, quote, SummandError, Table, type Column, type Random } from '@summand/kernel';
import { createRandom, quantiles, sum } from '@summand/numerics';
import { historyOf, type Layout } from './series.js';

export interface ForecastOptions {
  /** How far ahead. The default is 1. */
  readonly steps?: number;
  /** How many futures to draw. The default is 1,000. */
  readonly draws?: number;
  /** The coverage of the limits. The default is 0.9. */
  readonly level?: number;
  readonly seed?: number;
}

/** Tables with a row for each step and a column for each series. The limits take the fitted model as true. */
export interface Forecast {
  readonly mean: Table;
  readonly lower: Table;
  readonly upper: Table;
  readonly warnings: readonly string[];
}

const MOST_MEAN = 1e12;

export function forecast(
  table: Table,
  layout: Layout,
  nodes: readonly AdditiveModel[],
  options: ForecastOptions,
): Forecast {
  checkKeys('forecast', options, ['steps', 'draws', 'level', 'seed']);
  const steps = checkNumber('steps', options.steps ?? 1, { integer: true, min: 1, max: 100_000 });
  const draws = checkNumber('draws', options.draws ?? 1000, { integer: true, min: 2, max: 1e6 });
  const level = checkNumber('level', options.level ?? 0.9, { above: 0, below: 1 });
  const random = createRandom(checkNumber('seed', options.seed ?? 1, { integer: true }));
  let state = lastHistory(table, layout, nodes).take(new Int32Array(draws));
  const warnings = new Set<string>();
  const [means, lowers, uppers] = [0, 1, 2].map(() => nodes.map(() => new Float64Array(steps)));
  for (let step = 0; step < steps; step++) {
    const drawn = nodes.map((node, j) => {
      const eta = node.predict(state, { scale: 'link' });
      if (step === 0) for (const warning of eta.warnings) warnings.add(warning);
      const expected = node.loss.mean?.(eta, 1) ?? eta;
      const values = draw(node, eta, expected, random);
      means[j][step] = sum(expected) / draws;
      [lowers[j][step], uppers[j][step]] = quantiles(values, [(1 - level) / 2, (1 + level) / 2]);
      return values;
    });
    state = advance(state, drawn, layout.lags);
  }
  const [mean, lower, upper] = [means, lowers, uppers].map(
    (lists) => new Table(lists.map((values, j): Column => ({ type: 'numeric', name: layout.series[j], values }))),
  );
  return { mean, lower, upper, warnings: [...warnings] };
}

function lastHistory(table: Table, layout: Layout, nodes: readonly AdditiveModel[]): Table {
  if (table.rowCount === 0) throw new SummandError('too-few-rows', 'A forecast needs rows to start from.');
  const last = historyOf(table, layout).take([table.rowCount - 1]);
  const lacking = nodes.flatMap(({ inputs }) => inputs).find(({ name }) => Number.isNaN(last.numbers(name)[0]));
  if (!lacking) return last;
  const needs = `A forecast needs the last ${layout.lags === 1 ? 'row' : `${layout.lags} steps`} complete`;
  throw new SummandError('invalid-data', `${needs}, and ${quote(lacking.name)} is missing.`);
}

function draw(node: AdditiveModel, eta: Float64Array, means: Float64Array, random: Random): Float64Array {
  const { loss, target, statistics } = node;
  if (!loss.simulate)
    throw new SummandError(
      'incompatible',
      `A forecast simulates, which the loss ${quote(loss.name)} cannot. Use predict.`,
    );
  const response = { name: target, values: means, weights: means.map(() => 1) };
  const isBounded = !loss.mean || means.every((mean) => mean < MOST_MEAN);
  if (isBounded) return loss.simulate(eta, response, statistics.dispersion!, random);
  throw new SummandError(
    'numerical-failure',
    `The forecast of ${quote(target)} explodes. Use fewer steps, or a curved basis, which is bounded.`,
  );
}

/** The columns are each series' lags in turn, so a step moves each value one column on. */
function advance(state: Table, drawn: readonly Float64Array[], lags: number): Table {
  return new Table(
    state.columns.map(({ name }, at) => ({
      type: 'numeric',
      name,
      values: at % lags === 0 ? drawn[at / lags] : state.numbers(state.columns[at - 1].name),
    })),
  );
}
