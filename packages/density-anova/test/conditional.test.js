import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { conditionalDensity, loadModel } from '../src/index.js';
import { apart, chain, integral, mean, range, reference } from './helpers.js';

const { penny, multinomial } = reference;
const settings = { target: 'mil', domain: { year: [1944.5, 1989.5], mil: [49, 61] } };
const onUnitScale = (model) => model.statistics.logLikelihood + 90 * Math.log(12);

test('the pennies give the log-likelihoods and terms of Gu (1995)', async () => {
  const smooth = await conditionalDensity(penny, { ...settings, lambda: 'performance' });
  expect(Math.abs(onUnitScale(smooth) - 83.93)).toBeLessThan(1);
  expect(smooth.selected).toEqual(['smooth(mil)', 'smooth(year):linear(mil)']);
  const broken = await conditionalDensity(penny, { ...settings, lambda: 'performance', breaks: { year: [1974.5] } });
  expect(Math.abs(onUnitScale(broken) - 85.21)).toBeLessThan(1);
  expect(broken.selected).toEqual(['stretch1(year):smooth(mil)', 'stretch2(year):smooth(mil)']);
});

test('cross-validation gives the medians and score of gss::sscden 2.2-3', async () => {
  const model = await conditionalDensity(penny, settings);
  expect(apart(model.quantile(0.5, { year: [1950, 1970, 1985] }), [53.15, 56.63, 54.2])).toBeLessThan(0.05);
  expect(model.statistics.score - Math.log(12)).toBeCloseTo(-0.71, 2);
});

test.each(['linear', 'cubic', 'quintic'])(
  'a %s fit is a density, with its own quantiles and samples',
  async (spline) => {
    const model = loadModel(JSON.stringify(await conditionalDensity(penny, { ...settings, spline, size: 12 })));
    const at = (mil) => ({ mil, year: Array.from(mil, () => 1961.3) });
    expect(integral((mil) => model.density(at(mil)), [49, 61])).toBeCloseTo(1, 6);
    expect(integral((mil) => model.density(at(mil)), [49, 55.5])).toBeCloseTo(model.cdf(at([55.5]))[0], 6);
    expect(apart(model.cdf(at(model.quantile([0.01, 0.6], { year: [1961.3] }))), [0.01, 0.6])).toBeLessThan(1e-8);
    const draws = model.sample(2000, { given: { year: [1961.3] } }).numbers('mil');
    const [center] = model.predict({ year: [1961.3] });
    const misses = draws.map((mil) => mil - center);
    expect(Math.abs(mean(misses))).toBeLessThan(4 * Math.sqrt(mean(misses.map((miss) => miss ** 2)) / 2000));
    expect(mean(model.logDensity(penny)) * 90).toBeCloseTo(model.statistics.logLikelihood, 4);
    expect(model.density(at([48]))[0]).toBe(0);
    expect(model.predict({ year: [2020] }).warnings[0]).toMatch(/beyond the domain/);
  },
);

test.each(['multinomial', 'ordinal'])('a large λ makes the %s fit nnet::multinom', async (response) => {
  const { x, first } = multinomial;
  const model = await conditionalDensity(
    { x, class: multinomial.class },
    { target: 'class', response, lambda: 1e6, penalizeLinear: false },
  );
  expect(apart(model.predictTable({ x }).numbers('probability_a'), first)).toBeLessThan(1e-5);
});

test('covariates act together only when asked to', async () => {
  const random = createRandom(1);
  const [u, v] = [0, 1].map(() => range(300).map(() => random.uniform() - 0.5));
  const y = u.map((_, i) => (20 * u[i] * v[i] + random.normal() > 0 ? 'yes' : 'no'));
  const model = await conditionalDensity({ u, v, y }, { target: 'y', interactions: [['u', 'v']] });
  expect(apart(model.predict({ u: [0.4, 0.4], v: [0.4, -0.4] }), [1, 0])).toBeLessThan(0.1);
});

test('a tight relation is not blurred', async () => {
  const model = await conditionalDensity(chain(200, 2, 0.99), { target: 'b', size: 12 });
  const [lower, upper] = model.quantile([0.1587, 0.8413], { a: [50] });
  expect(Math.abs((upper - lower) / 2 / (10 * Math.sqrt(1 - 0.99 ** 2)) - 1)).toBeLessThan(0.2);
});

test('bad input gets an answer or a clear error', async () => {
  const fit = (data, options) => conditionalDensity(data, { target: 'b', size: 8, ...options });
  const data = chain(40, 2, 0.5);
  await expect(fit(data, { domain: { b: [45, 55] } })).rejects.toThrow(/outside its domain/);
  await expect(fit({ ...data, b: data.b.map(() => 1) })).rejects.toThrow(/constant/);
  await expect(fit(data, { breaks: { a: [500] } })).rejects.toThrow(/rows before, between and after/);
  const copy = { a: data.a, b: data.a };
  expect(apart((await fit(copy)).quantile([0.05, 0.95], { a: [50] }), [50, 50])).toBeLessThan(1);
  await expect(fit(copy, { lambda: 1e-30, size: 16 })).rejects.toThrow(/too sharp/);
  const split = { a: data.a, b: data.a.map((a) => (a > 50 ? 'high' : 'low')) };
  await expect(fit(split, { penalizeLinear: false })).rejects.toThrow(/separate the classes/);
  await expect(fit(split, { levels: ['low', 'middle', 'high'] })).rejects.toThrow(/no rows of "middle"/);
  const kept = await fit({ ...data, a: [NaN, ...data.a.slice(1)], c: data.a.map(() => 3) });
  expect(kept.warnings.join()).toMatch(/missing value in "a": 1.*constant: "c"/);
  const damaged = kept.toJSON();
  damaged.layout.ofX[0] = 99;
  expect(() => loadModel(damaged)).toThrow(/do not match/);
});
