// A table of values at the nodes of a lattice, read by linear interpolation along each axis.
import { checkSaved, checkShape, type Basis, type BasisReader, type Block, type Column } from '@summand/kernel';
import { countAtMost } from '@summand/numerics';
import { numericValues } from './columns.js';
import { labelsOf } from './factor.js';

/** The nodes along one column: its `levels`; or its `knots`, then its `codes`, then one for a missing value. */
export type Axis = {
  /** The empty label stands for a missing value. Any other level has no node, and the table is zero there. */
  readonly levels?: readonly string[];
  /** Increasing. The table is constant beyond them. */
  readonly knots?: readonly number[];
  /** If set, the knots lie in [0, period), and the first follows the last. */
  readonly period?: number;
  readonly codes?: readonly number[];
  /** Without it the table is zero at a missing value. */
  readonly missing?: boolean;
};

/** For each row, the node at or before it (−1 for none), and the share of the way to the next knot. */
export interface Placement {
  readonly nodes: Int32Array;
  /** Absent if every row is on a node. */
  readonly shares?: Float64Array;
}

/** For each row in turn, the `count` nodes around it and their weights. */
export interface Corners {
  readonly count: number;
  readonly nodes: Int32Array;
  readonly weights: Float64Array;
}

type LatticeState = { readonly axes: readonly Axis[] };

/** A function for each node of fixed axes, one axis for each column. The last axis changes fastest. */
export function lattice(axes: readonly Axis[]): Basis {
  return { ...latticeReader(), learn: (): LatticeState => ({ axes }) };
}

export function latticeReader(): BasisReader<LatticeState> {
  return {
    name: 'lattice',
    block({ axes }, columns) {
      checkSaved(axes.length === columns.length, 'a lattice has the wrong number of axes');
      const placements = axes.map((axis, k) => placeOn(axis, columns[k]));
      return cornerBlock(cornersOf(axes, placements), nodeCount(...axes));
    },
    checkState(state) {
      const numbers = { 'knots?': ['number'], 'period?': 'number', 'codes?': ['number'] } as const;
      checkShape<LatticeState>(
        state,
        { axes: [{ 'levels?': ['string'], 'missing?': 'boolean', ...numbers }] },
        'state',
      );
      for (const { levels, knots = [], period } of state.axes) {
        const rises = knots.every((knot, k) => k === 0 || knot > knots[k - 1]);
        const fits = period === undefined || (knots[0] >= 0 && knots[knots.length - 1] < period);
        checkSaved(levels ? levels.length > 0 : knots.length > 0 && rises && fits, 'a lattice has a faulty axis');
      }
    },
  };
}

export function nodeCount(...axes: readonly Axis[]): number {
  return axes.reduce(
    (count, { levels, knots, codes = [], missing = false }) =>
      count * (levels?.length ?? knots!.length + codes.length + Number(missing)),
    1,
  );
}

export function placeOn(axis: Axis, column: Column): Placement {
  if (axis.levels) {
    const { labels, codes } = labelsOf([column]);
    const known = new Map(axis.levels.map((level, node) => [level, node]));
    const nodes = labels.map((label) => known.get(label) ?? -1);
    for (let i = 0; i < codes.length; i++) codes[i] = nodes[codes[i]];
    return { nodes: codes };
  }
  const values = numericValues('lattice', [column]);
  const { period, codes = [] } = axis;
  const knots = Float64Array.from(axis.knots!);
  const last = knots.length - 1;
  const nodes = new Int32Array(values.length);
  let shares: Float64Array | undefined;
  for (let i = 0; i < values.length; i++) {
    let x = values[i];
    if (Number.isNaN(x)) nodes[i] = axis.missing ? knots.length + codes.length : -1;
    else if (codes.length > 0 && codes.includes(x)) nodes[i] = knots.length + codes.indexOf(x);
    else {
      if (period) x -= period * Math.floor((x - knots[0]) / period);
      const node = (nodes[i] = Math.max(0, countAtMost(knots, x) - 1));
      const next = node < last ? knots[node + 1] : period ? knots[0] + period : Infinity;
      const share = (x - knots[node]) / (next - knots[node]);
      if (share > 0) (shares ??= new Float64Array(values.length))[i] = share;
    }
  }
  return { nodes, shares };
}

export function cornersOf(axes: readonly Axis[], placements: readonly Placement[]): Corners {
  const rowCount = placements[0].nodes.length;
  const count = 2 ** placements.filter(({ shares }) => shares).length;
  const nodes = new Int32Array(rowCount * count);
  const weights = new Float64Array(rowCount * count).fill(1);
  let filled = 1;
  placements.forEach(({ nodes: lows, shares }, k) => {
    const size = nodeCount(axes[k]);
    const knotCount = axes[k].knots?.length;
    for (let i = 0; i < rowCount; i++) {
      const low = Math.max(0, lows[i]);
      const share = shares ? shares[i] : 0;
      const high = share === 0 ? low : low + 1 === knotCount ? 0 : low + 1;
      const rest = lows[i] < 0 ? 0 : 1 - share;
      for (let at = i * count, end = at + filled; at < end; at++) {
        if (shares) {
          nodes[at + filled] = nodes[at] * size + high;
          weights[at + filled] = weights[at] * share;
        }
        nodes[at] = nodes[at] * size + low;
        weights[at] *= rest;
      }
    }
    if (shares) filled *= 2;
  });
  return { count, nodes, weights };
}

/** Four corners, which a pair of numbers has, are the case to be quick in. */
export function cornerBlock(corners: Corners, size: number): Block {
  return {
    size,
    multiply: (beta, out) => interpolate(corners, beta, out),
    transposeMultiply: (r, out) => spread(corners, r, out.fill(0, 0, size)),
  };
}

function interpolate({ count, nodes, weights }: Corners, beta: Float64Array, out: Float64Array): void {
  const rowCount = out.length;
  if (count === 1) for (let i = 0; i < rowCount; i++) out[i] += weights[i] * beta[nodes[i]];
  else
    for (let i = 0, at = 0; i < rowCount; i++) {
      let total = 0;
      for (const end = at + count; at < end; at += 2)
        total += weights[at] * beta[nodes[at]] + weights[at + 1] * beta[nodes[at + 1]];
      out[i] += total;
    }
}

function spread({ count, nodes, weights }: Corners, r: Float64Array, out: Float64Array): void {
  const { length } = nodes;
  if (count === 1) for (let i = 0; i < length; i++) out[nodes[i]] += weights[i] * r[i];
  else
    for (let i = 0, at = 0; at < length; i++) {
      const value = r[i];
      for (const end = at + count; at < end; at += 2) {
        out[nodes[at]] += weights[at] * value;
        out[nodes[at + 1]] += weights[at + 1] * value;
      }
    }
}
