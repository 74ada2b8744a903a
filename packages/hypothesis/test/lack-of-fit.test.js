import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { lackOfFitTest } from '../src/index.js';
import { cramerVonMisesTail, orderSelectionTail } from '../src/lack-of-fit/statistics.js';

const columns = { x: 'x', target: 'y' };
const x = Array.from({ length: 40 }, (_, i) => (i + 0.5) / 40);
const noisy = (seed, mean = () => 0, at = x) => {
  const random = createRandom(seed);
  return { x: at, y: at.map((t) => mean(t) + random.normal()) };
};

test("the order selection distribution has the figures of Eubank's Tables 2.3 and 3.2", () => {
  [0.1573, 0.2126, 0.2398, 0.2554, 0.2651].forEach((tail, k) =>
    expect(orderSelectionTail(2, k + 1)).toBeCloseTo(tail, 4),
  );
  expect(orderSelectionTail(2, 200)).toBeCloseTo(0.2883, 4);
  expect(orderSelectionTail(4.1793, 200)).toBeCloseTo(0.05, 5);
  expect(orderSelectionTail(3.22, 200)).toBeCloseTo(0.1, 3);
  expect(orderSelectionTail(6.74, 200)).toBeCloseTo(0.01, 4);
});

test("the Cramér-von Mises limit has Anderson and Darling's (1952) percentage points", () => {
  for (const [point, tail] of [
    [0.0248, 0.99],
    [0.11888, 0.5],
    [0.46136, 0.05],
    [1.16786, 0.001],
  ])
    expect(cramerVonMisesTail(point)).toBeCloseTo(tail, 4);
});

test('the statistics of known coefficients', async () => {
  // With unit variance, Z₁ = 40·0.1² and Z₃ = 40·0.8².
  const wave = (j) => x.map((t) => Math.SQRT2 * Math.cos(j * Math.PI * t));
  const data = { x, y: wave(1).map((value, i) => 7 + 0.1 * value + 0.8 * wave(3)[i]), g: wave(3) };
  const run = (options) => lackOfFitTest(data, { ...columns, variance: 1, reference: 'asymptotic', ...options });
  expect(await run({})).toMatchObject({ statistic: expect.closeTo(26, 9), estimates: { terms: 3 } });
  expect((await run({ statistic: 'order-selection' })).statistic).toBeCloseTo(26 / 3, 9);
  expect((await run({ statistic: 'cramer-von-mises' })).statistic).toBeCloseTo((0.4 + 25.6 / 9) / Math.PI ** 2, 9);
  expect((await run({ direction: 'g' })).statistic).toBeCloseTo(25.6, 9);
});

test('simulation agrees with the exact distribution when the variance is known', async () => {
  const run = (reference) =>
    lackOfFitTest(noisy(1), { ...columns, statistic: 'order-selection', variance: 0.7, reference, draws: 4000 });
  expect(Math.abs((await run('simulation')).pValue - (await run('asymptotic')).pValue)).toBeLessThan(
    3 * Math.sqrt(0.25 / 4000),
  );
});

test('it finds a bend, and the null model does not affect it', async () => {
  const data = { ...noisy(2, (t) => 20 * (t - 0.5) ** 2), group: x.map((_, i) => 'ab'[i % 2]) };
  const options = { ...columns, degree: 1, linear: ['group'] };
  const result = await lackOfFitTest(data, options);
  const moved = { ...data, x: x.map((t) => 1.7e9 + 80 * t), y: data.y.map((y, i) => 3 * y + 50 * x[i] + 9 * (i % 2)) };
  expect(result.pValue).toBeLessThan(0.01);
  expect((await lackOfFitTest(moved, options)).statistic).toBeCloseTo(result.statistic, 6);
  expect(String(result).split('\n').slice(2, 5)).toEqual([
    'data: "y" against "x", given "group", 40 rows',
    expect.stringMatching(/^T = [\d.]+, p-value = 0.00\d$/),
    'reference: bootstrap, 999 draws',
  ]);
  expect(JSON.parse(JSON.stringify(result))).toEqual({ ...result });
});

test('it holds its level on tied x in a table that is sorted by the target', async () => {
  let rejections = 0;
  for (let run = 0; run < 300; run++) {
    const { x: tied, y } = noisy(
      run,
      () => 0,
      x.map((t) => Math.floor(5 * t)),
    );
    const order = [...y.keys()].sort((a, b) => y[a] - y[b]);
    const data = { x: order.map((i) => tied[i]), y: order.map((i) => y[i]) };
    rejections += (await lackOfFitTest(data, { ...columns, draws: 39, seed: 1000 + run })).pValue <= 0.1;
  }
  expect(Math.abs(rejections / 300 - 0.1)).toBeLessThan(3 * Math.sqrt(0.09 / 300));
});

test('only the bootstrap holds its level when the noise grows with a skewed x', async () => {
  const rejections = { bootstrap: 0, permutation: 0 };
  for (let seed = 1; seed <= 150; seed++) {
    const random = createRandom(-seed);
    const at = x.map(() => Math.exp(random.normal()));
    const data = { x: at, y: at.map((t) => t + t * random.normal()) };
    for (const reference of Object.keys(rejections))
      rejections[reference] +=
        (await lackOfFitTest(data, { ...columns, degree: 1, terms: 4, draws: 19, reference, seed })).pValue <= 0.05;
  }
  expect(rejections.bootstrap / 150).toBeLessThan(0.05 + 3 * Math.sqrt(0.0475 / 150));
  expect(rejections.permutation / 150).toBeGreaterThan(0.15);
});

test.each([
  [{ x, y: x }, { degree: 1 }, /fits the target exactly/],
  [noisy(1, () => 0, x.map(Math.round)), { degree: 1 }, /fits every value/],
  [noisy(1), { statistic: 'direction' }, /go together/],
  [noisy(1), { degree: 1, direction: 'x' }, /within the null model/],
])('refuses what it cannot test: %#', async (data, options, message) => {
  await expect(lackOfFitTest(data, { ...columns, ...options })).rejects.toThrow(message);
});
