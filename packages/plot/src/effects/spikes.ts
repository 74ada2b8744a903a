// Values that many rows share, and at which a term stands apart from its curve.
import type { Axis } from './axis.js';
import { rangeOf, type Run } from './panel.js';

/** A spike is at least this share of the term's range away from the curve. */
const LEAST_HEIGHT = 0.01;
const MOST_TRIED = 300;

export function spikesOf(axis: Axis, runsAt: (values: readonly number[]) => Run[]): number[] {
  const tried = axis.isCyclic ? [] : sharedValues(axis);
  if (tried.length === 0) return [];
  const runs = runsAt(tried.flatMap((value) => [value - hairOf(axis), value, value + hairOf(axis)]));
  const [least, greatest] = rangeOf(runs, 0);
  const isApart = ({ estimate }: Run, at: number): boolean =>
    [at - 1, at + 1].every((next) => Math.abs(estimate[at] - estimate[next]) > LEAST_HEIGHT * (greatest - least));
  return tried.filter((_, k) => runs.some((run) => isApart(run, 3 * k + 1)));
}

/** The values, with each spike moved just far enough to lie on the curve. */
export function offSpikes(axis: Axis, values: readonly number[], spikes: readonly number[]): number[] {
  return values.map((value) => (spikes.includes(value) ? value + hairOf(axis) : value));
}

function hairOf({ span: [from, to] }: Axis): number {
  return Math.max(1e-9 * (to - from), 1e-15 * Math.max(-from, to));
}

/** The commonest of the values that repeat. Without rows, only the quantiles are known. */
function sharedValues({ rows, input }: Axis): number[] {
  const counts = new Map<number, number>();
  for (const value of rows ?? []) if (!Number.isNaN(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const repeated = [...counts].filter(([, count]) => count > 1).sort((a, b) => b[1] - a[1]);
  return [...new Set([...input.quantiles!, ...repeated.slice(0, MOST_TRIED).map(([value]) => value)])];
}
