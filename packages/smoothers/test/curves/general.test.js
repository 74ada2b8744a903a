import { readFileSync } from 'node:fs';
import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import {
  correlatedSpline,
  functionalSpline,
  gam,
  loadGeneralSpline,
  loadModel,
  loadProductKernel,
  productKernel,
  smooth,
} from '../../src/index.js';

const { data, line, curve, local } = JSON.parse(
  readFileSync(new URL('fixtures/general.json', import.meta.url), 'utf8'),
);
const apart = (a, b) => Math.max(...Array.from(a, (value, k) => Math.abs(value - b[k])));
const reopened = (model) => loadModel(JSON.stringify(model));
const grid = Array.from({ length: 200 }, (_, k) => k / 199);

test('gam with AR(1) noise agrees with gls and gamm, across a gap and in any order of rows', async () => {
  const backwards = Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values.toReversed()]));
  const straight = await gam(backwards, { formula: 'y ~ t + z', time: 't', ar1: true });
  expect(straight.details.ar1).toBeCloseTo(line.rho, 2);
  const fixed = await gam(backwards, { formula: 'y ~ t + z', time: 't', ar1: line.rho });
  expect(apart(reopened(fixed).predict(data), line.fitted)).toBeLessThan(1e-5);
  expect(fixed.details.coefficients.find(({ name }) => name === 'z').standardError).toBeCloseTo(line.error, 5);
  const bent = await gam(data, { formula: 'y ~ s(t, k=20) + z', time: 't', ar1: true });
  expect(Math.abs(bent.details.ar1 - curve.rho)).toBeLessThan(0.01);
  expect(apart(bent.predict(data), curve.fitted)).toBeLessThan(0.01);
  await expect(
    gam({ ...data, t: data.t.map((t) => t >> 1) }, { formula: 'y ~ z', time: 't', ar1: true }),
  ).rejects.toThrow(/one row for each time/);
});

test('a correlated spline does not follow its noise, and agrees with gam and with an explicit covariance', async () => {
  const series = { t: data.t, y: data.y.map((y, i) => y - 0.5 * data.z[i]) };
  const options = { x: 't', target: 'y' };
  const fit = loadGeneralSpline(JSON.stringify(await correlatedSpline(series, options)));
  expect(fit.edf).toBeLessThan((await smooth(series, options)).edf / 3);
  const other = await gam(series, { formula: 'y ~ s(t, k=20)', time: 't', ar1: true });
  expect(apart(fit.interval(series).upper, other.interval(series).upper)).toBeLessThan(0.02);
  const covariance = data.t.map((s) => data.t.map((t) => fit.ar1 ** Math.abs(s - t)));
  expect(
    apart((await correlatedSpline(series, { ...options, covariance })).predict(series), fit.predict(series)),
  ).toBeLessThan(1e-4);
  await expect(correlatedSpline(series, { ...options, covariance: [[1]] })).rejects.toThrow(/120 × 120/);
});

test('a wave is recovered from its blur, its means and its running integral', async () => {
  const random = createRandom(1);
  const truth = grid.map((x) => Math.sin(12 * x));
  const until = grid.map((x) => x + 0.25);
  const seen = [
    [{ blur: 0.08, domain: [-0.3, 1.3] }, (x) => Math.exp(-((12 * 0.08) ** 2) / 2) * Math.sin(12 * x)],
    [{ until: 'until' }, (x) => (Math.cos(12 * x) - Math.cos(12 * x + 3)) / 3],
    [{ kernel: (x, t) => 100 * Math.max(0, x - t) }, (x) => (100 * (12 * x - Math.sin(12 * x))) / 144],
  ];
  const inner = { x: grid.slice(40, 160) };
  for (const [options, mean] of seen) {
    const rows = { x: grid, until, y: grid.map((x) => mean(x) + 0.005 * random.normal()) };
    const fit = reopened(await functionalSpline(rows, { x: 'x', target: 'y', ...options }));
    expect(apart(fit.predict(inner), truth.slice(40, 160))).toBeLessThan(0.05);
  }
  await expect(functionalSpline(data, { x: 't', target: 'y' })).rejects.toThrow(/one of blur, until and kernel/);
});

test('a product kernel is weighted least squares, and tuning widens an idle column', async () => {
  const options = { x: ['t', 'z'], target: 'y', bandwidth: [15, 0.8] };
  for (const degree of [0, 1])
    expect(
      loadProductKernel(JSON.stringify(await productKernel(data, { ...options, degree }))).predict({
        t: [50],
        z: [0.3],
      })[0],
    ).toBeCloseTo(local[degree], 4);
  const random = createRandom(2);
  const rows = {
    x: grid,
    idle: grid.map(() => random.uniform()),
    y: grid.map((x) => Math.sin(12 * x) + 0.2 * random.normal()),
  };
  const { bandwidths } = await productKernel(rows, { x: ['x', 'idle'], target: 'y' });
  expect(bandwidths[1] / bandwidths[0]).toBeGreaterThan(5);
});
