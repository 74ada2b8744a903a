import { createRandom } from '@summand/numerics';
import { fit, loadModel } from 'summand';
import { expect, test } from 'vitest';

const { abs, exp, floor, sin, sqrt, PI } = Math;
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const DAY = 86_400_000;

/** Rows whose `y` is their `truth` and some noise. */
function simulate(n, noise, make, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: n }, (_, i) => {
    const row = make(random, i);
    return { ...row, idle: random.uniform(), y: row.truth + noise * random.normal() };
  });
}
const fitTo = (data, options) => fit(data, { target: 'y', ignore: ['truth'], ...options });
const errorOf = (model, data) => sqrt(mean(model.predict(data).map((value, i) => (value - data[i].truth) ** 2)));
function coverageOf(model, data) {
  const { lower, upper } = model.interval(data);
  return mean(data.map(({ truth }, i) => Number(lower[i] <= truth && truth <= upper[i])));
}

test('a pair enters though neither column matters alone', async () => {
  const data = simulate(500, 0.5, (random) => {
    const [x, g] = [random.uniform(), 'pq'[random.integer(2)]];
    return { x, g, truth: (g === 'p' ? 1.5 : -1.5) * sin(2 * PI * x) };
  });
  const model = await fitTo(data);
  expect(model.selected[0]).toBe('x:g');
  expect(errorOf(model, data)).toBeLessThan(0.15);
  expect(coverageOf(model, data)).toBeGreaterThan(0.85);
});

test('a pair draws a rush hour, saves whole, and holds nothing that a main effect could', async () => {
  const data = simulate(2000, 0.3, (random) => {
    const [hour, work] = [random.integer(24), random.uniform() < 0.7 ? 'yes' : 'no'];
    return { hour, work, truth: sin(hour / 8) + (work === 'yes' && (hour === 8 || hour === 17) ? 4 : 0) };
  });
  const model = await fitTo(data);
  expect(errorOf(model, data)).toBeLessThan(0.07);
  const pair = model.contributions(data).numbers('hour:work');
  for (const column of ['hour', 'work'])
    for (const value of new Set(data.map((row) => row[column])))
      expect(mean(pair.filter((_, i) => data[i][column] === value))).toBeCloseTo(0, 5);
  expect(loadModel(JSON.stringify(model)).interval(data)).toEqual(model.interval(data));
});

