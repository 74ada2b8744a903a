import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { additiveQuantile, forwardQuantile, loadModel } from '../src/index.js';

function simulate(rowCount, seed, signal) {
  const random = createRandom(seed);
  const draw = () => Array.from({ length: rowCount }, () => random.normal());
  const x = Object.fromEntries(Array.from({ length: 20 }, (_, j) => [`x${j}`, draw()]));
  return { ...x, y: draw().map((noise, i) => 100 * (noise + signal * (2 * x.x0[i] + 2 * Math.abs(x.x1[i])))) };
}

const options = { target: 'y', tau: 0.75, boost: true, steps: 6, folds: 4, iterations: 600 };
const checkLoss = (model, { y, ...x }) =>
  model.predict(x).reduce((total, q, i) => total + (y[i] - q) * (0.75 - (y[i] < q)), 0) / y.length;

test('boosting after AQFS comes close to the loss of the true quantile', async () => {
  const model = loadModel(JSON.stringify(await forwardQuantile(simulate(200, 1, 1), options)));
  expect(model.selected.slice(0, 2).sort()).toEqual(['x0', 'x1']);
  // The true 0.75 quantile has a loss of 100φ(0.674) = 31.8.
  expect(checkLoss(model, simulate(2000, 2, 1))).toBeLessThan(1.3 * 31.8);
});

test('the folds screen again, so noise is not boosted', async () => {
  const model = await forwardQuantile(simulate(200, 3, 0), options);
  expect(checkLoss(model, simulate(2000, 4, 0))).toBeLessThan(1.05 * 31.8);
  await expect(forwardQuantile(simulate(50, 1, 0), { ...options, qbic: 1 })).rejects.toThrow(/qbic/);
});

test('an exact fit with few rows for each coefficient has a warning', async () => {
  const fit = (rowCount) => additiveQuantile(simulate(rowCount, 1, 1), { target: 'y', columns: ['x0', 'x1', 'x2'] });
  expect((await fit(30)).warnings.join()).toMatch(/10 coefficients for 30 rows/);
  expect((await fit(100)).warnings).toEqual([]);
});
