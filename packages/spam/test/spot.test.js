import { canonicalPairs, createRandom } from '@summand/numerics';
import { loadModel, responseTransformation, spot, spotBootstrap, spotPath } from '@summand/spam';
import { bspline, groupLasso, groupSica, kFold } from '@summand/standard';
import { expect, test } from 'vitest';
import { MonotoneCone } from '../src/spot/monotone.js';
import { transformedResponse } from '../src/spot/transformation.js';
import { largestGap, link, simulate } from './helpers.js';
import { average, curveOf, functionsOf, inner, minus, project, reference, rms } from './projection.js';

const basis = bspline({ df: 6 });
const plain = simulate({ n: 200 });
const data = { ...plain, y: plain.y.map((y) => Math.exp(y / 2)) };
const quick = { target: 'y', a: 0.1, tuner: kFold({ folds: 3 }), lambdaCount: 12 };
const coneOf = (y, df = 6) =>
  new MonotoneCone(
    { name: 'y', values: Float64Array.from(y), weights: new Float64Array(y.length).fill(1) },
    { df, knots: 'quantile' },
  );
const floats = (x, df = 6) => functionsOf(bspline({ df }), x).functions.map((f) => Float64Array.from(f));

test('the response step agrees with quadprog', () => {
  const h = coneOf(reference.data.y1).nearest(Float64Array.from(reference.data.y2), 'rows');
  expect(largestGap(h, reference.monotone)).toBeLessThan(1e-7);
});

test('canonical pairs agree with cancor', () => {
  const pairs = canonicalPairs(floats(reference.data.x1), floats(reference.data.y1));
  expect(
    largestGap(
      pairs.map(({ correlation }) => correlation),
      reference.cancor,
    ),
  ).toBeLessThan(1e-8);
  for (const { left, right, correlation } of pairs) expect(inner(left, right)).toBeCloseTo(correlation, 10);
});

test('the SICA step is a global minimum', () => {
  const random = createRandom(1);
  for (let run = 0; run < 200; run++) {
    const [a, lambda, z] = [10 ** (3 * random.uniform() - 2), random.uniform(), 2 * random.uniform()];
    const objective = (t) => (t - z) ** 2 / 2 + (lambda * (a + 1) * t) / (a + t);
    const beta = Float64Array.of(z);
    groupSica({ a }).prox(beta, lambda, 1);
    const least = Math.min(...Array.from({ length: 400 }, (_, k) => objective((z * k) / 399)));
    expect(objective(beta[0])).toBeLessThanOrEqual(least + 1e-12);
  }
});

test.each([0.1, 2, Infinity])('fits are stationary along the path, at a = %d', async (a) => {
  const shape = a === Infinity ? { penalty: groupLasso() } : { a };
  const path = await spotPath(data, {
    target: 'y',
    basis,
    ...shape,
    lambdaCount: 8,
    lambdaMinRatio: 0.05,
    tolerance: 1e-8,
  });
  const slope = (t) => (a === Infinity ? 1 : (a * (a + 1)) / (a + t) ** 2);
  expect(path.converged).toBe(true);
  expect(path.selected[0]).toEqual([]);
  expect(path.selected).toContainEqual(['x1', 'x2']);
  for (const k of [2, 7]) {
    const model = path.model(k);
    const h = coneOf(data.y).nearest(link(model, data), 'rows');
    expect(largestGap([average(h), rms(h)], [0, 1])).toBeLessThan(1e-9);
    for (const name of ['x1', 'x2', 'x3', 'x4', 'x5']) {
      const [pull, curve] = [project(basis, data[name], minus(h, link(model, data))), curveOf(model, name, data)];
      const limit = path.lambdas[k] * slope(rms(curve));
      if (rms(curve) === 0) expect(rms(pull)).toBeLessThanOrEqual(limit + 1e-7);
      else expect(rms(minus(pull, curve, limit / rms(curve)))).toBeLessThan(1e-7);
    }
  }
});

test('at λ = 0 it finds the first canonical pair, if that is monotone', async () => {
  const options = { target: 'y', basis, columns: ['x1', 'x2'], responseDf: 3, a: 1, lambda: 0, tolerance: 1e-8 };
  const eta = link(await spot(plain, options), plain);
  const [{ correlation, left }] = canonicalPairs(floats(plain.y, 3), [...floats(plain.x1), ...floats(plain.x2)]);
  const cone = coneOf(plain.y, 3);
  const rising = left.map((value) => value * Math.sign(inner(left, plain.y)));
  expect(largestGap(cone.nearest(rising, 'rows'), rising)).toBeLessThan(1e-8);
  expect(rms(minus(cone.nearest(eta, 'rows'), eta)) ** 2).toBeCloseTo(1 - correlation ** 2, 8);
});

test('it finds the logarithm, predicts in the units of y, and saves', async () => {
  const model = await spot(data, { ...quick, a: [0.1, 1] });
  const { y, h } = responseTransformation(model);
  const [{ correlation }] = canonicalPairs([Float64Array.from(y, Math.log)], [Float64Array.from(h)]);
  expect(correlation).toBeGreaterThan(0.99);
  expect(model.selected.slice(0, 2).sort()).toEqual(['x1', 'x2']);
  const predictions = loadModel(JSON.stringify(model)).predict(data);
  expect(200 * rms(minus(data.y, predictions)) ** 2).toBeCloseTo(model.statistics.deviance, 8);
  expect(model.statistics.deviance).toBeLessThan(0.3 * model.statistics.nullDeviance);
  const damaged = model.toJSON();
  damaged.loss.options.h.reverse();
  expect(() => loadModel(damaged)).toThrow(/not monotone/);
});

