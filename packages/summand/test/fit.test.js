import { createRandom, randomGamma, randomPoisson } from '@summand/numerics';
import { quantile } from '@summand/standard';
import fc from 'fast-check';
import { fit, loadModel } from 'summand';
import { expect, test } from 'vitest';

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const kinds = (model) => Object.fromEntries(model.terms.map(({ name, kind }) => [name, kind]));

/** Uniform columns a to h, a factor g, and whatever `extra` makes of each row. */
function simulate(n, extra, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: n }, () => {
    const row = {
      ...Object.fromEntries([...'abcdef'].map((name) => [name, random.uniform()])),
      g: 'uvw'[random.integer(3)],
    };
    return { ...row, ...extra(row, random) };
  });
}
const signal = ({ a, b, c, d, g }) => 3 * a + Math.sin(6 * b) + 8 * (c - 0.5) * (d - 0.5) + (g === 'v');
const mixed = (row, random) => ({ y: signal(row) + 0.3 * random.normal() });

test('it tells lines, curves, factors and pairs apart, and its test error is that of new rows', async () => {
  const model = await fit(simulate(600, mixed), { target: 'y' });
  expect(kinds(model)).toMatchObject({ a: 'linear', b: 'nonlinear', g: 'factor', 'c:d': 'interaction' });
  const fresh = simulate(5000, mixed, 2);
  const error = mean(model.predict(fresh).map((value, i) => (value - fresh[i].y) ** 2));
  expect(error).toBeLessThan(1.15 * 0.3 ** 2);
  const { deviance, standardError } = model.statistics.testError;
  expect(Math.abs(deviance - error)).toBeLessThan(3 * standardError);
  const loaded = loadModel(JSON.stringify(model));
  expect(loaded.interval(fresh.slice(0, 50))).toEqual(model.interval(fresh.slice(0, 50)));
  const { lower, upper } = model.interval(fresh);
  expect(mean(fresh.map((row, i) => Number(lower[i] < signal(row) && signal(row) < upper[i])))).toBeGreaterThan(0.85);
});

test('pairs can be turned off, or named', async () => {
  const data = simulate(400, mixed);
  const pairs = async (interactions) =>
    (await fit(data, { target: 'y', interactions })).selected.filter((name) => name.includes(':'));
  expect(await pairs('none')).toEqual([]);
  expect(await pairs([['d', 'c']])).toEqual(['c:d']);
  await expect(pairs([['c', 'z']])).rejects.toMatchObject({ code: 'unknown-column' });
});

test('the standard error of the intercept is that of a mean', async () => {
  const data = simulate(200, ({ a }, random) => ({ y: 5 * a + random.normal() }));
  const model = await fit(data, { target: 'y', columns: ['a'] });
  const rss = model.predict(data).reduce((total, value, i) => total + (value - data[i].y) ** 2, 0);
  expect(model.statistics.deviance).toBeCloseTo(rss, 8);
  const [error] = model.interval([{ a: mean(data.map(({ a }) => a)) }]).standardError;
  expect(error / Math.sqrt(rss / 198 / 200)).toBeGreaterThan(0.999);
  expect(error / Math.sqrt(rss / 198 / 200)).toBeLessThan(1.3);
});

test.each([
  ['gaussian', (_row, random) => ({ y: Math.exp(random.normal()) })],
  ['poisson', (_row, random) => ({ y: randomPoisson(8 * randomGamma(0.5, random), random) })],
])('a skewed %s target of pure noise seldom selects anything', async (family, noise) => {
  const sizes = [];
  for (let seed = 0; seed < 40; seed++)
    sizes.push((await fit(simulate(120, noise, seed), { target: 'y', family })).terms.length);
  // At a true rate of one in ten, more than nine of forty has a chance of 0.5%.
  expect(sizes.filter((size) => size > 0).length).toBeLessThan(10);
});

const gumbel = (random) => -Math.log(-Math.log(random.uniform()));
test.each([
  ['binomial', ({ a }, random) => ({ y: 3 * a + gumbel(random) > 1.5 + gumbel(random) }), {}, 3],
  ['poisson', ({ a }, random) => ({ y: randomPoisson(Math.exp(2 * a - 1), random) }), {}, 2],
  [
    'cox',
    ({ a }, random) => ({ y: -Math.log(random.uniform()) * Math.exp(-2 * a), seen: random.uniform() < 0.8 }),
    { event: 'seen' },
    2,
  ],
  [
    'quantile',
    ({ a }, random) => ({ y: (1 + 3 * a) * random.normal() }),
    { family: quantile({ tau: 0.9 }) },
    3 * 1.2816,
  ],
])('the %s family recovers its slope', async (family, make, options, slope) => {
  const model = await fit(simulate(1500, make), { target: 'y', ...options });
  expect(model).toMatchObject({ family, statistics: { converged: true } });
  expect(model.selected[0]).toBe('a');
  const { estimate, standardError } = model.effect('a', { at: { a: [0.1, 0.9] } });
  expect(Math.abs(estimate[1] - estimate[0] - 0.8 * slope)).toBeLessThan(3 * (standardError[0] + standardError[1]));
});

