import { expect, test } from 'vitest';
import { gam } from '../../src/index.js';
import { apart, data, gss, head, mgcv, worst } from './helpers.js';

const fixed = 's(a, lambda = 0.002) + s(b, lambda = 0.05) + c + g';
const tuned = 's(a) + s(b) + c + g';
const link = (model) => model.interval(head(25), { scale: 'link' });

test.each([
  ['fixedGaussian', { formula: `y ~ ${fixed}`, weights: 'w' }],
  ['fixedBinomial', { formula: `event ~ ${fixed}` }],
  ['fixedPoisson', { formula: `count ~ ${fixed} + offset(exposure)` }],
  ['fixedSkewed', { formula: 'logged ~ s(skewed, lambda = 1e-9)' }],
])('%s agrees with mgcv to 1e-6', async (name, options) => {
  const model = await gam(data, { ...options, bands: 'model' });
  const { estimate, standardError } = link(model);
  expect(apart(estimate, mgcv[name].fit)).toBeLessThan(1e-6);
  expect(apart(standardError, mgcv[name].se)).toBeLessThan(1e-6);
  expect(model.statistics.degreesOfFreedom + 1).toBeCloseTo(mgcv[name].df, 6);
});

test.each([
  ['reml', { formula: `y ~ ${tuned}` }],
  ['gcv', { formula: `y ~ ${tuned}`, criterion: 'gcv' }],
  ['ubr', { formula: `y ~ ${tuned}`, criterion: 'ubr', dispersion: 0.16 }],
  ['binomial', { formula: `event ~ ${tuned}` }],
  ['binomialUbr', { formula: `event ~ ${tuned}`, criterion: 'ubr' }],
  ['poisson', { formula: `count ~ ${tuned} + offset(exposure)` }],
  ['poissonUbr', { formula: `count ~ ${tuned} + offset(exposure)`, criterion: 'ubr' }],
  ['skewed', { formula: 'logged ~ s(skewed)' }],
  ['random', { formula: 'y ~ s(a) + s(b) + c + re(g)' }],
  ['by', { formula: 'levelled ~ s(a, by = g)' }],
  ['varying', { formula: 'y ~ s(a, by = c) + s(b)' }],
  ['interaction', { formula: 'joint ~ s(a, b)' }],
])('%s, tuned, agrees with mgcv', async (name, options) => {
  const model = await gam(data, options);
  expectClose(link(model), mgcv[name].fit, mgcv[name].se);
  expect(model.statistics.converged).toBe(true);
  expect(model.warnings).toEqual([]);
});

// A Cox predictor has no level of its own, so only its terms can be compared.
test.each([
  ['reml', { formula: `y ~ ${tuned}` }],
  ['poisson', { formula: `count ~ ${tuned} + offset(exposure)` }],
  ['cox', { formula: `time ~ ${tuned}`, event: 'status' }],
  ['fixedCox', { formula: `time ~ ${fixed}`, event: 'status' }],
])('a term of %s agrees with mgcv', async (name, options) => {
  const effect = (await gam(data, options)).effect('a', { at: head(25) });
  expectClose(effect, mgcv[name].term, mgcv[name].termSe);
  if (name === 'fixedCox') expect(apart(effect.estimate, mgcv[name].term)).toBeLessThan(1e-6);
});

test.each(['gcv', 'reml'])('with a knot at every row, %s agrees with ssanova', async (criterion) => {
  const few = head(60);
  const { fit, se, lambdas } = gss[criterion];
  const terms = ['a', 'b'].map((columns) => ({ columns, knots: few[columns] }));
  const given = await gam(few, { target: 'y', terms: terms.map((term, j) => ({ ...term, lambda: lambdas[j] })) });
  expect(apart(link(given).estimate, fit)).toBeLessThan(1e-6);
  expectClose(link(await gam(few, { target: 'y', terms, criterion })), fit, se);
});

function expectClose({ estimate, standardError }, fit, se) {
  expect(worst(estimate, (value, i) => (value - fit[i]) / se[i])).toBeLessThan(0.02);
  expect(worst(standardError, (value, i) => value / se[i] - 1)).toBeLessThan(0.02);
}