test('the inverse clamps, and takes the middle of a flat stretch', () => {
  const { mean } = transformedResponse({ y: [0, 1, 3, 4], h: [-1, 0, 0, 2] });
  expect([...mean(Float64Array.of(-5, -0.5, 0, 1, 9))]).toEqual([0, 0.5, 2, 3.5, 4]);
});

test('a heavily tied response is fitted with a warning, and two values are refused', async () => {
  const y = plain.y.map((value) => Math.max(0, value - 0.7));
  const model = await spot({ ...plain, y }, quick);
  expect(model.warnings.join()).toMatch(/of 200 rows have "y" = 0/);
  expect(model.selected.slice(0, 2).sort()).toEqual(['x1', 'x2']);
  expect(Math.min(...model.predict(plain))).toBeGreaterThanOrEqual(0);
  const scores = await spot({ ...plain, y: plain.y.map((value) => Math.sign(Math.round(value))) }, quick);
  expect(responseTransformation(scores).y).toEqual([-1, 0, 1]);
  await expect(spot({ ...plain, y: y.map(Math.sign) }, quick)).rejects.toThrow(/two values/);
});

test('bootstrap curves scatter about the fit', async () => {
  const { terms, transformation } = await spotBootstrap(data, { ...quick, resamples: 4 });
  expect(terms[0].selectedShare).toBe(1);
  for (const { estimate, resamples } of [terms[0], transformation]) {
    const misses = resamples.map((curve) => rms(minus(curve, estimate)) / rms(estimate));
    expect(new Set(misses).size).toBe(4);
    expect(Math.max(...misses)).toBeLessThan(0.5);
  }
});

test('a transformation that only sets a few extreme rows apart gives way to none', async () => {
  // Ozone on 78 days of R's datasets::airquality.
  const air = {
    y: [
      122, 64, 12, 85, 14, 168, 79, 24, 4, 80, 19, 65, 13, 49, 24, 30, 85, 21, 76, 13, 13, 97, 11, 71, 47, 14, 9, 115,
      18, 16, 23, 45, 36, 36, 11, 32, 32, 14, 64, 44, 23, 31, 82, 84, 30, 135, 16, 23, 20, 45, 39, 48, 77, 23, 18, 21,
      7, 9, 1, 28, 37, 6, 16, 20, 66, 23, 59, 35, 34, 7, 9, 28, 14, 35, 29, 12, 89, 46,
    ],
    Wind: [
      4, 4.6, 11.5, 6.3, 11.5, 3.4, 5.1, 9.7, 9.7, 8.6, 13.8, 9.7, 10.3, 9.2, 10.3, 6.9, 7.4, 15.5, 9.7, 10.3, 11.5,
      6.3, 16.6, 13.8, 7.4, 16.6, 14.3, 5.7, 8, 8, 8.6, 14.9, 10.3, 8, 9.7, 12, 15.5, 14.3, 7.4, 10.3, 12, 10.9, 7.4,
      6.3, 11.5, 4.1, 6.9, 7.4, 8.6, 9.7, 11.5, 6.9, 5.1, 9.2, 13.8, 14.9, 6.9, 10.9, 9.7, 11.5, 7.4, 18.4, 9.7, 10.9,
      4.6, 8, 6.3, 10.3, 12, 14.3, 13.8, 14.9, 10.9, 7.4, 9.7, 12.6, 10.3, 6.9,
    ],
    Temp: [
      89, 83, 73, 94, 64, 81, 87, 73, 61, 86, 59, 80, 76, 85, 68, 70, 89, 76, 97, 76, 71, 92, 73, 90, 87, 63, 72, 79,
      76, 82, 65, 81, 81, 72, 62, 61, 84, 75, 83, 78, 67, 78, 88, 96, 68, 84, 74, 76, 82, 79, 87, 81, 88, 71, 67, 77,
      74, 71, 59, 82, 76, 57, 69, 80, 87, 82, 79, 82, 66, 80, 81, 66, 68, 85, 82, 74, 90, 78,
    ],
  };
  const model = await spot(air, quick);
  expect(model.warnings.join()).toMatch(/left as it is/);
  expect(model.statistics.deviance).toBeLessThan(0.5 * model.statistics.nullDeviance);
  expect(model.summary().length).toBeLessThan(2000);
});

test('the gain undoes the shrinkage of the lasso', async () => {
  const model = await spot(data, { target: 'y', penalty: groupLasso(), lambda: 0.2 });
  const { y, h, gain } = responseTransformation(model);
  const errorOf = (loss) =>
    loss.bind({ values: Float64Array.from(data.y), weights: data.y.map(() => 1) }).evaluate(link(model, data));
  expect(gain).toBeGreaterThan(1.2);
  expect(errorOf(model.loss)).toBeLessThan(0.9 * errorOf(transformedResponse({ y, h })));
});
