// The axes that a column offers to a lattice, from coarse to fine. Each holds all the knots of the one before.
import { takeColumn, takeValues, type Column, type FactorColumn, type NumericColumn } from '@summand/kernel';
import { countAtMost, sortOrder } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { factor } from '@summand/standard';
import type { Axis } from '@summand/standard/internal';

export interface Scale {
  readonly axis: Axis;
  /** Where each knot lies between 0 and 1, which is what the prior measures distance by. */
  readonly positions: readonly number[];
  /** The share of the rows nearest to each node. */
  readonly shares: Float64Array;
}

export interface Ruler {
  /** The least and the greatest depth. At depth d a number has about 2ᵈ intervals. */
  readonly coarsest: number;
  readonly finest: number;
  at(depth: number): Scale;
}

/** A position mixes a value's rank among the rows, its rank among the distinct values, and the value itself. */
const MIX = { rank: 0.6, distinct: 0.2, value: 0.2 };
const DEEPEST = 9;
/** A longer column is sampled at even steps. */
const MOST_SORTED = 100_000;

export function rulerOf(column: Column, categorical: boolean, takesMissing: boolean, period?: number): Ruler {
  if (column.type === 'factor' || categorical) return levelRuler(column);
  const stride = Math.ceil(column.values.length / MOST_SORTED);
  const rows = stride > 1 && range(Math.floor(column.values.length / stride)).map((k) => k * stride);
  return numberRuler(rows ? (takeColumn(column, rows) as NumericColumn) : column, takesMissing, period);
}

/** The commonest levels come first. */
function levelRuler(column: FactorColumn | NumericColumn): Ruler {
  const { length } = column.type === 'factor' ? column.codes : column.values;
  const context = { weights: new Float64Array(length).fill(1), warn: () => {} };
  const { levels, shares } = factor().learn([column], context) as { levels: string[]; shares: number[] };
  const order = range(levels.length).sort((a, b) => shares[b] - shares[a]);
  const scale = {
    axis: { levels: order.map((k) => levels[k]) },
    positions: [],
    shares: Float64Array.from(order, (k) => shares[k]),
  };
  return { coarsest: 0, finest: 0, at: () => scale };
}

function numberRuler({ values, special = [] }: NumericColumn, missing: boolean, period?: number): Ruler {
  const marked = [...special, ...(missing ? [NaN] : [])];
  const measured = marked.length > 0 ? values.filter((x) => !marked.includes(x)) : values;
  const seen = period ? measured.map((x) => phaseOf(x, period)) : measured;
  const { distinct, ends } = runsOf(seen.length > 0 ? takeValues(seen, sortOrder(seen)) : Float64Array.of(0));
  const last = distinct.length - 1;
  const rankOf = (k: number): number => ((ends[k - 1] ?? 0) + ends[k]) / 2;
  const between = (value: number, from: number, to: number): number => (value - from) / (to - from) || 0;
  const positions = distinct.map((x, k) =>
    period
      ? x / period
      : MIX.rank * between(rankOf(k), rankOf(0), rankOf(last)) +
        MIX.distinct * between(k, 0, last) +
        MIX.value * between(x, distinct[0], distinct[last]),
  );
  const markedShares = marked.map((code) => values.filter((x) => Object.is(x, code)).length / values.length);
  const coarsest = period ? 2 : 0;
  const holdsAll = (depth: number): boolean => last <= (depth < 2 ? 1 : 1.5) * 2 ** depth;
  const scales = new Map<number, Scale>();

  function scaleAt(depth: number): Scale {
    const targets = range(2 ** depth + Number(!period)).map((k) => k / 2 ** depth);
    const picks = holdsAll(depth) ? range(last + 1) : [...new Set(targets.map((t) => nearest(positions, t)))];
    const edges = picks.map((k, j) => (j + 1 < picks.length ? ends[(k + picks[j + 1]) >> 1] : ends[last]));
    const shares = edges.map((edge, j) => (edge - (edges[j - 1] ?? 0)) / values.length);
    const axis = {
      knots: picks.map((k) => distinct[k]),
      ...(period && { period }),
      ...(special.length > 0 && { codes: special }),
      ...(missing && { missing }),
    };
    return { axis, positions: picks.map((k) => positions[k]), shares: Float64Array.of(...shares, ...markedShares) };
  }
  return {
    coarsest,
    finest: range(DEEPEST).find((depth) => depth >= coarsest && holdsAll(depth)) ?? DEEPEST,
    at: (depth) => scales.get(depth) ?? scales.set(depth, scaleAt(depth)).get(depth)!,
  };
}

/** The distinct values among sorted ones, and how many lie at or below each. It overwrites its argument. */
export function runsOf(sorted: Float64Array): { distinct: Float64Array; ends: Int32Array } {
  const ends = new Int32Array(sorted.length);
  let count = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (sorted[i] === sorted[i + 1]) continue;
    sorted[count] = sorted[i];
    ends[count++] = i + 1;
  }
  return { distinct: sorted.slice(0, count), ends: ends.slice(0, count) };
}

function phaseOf(x: number, period: number): number {
  const phase = x - period * Math.floor(x / period);
  return phase >= 0 && phase < period ? phase : 0;
}

function nearest(sorted: Float64Array, target: number): number {
  const above = Math.min(sorted.length - 1, countAtMost(sorted, target));
  return above > 0 && target - sorted[above - 1] <= sorted[above] - target ? above - 1 : above;
}
