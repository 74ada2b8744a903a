import { blockOf, createRandom, randomPoisson } from '@summand/numerics';
import {
  additiveNetwork,
  additiveNetworkPath,
  clusterNetwork,
  kernelBasis,
  loadNetwork,
  rollingOrigin,
  spam,
} from '@summand/spam';
import { bspline, doublePenalty, linear } from '@summand/standard';
import { expect, test } from 'vitest';
import { criticalRadius, kernelEigenvalues } from '../src/network/rates.js';
import { rollingWindows } from '../src/network/rolling-origin.js';
import { largestGap } from './helpers.js';
import { average, inner, reference } from './projection.js';

const mapColumns = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, v]) => [name, change(v, name)]));
const pairs = ({ edges }) => edges.map(({ from, to, lag }) => `${from}>${to}@${lag}`).sort();
const raw = { standardize: false, tolerance: 1e-10 };

/** a drives b through its square, `lag` steps later. c is noise. */
function planted(length = 300, lag = 1) {
  const random = createRandom(1);
  const [a, c] = [0, 1].map(() => Array.from({ length }, () => random.normal()));
  return { a, b: a.map((_, t) => (a[t - lag] ?? 0) ** 2 + 0.5 * random.normal()), c };
}

test.each([
  ['series', 0.15, 'gaussianLasso'],
  ['counts', 0.15, 'poissonLasso'],
  ['series', 0, 'arOls'],
])('a linear network of %s at λ = %d agrees with R', async (name, lambda, expected) => {
  const network = await additiveNetwork(reference[name], { basis: linear(), lambda, ...raw });
  const past = mapColumns(reference[name], (v) => v.slice(0, -1));
  expect(largestGap(loadNetwork(JSON.stringify(network)).predict(past), reference[expected])).toBeLessThan(1e-5);
});

test.each([
  [bspline({ df: 4 }), 0],
  [kernelBasis(), 0.02],
])('each node is SpAM on the lagged table', async (basis, smoothness) => {
  const data = planted();
  const past = mapColumns(data, (v) => v.slice(0, -1));
  const network = await additiveNetwork(data, { basis, smoothness, lambda: 0.05, ...raw });
  const penalty = doublePenalty({ ratio: smoothness });
  const own = await spam(past, { target: data.b.slice(1), basis, penalty, lambda: 0.05, tolerance: 1e-10 });
  expect(largestGap(network.predictTable(past).numbers('prediction_b'), own.predict(past))).toBeLessThan(1e-7);
});

test('under a linear kernel the second penalty adds λ_H/√μ', async () => {
  const { a } = reference.series;
  const past = a.slice(0, -1);
  const mu = (inner(past, past) - average(past) ** 2) / ((Math.max(...past) - Math.min(...past)) / 2) ** 2;
  const basis = kernelBasis({ kernel: 'polynomial', rank: 1 });
  const columns = [{ type: 'numeric', name: 'a', values: Float64Array.from(past) }];
  const state = basis.learn(columns);
  expect(kernelEigenvalues(blockOf(basis, state, columns), basis.roughness(state), 80)[0]).toBeCloseTo(mu, 12);
  const double = await additiveNetwork({ a }, { basis, smoothness: 0.3, lambda: 0.1, ...raw });
  const single = await additiveNetwork({ a }, { basis: linear(), lambda: 0.1 * (1 + 0.3 / Math.sqrt(mu)), ...raw });
  expect(double.edges).toHaveLength(1);
  expect(largestGap(double.predict({ a: past }), single.predict({ a: past }))).toBeLessThan(1e-9);
});

test('the critical radius of a finite rank is √(ξ/m)', () =>
  expect(criticalRadius(Float64Array.of(1, 0.5, 0.2), 100)).toBeCloseTo(Math.sqrt(0.03), 10));

test('a planted edge keeps its direction and lag, in any order and units', async () => {
  const { a, b, c } = planted(300, 2);
  expect(pairs(await additiveNetwork({ a, b, c }, { lags: 2, plugIn: 3 }))).toEqual(['a>b@2']);
  expect(pairs(await additiveNetwork({ c: c.map((x) => 1e4 * x), b, a }, { lags: 2, plugIn: 3 }))).toEqual(['a>b@2']);
  expect((await additiveNetworkPath({ a, b, c }, { lags: 2, lambdaCount: 6 })).edges[1]).toEqual([['a', 'b']]);
  for (const smoothness of [0, 'auto'])
    expect((await additiveNetwork(planted(), { smoothness })).edges[0]).toMatchObject({ from: 'a', to: 'b' });
});

