// Every numeric column of a folder of tables: whether it has a density, and its held-out likelihood beside gss::ssden.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { jointDensity } from '@summand/density-anova';
import { readTableFile } from '@summand/io/node';
import { toTable } from '@summand/kernel';
import { countAtMost, createRandom, distinctValues, extent, shuffle } from '@summand/numerics';
import { hasPeer, runPeer } from '../peer.js';
import { mean, meanWithError, printTable, type Suite } from '../suite.js';

const MOST_TRAINING_ROWS = 500;
const MOST_TEST_ROWS = 1000;

export const suite: Suite = {
  description: 'a density of each numeric column in --data FOLDER, beside ssden',
  async run({ data = 'data', wants }) {
    const compares = hasPeer('gss');
    const rows = [];
    for (const file of readdirSync(data).filter((name) => name.endsWith('.csv') && wants(name.slice(0, -4)))) {
      for (const column of (await readTableFile(join(data, file))).columns) {
        if (column.type !== 'numeric' || /^(noise\d+|fold)$/.test(column.name)) continue;
        const values = shuffle(column.values.filter(Number.isFinite), createRandom(1));
        const whole = await jointDensity(values).then(
          ({ transformed }) => (transformed.length > 0 ? 'transformed' : 'fitted'),
          (error: Error) => `refused: ${error.message}`,
        );
        const distinct = distinctValues(values).length;
        rows.push({
          Column: `${file} ${column.name}`,
          Values: distinct,
          'All rows': whole,
          ...(compares && (await besideSsden(values))),
        });
      }
    }
    printTable("Summand's mean held-out log-likelihood less ssden's", rows);
  },
};

/** A rounded value stands for its cell. The density at the value itself rewards a spike there, and is given too. */
async function besideSsden(all: Float64Array): Promise<Record<string, string>> {
  const rows = Math.min(MOST_TRAINING_ROWS, Math.ceil(all.length / 2));
  const x = all.subarray(0, rows + MOST_TEST_ROWS);
  const distinct = distinctValues(all);
  const half = x.map((value) => {
    const k = countAtMost(distinct, value) - 1;
    return Math.min(value - (distinct[k - 1] ?? -Infinity), (distinct[k + 1] ?? Infinity) - value) / 2;
  });
  const [lower, upper] = [-1, 1].map((side) => x.map((value, i) => value + side * half[i]));
  const [least, most] = [extent(lower)[0], extent(upper)[1]];
  const domain = [least - 0.05 * (most - least), most + 0.05 * (most - least)] as const;
  type Result = { failed: boolean; points: number[]; cells: number[] };
  const peer = runPeer<Result>('density-column.R', toTable({ x, lower, upper }), { rows, domain });
  if (peer.failed) return { Cells: 'ssden fails' };
  const model = await jointDensity(x.subarray(0, rows), { domain: { x: domain } });
  const shares = Array.from({ length: 9 }, (_, k) => (k + 0.5) / 9);
  const heights = shares.map((share) =>
    model.density(lower.map((from, i) => from + 2 * share * half[i]).subarray(rows)),
  );
  const points = model.logDensity(x.subarray(rows));
  return {
    Cells: meanWithError(peer.cells.map((theirs, i) => Math.log(mean(heights.map((own) => own[i]))) - theirs)),
    Points: meanWithError(peer.points.map((theirs, i) => points[i] - theirs)),
  };
}
