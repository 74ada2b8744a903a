import { lackOfFitTest, type LackOfFitOptions } from '@summand/hypothesis';
import type { Random } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { printTable, type Suite } from '../suite.js';

type Case = { noise: (random: Random) => number; mean?: (x: number) => number; uneven?: boolean };

const ROWS = 40;
const normal = (random: Random): number => random.normal();
const CASES: Record<string, Case> = {
  'Size, normal': { noise: normal },
  'Size, exponential': { noise: (random) => -Math.log(random.uniform()) },
  'Size, t₃': { noise: (random) => random.normal() / Math.hypot(random.normal(), random.normal(), random.normal()) },
  'Size, uneven': { noise: normal, uneven: true },
  'Power, bend': { noise: normal, mean: (x) => 6 * (x - 0.5) ** 2 },
  'Power, wave': { noise: normal, mean: (x) => Math.cos(6 * Math.PI * x) },
};
const TESTS: Record<string, Partial<LackOfFitOptions>> = {
  neyman: {},
  'cramer-von-mises': { statistic: 'cramer-von-mises' },
  'order-selection': { statistic: 'order-selection' },
  'direction x²': { direction: 'square' },
  'neyman, permutation': { reference: 'permutation' },
  'neyman, asymptotic': { reference: 'asymptotic' },
};

export const suite: Suite = {
  description: 'size and power of the lack-of-fit tests of a straight line',
  async run({ runs = 1000, wants }) {
    const rows = [];
    for (const [name, options] of Object.entries(TESTS).filter(([name]) => wants(name))) {
      const row: Record<string, string | number> = { Test: name };
      for (const [label, design] of Object.entries(CASES)) row[label] = await rejectionRate(design, options, runs);
      rows.push(row);
    }
    printTable(`Rejections at 5% in ${runs} runs of ${ROWS} rows, with 19 draws each`, rows);
  },
};

async function rejectionRate(
  { noise, mean, uneven }: Case,
  options: Partial<LackOfFitOptions>,
  runs: number,
): Promise<number> {
  let rejections = 0;
  for (let run = 0; run < runs; run++) {
    const random = createRandom(0).fork(run);
    const x = Float64Array.from({ length: ROWS }, () => (uneven ? Math.exp(random.normal()) : random.uniform()));
    const data = {
      x,
      y: x.map((t) => t + (mean?.(t) ?? 0) + (uneven ? t : 1) * noise(random)),
      square: x.map((t) => t * t),
    };
    const { pValue } = await lackOfFitTest(data, {
      x: 'x',
      target: 'y',
      degree: 1,
      draws: 19,
      seed: run + 1,
      ...options,
    });
    if (pValue <= 0.05) rejections++;
  }
  return rejections / runs;
}
