import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { gam, loadModel } from '../../src/index.js';

const random = createRandom(1);
const data = Array.from({ length: 300 }, () => {
  const [x, hour, idle] = [random.uniform(), 24 * random.uniform(), random.uniform()];
  const truth = 2 / (1 + Math.exp(20 - 40 * x)) + Math.sin((2 * Math.PI * hour) / 24);
  return { x, back: -x, hour, idle, truth, y: truth + 0.4 * random.normal(), up: truth + random.normal() > 1 };
});
const grid = Array.from({ length: 601 }, (_, k) => ({ x: k / 500 - 0.1, back: 0.1 - k / 500, hour: 3, idle: 0.5 }));
const leastRise = (model) => {
  const values = model.predict(grid, { scale: 'link' });
  return Math.min(...values.subarray(1).map((value, k) => value - values[k]));
};
const errorOf = (model) => Math.hypot(...model.predict(data).map((value, i) => value - data[i].truth)) / Math.sqrt(300);

test('a monotone curve never falls, and is no further from a monotone truth', async () => {
  const free = await gam(data, { formula: 'y ~ s(x) + s(hour)' });
  expect(leastRise(free)).toBeLessThan(-1e-4);
  const model = await gam(data, { formula: 'y ~ s(x, increasing = true) + s(hour)' });
  expect(leastRise(model)).toBeGreaterThan(-1e-12);
  expect(errorOf(model)).toBeLessThan(errorOf(free));
  const misses = model.predict(data).map((value, i) => value - data[i].y);
  expect(model.statistics.deviance).toBeCloseTo(Math.hypot(...misses) ** 2, 8);
  expect(misses.reduce((a, b) => a + b)).toBeCloseTo(0, 4);
  expect(leastRise(await gam(data, { target: 'up', columns: ['back', 'hour'], decreasing: ['back'] }))).toBeGreaterThan(
    -1e-12,
  );
});

test('a slope against its direction is zero', async () => {
  const model = await gam(data, { formula: 'y ~ x + s(hour)', decreasing: ['x'] });
  expect(model.terms.find(({ name }) => name === 'x').importance).toBeCloseTo(0, 8);
});

test('a cyclic curve meets itself, alone and in a pair, and saves', async () => {
  const model = loadModel(
    JSON.stringify(await gam(data, { formula: 'y ~ s(x) + s(hour, cyclic = 24) + ti(hour, idle)' })),
  );
  const [start, end] = model.predict({ x: [0.5, 0.5], idle: [0.1, 0.1], hour: [0, 24] });
  expect(end).toBeCloseTo(start, 9);
  expect(errorOf(model)).toBeLessThan(0.15);
});

test('a forced column is not shrunk away, and needs no term of its own', async () => {
  const model = await gam(data, { formula: 'y ~ s(x) + s(hour)', select: true, force: ['idle'] });
  expect(model.terms.find(({ name }) => name === 'idle').degreesOfFreedom).toBeGreaterThan(0.999);
});

test.each([
  [{ formula: 'y ~ s(x, hour)', increasing: ['x'] }, /cannot share a term/],
  [{ formula: 'y ~ hour', cyclic: { hour: 24 } }, /must be a curve/],
  [{ formula: 'y ~ s(x, increasing = 2)' }, /true or false/],
  [{ formula: 'y ~ s(x, hour, cyclic = 24)' }, /one column/],
])('%j is refused', (options, message) => expect(gam(data, options)).rejects.toThrow(message));
