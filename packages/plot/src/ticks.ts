// Round places along an axis, and their labels.
import { numberText } from './text.js';

export interface Tick {
  readonly at: number;
  readonly text: string;
}

/** About `count` ticks for a range. Those that fall outside it are dropped afterwards. */
export type Ruler = (from: number, to: number, count: number) => Tick[];

const UNITS = [
  [1e12, 'T'],
  [1e9, 'B'],
  [1e6, 'M'],
] as const;
const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const CLOCK_STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 5, 15, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];
export const MONTHS: readonly string[] = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

export const numberTicks: Ruler = (from, to, count) => {
  if (!(to > from)) return [{ at: from, text: numberText(from, 6) }];
  const step = roundStep((to - from) / count);
  const largest = Math.max(-from, to);
  const digits = Math.min(15, Math.max(1, Math.floor(Math.log10(largest)) - Math.floor(Math.log10(step)) + 1));
  return multiples(from, to, step).map((at) => ({ at, text: compact(at, largest, digits) }));
};

export const wholeTicks: Ruler = (from, to, count) =>
  numberTicks(from, to, Math.max(1, Math.min(count, to - from))).filter(({ at }) => Number.isInteger(at));

export const percentTicks: Ruler = (from, to, count) =>
  numberTicks(100 * from, 100 * to, count).map(({ at, text }) => ({ at: at / 100, text: `${text}%` }));

/** For an axis of logarithms: round values of the quantity itself. */
export const logarithmTicks: Ruler = (from, to, count) => {
  const decades = (to - from) / Math.LN10;
  if (decades < 0.8)
    return numberTicks(Math.exp(from), Math.exp(to), count).map(({ at, text }) => ({ at: Math.log(at), text }));
  const leads = 3 * decades <= count + 1 ? [1, 2, 5] : 2 * decades <= count + 1 ? [1, 3] : [1];
  const stride = leads.length > 1 ? 1 : Math.ceil(decades / (count + 1));
  return multiples(from / Math.LN10 - 1, to / Math.LN10, stride)
    .flatMap((power) => leads.map((lead) => Number(`${lead}e${power}`)))
    .map((value) => ({ at: Math.log(value), text: compact(value, value, 1) }));
};

export const dateTicks: Ruler = (from, to, count) => {
  if (!(Math.max(-from, to) < 8e15)) return numberTicks(from, to, count);
  const wanted = (to - from) / count;
  const step = CLOCK_STEPS.find((own) => own >= 0.8 * wanted);
  if (step === undefined) return monthTicks(new Date(from), new Date(to), wanted / MONTH);
  return multiples(from, to, step).map((at, k) => {
    const [, day, month, year, time] = new Date(at).toUTCString().split(' ');
    if (step >= DAY) return { at, text: `${Number(day)} ${month}${k === 0 ? ` ${year}` : ''}` };
    return { at, text: at % DAY === 0 ? `${Number(day)} ${month}` : time.slice(0, step < MINUTE ? 8 : 5) };
  });
};

/** Every one of these ticks, or every second, and so on. */
export function everyNth(ticks: readonly Tick[]): Ruler {
  return (_from, _to, count) => ticks.filter((_, k) => k % Math.ceil(ticks.length / (2 * count)) === 0);
}

function monthTicks(from: Date, to: Date, wanted: number): Tick[] {
  const step = [1, 2, 3, 6, 12].find((months) => months >= 0.8 * wanted) ?? 12 * roundStep(wanted / 12);
  const [first, last] = [from, to].map((date) => 12 * date.getUTCFullYear() + date.getUTCMonth());
  return multiples(first, last, step).map((months) => {
    const [year, month] = [Math.floor(months / 12), months - 12 * Math.floor(months / 12)];
    return { at: new Date(0).setUTCFullYear(year, month), text: step < 12 ? `${MONTHS[month]} ${year}` : `${year}` };
  });
}

/** The nearest of 1, 2 and 5 times a power of ten. */
function roundStep(step: number): number {
  const power = 10 ** Math.floor(Math.log10(step));
  return power * [1, 2, 5, 10][[2, 10, 50, Infinity].findIndex((square) => (step / power) ** 2 < square)];
}

function multiples(from: number, to: number, step: number): number[] {
  const [first, last] = [Math.ceil(from / step - 1e-9), Math.floor(to / step + 1e-9)];
  return Array.from({ length: Math.min(200, last - first + 1) }, (_, k) => (first + k) * step + 0);
}

/** The ticks of one axis share a unit, which the largest of them sets. */
function compact(value: number, largest: number, digits: number): string {
  if (value === 0) return '0';
  const [unit, letter] = (largest < 1e15 && UNITS.find(([size]) => largest >= size)) || [1, ''];
  return numberText(value / unit, digits) + letter;
}
