import { additiveGp } from '@summand/bayes';
import { toTable, type Table } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { vector } from '../rejections.js';
import { mean, printTable, timed, type Suite } from '../suite.js';

export const suite: Suite = {
  description: "the low-rank Gaussian process on 10,000 rows of Friedman's first function",
  run: async () => printTable('One fit, with the defaults', [await measure(10_000, 20)]),
};

async function measure(rowCount: number, columnCount: number): Promise<Record<string, string | number>> {
  const train = friedman(rowCount, columnCount, 1, 1);
  const test = friedman(2000, columnCount, 0, 2);
  const { seconds, result: model } = await timed(1, () => additiveGp(train, { target: 'y' }));
  const { estimate, lower, upper } = model.interval(test);
  const truth = Array.from(test.numbers('y'));
  return {
    Size: `${rowCount} × ${columnCount}`,
    Seconds: seconds,
    'Peak MB': Math.round(process.resourceUsage().maxRSS / 1024),
    'Error of the mean': Math.sqrt(mean(truth.map((value, i) => (value - estimate[i]) ** 2))),
    'Coverage of 95%': mean(truth.map((value, i) => Number(lower[i] <= value && value <= upper[i]))),
    'R-hat': model.statistics.rHat,
    Selected: model.selected.toSorted().join(' '),
  };
}

function friedman(rowCount: number, columnCount: number, noise: number, seed: number): Table {
  const random = createRandom(seed);
  const x = Array.from({ length: columnCount }, () => vector(rowCount, () => random.uniform()));
  const signal = (i: number): number =>
    10 * Math.sin(Math.PI * x[0][i] * x[1][i]) + 20 * (x[2][i] - 0.5) ** 2 + 10 * x[3][i] + 5 * x[4][i];
  const y = vector(rowCount, (i) => signal(i) + noise * random.normal());
  return toTable({ y, ...Object.fromEntries(x.map((values, j) => [`x${j + 1}`, values])) });
}
