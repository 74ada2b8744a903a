import { aic, bic, bspline, factor, groupLasso, groupMcp, kFold, lasso, naturalSpline } from '@summand/standard';
import { expect, test } from 'vitest';
import { conditionalDensity, densityGraph, jointDensity, loadModel, mixedDensity, tvDensity } from '../src/index.js';
import { apart, chain, integral, mean, onGrid, range } from './helpers.js';

const data = chain(300, 3, 0.6);
const paper = { baseline: 'beta', size: 3 };
const names = (model) => model.edges.map(({ from, to }) => from + to).sort();
const variance = (x) => mean(x.map((value) => (value - mean(x)) ** 2));

/** A stranger's basis, under which a log density is a parabola. Nothing in it is rough. */
const parabola = {
  name: 'parabola',
  learn: ([{ values }]) => ({ center: mean(values) }),
  evaluate: ({ center }, [{ values }]) => [1, 2].map((power) => values.map((x) => (x - center) ** power)),
  roughness: () => new Float64Array(4),
};
const plugin = { name: 'stranger', bases: { parabola: () => parabola } };

const ridge = {
  name: 'group-lasso',
  scaling: 'none',
  value: (beta, lambda) => lambda * beta.reduce((all, b) => all + b * b, 0),
  prox: (beta, threshold) => beta.set(beta.map((b) => b / (1 + 2 * threshold))),
  distance: (beta, gradient, lambda) => Math.hypot(...gradient.map((g, k) => g + 2 * lambda * beta[k])),
};

test("a stranger's parabola gives the normal law of least squares, and opens again with its plugin", async () => {
  const line = { ...parabola, name: 'line', evaluate: (state, columns) => [parabola.evaluate(state, columns)[0]] };
  const normal = await conditionalDensity(data, { target: 'b', columns: [], basis: parabola, domain: { b: [0, 100] } });
  const [center, spread] = [mean(data.b), Math.sqrt(variance(data.b))];
  expect(apart(normal.quantile([0.5, 0.841345]), [center, center + spread])).toBeLessThan(0.01);
  expect(loadModel(JSON.stringify(normal), [plugin]).quantile([0.3])).toEqual(normal.quantile([0.3]));
  expect(() => loadModel(JSON.stringify(normal))).toThrow(/parabola/);

  const terms = { a: { basis: { ...line, roughness: undefined } } };
  const given = await conditionalDensity(data, { target: 'b', columns: ['a'], basis: parabola, terms });
  expect(Math.abs(given.quantile([0.5], { a: [60] })[0] - 56)).toBeLessThan(1.5);
});

test('a joint density on a basis has the mean and variance of the rows, and saves', async () => {
  const model = await jointDensity(data.a, { basis: parabola, baseline: 'uniform', penalty: 'ridge', lambda: 1e-9 });
  const moment = (f) => integral((x) => model.density(x).map((p, k) => p * f(x[k])), model.domain[0]);
  expect(moment(() => 1)).toBeCloseTo(1, 5);
  expect(moment((x) => x)).toBeCloseTo(mean(data.a), 1);
  expect(moment((x) => (x - mean(data.a)) ** 2) / variance(data.a)).toBeCloseTo(1, 2);
  expect(loadModel(JSON.stringify(model), [plugin]).density([40, 50])).toEqual(model.density([40, 50]));
});

test('one column of a graph can have a basis of its own', async () => {
  const model = await densityGraph(data, { ...paper, terms: { b: { basis: naturalSpline() } }, refit: false });
  expect(names(model)).toEqual(['ab', 'bc']);
  expect(model.toJSON().rotations.map(({ learned }) => learned?.name)).toEqual([undefined, 'b', undefined]);
  expect(onGrid(loadModel(JSON.stringify(model)), 24).total).toBeCloseTo(1, 2);
});

test('a clustered density takes a basis', async () => {
  const rows = { b: data.b.map((b, i) => b + 8 * (i % 6)), by: range(300).map((i) => `c${i % 6}`) };
  const fitted = await mixedDensity(rows, { target: 'b', by: 'by', basis: bspline(), lambda: 1e-4 });
  const model = loadModel(JSON.stringify(fitted));
  const [low, high] = ['c0', 'c5'].map((by) => model.quantile([0.5], { by: [by] })[0]);
  expect(apart([low, high], [50, 90])).toBeLessThan(4);
});

test("a stranger's penalty is taken for what it does, whatever its name", async () => {
  const fit = (penalty, lambda) => jointDensity(data, { ...paper, penalty, lambda });
  const logs = async (...given) => (await fit(...given)).logDensity(data);
  expect(apart(await logs(ridge, 1e-3), await logs('ridge', 1e-3))).toBeLessThan(2e-3);
  expect(apart(await logs({ ...groupLasso(), scaling: 'none' }, 0.008), await logs('group-lasso', 0.008))).toBeLessThan(
    2e-3,
  );
});

test.each([groupLasso(), groupMcp(), lasso()])('$name finds the chain', async (penalty) => {
  const model = await densityGraph(data, { ...paper, penalty, tuner: bic() });
  const strongest = model.edges.toSorted((a, b) => b.strength - a.strength).slice(0, 2);
  expect(names({ edges: strongest })).toEqual(['ab', 'bc']);
});

test.each([
  ['joint', (options) => jointDensity({ a: data.a, b: data.b }, { ...paper, refit: false, ...options })],
  ['total-variation', (options) => tvDensity(data.a, options)],
])('a tuner picks the point of a %s density', async (_, fit) => {
  let seen;
  const tuner = { name: 'k-fold', choose: (context) => ((seen = context), { index: 6 }) };
  const model = await fit({ tuner });
  const [first, point] = [seen.points[0], seen.points[6]];
  expect(model.lambda).toBe(point.lambda);
  expect(point.degreesOfFreedom).toBeGreaterThan(first.degreesOfFreedom);
  const sparsest = await fit({ lambda: first.lambda });
  const gain =
    600 * (mean(model.logDensity({ ...data, x: data.a })) - mean(sparsest.logDensity({ ...data, x: data.a })));
  expect((first.deviance - point.deviance) / gain).toBeCloseTo(1, 1);
  expect((await fit({ tuner: aic() })).lambda).toBeLessThanOrEqual((await fit({ tuner: bic() })).lambda);
});

test('a tuner reads its own column, which is no part of the density', async () => {
  const fold = range(300).map((i) => i % 3);
  const named = await tvDensity({ a: data.a, fold }, { tuner: kFold({ folds: 'fold' }) });
  expect(named.toJSON()).toEqual((await tvDensity({ a: data.a }, { tuner: kFold({ folds: fold }) })).toJSON());
});

test('what cannot work is refused', async () => {
  await expect(jointDensity(data, { basis: factor() })).rejects.toThrow(/reads labels/);
  await expect(jointDensity(data, { terms: { z: { basis: parabola } } })).rejects.toThrow(/"z"/);
  await expect(jointDensity(data, { penalty: { ...ridge, prox: undefined } })).rejects.toThrow(/no prox/);
  await expect(densityGraph(data, { penalty: ridge })).rejects.toThrow(/keeps every pair/);
  await expect(jointDensity(data, { tuner: bic(), lambda: 1 })).rejects.toThrow(/not both/);
  await expect(tvDensity(data.a, { tuner: kFold({ measure: 'error-rate' }) })).rejects.toThrow(/needs classes/);
});
