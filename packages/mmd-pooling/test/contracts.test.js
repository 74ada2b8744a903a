import { readModel } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { bic, binomial, gaussian, groupMcp, kFold, lasso, quantile, standardReaders } from '@summand/standard';
import { expect, test } from 'vitest';
import { mmdPoolingPlugin, multiSiteLasso } from '../src/index.js';
import { copyingExecutor, vector } from './shared.js';

const random = createRandom(1);
const site = vector(300, (i) => i % 3);
const x = vector(6, () => site.map((k) => random.normal() + k));
const eta = site.map((k, i) => -0.5 * k + x[0][i] - 0.5 * x[1][i] + (k === 2) * (x[2][i] - 2));
const y = eta.map((value) => value + random.normal());
const sick = eta.map((value) => (random.uniform() < 1 / (1 + Math.exp(-2 * value)) ? 'yes' : 'no'));
const columns = x.map((_, j) => `x${j}`);
const data = { site, y, sick, ...Object.fromEntries(x.map((values, j) => [columns[j], values])) };
const fit = (options, table = data) => multiSiteLasso(table, { target: 'y', site: 'site', columns, ...options });
const apart = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
/** Twice the sum over a site of a column times the residuals. */
const pull = (column, residuals, k) => residuals.reduce((all, r, i) => all + 2 * (site[i] === k) * column[i] * r, 0);

test.each([0, 0.4, 1])('the path solver agrees with the descent at α = %f', async (alpha) => {
  const general = await fit({ alpha, lambda: 40, family: { ...gaussian(), quadratic: false } });
  const own = await fit({ alpha, lambda: 40 });
  expect(general.selected).toEqual(own.selected);
  expect(apart(general.predict(data), own.predict(data))).toBeLessThan(1e-4);
  expect((await fit({ alpha, lambda: 40, family: { ...gaussian(), name: 'x' } })).toJSON()).toEqual(own.toJSON());
});

test("a stranger's ridge meets its optimality conditions, and is tuned", async () => {
  const penalty = {
    name: 'lasso',
    scaling: 'none',
    value: (beta, lambda) => (lambda * Math.hypot(...beta) ** 2) / 2,
    prox: (beta, threshold) => beta.set(beta.map((b) => b / (1 + threshold))),
    distance: (beta, gradient, lambda) => Math.hypot(...gradient.map((g, k) => g + lambda * beta[k])),
  };
  const model = await fit({ penalty, standardize: false, folds: 3 });
  expect(model.warnings).toEqual([]);
  const residuals = model.predict(data).map((value, i) => y[i] - value);
  model.sites.forEach(({ coefficients }, k) =>
    x.forEach((column, j) => expect(pull(column, residuals, k)).toBeCloseTo(model.lambda * coefficients[`x${j}`], 2)),
  );
  const opened = readModel(JSON.stringify(model), [mmdPoolingPlugin]);
  expect([opened.alpha, opened.summary()]).toEqual([NaN, expect.stringContaining('lasso penalty')]);
});

test('a logistic fit meets its optimality conditions, and saves with its family', async () => {
  const family = { ...binomial(), name: 'mine' };
  const model = await fit({ target: 'sick', family, alpha: 1, lambda: 10, standardize: false });
  const residuals = model.predict(data).map((p, i) => (sick[i] === 'yes') - p);
  model.sites.forEach(({ coefficients }, k) => {
    expect(
      pull(
        site.map(() => 1),
        residuals,
        k,
      ),
    ).toBeCloseTo(0, 3);
    x.forEach((column, j) => {
      const slope = coefficients[`x${j}`];
      if (slope) expect(pull(column, residuals, k)).toBeCloseTo(10 * Math.sign(slope), 3);
      else expect(Math.abs(pull(column, residuals, k))).toBeLessThan(10);
    });
  });
  const opened = readModel(JSON.stringify(model), [mmdPoolingPlugin, { name: 'own', losses: { mine: () => family } }]);
  expect([opened.classes, opened.predict(data)]).toEqual([['no', 'yes'], model.predict(data)]);
  expect(() => readModel(JSON.stringify(model), [mmdPoolingPlugin])).toThrow(/mine/);
});

