// From a table with a row for each step to the transitions that an autoregression learns from.
import type { Family } from '@summand/additive';
import { resolveLoss } from '@summand/additive/internal';
import {
  checkNumber,
  inferenceWarnings,
  quote,
  quoteAll,
  SummandError,
  Table,
  type Column,
  type Loss,
} from '@summand/kernel';
import { extent, norm, quantiles } from '@summand/numerics';
import { centred, difference } from '@summand/numerics/internal';

export interface SeriesOptions {
  /** The series. The default is every column but the time. */
  readonly columns?: readonly string[];
  readonly ignore?: readonly string[];
  /** The column of times, which shows where steps are missing. The default is the column of dates, if there is just one. */
  readonly time?: string;
  /** How many earlier steps each value depends on. The default is 1. */
  readonly lags?: number;
  /** The default is binomial if all values are 0 or 1, Poisson if all are counts, and otherwise Gaussian. */
  readonly family?: 'gaussian' | 'poisson' | 'binomial';
}

export interface AnySeriesOptions extends Omit<SeriesOptions, 'family'> {
  /** Any smooth loss. The default is binomial if all values are 0 or 1, Poisson if all are counts, and otherwise Gaussian. */
  readonly family?: Family | Loss;
}

/** How the rows of a table line up in time. */
export type Layout = {
  readonly series: readonly string[];
  readonly lags: number;
  /** The column of times, and the usual distance between two rows. */
  readonly clock?: { readonly name: string; readonly step: number; readonly time?: boolean };
};

/** Row t of `past` holds the values before row t of `next`. */
export interface Transitions {
  readonly past: Table;
  readonly next: Table;
  readonly loss: Loss;
}

/** Rows further apart than this many steps have a gap between them. Months differ in length by less. */
const GAP = 1.5;
export const MOST_LAGS = 1000;
/** The autocorrelation from which a series is persistent. */
const PERSISTENT = 0.85;
const FEWEST_TRANSITIONS = 10;

/** Checks the series, and pairs each complete row with its complete history. Nothing is filled in. */
export function prepareSeries(
  table: Table,
  options: AnySeriesOptions,
): Transitions & { layout: Layout; warnings: string[] } {
  const lags = checkNumber('lags', options.lags ?? 1, { integer: true, min: 1, max: MOST_LAGS });
  if (table.rowCount - lags < FEWEST_TRANSITIONS) throw tooFew(Math.max(0, table.rowCount - lags), '');
  const dates = table.columns.filter((column) => column.type === 'numeric' && column.time).map(({ name }) => name);
  const time = options.time ?? (dates.length === 1 ? dates[0] : undefined);
  const warnings = inferenceWarnings(table.columns);
  const series = usableSeries(table, options, time, warnings);
  const layout = {
    series,
    lags,
    ...(time !== undefined && {
      clock: { name: time, step: usualStep(table, time), time: dates.includes(time) || undefined },
    }),
  };
  const history = historyOf(table, layout);
  const isComplete = (columns: Table, row: number): boolean =>
    columns.columns.every((column) => column.type !== 'numeric' || !Number.isNaN(column.values[row]));
  const present = table.select(series);
  const follows = followsOn(table, layout);
  const rows = [...follows.keys()].filter(
    (row) => follows[row] && isComplete(present, row) && isComplete(history, row - 1),
  );
  const lost = table.rowCount - lags - rows.length;
  const cause = `${lost} of ${table.rowCount - lags} steps have a missing value or a gap in time`;
  if (rows.length < FEWEST_TRANSITIONS) throw tooFew(rows.length, ` ${cause}. Leave out the series with most gaps.`);
  if (lost > 0) warnings.push(`${cause}, and are left out.`);
  return {
    past: history.take(rows.map((row) => row - 1)),
    next: present.take(rows),
    loss: resolveLoss(options.family ?? inferFamily(present)),
    layout,
    warnings,
  };
}

/**
 * Whether a series stays so close to its last value that a penalty should shrink towards that, and not towards the mean.
 * Changes that are all the same leave nothing to fit.
 */
export function isPersistent(last: Float64Array, next: Float64Array): boolean {
  const change = norm(centred(difference(next, last)));
  const level = norm(centred(next));
  return change > 1e-9 * level && change ** 2 < 2 * (1 - PERSISTENT) * level ** 2;
}

