import { createRandom } from '@summand/numerics';
import { binomial, gaussian, kFold } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { gamma, hardTargets, locationScale, oddRows, ownPlugin, withLinearTerm } from '../../spam/test/own-plugins.js';
import { basisPursuit, cosso, garrote, loadModel, patternSearch, svm } from '../src/index.js';
import { coin, expectClose, link, simulate } from './helpers.js';

const random = createRandom(1);
const { x, signal, cases } = hardTargets(random);
const y = signal.map((f) => f + 0.3 * random.normal());
const pursuit = { knots: 15, replicates: 0 };

describe.each(cases)('the loss $family.name', ({ family, target, error }) => {
  test.each([
    ['cosso', cosso, { knots: 20 }],
    ['exact cosso', cosso, { knots: 20, algorithm: 'exact', tuner: oddRows() }],
    ['the garrote', garrote, { tuner: oddRows() }],
    ['basis pursuit', basisPursuit, pursuit],
    ['basis pursuit by ACV', basisPursuit, { ...pursuit, criterion: 'acv' }],
    ['basis pursuit by randomised GACV', basisPursuit, { ...pursuit, criterion: 'randomized-gacv', draws: 2 }],
    ['basis pursuit with a tuner', basisPursuit, { ...pursuit, tuner: oddRows() }],
  ])('finds the signal in %s', async (_, method, options) => {
    const model = loadModel(JSON.stringify(await method(x, { target, family, ...options })), [ownPlugin]);
    expect(model.statistics.converged).toBe(true);
    expect(model.selected.slice(0, 2).toSorted()).toEqual(['x1', 'x2']);
    expect(error(model)).toBeLessThan(0.15);
  });
});

test.each([cosso, garrote, basisPursuit])('%o refuses two predictors, and a linear term', async (method) => {
  await expect(method(x, { target: y, family: locationScale() })).rejects.toThrow(/several predictors/);
  await expect(method(x, { target: y, family: withLinearTerm(gaussian()) })).rejects.toThrow(/linear term/);
});

test('the bootstrap refuses a loss that cannot simulate', () =>
  expect(basisPursuit(x, { target: cases[1].target, family: gamma() })).rejects.toThrow(/Set replicates to 0/));

test('basis pursuit keeps the parameter that a loss learns', async () => {
  const variance = ({ response, eta }) =>
    response.values.reduce((all, v, i) => all + (v - eta[i]) ** 2, 0) / eta.length;
  const family = { ...gaussian(), learn: (fit) => ({ ...gaussian(), options: { variance: variance(fit) } }) };
  const model = await basisPursuit(x, { target: y, family, ...pursuit });
  expect(model.loss.options.variance).toBeCloseTo(0.09, 1);
});

test('a tuner chooses the λ of a pattern search', async () => {
  const rows = simulate(
    500,
    5,
    (v, draw) => coin(3 * v[0] * v[1] - 1.5, draw),
    (draw) => draw.integer(2),
  );
  const model = await patternSearch(rows, { target: 'y', order: 2, tuner: oddRows() });
  const { lambdas, index, scores } = model.statistics.tuning;
  expect(model.statistics.lambda).toBe(lambdas[index]);
  expect(scores[index]).toBeLessThan(0.9 * scores[0]);
  expect(model.selected).toEqual(['x1 = 1 AND x2 = 1']);
});

const classes = signal.map((f) => coin(2 * f - 2, random));
test.each([
  [basisPursuit, { target: classes, ...pursuit }, { family: binomial() }],
  [patternSearch, { target: classes }, { family: binomial() }],
  [svm, { target: classes, knots: 10, lambda0: 1e-3, lambda: 0.01 }, { family: binomial() }],
  [garrote, { target: y, search: 'exact' }, { tuner: kFold({ folds: 3 }) }],
])('%o does not depend on a name', async (method, options, components) => {
  const renamed = Object.entries(components).map(([role, component]) => [role, { ...component, name: 'other' }]);
  const plain = await method(x, { ...options, ...components });
  expectClose(link(await method(x, { ...options, ...Object.fromEntries(renamed) }), x), link(plain, x), 1e-12);
});
