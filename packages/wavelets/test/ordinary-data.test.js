import { fitTuned, planTerms, prepareData, sparseMethod } from '@summand/additive';
import { createRandom, shuffle } from '@summand/numerics';
import { groupLasso, kFold, lasso } from '@summand/standard';
import { amlet, loadModel, minimax, qut, sramlet, sure, universal, wavelet, waveshrink } from '@summand/wavelets';
import { expect, test } from 'vitest';
import { apart, simulate } from './helpers.js';

function messy() {
  const { x, gaussian } = simulate(211, 5, (value) => Math.round(40 * value) / 40);
  const group = gaussian.map((_, i) => ['p', 'q', 'r'][i % 3]);
  const side = gaussian.map((_, i) => (i % 2 ? 'left' : 'right'));
  const dose = gaussian.map((_, i) => (i % 13 === 0 ? NaN : 100 + (i % 7)));
  const flag = gaussian.map((_, i) => Number(i % 5 < 2));
  const b = x.b.map((value, i) => (i % 11 ? value : NaN));
  const y = gaussian.map(
    (v, i) => v + 4 * (i % 3 === 0) + 3 * (i % 2) + (dose[i] || 108) + 3 * flag[i] + 6 * (i % 11 === 0),
  );
  return { ...x, b, group, side, dose, flag, y };
}

function onPath(data, options, penalty, tuner) {
  const prepared = prepareData(data, options);
  const settings = { terms: planTerms(prepared, options), penalty, tolerance: 1e-6 };
  return fitTuned({ data: prepared, settings, engine: sparseMethod, method: 'm', title: 'M' }, tuner, options);
}

test.each(['single', 'three-part'])(
  'ties, factors, gaps and lines work with the %s dictionary, in any row order',
  async (dictionary) => {
    const data = messy();
    const options = { target: 'y', linear: ['dose'], dictionary, tolerance: 1e-8, tuner: qut({ draws: 40 }) };
    const model = await sramlet(data, options);
    expect(model.selected.toSorted()).toEqual(['a', 'b', 'dose', 'flag', 'group', 'side']);
    // The threshold is λ times the solver's own residual, so this ties the saved curves to the solution.
    const fitted = model.predict(data);
    expect(Math.hypot(...data.y.map((y, i) => y - fitted[i])) * model.statistics.lambda).toBeCloseTo(
      model.details.threshold,
      8,
    );
    const rows = shuffle([...data.y.keys()], createRandom(1));
    const shuffled = Object.fromEntries(
      Object.entries(data).map(([name, values]) => [name, rows.map((i) => values[i])]),
    );
    expect(apart((await sramlet(shuffled, options)).predict(data), fitted)).toBeLessThan(1e-5);
    expect(loadModel(JSON.stringify(model)).predict(data)).toEqual(fitted);
  },
);

test('curves are straight between training values and level beyond, and damage is refused', async () => {
  const { x, gaussian } = simulate(90, 6);
  const model = await sramlet(x, { target: gaussian });
  const [first, second] = x.a.toSorted((a, b) => a - b);
  const [before, low, middle, high] = model.effect('a', {
    at: { a: [-9, first, (first + second) / 2, second] },
  }).estimate;
  expect(before).toBe(low);
  expect(middle).toBeCloseTo((low + high) / 2, 10);
  const saved = model.toJSON();
  saved.terms[0].state.knots.reverse();
  expect(() => loadModel(saved)).toThrow(/out of order/);
});

test('the fit follows the units of the target, an offset, and no increasing transform of a column', async () => {
  const { x, gaussian } = simulate(150, 7);
  for (const fit of [sramlet, amlet]) {
    const expected = (await fit(x, { target: gaussian })).predict(x).map((v, i) => 1e-6 * v + x.c[i]);
    const moved = { ...x, a: x.a.map((value) => value ** 3), shift: x.c };
    const model = await fit(moved, { target: gaussian.map((v, i) => 1e-6 * v + x.c[i]), offset: 'shift' });
    expect(apart(model.predict(moved), expected)).toBeLessThan(1e-9);
  }
});

