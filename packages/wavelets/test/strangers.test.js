import { createRandom, randomGamma } from '@summand/numerics';
import { gaussian, kFold, poisson } from '@summand/standard';
import { amlet, loadModel, qut, sramlet, universal } from '@summand/wavelets';
import { expect, test } from 'vitest';
import { gamma, hardTargets, locationScale, oddRows, ownPlugin, withLinearTerm } from '../../spam/test/own-plugins.js';

const random = createRandom(1);
const { x, signal, cases } = hardTargets(random);
const y = signal.map((f) => f + 0.3 * random.normal());
const counts = cases[1].target.map((value) => Math.round(value / 500));
const gap = (a, b) => Math.max(...a.predict(x).map((value, i) => Math.abs(value - b.predict(x)[i])));

test.each(cases)('the loss $family.name finds the signal, and qut refuses it', async ({ family, target, error }) => {
  const model = loadModel(
    JSON.stringify(await amlet(x, { target, family, tuner: kFold({ folds: 3 }), tolerance: 1e-3 })),
    [ownPlugin],
  );
  expect(model.statistics.converged).toBe(true);
  expect(model.selected.slice(0, 2).toSorted()).toEqual(['x1', 'x2']);
  expect(error(model)).toBeLessThan(0.4);
  await expect(amlet(x, { target, family })).rejects.toThrow(/simulates/);
});

test('qut allows for a dispersion that the loss does not fix', async () => {
  const simulate = (eta, _, dispersion, draw) =>
    eta.map((f) => Math.exp(f) * dispersion * randomGamma(1 / dispersion, draw));
  const target = signal.map((f) => (Math.exp(f / 5) * randomGamma(400, random)) / 400);
  const model = await amlet(x, { target, family: { ...gamma(), simulate }, tuner: qut({ draws: 19 }) });
  expect(model.selected.toSorted()).toEqual(['x1', 'x2']);
});

test('two predictors and a linear term are refused', async () => {
  await expect(amlet(x, { target: y, family: locationScale() })).rejects.toThrow(/several predictors/);
  await expect(sramlet(x, { target: y, family: withLinearTerm(gaussian()) })).rejects.toThrow(/linear term/);
});

test('the λ that a tuner picks for sramlet gives the same square-root fit', async () => {
  const tuned = await sramlet(x, { target: y, tuner: oddRows() });
  const { lambda, tuning } = tuned.statistics;
  expect(tuning.lambdas[tuning.index]).toBe(lambda);
  expect(gap(tuned, await sramlet(x, { target: y, lambda }))).toBeLessThan(1e-3);
});

test('a loss learns its parameter', async () => {
  const level = ({ eta }) => eta.reduce((a, b) => a + b) / eta.length;
  const family = { ...gaussian(), learn: (fit) => ({ ...gaussian(), options: { level: level(fit) } }) };
  const model = await amlet(x, { target: y, family, lambda: 1 });
  expect(model.loss.options.level).toBeCloseTo(level({ eta: y }), 4);
});

test.each([
  [sramlet, y, gaussian(), qut()],
  [amlet, counts, poisson(), universal()],
])('%o does not depend on a name', async (method, target, family, tuner) => {
  const renamed = await method(x, {
    target,
    family: { ...family, name: 'binomial' },
    tuner: { ...tuner, name: 'sure' },
  });
  expect(gap(renamed, await method(x, { target, family, tuner }))).toBe(0);
});

test('a namesake of a rule is asked for its own choice', async () => {
  const model = await amlet(x, { target: y, tuner: { name: 'qut', choose: () => ({ index: 0 }) } });
  expect(model.selected).toEqual([]);
});
