import { readFileSync } from 'node:fs';
import { loadModel } from '@summand/additive';
import { score } from '@summand/evaluate';
import { toTable } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { gam } from '@summand/smoothers';
import { describe, expect, test } from 'vitest';
import { lineModel } from './line.js';

const fixture = (name) => JSON.parse(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), 'utf8'));
const near = (value) =>
  typeof value === 'number'
    ? expect.closeTo(value, 10)
    : Array.isArray(value)
      ? value.map(near)
      : Object.fromEntries(Object.entries(value).map(([key, part]) => [key, near(part)]));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const errorOf = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)) / (values.length - 1));

const { data, ...sklearn } = fixture('scores');
const LABELS = ['0', '1', '2'];
const models = {
  y: lineModel('y', 'gaussian', { average: [0.4] }),
  count: lineModel('count', 'poisson', { average: [0.4] }),
  quantile: lineModel('y', { name: 'quantile', options: { tau: 0.8 } }),
  two: lineModel('two', 'binomial', { classes: ['0', '1'], average: [0.6, 0.4] }),
  three: lineModel('three', 'multinomial', {
    classes: LABELS,
    outputs: LABELS,
    slopes: [-1, 0.2, 1],
    intercept: [0, 0.4, 0],
  }),
};
const logLosses = data.x.map((x, i) => Math.log1p(Math.exp(data.two[i] ? -x : x)));

describe('with ties and weights', () => {
  test.each(Object.keys(models))('the scores of %s are those of scikit-learn', (name) => {
    expect(score(models[name], data, { weights: 'w' })).toMatchObject({ n: 60, ...near(sklearn[name]) });
  });

  test('so is the calibration', () => {
    const { calibration } = score(models.two, data);
    for (const key of ['observed', 'predicted'])
      expect(calibration.map((bin) => bin[key])).toEqual(near(sklearn.calibration[key]));
  });

  test('the concordance and the partial likelihood are those of R', () => {
    const { data: rows, concordance, gain } = fixture('survival');
    const result = score(lineModel('time', 'cox', { event: 'died' }), rows, { weights: 'w' });
    expect([result.concordance, 30 * mean(rows.w) * (result.baseline - result.loss)]).toEqual(
      near([concordance, gain]),
    );
    expect(() => score(lineModel('time', 'cox'), rows)).toThrow(/--event/);
  });
});

test('the standard error is that of a mean of rows, or of groups', () => {
  expect(score(models.two, data).standardError).toBeCloseTo(errorOf(logLosses), 9);
  const pairs = logLosses.slice(0, 30).map((loss, i) => (loss + logLosses[30 + i]) / 2);
  const g = data.x.map((_, i) => i % 30);
  expect(score(models.two, { ...data, g }, { groups: 'g' }).standardError).toBeCloseTo(errorOf(pairs), 9);
  const squares = data.y.map((y, i) => (y - data.x[i]) ** 2);
  expect(score(models.y, data).standardError).toBeCloseTo(errorOf(squares) / 2 / Math.sqrt(mean(squares)), 9);
});

test('counts, and proportions with their trials, score as the rows that they stand for', () => {
  const { n, loss, standardError, auc, brier, confusion } = score(models.two, {
    x: [0.5, 0.5, 0.5, -1, -1],
    two: [1, 1, 0, 0, 1],
  });
  const counts = { x: [0.5, 0.5, -1, -1], two: [1, 0, 0, 1], k: [2, 1, 1, 1] };
  expect(score(models.two, counts, { weights: 'k', weightsAre: 'counts' })).toMatchObject(
    near({ n: n - 1, loss, standardError, auc }),
  );
  const shares = { x: [0.5, -1], p: [2 / 3, 0.5], k: [3, 2] };
  expect(score(lineModel('p', 'binomial', { average: [0.4] }), shares, { weights: 'k' })).toMatchObject(
    near({ loss, auc, brier, confusion }),
  );
});

test('a breakdown scores each part by itself, and leaves out what has no meaning there', () => {
  const g = data.two.map((y, i) => (i < 20 ? 'a' : y === 1 ? 'ones' : null));
  const [a, ones, missing] = score(models.two, { ...data, g }, { by: 'g', weights: 'w' }).by.groups;
  const { loss, auc } = score(models.two, toTable(data).take([...Array(20).keys()]), { weights: 'w' });
  expect([a, missing.label]).toMatchObject([{ label: 'a', n: 20, loss, auc }, null]);
  expect(ones).not.toHaveProperty('auc');
});

