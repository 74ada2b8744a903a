// One column of a term as an axis: where its values lie, what they are called, and which of them the rows have.
import { matchInputs, type AdditiveModel, type InputProfile, type TermSummary } from '@summand/additive';
import { cycleWith, phaseText, spanOf, thinned, type Cycle } from '@summand/additive/internal';
import { valueText } from '@summand/evaluate/internal';
import { Table, toTableFor, type Column, type TableInput } from '@summand/kernel';
import { distinctValues } from '@summand/numerics';
import { numberText, shorten } from '../text.js';
import {
  dateTicks,
  everyNth,
  logarithmTicks,
  MONTHS,
  numberTicks,
  wholeTicks,
  type Ruler,
  type Tick,
} from '../ticks.js';

/** A value is a number, or the position of a label. Its place is where the axis puts it. */
export interface Axis {
  readonly input: InputProfile;
  readonly title: string;
  readonly labels?: readonly string[];
  readonly isCyclic?: boolean;
  readonly span: readonly [number, number];
  /** The value of each of a sample of the rows, or NaN where it is off the axis. A cycle's are brought into one turn. */
  readonly rows?: Float64Array;
  readonly ruler: Ruler;
  place(value: number): number;
  valueAt(place: number): number;
  text(value: number): string;
  column(values: readonly number[]): Column;
}

type Layout = Pick<Axis, 'place' | 'valueAt' | 'ruler'> & Partial<Pick<Axis, 'title' | 'text'>>;

const MOST_ROWS = 20_000;
const [HOUR, DAY] = [3_600_000, 86_400_000];
/** An axis is stretched if 95% of the rows would lie in this share of it. */
const CROWDED = 0.25;
const same = (value: number): number => value;
const EVEN = { place: same, valueAt: same };

/** An even sample of the model's columns. */
export function sampleOf(model: AdditiveModel, data: TableInput | undefined): Table | undefined {
  if (data === undefined) return undefined;
  const table = toTableFor(data, model.inputs);
  const inputs = model.inputs.filter(({ name }) => table.has(name));
  const rows = table.select(inputs.map(({ name }) => name)).take(thinned(table.rowCount, MOST_ROWS));
  return matchInputs(rows, inputs).table;
}

export function axesOf(model: AdditiveModel, { columns, periods }: TermSummary, sample: Table | undefined): Axis[] {
  return columns.map((name, k) => {
    const input = model.inputs.find((own) => own.name === name)!;
    const column = sample?.has(name) ? sample.column(name) : undefined;
    if (input.type === 'factor') return factorAxis(input, column as Column & { type: 'factor' });
    const values = column?.type === 'numeric' ? column.values : undefined;
    const few = input.levels?.map(Number) ?? twoValues(input, values);
    return few ? fewValuesAxis(input, few, values) : numberAxis(input, periods?.[k], values);
  });
}

/** Every combination of the axes' values, the first changing fastest. */
export function gridOf(axes: readonly Axis[], values: readonly (readonly number[])[]): Table {
  const rowCount = values.reduce((total, own) => total * own.length, 1);
  let stride = 1;
  return new Table(
    values.map((own, k) => {
      const cells = Array.from({ length: rowCount }, (_, row) => own[Math.floor(row / stride) % own.length]);
      stride *= own.length;
      return axes[k].column(cells);
    }),
  );
}

/** Values at even places from one end to the other. */
export function evenValues({ span, place, valueAt }: Axis, count: number): number[] {
  const [from, to] = span.map(place);
  return Array.from({ length: count }, (_, k) =>
    k === 0 ? span[0] : k === count - 1 ? span[1] : valueAt(from + ((to - from) * k) / (count - 1)),
  );
}

/** The different values of the rows, in order. */
export function seenValues({ rows }: Axis): number[] | undefined {
  return rows && [...distinctValues(rows.filter((value) => !Number.isNaN(value)))];
}

/** How many of the sampled rows have each label. */
export function labelCounts({ labels, rows }: Axis): number[] | undefined {
  if (!rows) return undefined;
  const counts = labels!.map(() => 0);
  for (const k of rows) if (k >= 0) counts[k]++;
  return counts;
}

function labelAxis(input: InputProfile, labels: readonly string[]): Omit<Axis, 'column'> {
  const ruler = everyNth(labels.map((label, at) => ({ at, text: shorten(label, 10) })));
  return { ...EVEN, input, title: input.name, labels, span: [0, labels.length - 1], ruler, text: (k) => labels[k] };
}

function factorAxis(input: InputProfile, column?: Column & { type: 'factor' }): Axis {
  const { name, levels = [], missing } = input;
  const positions = new Map(levels.map((level, k) => [level, k]));
  const absent = missing ? levels.length : NaN;
  return {
    ...labelAxis(input, missing ? [...levels, '(missing)'] : levels),
    rows:
      column &&
      Float64Array.from(column.codes, (code) => (code < 0 ? absent : (positions.get(column.levels[code]) ?? NaN))),
    column: (values) => ({
      type: 'factor',
      name,
      levels,
      codes: Int32Array.from(values, (k) => (k === absent ? -1 : k)),
    }),
  };
}