test('the simulated threshold agrees with the formula', async () => {
  const { x, gaussian } = simulate(128, 8);
  const at = async (tuner) => (await sramlet(x, { target: gaussian, tuner })).statistics.lambda;
  expect((await at(qut({ draws: 1000 }))) / (await at(qut()))).toBeCloseTo(1, 1);
});

test.each([
  ['binomial', { family: 'binomial' }],
  ['poisson', { family: 'poisson', tuner: minimax() }],
  ['identity', { family: 'poisson', link: 'identity' }],
  ['identity', { family: 'poisson', link: 'identity', tuner: universal() }],
  ['gaussian', { tuner: kFold({ folds: 3 }) }],
  ['gaussian', { tuner: sure() }],
])('a tuned fit of %s data finds the step, and reloads', async (name, options) => {
  const data = simulate(300, 9);
  const model = await amlet(data.x, { target: data[name], ...options });
  expect(model.selected).toContain('a');
  expect(model.statistics.converged).toBe(true);
  expect(loadModel(JSON.stringify(model)).predict(data.x)).toEqual(model.predict(data.x));
});

test('the full basis with the lasso on the shared solver is AMlet', async () => {
  const { x, gaussian } = simulate(100, 10);
  const options = { target: gaussian, basis: wavelet({ df: 'all' }) };
  const shared = await onPath(x, options, lasso(), universal({ sigma: 0.5 }));
  const own = await amlet(x, { target: gaussian, tuner: universal({ sigma: 0.5 }) });
  expect(apart(loadModel(JSON.stringify(shared)).predict(x), own.predict(x))).toBeLessThan(1e-3);
  const { lambda } = (await onPath(x, options, lasso(), qut({ draws: 100 }))).statistics;
  expect(
    Math.abs((10 * lambda) / (await sramlet(x, { dictionary: 'single', target: gaussian })).details.threshold - 1),
  ).toBeLessThan(0.15);
});

test('qut tunes the group lasso, on splines and on a short wavelet basis', async () => {
  const { x, gaussian } = simulate(200, 11);
  for (const basis of [undefined, wavelet()]) {
    const model = await onPath(x, { target: gaussian, basis }, groupLasso(), qut({ draws: 60 }));
    expect(model.selected).toEqual(['a', 'b']);
  }
});

test('bad input is refused by name, and a fit with no residual says so', async () => {
  const { x, gaussian: target } = simulate(40, 12);
  const refusals = [
    [{ wavelet: 'har' }, /haar/],
    [{ weights: 'c', robust: true }, /takes weights/],
    [{ fathers: 32 }, /too many/],
    [{ link: 'identity' }, /poisson/],
    [{ link: 'identity', family: 'poisson' }, /0 or more/],
    [{ lambda: 1, tuner: qut() }, /not both/],
    [{ robust: true, tuner: kFold() }, /needs a path/],
    [{ target: target.map((_, i) => 'abc'[i % 3]) }, /multinomial/],
    [{ signal: AbortSignal.abort() }, /cancelled/],
  ];
  for (const [options, message] of refusals) await expect(amlet(x, { target, ...options })).rejects.toThrow(message);
  expect(() => waveshrink([1, 2, NaN, 4])).toThrow(/position 3/);
  expect((await sramlet(x, { target, lambda: 0.01 })).warnings.join()).toMatch(/every row/);
});

test('counts that vary too much bring a warning', async () => {
  const { x, poisson } = simulate(100, 13);
  const warnings = async (target) => (await amlet(x, { target, family: 'poisson', lambda: 2e3 })).warnings.join();
  expect(await warnings(poisson)).toMatch(/by chance/);
  expect(await warnings(poisson.map((count) => count % 3))).toBe('');
});

test('a penalty of zero reproduces the target', async () => {
  const { x, gaussian: target } = simulate(50, 14);
  expect(apart((await amlet(x, { target, lambda: 0 })).predict(x), target)).toBeLessThan(1e-9);
});