test('rows with no target are left out, and a class that the model lacks is named', () => {
  expect(score(models.y, { x: [1, 2], truth: [3, null] }, { target: 'truth' })).toMatchObject({
    n: 1,
    rmse: 2,
    warnings: [expect.stringMatching(/1 row/)],
  });
  expect(() => score(models.two, { x: [1], two: ['maybe'] })).toThrow(/has "maybe", but the model knows only "0", "1"/);
  expect(() => score(models.y, data, { interval: 0.8 })).toThrow(/no prediction intervals/);
});

describe('a fitted model', () => {
  const random = createRandom(3);
  const draw = (count) => {
    const [x, e] = [0, 1].map(() => Array.from({ length: count }, () => random.uniform()));
    const y = x.map((value) => 2 * value + random.normal());
    return {
      x,
      e,
      y,
      big: y.map((value) => (value > 1.5 ? 'Yes' : 'no')),
      k: y.map((value, i) => Math.floor(Math.exp(e[i] + value / 2))),
    };
  };
  const [training, fresh] = [draw(200), draw(100)];

  test('keeps its training average, and has the coverage of its own intervals', async () => {
    const model = await gam(training, { formula: 'y ~ x' });
    const { lower, upper } = model.interval(fresh, { level: 0.8, kind: 'prediction' });
    const baseline = Math.sqrt(mean(fresh.y.map((y) => (y - mean(training.y)) ** 2)));
    const coverage = mean(fresh.y.map((y, i) => Number(lower[i] <= y && y <= upper[i])));
    expect(score(model, fresh, { interval: 0.8 })).toMatchObject(near({ baseline, coverage, interval: 0.8 }));
  });

  test('with an offset is set beside the training rate', async () => {
    const rate = mean(training.k) / mean(training.e.map(Math.exp));
    const deviances = fresh.k.map(
      (k, i) => 2 * ((k && k * Math.log(k / rate) - k * fresh.e[i]) - k + rate * Math.exp(fresh.e[i])),
    );
    const model = await gam(training, { formula: 'k ~ x + offset(e)', family: 'poisson' });
    expect(score(model, fresh).baseline).toBeCloseTo(mean(deviances), 6);
  });

  test('models the class that is named positive', async () => {
    const [usual, turned] = await Promise.all(
      [undefined, 'yes'].map((positive) => gam(training, { formula: 'big ~ x', positive })),
    );
    expect([usual.classes, turned.classes]).toEqual([
      ['Yes', 'no'],
      ['no', 'Yes'],
    ]);
    expect(turned.predict(fresh)[0]).toBeCloseTo(1 - usual.predict(fresh)[0], 9);
    const { loss, auc, baseline } = score(usual, fresh);
    expect(score(turned, fresh)).toMatchObject(near({ loss, auc, baseline }));
    await expect(gam(training, { formula: 'big ~ x', positive: 'maybe' })).rejects.toThrow(
      /Unknown positive class "maybe"/,
    );
    await expect(gam(training, { formula: 'y ~ x', positive: 1 })).rejects.toThrow(/for a target of two classes/);
  });
});

test('with an offset, ordered classes are set beside the offset with thresholds of its own', async () => {
  const rows = Array.from({ length: 120 }, (_, i) => {
    const [x, o] = [Math.sin(i), 2 * Math.cos(3 * i)];
    return { x, o, y: [-1.5, 0, 2].filter((cut) => 2 * x + o + 2 * Math.sin(7 * i) >= cut).length };
  });
  const model = await gam(rows, { formula: 'y ~ x', family: 'ordinal', offset: 'o' });
  // The deviance of MASS::polr(y ~ offset(o)).
  const deviance = 278.61208;
  expect(model.statistics.nullDeviance).toBeCloseTo(deviance, 3);
  const scores = score(loadModel(model.toJSON()), rows);
  expect(scores.baseline).toBeCloseTo(deviance / 240, 5);
  expect(scores.summary()).toContain('for the offset with no terms');
});

test('a model that had weights warns when it is scored without them', async () => {
  const cells = { g: [...'aabb'], y: [0, 1, 0, 1], n: [30, 10, 10, 30] };
  const model = await gam(cells, { formula: 'y ~ g', weights: 'n' });
  expect(score(model, cells).warnings).toEqual([expect.stringContaining('--weights')]);
  expect(score(model, cells, { weights: 'n' })).toMatchObject({ warnings: [], auc: expect.closeTo(0.75, 10) });
});
