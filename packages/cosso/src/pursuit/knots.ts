import type { Random, Table } from '@summand/kernel';
import { extent, shuffle } from '@summand/numerics';
import { lowest, range } from '@summand/numerics/internal';

const LLOYD_STEPS = 10;

/** Rows drawn at random: from all rows, or one from each of `count` k-means clusters of the numeric columns. */
export function drawKnots(table: Table, count: number, clustered: boolean, random: Random): number[] {
  const order = shuffle(range(table.rowCount), random);
  const seeds = order.slice(0, count);
  if (!clustered) return seeds;
  const coordinates = table.columns.flatMap((column) => {
    if (column.type !== 'numeric') return [];
    const [lower, upper] = extent(column.values);
    return [column.values.map((value) => (Number.isNaN(value) ? 0.5 : (value - lower) / (upper - lower || 1)))];
  });
  let clusters = seeds.map((row) => [row]);
  for (let step = 0; step < LLOYD_STEPS; step++) {
    const centers = clusters.map((rows) =>
      coordinates.map((x) => rows.reduce((total, row) => total + x[row], 0) / rows.length),
    );
    const members = centers.map((): number[] => []);
    for (const row of order) {
      const distances = centers.map((center) =>
        center.reduce((total, value, j) => total + (value - coordinates[j][row]) ** 2, 0),
      );
      members[lowest(distances)].push(row);
    }
    clusters = members.filter((rows) => rows.length > 0);
  }
  return clusters.map((rows) => rows[random.integer(rows.length)]);
}
