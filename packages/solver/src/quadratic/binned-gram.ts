// XᵀWX for tall data, from two-way tables of binned columns (Li and Wood, 2020). X is stored only for terms of several columns.
import type { Column } from '@summand/kernel';
import { blockOf, crossProduct, fewDistinct } from '@summand/numerics';
import { writeColumns, type Design } from './design.js';
import {
  columnsOf,
  cross,
  extremes,
  findCells,
  hasNaN,
  isConstant,
  place,
  twoWayTable,
} from '@summand/numerics/internal';

type Codes = Uint8Array | Uint16Array;

/** Half of the cuts are evenly spaced, for the tails, and half are at quantiles, for the bulk. */
const CUTS = 96;
const MOST_LEVELS = 1000;

/** Some columns of X, on `count` bins, or on every row if there are no codes. */
interface Part {
  readonly start: number;
  readonly size: number;
  readonly count: number;
  readonly values: Float64Array;
  readonly codes?: Codes;
}

export function binnedGram(design: Design): (weights: Float64Array) => Float64Array {
  const { rowCount, size } = design;
  const parts: Part[] = design.terms.map((coordinates, j) => {
    const { basis, state, columns } = coordinates.term;
    const bins = columns.length === 1 ? binColumn(columns[0], coordinates.size) : undefined;
    const count = bins?.count ?? rowCount;
    const values = new Float64Array(count * coordinates.size);
    writeColumns(bins ? { ...coordinates, block: blockOf(basis, state, [bins.column]) } : coordinates, count, values);
    return { start: design.starts[j], size: coordinates.size, count, values, codes: bins?.codes };
  });
  if (design.hasIntercept)
    parts.push({ start: 0, size: 1, count: 1, values: Float64Array.of(1), codes: new Uint16Array(rowCount) });
  const ordered = parts.filter((part) => part.size > 0).sort((a, b) => a.count - b.count);
  const most = ordered.reduce((count, part) => (part.codes ? part.count : count), 0);
  const room = new Float64Array(most * most);
  return (weights) => {
    const gram = new Float64Array(size * size);
    const areOnes = weights[0] === 1 && isConstant(weights);
    ordered.forEach((a, j) => {
      for (const b of ordered.slice(j))
        place(gram, size, product(a, b, weights, areOnes, room), a.size, a.start, b.start);
    });
    return gram;
  };
}

function product(a: Part, b: Part, weights: Float64Array, areOnes: boolean, room: Float64Array): Float64Array {
  if (!a.codes && !b.codes) return crossProduct(a.values, b.values, weights.length, weights);
  if (a.codes && b.codes) {
    const table = room.subarray(0, a.count * b.count);
    table.set(
      twoWayTable(
        { codes: a.codes, count: a.count },
        { codes: b.codes, count: b.count },
        areOnes ? undefined : weights,
      ),
    );
    return cross(cross(table, a.values, a.count), b.values, b.count);
  }
  const [binned, whole] = a.codes ? [a, b] : [b, a];
  const sums = new Float64Array(binned.count * whole.size);
  columnsOf(whole.values, whole.count).forEach((column, k) =>
    sums.set(totals(binned, weights, column), k * binned.count),
  );
  return a.codes ? cross(a.values, sums, a.count) : cross(sums, b.values, b.count);
}

function totals({ codes, count }: Part, weights: Float64Array, values: Float64Array): Float64Array {
  const sums = new Float64Array(count);
  for (let i = 0; i < weights.length; i++) sums[codes![i]] += weights[i] * values[i];
  return sums;
}

/** Each row's bin, and a column with one row for each bin. A basis with many functions gets more bins. */
function binColumn(column: Column, functions: number): { codes: Codes; count: number; column: Column } | undefined {
  if (column.type === 'factor') {
    const count = column.levels.length + 1;
    if (count > MOST_LEVELS) return undefined;
    const levels = Int32Array.from({ length: count }, (_, code) => code - 1);
    return {
      codes: new Uint16Array(column.codes.map((code) => code + 1)),
      count,
      column: { ...column, codes: levels },
    };
  }
  if (column.bins) {
    const { codes, centres } = column.bins;
    return { codes, count: centres.length, column: { type: 'numeric', name: column.name, values: centres } };
  }
  const x = column.values;
  const cutCount = Math.max(CUTS, 8 * functions);
  if (cutCount > MOST_LEVELS) return undefined;
  const few = fewDistinct(hasNaN(x) ? x.filter((value) => !Number.isNaN(value)) : x, 2 * cutCount);
  const cuts = few ? Float64Array.from(few) : cutsOf(x, cutCount);
  const codes = findCells(x, cuts.subarray(1), cuts.length);
  const [sums, counts] = binTotals(x, codes, Float64Array.of(...cuts, 0));
  const count = cuts.length + Number(counts[cuts.length] > 0);
  const values = sums
    .slice(0, count)
    .map((total, bin) => (bin < cuts.length ? cuts[bin] + total / (counts[bin] || 1) : NaN));
  return { codes, count, column: { ...column, values } };
}

/** For each bin, how far its values lie above its cut in all, and how many there are. */
function binTotals(x: Float64Array, codes: Uint16Array, cuts: Float64Array): Float64Array[] {
  const sums = new Float64Array(cuts.length);
  const counts = new Float64Array(cuts.length);
  for (let i = 0; i < x.length; i++) {
    const bin = codes[i];
    sums[bin] += x[i] - cuts[bin];
    counts[bin]++;
  }
  return [sums, counts];
}

function cutsOf(x: Float64Array, count: number): Float64Array {
  const [least, greatest] = extremes(x).ends;
  const sample = Float64Array.from(
    { length: 16 * count },
    (_, k) => x[Math.floor(((k * 0.6180339887) % 1) * x.length)],
  ).sort();
  const even = Array.from({ length: count }, (_, k) => least + ((greatest - least) * k) / count);
  return Float64Array.from(
    new Set([...even, ...sample.filter((value, k) => k % 16 === 8 && !Number.isNaN(value))]),
  ).sort();
}
