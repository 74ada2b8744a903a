import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { loadModel, tvDensity } from '../src/index.js';
import { graphSolver } from '../src/tv/graph.js';
import { polygonArea, voronoi } from '../src/tv/voronoi.js';
import { apart, chain, integral, mean, onGrid, range, reference } from './helpers.js';

const small = [0, 0.1, 0.1, 0.2, 0.6, 1];
const distinct = [0, 0.1, 0.2, 0.6, 1];

test('a small case, and both ends of the path', async () => {
  const at = async (lambda) => (await tvDensity(small, { lambda })).density(distinct);
  expect(apart(await at(0.2), [2.9346, 2.9346, 0.7297, 0.5578, 0.7714])).toBeLessThan(1e-4);
  expect(apart(await at(0), [1 / 0.3, 2 / 0.6, 1 / 1.5, 1 / 2.4, 1 / 1.2])).toBeLessThan(1e-9);
  for (const lambda of [2.1, 1e300]) expect(apart(await at(lambda), [1, 1, 1, 1, 1])).toBeLessThan(1e-8);
  expect(apart(await at(2), [1, 1, 1, 1, 1])).toBeGreaterThan(1e-3);
});

test.each([1, 2, 3])('the optimality conditions hold on rounded data, seed %i', async (seed) => {
  const values = chain(400, 1, 0, seed).a.map((value) => Math.round(4 * value) / 4);
  const model = await tvDensity(values);
  const x = [...new Set(values)].sort((a, b) => a - b);
  const width = x.at(-1) - x[0];
  const f = model.density(x).map((height) => height * width);
  const z = 400 - model.lambda * model.variation;
  let w = 0;
  x.forEach((value, i) => {
    w +=
      (z * ((x[i + 1] ?? value) - (x[i - 1] ?? value))) / (2 * width) - values.filter((v) => v === value).length / f[i];
    expect(Math.abs(w)).toBeLessThan(model.lambda + 1e-6);
    if (Math.abs(f[i + 1] - f[i]) > 1e-9) expect(w).toBeCloseTo(model.lambda * Math.sign(f[i + 1] - f[i]), 6);
  });
  expect(w).toBeCloseTo(0, 6);
});

test('the galaxies have three modes, and a density in their own units', async () => {
  const model = await tvDensity(reference.galaxies, { resamples: 30 });
  expect([model.lambda.toFixed(4), model.modes.length, model.band.modeCounts.length]).toEqual(['1.2465', 3, 30]);
  expect(integral((x) => model.density(x), model.domain[0], 50000)).toBeCloseTo(1, 4);
  expect(integral((x) => model.density(x), [model.domain[0][0], 21000], 50000)).toBeCloseTo(model.cdf([21000])[0], 4);
  expect(apart(model.cdf(model.quantile([0, 0.07, 0.5, 1])), [0, 0.07, 0.5, 1])).toBeLessThan(1e-10);
  expect(mean(model.cdf(model.sample(4000)))).toBeCloseTo(0.5, 1.7);
  const fitted = model.density(model.band.x);
  expect(
    mean(model.band.x.map((_, k) => +(model.band.lower[k] <= fitted[k] && fitted[k] <= model.band.upper[k]))),
  ).toBeGreaterThan(0.8);
  expect([...model.density([0, 1e9])]).toEqual([0, 0]);
  expect(loadModel(JSON.stringify(model)).toJSON()).toEqual(model.toJSON());
});

test('the other rules order as they should', async () => {
  const data = chain(500, 1, 0);
  const [universal, uniform, validated] = await Promise.all(
    ['universal', 'uniform', 'cross-validation'].map((lambda) => tvDensity(data, { lambda })),
  );
  expect(uniform.variation).toBeLessThan(universal.variation);
  expect(validated.cdf([60])[0]).toBeCloseTo(0.84, 1);
});

test('minimum cuts agree with relaxation of the dual', () => {
  const random = createRandom(1);
  const sites = {
    x: range(60)
      .map(random.uniform)
      .sort((a, b) => a - b),
    y: range(60).map(random.uniform),
  };
  const { cells, edges } = voronoi(sites, [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ]);
  const areas = Float64Array.from(cells, polygonArea);
  const counts = areas.map((_, i) => 1 + (i % 3));
  expect(60 * mean(areas)).toBeCloseTo(1, 12);
  const h = areas.map((area, i) => area / counts[i]);
  const flows = edges.lengths.map(() => 0);
  for (let sweep = 0; sweep < 2000; sweep++) {
    edges.lengths.forEach((length, e) => {
      const [i, j] = edges.ends.slice(2 * e, 2 * e + 2);
      const flow = Math.max(
        -0.02 * length,
        Math.min(0.02 * length, flows[e] + (h[i] - h[j]) / (1 / counts[i] + 1 / counts[j])),
      );
      [h[i], h[j], flows[e]] = [h[i] - (flow - flows[e]) / counts[i], h[j] + (flow - flows[e]) / counts[j], flow];
    });
  }
  expect(apart(graphSolver(areas, counts, edges)(0.02), h)).toBeLessThan(1e-9);
});

test('a density in the plane integrates to 1, and its samples follow it', async () => {
  const model = loadModel(JSON.stringify(await tvDensity(chain(150, 2, 0.5))));
  const { grid, heights, volume, total } = onGrid(model, 150);
  expect(total).toBeCloseTo(1, 2);
  const share = mean(heights.map((height, k) => (grid.a[k] > 52 ? height * volume : 0)));
  expect(
    mean(
      model
        .sample(8000)
        .numbers('a')
        .map((a) => +(a > 52)),
    ),
  ).toBeCloseTo(share, 1.4);
});

test('degenerate data get an answer or a clear error', async () => {
  await expect(tvDensity([2, 2, 2, 2])).rejects.toThrow(/constant/);
  await expect(tvDensity([1, 2])).rejects.toThrow(/needs 3 rows/);
  await expect(tvDensity([1, 2, Infinity])).rejects.toThrow(/infinite value in row 3/);
  expect((await tvDensity([1, 1, 3], { resamples: 5 })).cdf([3])[0]).toBe(1);
  const line = { a: range(12), b: range(12) };
  await expect(tvDensity(line)).rejects.toThrow(/on a line/);
  expect(onGrid(await tvDensity(line, { domain: { a: [-1, 12], b: [0, 11] } }), 100).total).toBeCloseTo(1, 1.7);
});