test('validation never looks into the future', async () => {
  for (const { rows, testRows } of rollingWindows(100, { splits: 4, testSize: 7 })) {
    expect([rows.length, testRows.length]).toEqual([72, 7]);
    expect(Math.max(...rows) + 1).toBe(Math.min(...testRows));
  }
  const data = planted(200);
  const options = { lambdas: [0.3, 0.1, 0.02], testSize: 20, smoothness: 'auto' };
  const later = mapColumns(data, (v) => v.map((x, t) => (t < 180 ? x : 50 * x)));
  const [one, other] = await Promise.all(
    [data, later].map(async (table) => (await additiveNetwork(table, options)).tuning.windowScores),
  );
  expect(other.slice(0, 2)).toEqual(one.slice(0, 2));
  expect(other[2]).not.toEqual(one[2]);
  const model = await spam({ a: data.a.slice(0, -1) }, { target: data.b.slice(1), tuner: rollingOrigin() });
  expect(model.selected).toEqual(['a']);
});

test('no transition crosses a gap', async () => {
  const data = { ...planted(), t: Array.from({ length: 300 }, (_, t) => t) };
  const isGap = (t) => t % 20 === 10;
  const options = { time: 't', lambda: 0.05, lags: 2 };
  const blanked = await additiveNetwork({ ...data, c: data.c.map((x, t) => (isGap(t) ? NaN : x)) }, options);
  const skipped = await additiveNetwork(
    mapColumns(data, (v) => v.filter((_, t) => !isGap(t))),
    options,
  );
  expect(blanked.warnings.join()).toMatch(/45 of 298 steps have a missing value or a gap/);
  expect(skipped.node('b').toJSON()).toEqual(blanked.node('b').toJSON());
  await expect(additiveNetwork({ ...data, t: data.t.toReversed() }, options)).rejects.toThrow(/Sort the rows by time/);
  await expect(additiveNetwork({ ...data, t: data.t.with(5, 4.1) }, options)).rejects.toThrow(/regular grid/);
  await expect(additiveNetwork({ ...data, c: data.c.map((x, t) => (t % 2 ? x : NaN)) }, options)).rejects.toThrow(
    /most gaps/,
  );
  expect(() => blanked.forecast({ ...data, a: data.a.with(298, NaN) })).toThrow(/"a\[t-2\]" is missing/);
});

test('counts may be rare, binary or all zero', async () => {
  const random = createRandom(1);
  const a = Array.from({ length: 300 }, () => Number(random.uniform() < 0.5));
  const b = a.map((_, t) => randomPoisson(a[t - 1] ? 4 : 0.5, random));
  const network = await additiveNetwork({ a, b, none: a.map(() => 0), late: a.map((_, t) => Number(t === 290)) });
  expect(network).toMatchObject({ family: 'poisson', series: ['a', 'b', 'late'], converged: true });
  expect(network.edges[0]).toMatchObject({ from: 'a', to: 'b' });
  expect(network.warnings.join()).toMatch(/constant or empty: "none"/);
});

test('forecasts carry noise through the curves', async () => {
  const data = planted(2000);
  const network = await additiveNetwork(data, { basis: bspline({ df: 3 }), lambda: 0.001 });
  const { mean, lower, upper } = network.forecast(data, { steps: 2, draws: 4000 });
  expect(mean.numbers('b')[0]).toBeCloseTo(network.predictTable(data).numbers('prediction_b')[1999], 10);
  // Two steps on, b is the square of a standard normal. Feeding the mean of a back in would give 0.
  expect(Math.abs(mean.numbers('b')[1] - 1)).toBeLessThan(0.15);
  expect(Math.abs(upper.numbers('b')[0] - lower.numbers('b')[0] - 1.645)).toBeLessThan(0.1);
  const damaged = network.toJSON();
  damaged.nodes.reverse();
  expect(() => loadNetwork(damaged)).toThrow(/damaged/);
});

test('clusters follow the edges, and covariates place a lone series', () => {
  const edges = ['ac', 'ce', 'ea', 'bd', 'df', 'fb', 'ab'].map(([from, to]) => ({ from, to }));
  expect(clusterNetwork({ series: [...'abcdef'], edges }, { clusters: 2 })).toEqual([[...'ace'], [...'bdf']]);
  const place = (last) =>
    clusterNetwork({ series: [...'abcdefg'], edges }, { clusters: 2, covariates: { x: [0, 1, 0, 1, 0, 1, last] } });
  expect([place(0)[0], place(1)[1]]).toEqual([[...'aceg'], [...'bdfg']]);
  expect(() => clusterNetwork({ series: [...'ab'], edges: [] }, { clusters: 2 })).toThrow(/no edge/);
});

test('a random walk is forecast to stay where it is', async () => {
  const random = createRandom(4);
  let level = 100;
  const walk = Array.from({ length: 400 }, () => (level += 0.3 + random.normal()));
  const data = { walk, noise: walk.map(() => random.normal()) };
  const network = loadNetwork(JSON.stringify(await additiveNetwork(data)));
  const drift = (model) => model.forecast(data, { steps: 3 }).mean.numbers('walk')[2] - level;
  expect(Math.abs(drift(network) - 0.9)).toBeLessThan(0.6);
  expect(pairs(network)).toContain('walk>walk@1');
  expect(drift(await additiveNetwork(data, { differences: false }))).toBeLessThan(-1);
});