function fewValuesAxis(input: InputProfile, few: readonly number[], values?: Float64Array): Axis {
  const { name, time, special = [], missing } = input;
  const all = [...few, ...special, ...(missing ? [NaN] : [])];
  const positions = new Map(all.map((value, k) => [value, k]));
  return {
    ...labelAxis(
      input,
      all.map((value) => (Number.isNaN(value) ? '(missing)' : valueText(value, time))),
    ),
    rows: values?.map((value) => positions.get(value) ?? NaN),
    column: (own) => ({ type: 'numeric', name, time, values: Float64Array.from(own, (k) => all[k]) }),
  };
}

/** Without rows, a value that is only the least or the greatest may be the end of a tail. */
function twoValues({ quantiles = [], special = [] }: InputProfile, values?: Float64Array): number[] | undefined {
  const ends = [...new Set(quantiles)];
  if (ends.length > 2) return undefined;
  const isTwo = values
    ? values.every((value) => Number.isNaN(value) || ends.includes(value) || special.includes(value))
    : ends.join() === '0,1' || quantiles[1] !== quantiles[19];
  return isTwo ? ends : undefined;
}

function numberAxis(input: InputProfile, period: number | undefined, values?: Float64Array): Axis {
  const { name, time, special = [] } = input;
  const span = spanOf(input, period);
  const [from, to] = span;
  const onAxis = (value: number): number => {
    if (special.includes(value)) return NaN;
    if (period) return value - period * Math.floor((value - from) / period);
    return value >= from && value <= to ? value : NaN;
  };
  const digits = Math.min(15, 3 + Math.max(0, Math.floor(Math.log10(Math.max(-from, to) / (to - from)))));
  const unit = to - from > 60 * DAY ? DAY : to - from > DAY / 8 ? 60_000 : 1;
  return {
    input,
    title: name,
    isCyclic: Boolean(period),
    span,
    rows: values?.map(onAxis),
    text: (value) => (time ? valueText(unit * Math.floor(value / unit), true) : numberText(value, digits)),
    column: (own) => ({ type: 'numeric', name, time, values: Float64Array.from(own) }),
    ...(period ? cycleLayout(input, from, period) : time ? { ...EVEN, ruler: dateTicks } : numberLayout(input)),
  };
}

/** Logarithmic for a long right tail. With zeros, it is even near zero and logarithmic beyond (the inverse sinh). */
function numberLayout({ name, quantiles = [] }: InputProfile): Layout {
  const [least, greatest] = [quantiles[0], quantiles[20]];
  const isCrowded = least >= 0 && greatest > 20 * least && quantiles[19] - least < CROWDED * (greatest - least);
  if (!isCrowded) return { ...EVEN, ruler: quantiles.every(Number.isInteger) ? wholeTicks : numberTicks };
  const title = `${name} (log scale)`;
  const positive = quantiles.find((value, k) => k > 0 && value > 0)!;
  if (least > positive / 100) return { title, place: Math.log, valueAt: Math.exp, ruler: logarithmTicks };
  const bend = Math.min(positive, greatest / 100);
  const place = (value: number): number => Math.asinh(value / bend);
  const ruler: Ruler = (_from, _to, count) =>
    [{ at: -Infinity, text: '0' }, ...logarithmTicks(Math.log(bend), Math.log(greatest), count - 1)]
      .map(({ at, text }) => ({ at: place(Math.exp(at)), text }))
      .filter(({ at }) => at === 0 || at > 0.8);
  return { title, place, valueAt: (at) => bend * Math.sinh(at), ruler };
}

/** A calendar's cycle reads as months, weekdays or hours. So does a column whose name and period say that it is one. */
function cycleLayout({ name, time, quantiles = [] }: InputProfile, from: number, period: number): Layout {
  const cycle = time ? cycleWith(period) : undefined;
  if (cycle) {
    const ticks = calendarTicks(cycle).map(({ at, text }) => ({ at: from + at, text }));
    const text = (value: number): string => phaseText(cycle, cycle.start + value - from);
    return { ...EVEN, title: `${name} (${cycle.name} cycle)`, ruler: everyNth(ticks), text };
  }
  const steps = (count: number, text: (value: number) => string): Layout => {
    const places = Array.from({ length: count + 1 }, (_, k) => from + (period * k) / count);
    return { ...EVEN, ruler: everyNth(places.map((at) => ({ at, text: text(at) }))), text };
  };
  if (period === 24 && /hour|hr|time/i.test(name))
    return steps(8, (hours) => new Date(Math.round(hours * HOUR)).toISOString().slice(11, 16));
  if (period === 12 && /mo?nth/i.test(name) && quantiles[0] >= 1)
    return steps(12, (month) => MONTHS[(Math.round(month) + 11) % 12]);
  return { ...EVEN, title: `${name} (repeats every ${numberText(period, 6)})`, ruler: time ? dateTicks : numberTicks };
}

/** Counted from the start of a turn. */
function calendarTicks(cycle: Cycle): Tick[] {
  const year = new Date(cycle.start).getUTCFullYear();
  if (cycle.period > 7 * DAY) return MONTHS.map((text, month) => ({ at: Date.UTC(year, month) - cycle.start, text }));
  const [count, step] = cycle.period > DAY ? [7, DAY] : [9, 3 * HOUR];
  return Array.from({ length: count }, (_, k) => ({
    at: k * step,
    text: phaseText(cycle, cycle.start + k * step).split(' ')[0],
  }));
}
