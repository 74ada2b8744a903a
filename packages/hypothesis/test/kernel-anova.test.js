import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { kernelTestPower, locationTest, policyTest, scaleTest, shapeTest, twoWayTest } from '../src/index.js';
import { estimate } from '../src/kernel-anova/functionals.js';

const random = createRandom(1);
const vector = (length, value) => Array.from({ length }, (_, i) => value(i));
const g = vector(90, (i) => i % 3);
const noise = vector(90, () => random.normal());
const OPTIONS = { target: 'y', by: 'g', draws: 199 };

test('the functionals of (0, 1, 3, 7) have their known values', () => {
  const [R, V, center] = ['R', 'V', 'center'].map((name) => estimate(name, { x: Float64Array.of(0, 1, 3, 7) }, 2));
  expect([R.value, V.value, R.variance, V.variance, center.value]).toEqual(
    [0.06523743, 0.09541559, 0.01355192, 0.02260361, 1.46258973].map((value) => expect.closeTo(value, 8)),
  );
});

test('the series for large groups equals the sum over pairs, on Cauchy data', () => {
  const x = Float64Array.from(vector(800, () => 2 + random.normal() / random.normal())).sort();
  for (const name of ['R', 'V']) {
    // A constant covariate forces the pairs, and multiplies the kernel by its peak.
    const [series, pairs] = [estimate(name, { x }, 0.4), estimate(name, { x, u: new Float64Array(800) }, 0.4)];
    expect(series.value / pairs.value).toBeCloseTo(Math.sqrt(2 * Math.PI), 10);
    expect(series.variance / pairs.variance).toBeCloseTo(2 * Math.PI, 10);
  }
});

test('at a huge bandwidth the test of centres is the classical F', async () => {
  const data = { g: [0, 0, 0, 1, 1, 1, 2, 2, 2], y: [1, 2, 3, 2, 3, 4, 6, 7, 8] };
  const result = await locationTest(data, { ...OPTIONS, statistic: 'center', bandwidth: 1e6, reference: 'asymptotic' });
  // The jackknife of a mean over pairs is the usual variance, so MSB = 21 and MSE = 1.
  expect(result.statistic).toBeCloseTo(21, 6);
  expect(result.pValue).toBeCloseTo(1 / 512, 8);
  expect(result.groups.map(({ value }) => value)).toEqual([2, 3, 7].map((value) => expect.closeTo(value, 8)));
});

test('location ignores units, and scale ignores each location', async () => {
  const of = async (run, y) => (await run({ g, y }, { ...OPTIONS, reference: 'asymptotic' })).statistic;
  expect(
    await of(
      locationTest,
      noise.map((e) => 1e4 + 7 * e),
    ),
  ).toBeCloseTo(await of(locationTest, noise), 8);
  expect(
    await of(
      scaleTest,
      noise.map((e, i) => 50 * g[i] + 7 * e),
    ),
  ).toBeCloseTo(await of(scaleTest, noise), 8);
});

test('each test finds its own effect', async () => {
  const u = vector(90, () => random.normal());
  const results = await Promise.all([
    locationTest({ g, y: noise.map((e, i) => 2 * g[i] + e / u[i]) }, OPTIONS),
    scaleTest({ g, y: noise.map((e, i) => 3 ** g[i] * e) }, OPTIONS),
    shapeTest({ g, y: g.map((k) => (-Math.log(random.uniform())) ** (1 / (1 + 2 * k))) }, OPTIONS),
    policyTest({ g, u, y: noise.map((e, i) => 2 * g[i] + u[i] + e) }, { ...OPTIONS, covariate: 'u' }),
  ]);
  for (const { pValue } of results) expect(pValue).toBeLessThan(0.01);
  expect(results.map(({ reference }) => reference.name)).toEqual(['F', 'permutation', 'permutation', 'permutation']);
  const confounded = await policyTest(
    { g, y: noise, u: u.map((v, i) => v + 2 * g[i]) },
    { ...OPTIONS, covariate: 'u' },
  );
  expect(confounded.warnings.join()).toMatch(/differ in "u"/);
});

