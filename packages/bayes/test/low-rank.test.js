import { createRandom } from '@summand/numerics';
import { expect, test } from 'vitest';
import { Covariance } from '../src/gp/covariance.js';
import { LowRankProcess } from '../src/gp/low-rank.js';
import { project } from '../src/gp/projection.js';
import { additiveGp, loadAdditiveGp } from '../src/index.js';

const random = createRandom(1);
const draw = (count) => Float64Array.from({ length: count }, () => random.uniform() - 0.5);

test('the low-rank likelihood is close to the exact one, for a curve and for a factor', async () => {
  const x = draw(60);
  const levels = [0, 1, 2].map((level) => x.map((_, i) => (Number(i % 3 === level) - 1 / 3) / Math.SQRT2));
  const y = draw(60).map((noise, i) => noise + Math.sin(8 * x[i]) + 0.2 * ((i % 3) - 1));
  for (const [design, rate, most] of [
    [[[x]], 20, 0.3],
    [[levels], 0.3, 0.1],
  ]) {
    const parameters = [{ amplitude: 1, logScale: 0, logRates: Float64Array.of(Math.log(rate)) }];
    const [exact, low] = [new Covariance(design, y, 1), new LowRankProcess(design, y, await project(design, y))].map(
      (own) => own.logLikelihood(own.components(parameters), 0.1),
    );
    expect(Math.abs(exact - low)).toBeLessThan(most);
  }
});

test('beyond 500 rows it finds a pure interaction and a factor, and its saved model has no rows', async () => {
  const simulate = (count, noise) => {
    const [a, b, idle, e] = [0, 1, 2, 3].map(() => draw(count));
    const g = Array.from(a, (_, i) => 'uvw'[i % 3]);
    return { a, b, idle, g, y: a.map((value, i) => 8 * value * b[i] + Number(g[i] === 'u') + noise * e[i]) };
  };
  const fitted = await additiveGp(simulate(800, 1), { target: 'y', chains: 2, iterations: 80 });
  const model = loadAdditiveGp(JSON.stringify(fitted));
  expect(model.selected.toSorted()).toEqual(['a', 'a:b', 'b', 'g']);
  expect(fitted.toJSON().y).toEqual([]);
  const fresh = simulate(200, 0);
  const { estimate, lower, upper } = model.interval(fresh);
  expect(Math.hypot(...fresh.y.map((y, i) => y - estimate[i])) / Math.sqrt(200)).toBeLessThan(0.07);
  expect(fresh.y.filter((y, i) => lower[i] < y && y < upper[i]).length).toBeGreaterThan(160);
  expect(() => loadAdditiveGp({ ...fitted.toJSON(), expansion: { pairs: [], mean: [1], draws: [[1]] } })).toThrow(
    /coefficients/,
  );
});
