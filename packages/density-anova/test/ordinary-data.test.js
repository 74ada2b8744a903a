import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { conditionalDensity, densityGraph, jointDensity, loadModel, mixedDensity } from '../src/index.js';
import { apart, integral, midpoints, range } from './helpers.js';

const { iris, cars, air, magnitudes, crime, assets, lines } = JSON.parse(
  readFileSync(new URL('fixtures/ordinary.json', import.meta.url), 'utf8'),
);

test('magnitudes rounded to 0.1 have one mode', async () => {
  const heights = (await jointDensity(magnitudes)).density(midpoints([4, 6], 400));
  expect(heights.filter((height, k) => height > heights[k - 1] && height > heights[k + 1])).toHaveLength(1);
});

test.each([
  ['tied', iris['Petal.Width'], 1],
  ['zero-heavy', assets, 1000],
  ['skewed', crime, 1],
])('a %s column has a density in its own units', async (_, values, cut) => {
  const model = loadModel(JSON.stringify(await jointDensity(values)));
  const share = values.filter((value) => value < cut).length / values.length;
  expect(Math.abs(model.cdf([cut])[0] - share)).toBeLessThan(0.04);
  const [lower, upper] = model.quantile([0.5, 0.9]);
  expect(integral((at) => model.density(at), [lower, upper])).toBeCloseTo(0.4, 4);
});

test('a skewed response is transformed, and keeps its units', async () => {
  const model = loadModel(JSON.stringify(await conditionalDensity({ crime }, { target: 'crime' })));
  const [lower, upper] = model.quantile([0.5, 0.9]);
  expect(Math.abs(Math.log(lower / crime.toSorted((a, b) => a - b)[253]))).toBeLessThan(0.2);
  expect(integral((at) => model.density(at), [lower, upper])).toBeCloseTo(0.4, 4);
});

test.each([
  ['cars', cars, ['mpg wt', 'hp qsec']],
  ['air', air, ['Ozone Wind']],
  ['iris', iris, ['Sepal.Length Petal.Length', 'Petal.Length Petal.Width']],
])('the graph of %s has its strong partial correlations', async (_, data, wanted) => {
  const { edges, warnings } = await densityGraph(data, { size: 2, folds: 2 });
  expect(edges.map(({ from, to }) => `${from} ${to}`)).toEqual(expect.arrayContaining(wanted));
  expect(edges[0].strength).toBeLessThan(20);
  expect(warnings).toEqual([]);
});

test('random slopes are close to those of nlme::lme, whose noise cannot change with x', async () => {
  const { site, x, y, slopes, variances } = lines;
  const options = { target: 'y', by: 'site', spline: 'quintic', size: 2, random: ['linear'], slopes: ['x'] };
  const domain = { y: [-8, 8], x: [-1, 1] };
  const model = loadModel(JSON.stringify(await mixedDensity({ site, x, y }, { ...options, domain })));
  const [, ofSlopes, ofNoise] = variances;
  expect(model.slopeVariances.x / ((32 ** 2 * ofSlopes) / ofNoise ** 2)).toBeCloseTo(1, 1);
  const sites = range(30).map((i) => i + 1);
  const [low, high] = [-0.5, 0.5].map((at) => model.predict({ site: sites, x: sites.map(() => at) }));
  expect(
    apart(
      high.map((value, i) => value - low[i]),
      slopes,
    ),
  ).toBeLessThan(0.15);
  const [lower, upper] = model.marginal().quantile([0.1587, 0.8413], { x: [1] });
  expect((upper - lower) / 2).toBeCloseTo(Math.sqrt(variances[0] + ofSlopes + ofNoise), 0.5);
  await expect(mixedDensity({ site, x, y }, { ...options, slopes: ['z'] })).rejects.toThrow(/covariate for a slope/);
});