test('a family goes through the rule and the folds, on any executor', async () => {
  const options = { target: 'sick', family: 'binomial', folds: 3 };
  const model = await fit({ ...options, executor: copyingExecutor });
  expect(model.shared).toEqual(expect.arrayContaining(['x0', 'x1']));
  expect(readModel(JSON.stringify(model), [standardReaders, mmdPoolingPlugin]).predict(data)).toEqual(
    model.predict(data),
  );
  const upper = (
    await fit({ family: quantile({ tau: 0.8 }), alpha: 0.5, folds: 2, executor: copyingExecutor })
  ).predict(data);
  expect(Math.abs(y.filter((value, i) => value < upper[i]).length - 240)).toBeLessThan(10);
});

test('a loss learns its own parameter', async () => {
  const learn = ({ response, eta, degreesOfFreedom }) => {
    const squares = eta.reduce((all, value, i) => all + (response.values[i] - value) ** 2, 0);
    return { ...family, learn: undefined, options: { variance: squares / (300 - degreesOfFreedom) } };
  };
  const family = { ...gaussian(), quadratic: false, name: 'noisy', learn };
  const { loss } = (await fit({ family, alpha: 0.5, lambda: 10 })).toJSON();
  expect(Math.abs(loss.options.variance - 1)).toBeLessThan(0.25);
});

test('a tuner sees the path, and its refits score rows that they have not seen', async () => {
  const [rows, testRows] = [0, 150].map((first) => Int32Array.from(vector(150, (i) => first + i)));
  let seen;
  const choose = async ({ points, predictor, refit }) => {
    const [{ scores }] = await refit([{ rows, testRows }]);
    seen = { point: points[15], eta: predictor(15), score: scores[15].deviance };
    return { index: 15 };
  };
  const model = await fit({ alpha: 0.5, tuner: { name: 'k-fold', choose } });
  expect(model.lambda).toBe(seen.point.lambda);
  expect(apart(seen.eta, model.predict(data))).toBeLessThan(1e-3);
  const first = Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values.slice(0, 150)]));
  const half = (await fit({ alpha: 0.5, lambda: model.lambda / 2 }, first)).predict(data);
  expect(seen.score).toBeCloseTo(testRows.reduce((all, i) => all + (y[i] - half[i]) ** 2, 0) / 150, 2);
  expect((await fit({ penalty: groupMcp(), tuner: bic() })).selected).toEqual(['x0', 'x1', 'x2']);
});

test("a tuner's labels follow their rows, and its column is no feature", async () => {
  const fold = vector(300, (i) => Math.floor(i / 100));
  const table = { site, y: y.with(0, NaN), x0: x[0], x1: x[1] };
  const named = await fit({ alpha: 1, columns: undefined, tuner: kFold({ folds: 'fold' }) }, { ...table, fold });
  const given = await fit({ alpha: 1, columns: undefined, tuner: kFold({ folds: fold }) }, table);
  expect(named.toJSON()).toEqual(given.toJSON());
});

test('what cannot work is refused', async () => {
  const bound = (more) => ({ ...gaussian(), bind: (response) => ({ ...gaussian().bind(response), ...more }) });
  for (const [options, message] of [
    [{ penalty: lasso(), alpha: 1 }, /default penalty/],
    [{ penalty: lasso(), standardize: false }, /scales the features itself/],
    [{ tuner: bic(), lambda: 1 }, /takes the place/],
    [{ family: 'poisson', holdOut: 0.5 }, /gaussian family/],
    [{ family: bound({ outputs: 2 }) }, /several predictors/],
    [{ family: bound({ linearTerm: () => undefined }) }, /linear term/],
    [{ alpha: 1, tuner: kFold({ groups: 'site' }) }, /every row of a site/],
  ])
    await expect(fit(options)).rejects.toThrow(message);
});
