import { loadModel } from '@summand/additive';
import { gam } from '@summand/smoothers';
import { poisson } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import reference from './fixtures/families.json';
import { apart, rowsOf, worst } from './helpers.js';

const { data, knots, fits } = reference;
const head = rowsOf(data, [...Array(20).keys()]);
const terms = [
  ...[...'abc'].map((name) => ({ columns: name, knots: knots[name] })),
  ...[...'xg'].map((name) => ({ type: 'linear', columns: name })),
];
const models = new Map();
const modelOf = (family, target = fits[family].target) =>
  models.get(family) ?? models.set(family, gam(data, { target, family, terms })).get(family);
const ratio = (a, b) => worst(a, (value, i) => value / b[i] - 1);
const pluck = (list, key) => list.map((entry) => entry[key]);

describe.each(['gaussian', 'binomial', 'poisson'])("the summary of a %s fit is mgcv's", (family) => {
  const { coefficients, smooths, factor, aic } = fits[family];

  test('coefficients and AIC', async () => {
    const { details } = await modelOf(family);
    const own = details.coefficients.slice(1);
    expect(pluck(own, 'name')).toEqual(['x', 'g: q − p', 'g: r − p']);
    ['estimate', 'standardError', 'statistic', 'pValue'].forEach((key, k) =>
      expect(apart(pluck(own, key), pluck(coefficients, k))).toBeLessThan(2e-3),
    );
    expect(details.aic).toBeCloseTo(aic, 1);
  });

  test('tests of terms', async () => {
    const { tests } = (await modelOf(family)).details;
    expect(pluck(tests, 'term')).toEqual([...'abcg']);
    expect(apart(pluck(tests.slice(0, 3), 'referenceDegreesOfFreedom'), pluck(smooths, 1))).toBeLessThan(0.01);
    expect(apart(pluck(tests, 'pValue'), [...pluck(smooths, 3), factor[2]])).toBeLessThan(0.01);
    expect(tests[0].statistic / smooths[0][2]).toBeCloseTo(1, 2);
  });
});

test("a random effect has mgcv's p-value", async () => {
  const { details } = await gam(data, { target: 'normal', terms: [...terms, { type: 'random', columns: 'site' }] });
  expect(details.tests.at(-1).pValue / reference.random[3]).toBeCloseTo(1, 1);
});

test("the check of k is mgcv's, and finds a basis that is too small", async () => {
  const { basisChecks } = (await modelOf('gaussian')).details;
  expect(apart(pluck(basisChecks, 'index'), pluck(fits.gaussian.k, 0))).toBeLessThan(0.01);
  expect(apart(pluck(basisChecks, 'pValue'), pluck(fits.gaussian.k, 1))).toBeLessThan(0.04);
  const wavy = { a: data.a, y: data.a.map((a, i) => Math.sin(6 * a) + Math.sin(25 * a) + 0.3 * data.x[i]) };
  const [small, large] = await Promise.all([4, 25].map((k) => gam(wavy, { formula: `y ~ s(a, k = ${k})` })));
  expect(small.summary()).toContain('The residuals keep a pattern along "a"');
  expect(large.summary()).not.toContain('keep a pattern');
});

// mgcv estimates a family's parameters with the smoothing, by REML, and its errors use the expected information.
test.each(['gamma', 'tweedie', 'negative-binomial', 'ordinal'])("%s agrees with mgcv's, and loads", async (family) => {
  const { eta, se, theta, probabilities } = fits[family];
  const model = await modelOf(family);
  const { estimate, standardError } = model.interval(head, { scale: 'link' });
  const { power, theta: shape, thresholds } = model.loss.options ?? {};
  // The first of mgcv's thresholds is at −1.
  const shift = thresholds ? 1 : 0;
  expect(worst(estimate, (value, i) => (value - shift - eta[i]) / se[i])).toBeLessThan(0.2);
  expect(ratio(standardError, se)).toBeLessThan(0.06);
  if (power ?? shape) expect((power ?? shape) / theta).toBeCloseTo(1, 2);
  const table = loadModel(JSON.stringify(model)).predictTable(head);
  expect(table.columns).toEqual(model.predictTable(head).columns);
  if (!thresholds) return;
  expect(worst(thresholds, (cut, k) => cut - shift - theta[k])).toBeLessThan(0.03);
  for (let k = 0; k < 4; k++)
    expect(apart(table.numbers(`probability_${k + 1}`), pluck(probabilities, k))).toBeLessThan(0.01);
  expect(model.classify(head)).toEqual(probabilities.map((row) => String(row.indexOf(Math.max(...row)) + 1)));
});

test("location-scale agrees with mgcv's gaulss, and loads", async () => {
  const { eta, se } = reference.gaulss;
  const model = loadModel(JSON.stringify(await modelOf('location-scale', 'uneven')));
  const { estimate, standardError } = model.interval(head, { scale: 'link' });
  expect(worst(estimate, (value, i) => (value - eta[i]) / se[i])).toBeLessThan(0.5);
  expect(ratio(standardError, se)).toBeLessThan(0.15);
  expect([...model.predict(head)]).toEqual([...estimate.slice(0, 20)]);
  expect(apart(model.predictTable(head).numbers('prediction_spread').map(Math.log), estimate.slice(20))).toBeCloseTo(0);
});

