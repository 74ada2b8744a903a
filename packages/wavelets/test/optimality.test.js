import { amlet, sramlet, universal, waveletTransform } from '@summand/wavelets';
import { expect, test } from 'vitest';
import { apart, columnsOf, dot, simulate } from './helpers.js';

const tight = { tolerance: 1e-8, dictionary: 'single' };
const minus = (y, mean) => y.map((value, i) => value - mean[i]);
const inOrder = (values, x) => [...x.keys()].sort((i, j) => x[i] - x[j]).map((i) => values[i]);

/** Reads each term's coefficients back from its curve, and checks the conditions of the lasso. */
function expectOptimal(model, x, score, shared) {
  expect(model.statistics.converged).toBe(true);
  expect(model.selected).toContain('a');
  expect(Math.abs(score.reduce((a, b) => a + b))).toBeLessThan(1e-5);
  const terms = model.contributions(x);
  for (const name of Object.keys(x)) {
    const threshold = model.terms.find((term) => term.name === name)?.details.thresholds[0] ?? shared;
    expect(threshold).toBeLessThan(shared * (1 + 1e-9));
    const beta = terms.has(name) ? waveletTransform(inOrder(terms.numbers(name), x[name])) : [];
    const misses = waveletTransform(inOrder(score, x[name])).map((value, k) =>
      Math.abs(beta[k]) > 1e-9 ? Math.abs(value - Math.sign(beta[k]) * threshold) : Math.abs(value) - threshold,
    );
    expect(Math.max(...misses) / threshold).toBeLessThan(1e-5);
  }
}

test.each([101, 128, 250])('the conditions hold in each family on %i rows', async (n) => {
  const { x, ...y } = simulate(n, n);
  for (const [family, lambda] of [
    ['gaussian', 1],
    ['binomial', 0.7],
    ['poisson', 3],
  ]) {
    const model = await amlet(x, { target: y[family], family, lambda, ...tight });
    expectOptimal(model, x, minus(y[family], model.predict(x)), lambda);
  }
  const tuned = await amlet(x, { target: y.gaussian, ...tight });
  expectOptimal(tuned, x, minus(y.gaussian, tuned.predict(x)), tuned.statistics.lambda);
  const root = await sramlet(x, { target: y.gaussian, ...tight });
  const residual = minus(y.gaussian, root.predict(x));
  expectOptimal(root, x, residual, root.statistics.lambda * Math.hypot(...residual));

  const counts = y.identity.map((count) => count + 1);
  const identity = await amlet(x, { target: counts, family: 'poisson', link: 'identity', lambda: 1, ...tight });
  expectOptimal(
    identity,
    x,
    identity.predict(x).map((mean, i) => counts[i] / mean - 1),
    1,
  );
});

test("robust fits meet Huber's conditions, and name the outliers", async () => {
  const { x, gaussian, eta } = simulate(300, 2);
  const y = gaussian.map((value, i) => value + (i % 30 ? 0 : 40));
  const error = (model) => Math.hypot(...minus(eta, model.predict(x)));
  const model = await amlet(x, { target: y, robust: true, ...tight });
  const tau = 2 * model.details.sigma;
  const clipped = minus(y, model.predict(x)).map((r) => Math.max(-tau, Math.min(tau, r)));
  expectOptimal(model, x, clipped, model.statistics.lambda);
  const root = await sramlet(x, { target: y, robust: true });
  expect(root.details.outliers).toEqual([...y.keys()].filter((i) => i % 30 === 0));
  for (const fit of [model, root]) expect(error(fit)).toBeLessThan(error(await sramlet(x, { target: y })) / 2);
  const wide = await amlet(x, { target: y, robust: true, cut: 1e4, lambda: 9, ...tight });
  expect(apart(wide.predict(x), (await amlet(x, { target: y, lambda: 9, ...tight })).predict(x))).toBeLessThan(1e-5);
});

test('with ties, the fit is that of coordinate descent on the explicit matrix', async () => {
  const { x, gaussian: y } = simulate(60, 3, (value) => Math.round(12 * value) / 12);
  const columns = [...Object.values(x).flatMap(columnsOf)].filter((column) => dot(column, column) > 1e-12);
  const beta = columns.map(() => 0);
  const mean = y.reduce((a, b) => a + b) / 60;
  const residual = y.map((value) => value - mean);
  for (let sweep = 0; sweep < 300; sweep++) {
    columns.forEach((column, k) => {
      const squares = dot(column, column);
      const z = beta[k] * squares + dot(column, residual);
      const move = (Math.sign(z) * Math.max(0, Math.abs(z) - 1)) / squares - beta[k];
      beta[k] += move;
      if (move !== 0) column.forEach((value, i) => (residual[i] -= move * value));
    });
  }
  expect(apart((await amlet(x, { target: y, lambda: 1, ...tight })).predict(x), minus(y, residual))).toBeLessThan(1e-5);
});

