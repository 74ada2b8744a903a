// Scores a method on real tables: CSV files with a response `y`, a test fold `fold`, and columns `noise1`, `noise2`, …
// that are shuffled copies of real ones.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AdditiveModel } from '@summand/additive';
import { readTableFile } from '@summand/io/node';
import type { Table } from '@summand/kernel';
import { mean } from './suite.js';

export interface Score {
  /** Mean squared error, or log loss with probabilities clipped at 1e-4, averaged over the folds. */
  readonly loss: number;
  readonly noiseKept: number;
  readonly terms: number;
  /** For all the folds together. */
  readonly seconds: number;
}

export interface ScoredTable {
  readonly name: string;
  readonly table: Table;
  /** From `peers.json` in the same folder, if there is one. */
  readonly peers: Readonly<Record<string, Pick<Score, 'loss' | 'noiseKept'>>>;
}

export async function scoredTables(folder: string | undefined): Promise<ScoredTable[]> {
  if (folder === undefined) throw new Error('This suite needs --data FOLDER. See docs/benchmarks.md.');
  const listed = join(folder, 'peers.json');
  const peers = existsSync(listed)
    ? (JSON.parse(readFileSync(listed, 'utf8')) as Record<string, ScoredTable['peers']>)
    : {};
  const names = readdirSync(folder).flatMap((file) => (file.endsWith('.csv') ? [file.slice(0, -4)] : []));
  return Promise.all(
    names.map(async (name) => ({
      name,
      table: await readTableFile(join(folder, `${name}.csv`)),
      peers: peers[name] ?? {},
    })),
  );
}

/** The training and test rows of each fold, without the column `fold`. */
export function foldsOf(table: Table): { train: Table; test: Table }[] {
  const folds = table.numbers('fold');
  const rest = table.select(table.names.filter((name) => name !== 'fold'));
  const rows = (keep: (fold: number) => boolean): Table =>
    rest.take([...folds.keys()].filter((row) => keep(folds[row])));
  return [...new Set(folds)]
    .sort()
    .map((held) => ({ train: rows((fold) => fold !== held), test: rows((fold) => fold === held) }));
}

export async function score(table: Table, fit: (train: Table) => Promise<AdditiveModel>): Promise<Score> {
  const [losses, noise, terms]: number[][] = [[], [], []];
  let seconds = 0;
  for (const { train, test } of foldsOf(table)) {
    const start = performance.now();
    const model = await fit(train);
    seconds += (performance.now() - start) / 1000;
    terms.push(model.terms.length);
    losses.push(testLoss(model, test));
    noise.push(model.inputs.filter(({ name }) => /^noise\d+$/.test(name)).length);
  }
  return { loss: mean(losses), noiseKept: mean(noise), terms: mean(terms), seconds };
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(mean(values.map(Math.log)));
}

function testLoss(model: AdditiveModel, test: Table): number {
  const predictions = [...model.predict(test)];
  const target = test.column('y');
  const { classes } = model;
  if (!classes) return mean(predictions.map((value, i) => (value - test.numbers('y')[i]) ** 2));
  const label = (row: number): string =>
    target.type === 'factor' ? target.levels[target.codes[row]] : String(target.values[row]);
  return mean(
    predictions.map((p, i) => -Math.log(Math.min(Math.max(label(i) === classes[1] ? p : 1 - p, 1e-4), 1 - 1e-4))),
  );
}