test('huber agrees with rlm, and ordinal with polr', async () => {
  const robust = await gam(data, { formula: 'wild ~ x + a', family: 'huber' });
  const slopes = robust.details.coefficients.slice(1);
  expect(ratio(pluck(slopes, 'estimate'), pluck(reference.rlm.coefficients, 0))).toBeLessThan(0.005);
  expect(ratio(pluck(slopes, 'standardError'), pluck(reference.rlm.coefficients, 1))).toBeLessThan(0.05);
  expect(robust.loss.options.scale / reference.rlm.scale).toBeCloseTo(1, 1);
  const { details } = await gam(data, { formula: 'rating ~ x + a', family: 'ordinal' });
  expect(ratio(pluck(details.coefficients, 'estimate'), pluck(reference.polr.coefficients, 0))).toBeLessThan(1e-3);
  expect(details.aic).toBeCloseTo(reference.polr.aic, 2);
});

test.each([
  ['gamma', 'cost'],
  ['tweedie', 'claim'],
  ['huber', 'wild'],
  ['location-scale', 'uneven'],
])('the units of the target change nothing else in a %s fit', async (family, target) => {
  const model = await modelOf(family, target);
  const scaled = await gam({ ...data, [target]: data[target].map((y) => 1e6 * y) }, { target, family, terms });
  const before = model.predict(head);
  expect(worst(scaled.predict(head), (value, i) => value / 1e6 - before[i])).toBeLessThan(2e-3);
  expect(apart(pluck(scaled.details.tests, 'pValue'), pluck(model.details.tests, 'pValue'))).toBeLessThan(5e-3);
});

test.each([
  ['visits', 'negative-binomial'],
  ['cost', 'gamma'],
  ['claim', 'tweedie'],
  ['wild', 'huber'],
  ['rating', 'ordinal'],
  ['normal', undefined],
  ['count', undefined],
])('the summary of %s suggests the family %s', async (target, family) => {
  const model = await gam(data, { target, terms, lambda: 1e-3 });
  expect(/Try the family ([\w-]+)/.exec(model.summary())?.[1]).toBe(family);
});

test('the tables rest on the covariance of the bands', async () => {
  const options = { formula: 'normal ~ x + s(a)' };
  const fits = await Promise.all(
    [{}, { bands: 'robust' }, { groups: 'site' }].map((own) => gam(data, { ...options, ...own })),
  );
  const errors = fits.map((model) => {
    const at = { x: [model.effect('x', { at: { x: [0] } }).estimate[0] / -model.details.coefficients[1].estimate + 1] };
    const { standardError } = model.details.coefficients[1];
    expect(standardError / model.effect('x', { at }).standardError[0]).toBeCloseTo(1, 6);
    return standardError;
  });
  expect(new Set(errors).size).toBe(3);
  expect(fits[2].details).toMatchObject({ residualDegreesOfFreedom: 9, aic: null });
});

test('a precision weight divides the variance of a location-scale row', async () => {
  const options = { formula: 'uneven ~ s(a) + s(c)', family: 'location-scale' };
  const plain = await gam(data, options);
  const precise = await gam(data, { ...options, weights: data.a.map(() => 4), weightsAre: 'precision' });
  expect(precise.intercept[1] - plain.intercept[1]).toBeCloseTo(Math.log(2), 3);
  expect(precise.details.aic).toBeCloseTo(plain.details.aic, 1);
});

test('an estimated dispersion of counts gives t tests, as in glm with quasipoisson', async () => {
  const rows = Array.from({ length: 20 }, (_, i) => ({ x: Math.sin(i), y: ((7 * i) % 13) + 10 * (i % 2) }));
  const { details } = await gam(rows, { formula: 'y ~ x', family: poisson({ quasi: true }) });
  expect(details.residualDegreesOfFreedom).toBeCloseTo(18, 4);
  expect(details.coefficients[1].pValue).toBeCloseTo(0.783006, 4);
});

test('a two-by-two table of counts gives the log odds ratio, with the error of Woolf', async () => {
  const cells = { g: [...'aabb'], y: [0, 1, 0, 1], n: [30, 10, 10, 30] };
  const options = { formula: 'y ~ g', weights: 'n' };
  const { details, warnings } = await gam(cells, options);
  expect(warnings).toEqual([]);
  const { estimate, standardError } = details.coefficients[1];
  expect(estimate).toBeCloseTo(Math.log(9), 4);
  expect(standardError).toBeCloseTo(Math.sqrt(2 / 30 + 2 / 10), 4);
  await expect(gam(cells, { ...options, weightsAre: 'sampling' })).rejects.toThrow('at least 5 rows');
});