test('a surface of correlated coordinates is fine, stays tame away from the rows, and flags such a row', async () => {
  const data = simulate(2500, 0.2, (random) => {
    const east = random.uniform();
    const north = 1 - east + 0.3 * random.uniform();
    return { east, north, truth: sin(15 * east) * sin(25 * north) };
  });
  const model = await fitTo(data);
  expect(errorOf(model, data)).toBeLessThan(0.12);
  expect(model.unusualRows(data)).toEqual([]);
  const rows = { east: [0.5, 0.95, 0.05], north: [0.65, 1.1, 0.2] };
  const predictions = model.predict(rows);
  expect(Math.max(...predictions.map(abs))).toBeLessThan(1.5);
  expect(model.unusualRows(rows)).toEqual([1, 2]);
  expect(predictions.warnings).toEqual([expect.stringMatching(/unusual combination.*row 2 \("(east|north)" with/)]);
});

test('three columns can share a term', async () => {
  const data = simulate(1200, 0.3, (random) => {
    const [a, b, c] = [0, 1, 2].map(() => 2 * random.uniform() - 1);
    return { a, b, c, truth: a + b + c + 2 * a * b * (1 + 2 * c) };
  });
  const model = await fitTo(data);
  expect(model.selected).toEqual(expect.arrayContaining(['a:b', 'a:b:c']));
  expect(model.statistics.converged).toBe(true);
  expect(errorOf(model, data)).toBeLessThan(0.1);
});

test('a step is sharp, and a spike at zero leaves its neighbours alone', async () => {
  const data = simulate(1000, 0.3, (random) => {
    const [age, debt] = [100 * random.uniform(), random.uniform() < 0.3 ? 0 : random.uniform()];
    return { age, debt, truth: 2 * (age > 65) + debt + 3 * (debt === 0) };
  });
  const model = await fitTo(data);
  const [base, older, none] = model.predict({ age: [64, 66, 64], debt: [0.01, 0.01, 0], idle: [0.5, 0.5, 0.5] });
  for (const miss of [base - 0.01, older - 2.01, none - 3]) expect(abs(miss)).toBeLessThan(0.15);
});

test('dates get a trend, and each cycle that they show', async () => {
  const data = simulate(1500, 0.3, (random) => {
    const time = Date.UTC(2020, 0, 1) + floor(random.uniform() * 3 * 365 * 24) * (DAY / 24);
    const days = (time - Date.UTC(2020, 0, 1)) / DAY;
    return { when: new Date(time), truth: days / 500 + 2 * sin((2 * PI * days) / 365.2425) + sin(2 * PI * days) };
  });
  const model = await fitTo(data, { columns: ['when'] });
  expect(model.selected.toSorted()).toEqual(['when', 'when (daily)', 'when (yearly)']);
  expect(errorOf(model, data)).toBeLessThan(0.06);
  const hours = model.effect('when (daily)').at.numbers('when');
  expect([hours[0] % DAY, hours.at(-1) - hours[0]]).toEqual([0, DAY]);
  expect(model.summary()).toMatch(/highest near 0[56]:\d\d/);
});

test('a thousand levels are each shrunk by what their rows say', async () => {
  const source = createRandom(5);
  const effects = Array.from({ length: 1000 }, () => 2 * source.normal());
  const data = simulate(5000, 1, (random) => {
    const store = random.integer(1000);
    return { store: `s${store}`, truth: effects[store] };
  });
  const model = await fitTo(data);
  // With five rows for a level, the best possible error is about 0.44.
  expect(errorOf(model, data)).toBeLessThan(0.47);
  expect(abs(coverageOf(model, data) - 0.95)).toBeLessThan(0.03);
  expect(model.predict({ store: ['new'], idle: [0.5] })[0]).toBeCloseTo(model.intercept[0], 1);
});

test.each(['gaussian', 'binomial'])('a monotone column is monotone in the whole %s prediction', async (family) => {
  const data = simulate(600, 0.5, (random) => {
    const [x, z, w] = [random.uniform(), random.uniform(), random.uniform()];
    return { x, z, w, truth: 3 * x + sin(9 * x) + 4 * (x - 0.5) * z - 2 / (1 + exp(15 - 30 * w)) };
  }).map((row) => (family === 'binomial' ? { ...row, y: row.y > 1 } : row));
  const grid = Array.from({ length: 601 }, (_, k) => k / 500 - 0.1);
  const leastRise = (model, column, sign, z) => {
    const values = model.predict(
      grid.map((value) => ({ x: 0.5, w: 0.5, idle: 0.5, z, [column]: value })),
      { scale: 'link' },
    );
    return Math.min(...values.subarray(1).map((value, k) => sign * (value - values[k])));
  };
  expect(leastRise(await fitTo(data), 'x', 1, 0)).toBeLessThan(-1e-3);
  const model = await fitTo(data, { increasing: ['x'], decreasing: ['w'] });
  expect(model.selected).toEqual(expect.arrayContaining(['x', 'w']));
  for (const z of [0, 1])
    expect(Math.min(leastRise(model, 'x', 1, z), leastRise(model, 'w', -1, z))).toBeGreaterThan(-1e-12);
});

test('a column that only runs against its direction is left out', async () => {
  const data = simulate(200, 0.2, (random, i) => ({ x: i, z: random.uniform(), truth: -i / 50 }));
  expect((await fitTo(data, { increasing: ['x'], columns: ['x'] })).selected).toEqual([]);
});

test('a forced column stays, with the slope of least squares', async () => {
  const data = simulate(200, 1, (random) => ({ x: random.uniform(), truth: 0 }));
  const model = await fitTo(data, { force: ['x'], columns: ['x'] });
  const centre = mean(data.map(({ x }) => x));
  const slope = mean(data.map(({ x, y }) => (x - centre) * y)) / mean(data.map(({ x }) => (x - centre) ** 2));
  const [low, high] = model.predict({ x: [0.25, 0.75] });
  expect((2 * (high - low)) / slope).toBeCloseTo(1, 1);
});

test('a cyclic column meets itself, in pairs too', async () => {
  const data = simulate(800, 0.3, (random) => {
    const [hour, g] = [24 * random.uniform(), 'pq'[random.integer(2)]];
    return { hour, g, truth: (g === 'p' ? 3 : 1) * sin((2 * PI * hour) / 24) };
  });
  const model = await fitTo(data, { cyclic: { hour: 24 } });
  expect(model.selected).toContain('hour:g');
  const values = model.predict({ hour: [0, 24 - 1e-7, 6, 30], g: [...'pppp'], idle: [0.5, 0.5, 0.5, 0.5] });
  expect([values[1], values[3], values.warnings]).toEqual([
    expect.closeTo(values[0], 5),
    expect.closeTo(values[2], 9),
    [],
  ]);
  expect(errorOf(model, data)).toBeLessThan(0.1);
});

test('of two near duplicates one is kept, and the other is named', async () => {
  const data = simulate(400, 0.5, (random) => {
    const size = random.uniform();
    return { size, copy: size + 0.02 * random.normal(), truth: 3 * size };
  });
  const { selected, details } = await fitTo(data, { columns: ['size', 'copy'] });
  expect(selected).toHaveLength(1);
  expect(details.standIns).toEqual({ [selected[0]]: [selected[0] === 'size' ? 'copy' : 'size'] });
});

test('a main effect that comes wholly from a pair has a band', async () => {
  const data = simulate(500, 1, (random) => {
    const x = random.normal();
    const z = 0.6 * x + 0.8 * random.normal();
    return { x, z, truth: 3 * sin(x) * sin(z) };
  });
  const model = await fitTo(data);
  expect(model.terms.find(({ name }) => name === 'x').degreesOfFreedom).toBeGreaterThan(1);
  const { estimate, upper } = model.effect('x');
  // No mean of 500 rows with a noise of 1 is known better than this.
  expect(Math.min(...upper.map((limit, i) => limit - estimate[i]))).toBeGreaterThan(1.96 / sqrt(500));
});

test.each([
  [-1, true],
  [1, false],
])('terms of correlated columns are named if they offset each other: sign %i', async (sign, isNamed) => {
  const data = simulate(400, 0.1, (random) => {
    const whole = random.uniform();
    const part = whole + 0.1 * random.normal();
    return { whole, part, truth: 5 * (whole + sign * part) };
  });
  const summary = (await fitTo(data, { columns: ['whole', 'part'] })).summary();
  expect(/"\w+" and "\w+" offset each other in these rows: their sum has 3\d%/.test(summary)).toBe(isNamed);
});

test.each([
  [{ increasing: ['g'] }, /"g" holds labels/],
  [{ increasing: ['x'], decreasing: ['x'] }, /only one of/],
  [{ cyclic: { x: 0 } }, /period of "x"/],
  [{ force: 'x' }, /force must be a list/],
  [{ force: ['y'] }, /"y"/],
  [{ increasing: ['x'], interactions: [['x', 'g']] }, /cannot be in a pair/],
  [{ increasing: ['x'], target: 'g' }, /several predictors/],
])('%j is refused by name', async (options, message) => {
  const data = simulate(30, 1, (_, i) => ({ x: i, g: 'abc'[i % 3], truth: 0 }));
  await expect(fitTo(data, options)).rejects.toThrow(message);
});