test('a hazard is relative to the average row', async () => {
  const data = simulate(300, ({ a }, random) => ({ y: -Math.log(random.uniform()) * Math.exp(-3 * a), seen: true }));
  const eta = (await fit(data, { target: 'y', event: 'seen' })).predict(data, { scale: 'link' });
  expect(eta.reduce((total, value) => total + value, 0)).toBeCloseTo(0, 6);
  expect(Math.max(...eta)).toBeGreaterThan(1);
});

test('many classes get probabilities near the truth', async () => {
  const scores = ({ a, b }) => [3 * a - 1.5, 2 * Math.sin(6 * b), 0];
  const data = simulate(1500, (row, random) => {
    const drawn = scores(row).map((score) => score + gumbel(random));
    return { y: 'pqr'[drawn.indexOf(Math.max(...drawn))] };
  });
  const model = await fit(data, { target: 'y' });
  expect(kinds(model)).toMatchObject({ a: 'linear', b: 'nonlinear' });
  const truth = data
    .map(scores)
    .map((row) => Math.exp(row[1]) / row.reduce((total, score) => total + Math.exp(score), 0));
  expect(
    mean(
      model
        .predictTable(data)
        .numbers('probability_q')
        .map((p, i) => Math.abs(p - truth[i])),
    ),
  ).toBeLessThan(0.04);
});

test('gaps are modelled, and no row is lost to them', async () => {
  const data = simulate(400, ({ a, b }, random) => ({
    a: b < 0.3 ? null : a,
    b: undefined,
    y: (b < 0.3 ? 6 : 3 * a) + 0.1 * random.normal(),
  }));
  const model = await fit(data, { target: 'y', columns: ['a'] });
  expect(model.statistics.rowCount).toBe(400);
  const [gap, seen] = model.predict({ a: [null, 0.5] });
  expect([gap, seen]).toEqual([expect.closeTo(6, 1), expect.closeTo(1.5, 1)]);
});

test('a skewed column with a wild value never blows a prediction up', async () => {
  const data = simulate(300, ({ a }, random) => ({ a: Math.exp(12 * a), y: 4 * a + 0.2 * random.normal() }));
  data[0].a = 1e15;
  const model = await fit(data, { target: 'y', columns: ['a'] });
  const predictions = model.predict({ a: Array.from({ length: 200 }, (_, k) => 1.3 ** k) });
  expect(Math.min(...predictions)).toBeGreaterThan(-1);
  expect(Math.max(...predictions)).toBeLessThan(5);
  expect(model.predict({ a: [Math.exp(6)] })[0]).toBeCloseTo(2, 0);
});

test('a target with no noise is fitted exactly, by its own columns', async () => {
  const data = simulate(100, ({ a, b }) => ({ y: 1e9 + 2e3 * a - 1e3 * b }));
  const model = await fit(data, { target: 'y' });
  expect(kinds(model)).toEqual({ a: 'linear', b: 'linear' });
  expect(Math.max(...model.predict(data).map((value, i) => Math.abs(value - data[i].y)))).toBeLessThan(1e-3);
});

test('many noisy copies of one cause bring in the lasso', async () => {
  const copies = ({ a }, random) => ({
    y: a + 0.05 * random.normal(),
    ...Object.fromEntries(Array.from({ length: 150 }, (_, j) => [`x${j}`, a + 0.6 * random.normal()])),
  });
  const model = await fit(simulate(70, copies), { target: 'y', ignore: ['a'] });
  expect(model.details.lassoShare).toBeGreaterThan(0);
  const fresh = simulate(500, copies, 2);
  expect(mean(model.predict(fresh).map((value, i) => (value - fresh[i].y) ** 2))).toBeLessThan(1 / 12 / 3);
});

test('stability selection reports frequencies and its bound', async () => {
  const { details, terms } = await fit(simulate(300, mixed), {
    target: 'y',
    interactions: 'none',
    stability: { subsamples: 20, threshold: 0.9 },
  });
  const { stable, frequencies, falseSelectionBound } = details.stability;
  expect(stable.toSorted()).toEqual(['a', 'b', 'g']);
  expect(terms[0].details.frequency).toBe(1);
  expect(falseSelectionBound).toBeCloseTo(
    frequencies.reduce((total, { frequency }) => total + frequency, 0) ** 2 / (0.8 * 7),
    10,
  );
});

test('any small table gives a model that saves and predicts, or an error of our own', async () => {
  const cells = fc.constantFrom(
    fc.integer({ min: 0, max: 3 }),
    fc.double({ min: -1e6, max: 1e6 }),
    fc.constantFrom('a', 'b', 'c', null),
    fc.constantFrom(0, 0, 0, 1),
  );
  const column = (n) => cells.chain((cell) => fc.array(cell, { minLength: n, maxLength: n }));
  const tables = fc.integer({ min: 5, max: 40 }).chain((n) => fc.record({ y: column(n), a: column(n), b: column(n) }));
  let fitted = 0;
  const property = fc.asyncProperty(tables, fc.boolean(), async (table, leak) => {
    const data = leak ? { ...table, c: table.y } : table;
    const model = await fit(data, { target: 'y' }).catch(
      (error) => void expect(error.code).toMatch(/^(invalid-|too-few)/),
    );
    if (!model) return;
    fitted++;
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.interval(data, { scale: 'link' }).upper.every(Number.isFinite)).toBe(true);
    expect(loaded.summary()).not.toMatch(/NaN|Infinity/);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(fitted).toBeGreaterThan(200);
});