test('zero counts let the mean rest at zero, at the optimum of a case with a known answer', async () => {
  // With Haar wavelets the mean is 0 on the left, and m on the right minimises 32(m − 5 log m) + 4λm.
  const t = [...Array(64).keys()];
  const target = t.map((i) => (i < 32 ? 0 : 5));
  const model = await amlet(
    { t },
    { target, family: 'poisson', link: 'identity', wavelet: 'haar', lambda: 2, ...tight },
  );
  expect(
    apart(
      model.predict({ t }, { scale: 'link' }),
      t.map((i) => (i < 32 ? 0 : 4)),
    ),
  ).toBeLessThan(1e-6);
});

test.each(['gaussian', 'poisson'])(
  'the least-norm %s fit shares a curve between columns of the same ranks',
  async (family) => {
    const { x, ...y } = simulate(100, 4);
    const twice = { ...x, d: x.a.map(Math.exp) };
    const options = { target: y[family], family, lambda: 2, fathers: 2, ...tight };
    const single = (await amlet(x, options)).contributions(x).numbers('a');
    const model = await amlet(twice, { ...options, leastNorm: true });
    expect(model.warnings).toEqual([]);
    for (const name of ['a', 'd'])
      expect(
        apart(
          model.contributions(twice).numbers(name),
          single.map((value) => value / 2),
        ),
      ).toBeLessThan(1e-5);
  },
);

test('level-wise thresholds are the noise of the score when the mean is constant', async () => {
  const t = [...Array(256).keys()];
  const target = t.map((i) => 100 + (i % 3) - 1);
  const at = async (options) => (await amlet({ t }, { target, family: 'poisson', ...options })).statistics.lambda;
  const multiple = Math.sqrt(2 * Math.log(256));
  expect(await at({ tuner: universal() })).toBeCloseTo(10 * multiple, 1);
  expect(await at({ tuner: universal(), link: 'identity' })).toBeCloseTo(multiple / 10, 3);
  const published = { tuner: universal({ levels: 'published' }), link: 'identity', wavelet: 'haar' };
  expect(await at(published)).toBeCloseTo((Math.SQRT1_2 * multiple) / 10, 3);
});

test('with only a line, a robust fit is Huber regression', async () => {
  const { x, gaussian } = simulate(100, 5);
  const y = gaussian.map((value, i) => value + (i % 10 ? 0 : 40));
  const model = await amlet(x, { target: y, columns: ['a'], linear: ['a'], robust: true, ...tight });
  const tau = 2 * model.details.sigma;
  const clipped = minus(y, model.predict(x)).map((r) => Math.max(-tau, Math.min(tau, r)));
  expect(
    Math.hypot(
      dot(clipped, x.a),
      clipped.reduce((a, b) => a + b),
    ),
  ).toBeLessThan(1e-5);
});

test('with weights, the conditions hold for the weighted scores, and their scale does not matter', async () => {
  const { x, gaussian: y } = simulate(128, 5);
  const weights = y.map((_, i) => 0.25 + (i % 5));
  const options = { target: y, weights, ...tight };
  const weighted = (model) => minus(y, model.predict(x)).map((r, i) => r * weights[i]);
  const model = await amlet(x, { ...options, lambda: 3 });
  expectOptimal(model, x, weighted(model), 3);
  const root = await sramlet(x, options);
  const length = Math.sqrt(dot(weighted(root), minus(y, root.predict(x))));
  expectOptimal(root, x, weighted(root), root.statistics.lambda * length);
  for (const fit of [amlet, sramlet]) {
    const [one, other] = await Promise.all(
      [1, 90].map((by) => fit(x, { ...options, weights: weights.map((w) => by * w) })),
    );
    expect(apart(one.predict(x), other.predict(x))).toBeLessThan(1e-2);
  }
});

test('a trend on a few rows gets a line, and is not flattened', async () => {
  const { x, gaussian, eta } = simulate(60, 7);
  const truth = x.a.map((value) => 6 * value);
  const y = truth.map((value, i) => value + gaussian[i] - eta[i]);
  const error = (model) => Math.hypot(...minus(truth, model.predict(x)));
  for (const fit of [amlet, sramlet]) {
    const model = await fit(x, { target: y });
    expect(model.details.trends).toEqual(['a']);
    expect(error(model)).toBeLessThan(error(await fit(x, { target: y, dictionary: 'single' })) / 2);
  }
});
