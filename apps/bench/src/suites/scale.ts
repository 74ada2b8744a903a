import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AdditiveModel } from '@summand/additive';
import { readTableFile } from '@summand/io/node';
import type { Table } from '@summand/kernel';
import { threadExecutor } from '@summand/parallel/node';
import { gam } from '@summand/smoothers';
import { spam } from '@summand/spam';
import { kFold } from '@summand/standard';
import { fit } from 'summand';
import { workload } from '../designs.js';
import { inNewProcess } from '../memory.js';
import { printTable, timed, type Suite } from '../suite.js';
import { writeCsv } from '../write-csv.js';

const METHODS = { auto: fit, spam, gam };

export const suite: Suite = {
  description: 'threads; the automatic fit of 1,000,000 rows in memory and 10,000,000 in a file (3.5 GB); bins',
  async run({ runs = 3, wants }) {
    const folder = mkdtempSync(join(tmpdir(), 'summand-bench-'));
    const path = join(folder, 'table.csv');
    try {
      if (wants('threads')) await threads(runs);
      if (wants('memory'))
        printTable(
          'The automatic fit in memory',
          [250_000, 1_000_000].map((n) => measured(`${n} × 66`, 'fitInMemory', n, 66)),
        );
      if (wants('file'))
        printTable(
          'The automatic fit of a CSV file',
          [2_000_000, 10_000_000].map((n) => measured(`${n} × 50, ${writeCsv(path, n, 50)} MB`, 'fitFile', path)),
        );
      if (wants('bins')) await bins(path);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};

async function threads(runs: number): Promise<void> {
  const rows = [];
  for (const [n, p, family] of [
    [200_000, 50, 'gaussian'],
    [20_000, 500, 'binomial'],
  ] as const) {
    const table = workload(n, p, family);
    const on = (count: number): ReturnType<typeof timed<AdditiveModel>> =>
      timed(runs, async () => {
        const executor = threadExecutor({ threads: count, opportunistic: true });
        return spam(table, {
          target: 'y',
          lambdaCount: 50,
          lambdaMinRatio: 0.05,
          tuner: kFold({ folds: 10 }),
          executor,
        }).finally(() => executor.close());
      });
    const [one, two] = [await on(1), await on(2)];
    if (JSON.stringify(one.result) !== JSON.stringify(two.result)) throw new Error('The two models differ.');
    rows.push({
      Table: `${n} × ${p}, ${family}`,
      'One thread (s)': one.seconds,
      'Two (s)': two.seconds,
      Ratio: one.seconds / two.seconds,
    });
  }
  printTable('SpAM with ten-fold cross-validation, starting its threads each time', rows);
}

function measured(name: string, exported: string, ...args: unknown[]): Record<string, string | number> {
  const { result, megabytes } = inNewProcess<Record<string, string | number>>(import.meta.url, exported, ...args);
  return { Table: name, ...result, 'Peak MB': megabytes };
}

export async function fitInMemory(rowCount: number, columnCount: number): Promise<object> {
  return timeFit(workload(rowCount, columnCount));
}

export async function fitFile(path: string): Promise<object> {
  const { seconds, result } = await timed(1, () => readTableFile(path, { bins: 'auto', exact: ['y'] }));
  return { 'Reading (s)': seconds, ...(await timeFit(result)) };
}

async function timeFit(table: Table): Promise<object> {
  const { seconds, result } = await timed(1, () => fit(table, { target: 'y' }));
  return { 'Fit (s)': seconds, Terms: result.selected.join(' '), 'Test loss': testLoss(result) };
}

function testLoss(model: AdditiveModel): number {
  const test = workload(100_000, 66, 'gaussian', 0);
  const y = test.numbers('y');
  return model.predict(test).reduce((total, value, i) => total + (value - y[i]) ** 2, 0) / y.length;
}

async function bins(path: string): Promise<void> {
  writeCsv(path, 200_000, 20);
  const [exact, binned] = [await readTableFile(path), await readTableFile(path, { bins: true, exact: ['y'] })];
  const rows = [];
  for (const [name, method] of Object.entries(METHODS)) {
    const [a, b] = [testLoss(await method(exact, { target: 'y' })), testLoss(await method(binned, { target: 'y' }))];
    rows.push({ Method: name, Exact: a, 'Change with bins (%)': 100 * (b / a - 1) });
  }
  printTable('Test loss at 200,000 × 20', rows);
}