test('two-way tables are those of least squares, with empty cells too', () => {
  const [a, b] = [vector(12, (i) => Math.floor(i / 6)), vector(12, (i) => Math.floor(i / 3) % 2)];
  const y = vector(12, (i) => [0, 2, 4, 10][Math.floor(i / 3)] + (i % 3));
  const options = { target: 'y', by: ['a', 'b'], bandwidth: 1e6, statistic: 'center' };
  const statistics = (result) => result.effects.map(({ statistic }) => statistic);
  expect(statistics(twoWayTest({ a, b, y }, options))).toEqual([108, 48, 12].map((value) => expect.closeTo(value, 5)));
  const gappy = { a: a.slice(0, 9), b: b.slice(0, 9), y: y.slice(0, 9) };
  expect(() => twoWayTest(gappy, options)).toThrow(/Too many cells are empty/);
  const main = twoWayTest(gappy, { ...options, effect: 'first' });
  expect(statistics(main)).toEqual([24, 6].map((value) => expect.closeTo(value, 5)));
  expect(main.warnings.join()).toMatch(/Empty cells: 1 of 4/);
  expect(main.summary()).toMatch(/Term +df +F +p-value/);
  // With equal weights and a flat kernel, the printed sums of squares are in the same proportions.
  const [first, second, both] = statistics(twoWayTest({ a, b, y }, { ...options, statistic: 'printed' }));
  expect([first / both, second / both]).toEqual([9, 4].map((value) => expect.closeTo(value, 5)));
});

test("at a huge bandwidth the default is Welch's t for two groups", async () => {
  const data = { g: [0, 0, 0, 1, 1, 1], y: [1, 2, 3, 6, 7, 8] };
  const result = await locationTest(data, { ...OPTIONS, bandwidth: 1e6, reference: 'asymptotic' });
  expect([result.statistic, result.reference.parameters.df2]).toEqual([37.5, 0.7 * 4].map((v) => expect.closeTo(v, 6)));
});

test('a small wide cell passes for an interaction only when the variance is pooled', () => {
  const cell = vector(98, (i) => (i < 8 ? 0 : 1 + (i % 3)));
  const [a, b] = [cell.map((k) => k >> 1), cell.map((k) => k & 1)];
  const size = (statistic) =>
    vector(150, () => cell.map((k) => (k ? 1 : 3) * random.normal())).filter(
      (y) => twoWayTest({ a, b, y }, { target: 'y', by: ['a', 'b'], statistic }).pValue < 0.05,
    ).length / 150;
  expect(size()).toBeLessThan(0.05 + 3 * Math.sqrt(0.0475 / 150));
  expect(size('center')).toBeGreaterThan(0.2);
});

test('shape ignores the scale of each group, and skewed groups of unequal spread have a warning', async () => {
  const y = noise.map(Math.exp);
  const scaled = y.map((value, i) => value * 10 ** g[i]);
  const of = async (y, statistic) =>
    (await shapeTest({ g, y }, { ...OPTIONS, statistic, reference: 'asymptotic' })).pValue;
  expect(await of(scaled)).toBeCloseTo(await of(y), 9);
  expect(await of(scaled, 'functional')).toBeLessThan(0.01);
  expect((await locationTest({ g, y: scaled }, OPTIONS)).warnings.join()).toMatch(/skewed and differ in spread/);
});

test('power is the level under the null, and that of a z test for two groups', () => {
  const groups = (gap) => [0, gap].map((value) => ({ n: 50, value, variance: 1 }));
  expect(kernelTestPower(groups(0))).toBeCloseTo(0.05, 10);
  expect(kernelTestPower(groups(0.2 * (1.959964 + 0.841621)), { reference: 'chi-squared' })).toBeCloseTo(0.8, 5);
});

test('names what is wrong', async () => {
  const fails = (run, data, message, options) => expect(run(data, { ...OPTIONS, ...options })).rejects.toThrow(message);
  await fails(locationTest, { g: g.with(0, 9), y: noise }, /Group "9" has 1 complete row,/);
  await fails(locationTest, { g: g.map(() => 1), y: noise }, /only one group/);
  await fails(locationTest, { g, y: g }, /tied/);
  await fails(scaleTest, { g, y: noise }, /many bandwidths apart/, { bandwidth: 1e-9 });
  await fails(shapeTest, { g, y: noise }, /positive/);
  await fails(scaleTest, { g, y: noise.with(4, Infinity) }, /infinite value in row 5/);
});
