// A stranger's Loss is taken at its word by the general fits: never by its name, at any scale, and with all its parts.
import { readTableFile } from '@summand/io/node';
import { createRandom } from '@summand/numerics';
import { screenThenFit } from '@summand/screening';
import { gam, smooth } from '@summand/smoothers';
import { loadModel, spam } from '@summand/spam';
import { bic, gaussian, linear, quantile } from '@summand/standard';
import { fit } from 'summand';
import { describe, expect, test } from 'vitest';
import { cubics, gamma, huber, locationScale, strangers } from './strangers.js';

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const largestGap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

function simulate(count, respond) {
  const random = createRandom(3);
  const draw = () => Float64Array.from({ length: count }, () => random.uniform());
  const data = { a: draw(), b: draw(), c: draw() };
  return { ...data, y: data.a.map((a, i) => respond(a, data.b[i], random, data.c[i])) };
}

const GENERAL = {
  fit: (data, options) => fit(data, { interactions: 'none', ...options }),
  gam: (data, options) => gam(data, { k: 5, ...options }),
  spam: (data, options) => spam(data, { tuner: bic(), lambdaCount: 12, ...options }),
};

describe.each(Object.entries(GENERAL))('%s', (name, method) => {
  test('a loss that is named quantile is not replaced by the median', async () => {
    const data = simulate(200, (a, _, random) => 3 * a + Math.exp(random.normal()));
    const [plain, named] = await Promise.all(
      [gaussian(), { ...gaussian(), name: 'quantile' }].map((family) => method(data, { target: 'y', family })),
    );
    expect(named.predict(data)).toEqual(plain.predict(data));
    expect(mean(named.predict(data))).toBeCloseTo(mean(data.y), 6);
  });

  test("Huber's loss finds the strength of concrete, and solves its own equation", async () => {
    const data = await readTableFile('data/concrete.csv');
    const model = await method(data, { target: 'strength', columns: ['cement', 'age', 'water'], family: huber() });
    expect(model.selected.toSorted()).toEqual(['age', 'cement', 'water']);
    const pulls = model
      .predict(data)
      .map((value, i) => Math.max(-1.35, Math.min(1.35, value - data.numbers('strength')[i])));
    expect(Math.abs(mean(pulls))).toBeLessThan(0.02);
  });

  test.each([false, true])('a mean and a spread are found in any units (observed curvature: %s)', async (observed) => {
    const data = simulate(300, (a, b, random) => 4 * a + Math.exp(2 * b - 1.5) * random.normal());
    for (const unit of [1, 100, 1e-4]) {
      const y = data.y.map((value) => unit * value);
      const model = await method({ ...data, y }, { target: 'y', family: locationScale({ observed }) });
      const eta = model.predict(data, { scale: 'link' });
      expect(mean(data.a.map((a, i) => Math.abs(eta[i] / unit - 4 * a)))).toBeLessThan(0.2);
      expect(mean(data.b.map((b, i) => Math.abs(eta[300 + i] - Math.log(unit) - (2 * b - 1.5))))).toBeLessThan(0.2);
    }
  });

  test('the offset moves the mean and not the spread, also in the saved model', async () => {
    const data = simulate(200, (a, _, random, c) => 4 * a + c + random.normal());
    const fitted = await method(data, { target: 'y', offset: 'c', family: locationScale() });
    const model = loadModel(JSON.stringify(fitted), [strangers]);
    const eta = model.predict({ a: [0.5, 0.5], b: [0.5, 0.5], c: [0, 7] }, { scale: 'link' });
    expect([eta[1] - eta[0], eta[3] - eta[2]]).toEqual([expect.closeTo(7, 9), 0]);
  });

  test('a linear term in the coefficients is honoured or refused', async () => {
    const data = simulate(100, (a, _, random) => 3 * a + 0.1 * random.normal());
    const tilted = {
      ...gaussian(),
      bind: (rows) => ({ ...gaussian().bind(rows), linearTerm: () => Float64Array.of(0.1) }),
    };
    const options = { target: 'y', columns: ['a'], basis: linear() };
    if (name === 'fit') return expect(method(data, { ...options, family: tilted })).rejects.toThrow('linear term');
    const slopeOf = async (family) => {
      const model = await (name === 'gam'
        ? gam(data, { ...options, family })
        : spam(data, { ...options, family, lambda: 1e-9 }));
      const [low, high] = model.predict({ a: [0, 1] });
      return { slope: high - low, coefficient: model.toJSON().terms[0].coefficients[0] };
    };
    const [plain, moved] = [await slopeOf(gaussian()), await slopeOf(tilted)];
    // The term 0.1β lowers β by 0.1 over the variance of its function.
    const variance = mean(data.a.map((a) => ((a - mean(data.a)) * plain.slope) ** 2)) / plain.coefficient ** 2;
    expect(plain.coefficient - moved.coefficient).toBeCloseTo(0.1 / variance, 5);
  });

  test('a model names the package that it needs', async () => {
    const data = simulate(100, (a, _, random) => Math.exp(a + 0.3 * random.normal()));
    const model = await method(data, { target: 'y', family: { ...gamma(), package: 'summand-gamma' } });
    expect(() => loadModel(JSON.stringify(model))).toThrow('summand-gamma');
    expect(loadModel(JSON.stringify(model), [strangers]).predict(data)).toEqual(model.predict(data));
  });
});

test('fit takes a basis for one column alone', async () => {
  const data = simulate(400, (a, b, random) => Math.sin(9 * a) + Math.sin(9 * b) + 0.1 * random.normal());
  const model = await fit(data, { target: 'y', interactions: 'none', terms: { a: { basis: cubics() } } });
  const fourthDifference = (name) =>
    model.effect(name, { size: 5 }).estimate.reduce((total, value, k) => total + value * [1, -4, 6, -4, 1][k], 0);
  expect(fourthDifference('a')).toBeCloseTo(0, 9);
  expect(Math.abs(fourthDifference('b'))).toBeGreaterThan(1);
});

test("smooth with Huber's loss ignores outliers, and a quantile is one", async () => {
  const data = simulate(300, (a, b, random) => Math.sin(5 * a) + 0.3 * random.normal() + (b < 0.05 ? 50 : 0));
  const robust = await smooth(data, { target: 'y', x: 'a', family: huber({ delta: 0.4 }) });
  expect(
    largestGap(
      robust.fitted,
      data.a.map((a) => Math.sin(5 * a)),
    ),
  ).toBeLessThan(0.4);
  const upper = await smooth(data, { target: 'y', x: 'a', family: quantile({ tau: 0.75 }) });
  expect(Math.abs(mean(upper.residuals.map((residual) => Number(residual < 0))) - 0.75)).toBeLessThan(0.06);
});

test('the null model of a screened fit has the offset too', async () => {
  const data = simulate(300, (_, __, random, c) => Math.round(Math.exp(5 * c) * (1 + 0.1 * random.normal())));
  const table = { ...data, c: data.c.map((c) => 5 * c) };
  const { testError } = await screenThenFit(table, {
    ...{ target: 'y', screener: 'sis', keep: 1, retain: ['c'] },
    fit: (part, run) => spam(part, { ...run, family: 'poisson', offset: 'c', lambda: 1e6 }),
  });
  expect(testError.deviance / testError.nullDeviance).toBeCloseTo(1, 6);
});
