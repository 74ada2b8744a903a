// What correlated columns do to a model: some could stand in for others, and the terms of some offset each other.
import type { AdditiveFit } from '@summand/additive';
import { addTerm, termRows } from '@summand/additive/internal';
import type { Table } from '@summand/kernel';
import { averageRanks, dot, norm, scale } from '@summand/numerics';
import { centred, lowest, range } from '@summand/numerics/internal';

/** Columns are near duplicates if their ranks are correlated this strongly. */
const ALIKE = 0.95;
/** Two terms offset each other if their sum varies less than this share of the smaller, which is not small itself. */
const OFFSET = { left: 0.6, leastImportance: 0.5 };
const MOST_ROWS = 2000;

/** For each chosen column that has any, its near duplicates among the others. Each of those goes with the nearest. */
export function standIns(table: Table, chosen: readonly string[], others: readonly string[]): Map<string, string[]> {
  const ranksOf = (names: readonly string[]): (readonly [string, Float64Array])[] =>
    someRows(table.select(names)).columns.flatMap((column) =>
      column.type === 'numeric' ? [[column.name, unitRanks(column.values)] as const] : [],
    );
  const [own, rest] = [chosen, chosen.length > 0 ? others : []].map(ranksOf);
  const found = new Map<string, string[]>();
  for (const [other, its] of rest) {
    const unlikeness = own.map(([, ranks]) => -Math.abs(dot(ranks, its)));
    const nearest = lowest(unlikeness);
    if (-unlikeness[nearest] >= ALIKE) found.set(own[nearest][0], [...(found.get(own[nearest][0]) ?? []), other]);
  }
  return found;
}

/** The two leading terms that most nearly cancel, if any do, and the standard deviation of their sum as a share of the smaller's. */
export function offsettingTerms(table: Table, { terms }: AdditiveFit): { names: string[]; share: number } | undefined {
  const sample = someRows(table.select([...new Set(terms.flatMap(({ term }) => term.columns))]));
  const all = terms.map((fitted) => {
    const added = new Float64Array(fitted.means.length * sample.rowCount);
    addTerm(fitted, termRows(fitted.term, sample), added);
    return { name: fitted.term.name, values: added, size: norm(added) };
  });
  const greatest = Math.max(...all.map(({ size }) => size));
  const leading = all.filter(({ size }) => size >= OFFSET.leastImportance * greatest);
  const pairs = leading.flatMap((a, j) =>
    leading.slice(j + 1).map((b) => ({
      names: [a.name, b.name],
      share: norm(a.values.map((value, i) => value + b.values[i])) / Math.min(a.size, b.size),
    })),
  );
  return pairs.filter(({ share }) => share < OFFSET.left).sort((a, b) => a.share - b.share)[0];
}

function someRows(table: Table): Table {
  const count = Math.min(MOST_ROWS, table.rowCount);
  return table.take(range(count).map((k) => Math.floor((k * table.rowCount) / count)));
}

/** Missing values rank lowest. */
function unitRanks(values: Float64Array): Float64Array {
  const least = values.reduce((low, value) => (value < low ? value : low), 0);
  const ranks = centred(averageRanks(values.map((value) => (Number.isNaN(value) ? 2 * least - 1 : value))));
  scale(ranks, 1 / norm(ranks) || 0);
  return ranks;
}
