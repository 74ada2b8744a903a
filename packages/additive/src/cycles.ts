// The cycles of a calendar, in the milliseconds since 1970 that a column of dates holds.
import type { NumericColumn } from '@summand/kernel';
import { extent, fewDistinct } from '@summand/numerics';
import { measured } from './data/values.js';

export interface Cycle {
  readonly name: 'yearly' | 'weekly' | 'daily';
  readonly period: number;
  /** The start of one turn: a New Year's Day, a Monday or a midnight, in UTC. */
  readonly start: number;
}

export const DAY = 86_400_000;
const CYCLES: readonly Cycle[] = [
  { name: 'yearly', period: 365.2425 * DAY, start: Date.UTC(2001, 0, 1) },
  { name: 'weekly', period: 7 * DAY, start: Date.UTC(2001, 0, 1) },
  { name: 'daily', period: DAY, start: Date.UTC(2001, 0, 1) },
];
/** A cycle cannot be told from a trend in fewer turns than this. */
const LEAST_TURNS = 1.5;

/** The cycles that the dates cover, and fall at several points of. Monthly dates have no weekly cycle. */
export function cyclesOf(column: NumericColumn): Cycle[] {
  const values = measured(column);
  const [from, to] = extent(values);
  return CYCLES.filter(({ period }) => {
    const twelfths = values.map((value) => Math.round((12 * value) / period));
    const phases = twelfths.map((twelfth) => twelfth - 12 * Math.floor(twelfth / 12));
    const isDense = fewDistinct(values, Math.min(1000, (to - from) / period / 2)) === undefined;
    return to - from >= LEAST_TURNS * period && isDense && fewDistinct(phases, 2) === undefined;
  });
}

export function cycleWith(period: number): Cycle | undefined {
  return CYCLES.find((cycle) => cycle.period === period);
}

/** A moment of the cycle in words: "14 Jul", "Sat 18:00" or "18:00". */
export function phaseText({ name }: Cycle, value: number): string {
  const [weekday, day, month, , time] = new Date(value).toUTCString().replace(',', '').split(' ');
  if (name === 'yearly') return `${Number(day)} ${month}`;
  return name === 'weekly' ? `${weekday} ${time.slice(0, 5)}` : time.slice(0, 5);
}