/** What the column of a series is called, some steps before the one that is predicted. */
export function lagName(series: string, lag: number): string {
  return `${series}[t-${lag}]`;
}

/** For each row, the lagged values that predict the step after it. They are missing where the table does not reach. */
export function historyOf(table: Table, layout: Layout): Table {
  const follows = followsOn(table, layout);
  const columns = layout.series.flatMap((name) => {
    let values = table.numbers(name);
    return Array.from({ length: layout.lags }, (_, k): Column => {
      const later = values;
      if (k > 0) values = later.map((_value, row) => (follows[row] ? later[row - 1] : NaN));
      return { type: 'numeric', name: lagName(name, k + 1), values };
    });
  });
  return new Table(columns, table.rowCount);
}

/** Whether each row is one step after the row before it. */
function followsOn(table: Table, { clock }: Layout): boolean[] {
  const strides = clock && table.has(clock.name) ? stridesOf(table, clock.name) : undefined;
  const short = strides?.findIndex((stride) => stride < clock!.step / GAP) ?? -1;
  if (short >= 0) {
    const found = `Rows ${short + 1} and ${short + 2} are closer in ${quote(clock!.name)} than most`;
    throw new SummandError(
      'invalid-data',
      `${found}. The series must be on a regular grid of times, which may have gaps.`,
    );
  }
  return Array.from(
    { length: table.rowCount },
    (_, row) => row > 0 && (!strides || strides[row - 1] <= GAP * clock!.step),
  );
}

function usualStep(table: Table, time: string): number {
  return quantiles(stridesOf(table, time), [0.25])[0];
}

function stridesOf(table: Table, time: string): Float64Array {
  const times = table.numbers(time);
  const strides = times.slice(1).map((value, row) => value - times[row]);
  const bad = strides.findIndex((stride) => !(stride > 0 && stride < Infinity));
  if (bad < 0) return strides;
  const found = `Column ${quote(time)} does not increase from row ${bad + 1} to row ${bad + 2}`;
  throw new SummandError('invalid-data', `${found}. Sort the rows by time, with one row for each time.`);
}

function usableSeries(
  table: Table,
  { columns, ignore = [] }: AnySeriesOptions,
  time: string | undefined,
  warnings: string[],
): string[] {
  if (!Array.isArray(columns ?? []) || !Array.isArray(ignore))
    throw new SummandError('invalid-option', 'columns and ignore must be arrays of column names.');
  table.select([...new Set(ignore)]);
  const constant: string[] = [];
  const series = [...new Set(columns ?? table.names)].filter((name) => {
    if (name === time || ignore.includes(name)) return false;
    const values = table.numbers(name);
    const [least, greatest] = extent(values);
    if (least === -Infinity || greatest === Infinity)
      throw new SummandError(
        'invalid-data',
        `Column ${quote(name)} has an infinite value. Replace it, or mark it as missing.`,
      );
    if (!(least < greatest)) constant.push(name);
    else if (
      time === undefined &&
      values.every((value, row) => row === 0 || (value > values[row - 1] && Number.isInteger(value)))
    )
      warnings.push(`Column ${quote(name)} only rises. If it holds the time, name it in the option "time".`);
    return least < greatest;
  });
  if (constant.length > 0) warnings.push(`Left out as constant or empty: ${quoteAll(constant)}.`);
  if (series.length === 0)
    throw new SummandError('invalid-data', ['There is no series to fit.', ...warnings].join(' '));
  return series;
}

function inferFamily(series: Table): Family {
  const all = (test: (value: number) => boolean): boolean =>
    series.names.every((name) => series.numbers(name).every((value) => Number.isNaN(value) || test(value)));
  if (all((value) => value === 0 || value === 1)) return 'binomial';
  return all((value) => value >= 0 && Number.isInteger(value)) ? 'poisson' : 'gaussian';
}

function tooFew(count: number, remedy: string): SummandError {
  return new SummandError(
    'too-few-rows',
    `A network needs at least ${FEWEST_TRANSITIONS} steps with a history, and has ${count}.${remedy}`,
  );
}
