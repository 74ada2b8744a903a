import type { AdditiveModel } from '@summand/additive';
import { createRandom, randomPoisson } from '@summand/numerics';
import { spam } from '@summand/spam';
import { amlet, qut, sramlet } from '@summand/wavelets';
import { meanWithError, printTable, type Suite } from '../suite.js';
import { curveTable, ROUGH, squaredError } from '../wavelet-designs.js';

/** Table 1 of Sardy and Ma (2022): MSE, FDR and TPR. */
const PUBLISHED: Record<number, Record<string, string>> = {
  10: { sramlet: '23.8, .07, 1', amlet: '22.0, .17, 1' },
  100: { sramlet: '25.7, .12, .99', amlet: '22.6, .51, 1' },
  1000: { sramlet: '28.0, .14, .94', amlet: '24.0, .73, 1' },
};

export const suite: Suite = {
  description: "SRAMlet's Table 1, and selection under pure noise: p10, p100, p1000, null",
  async run({ runs = 100, wants }) {
    for (const p of [10, 100, 1000]) if (wants(`p${p}`)) await tableOne(p, runs);
    if (wants('null')) await pureNoise(runs);
  },
};

async function tableOne(p: number, runs: number): Promise<void> {
  const curves = Object.values(ROUGH);
  const rows = Object.entries({ sramlet, amlet }).map(([name, fit]) => ({ name, fit, scores: [] as number[][] }));
  for (let run = 0; run < runs; run++) {
    const [train, test] = [curveTable(1024, p, curves, 2 * run), curveTable(1024, p, curves, 2 * run + 1, 0)];
    for (const { fit, scores } of rows) {
      const model = await fit(train, { target: 'y', dictionary: 'single' });
      const found = model.selected.filter((name) => Number(name.slice(1)) <= 4).length;
      scores.push([
        squaredError(model.predict(test), test),
        model.selected.length && 1 - found / model.selected.length,
        found / 4,
      ]);
    }
  }
  printTable(
    `n = 1024, p = ${p}, ${runs} runs`,
    rows.map(({ name, scores }) => ({
      Method: name,
      ...Object.fromEntries(
        ['MSE', 'FDR', 'TPR'].map((label, k) => [label, meanWithError(scores.map((row) => row[k]))]),
      ),
      Paper: PUBLISHED[p][name],
    })),
  );
}

async function pureNoise(runs: number): Promise<void> {
  const random = createRandom(1);
  const noise = (n: number, p: number, seed: number): ReturnType<typeof curveTable> => curveTable(n, p, [], seed);
  const tied = (seed: number): Record<string, Float64Array> =>
    Object.fromEntries(
      ['x1', 'x2', 'x3'].map((name) => [
        name,
        noise(200, 3, seed)
          .numbers(name)
          .map((x) => Math.round(20 * x)),
      ]),
    );
  const draw = (one: () => number): number[] => Array.from({ length: 200 }, one);
  const short = { tuner: qut({ draws: 39 }) };
  const cases: [string, number, (seed: number) => Promise<AdditiveModel>][] = [
    ['sramlet, 1024 × 10', 20, (seed) => sramlet(noise(1024, 10, seed), { target: 'y' })],
    ['amlet, 1024 × 10', 20, (seed) => amlet(noise(1024, 10, seed), { target: 'y' })],
    [
      'sramlet, tied, 200 × 3',
      10,
      (seed) => sramlet(tied(seed), { target: draw(() => random.normal()), seed, ...short }),
    ],
    [
      'binomial, tied, 200 × 3',
      10,
      (seed) => amlet(tied(seed), { target: draw(() => Number(random.uniform() < 0.3)), seed, ...short }),
    ],
    [
      'poisson, tied, 200 × 3',
      10,
      (seed) => amlet(tied(seed), { target: draw(() => randomPoisson(2, random)), family: 'poisson', seed, ...short }),
    ],
    ['spam with qut, 200 × 3', 5, (seed) => spam(noise(200, 3, seed), { target: 'y', seed, ...short })],
  ];
  const rows = [];
  for (const [name, multiple, fit] of cases) {
    const empty = [];
    for (let run = 0; run < multiple * runs; run++) empty.push(Number((await fit(run)).selected.length === 0));
    rows.push({ Fit: name, Runs: String(empty.length), 'Share with nothing selected': meanWithError(empty) });
  }
  printTable('A response of pure noise', rows);
}
