// Columns that were left out, but are so like one in the model that they could have served in its place.
import type { Table } from '@summand/kernel';
import { averageRanks, dot, norm, scale } from '@summand/numerics';
import { centred, lowest, range } from '@summand/numerics/internal';

/** Columns are near duplicates if their ranks are correlated this strongly. */
const ALIKE = 0.95;
const MOST_ROWS = 2000;

/** For each chosen column that has any, its near duplicates among the others. Each of those goes with the nearest. */
export function standIns(table: Table, chosen: readonly string[], others: readonly string[]): Map<string, string[]> {
  const count = Math.min(MOST_ROWS, table.rowCount);
  const rows = range(count).map((k) => Math.floor((k * table.rowCount) / count));
  const ranksOf = (names: readonly string[]): (readonly [string, Float64Array])[] =>
    table
      .select(names)
      .take(rows)
      .columns.flatMap((column) =>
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

/** Missing values rank lowest. */
function unitRanks(values: Float64Array): Float64Array {
  const least = values.reduce((low, value) => (value < low ? value : low), 0);
  const ranks = centred(averageRanks(values.map((value) => (Number.isNaN(value) ? 2 * least - 1 : value))));
  scale(ranks, 1 / norm(ranks) || 0);
  return ranks;
}
