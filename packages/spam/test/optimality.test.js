// The optimality conditions, from predictions and a basis built here: nothing is shared with the solver.
import { backend, setBackend } from '@summand/numerics';
import { spamPath } from '@summand/spam';
import { groupLasso, groupMcp, groupScad, polynomial } from '@summand/standard';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { largestGap, link, simulate } from './helpers.js';

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const inner = (a, b) => mean(a.map((value, i) => value * b[i]));

function orthonormalCubics(x) {
  const columns = [];
  for (const power of [0, 1, 2, 3]) {
    let column = x.map((value) => (value - 0.5) ** power);
    for (const earlier of columns) column = column.map((value, i, all) => value - inner(all, earlier) * earlier[i]);
    const size = Math.sqrt(inner(column, column));
    columns.push(column.map((value) => value / size));
  }
  return columns.slice(1);
}

const penalties = [
  [groupLasso(), (_size, lambda) => lambda],
  [groupMcp(), (size, lambda) => Math.max(0, lambda - size / 3)],
  [groupScad(), (size, lambda) => Math.min(lambda, Math.max(0, 3.7 * lambda - size) / 2.7)],
];

test('every block is optimal at every λ of random paths', async () => {
  const problem = fc.record({
    n: fc.integer({ min: 40, max: 120 }),
    p: fc.integer({ min: 2, max: 60 }),
    family: fc.constantFrom('gaussian', 'binomial', 'poisson'),
    seed: fc.nat(),
  });
  const property = fc.asyncProperty(problem, fc.constantFrom(...penalties), async (settings, [penalty, slope]) => {
    const { y, ...xs } = simulate(settings);
    const { family } = settings;
    const path = await spamPath(xs, {
      target: y,
      family,
      penalty,
      basis: polynomial(),
      lambdaCount: 12,
      lambdaMinRatio: 0.1,
      tolerance: 1e-7,
    });
    const bases = Object.entries(xs).map(([name, x]) => [name, orthonormalCubics(x)]);
    expect(path.selected[0]).toEqual([]);
    path.lambdas.forEach((lambda, k) => {
      const model = path.model(k);
      // Beyond its flat point a concave penalty lets separated classes run off to infinity.
      if (!model.statistics.converged && penalty.concavity && family !== 'gaussian') return;
      const residual = Array.from(model.predict(xs), (value, i) => y[i] - value);
      const contributions = model.contributions(xs);
      expect(Math.abs(mean(residual))).toBeLessThan(1e-6 * lambda);
      for (const [name, basis] of bases) {
        const score = basis.map((column) => inner(column, residual));
        if (!contributions.has(name)) {
          expect(Math.hypot(...score)).toBeLessThan(lambda * (1 + 1e-6));
          continue;
        }
        const theta = basis.map((column) => inner(column, contributions.numbers(name)));
        const size = Math.hypot(...theta);
        expect(
          largestGap(
            score,
            theta.map((value) => (slope(size, lambda) * value) / size),
          ),
        ).toBeLessThan(1e-6 * lambda);
      }
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('WebAssembly is the default, and its TypeScript twin gives the same path', async () => {
  const data = simulate({ n: 20_000, p: 4, family: 'binomial' });
  const fit = async () => link((await spamPath(data, { target: 'y', lambdaCount: 5, tolerance: 1e-9 })).model(4), data);
  const usual = backend();
  expect(usual).toBe('simd');
  const fast = await fit();
  setBackend('typescript');
  const twin = await fit().finally(() => setBackend(usual));
  expect(largestGap(fast, twin)).toBeLessThan(1e-8);
});

test('scaling the target scales the fit, and shifting or scaling a column changes nothing', async () => {
  const data = simulate();
  const moved = {
    ...data,
    y: data.y.map((value) => 1e6 * value + 1e9),
    x1: data.x1.map((value) => 1e9 + 1e4 * value),
    x2: data.x2.map((value) => -1e-9 * value),
  };
  const [a, b] = await Promise.all(
    [data, moved].map(async (table) =>
      (await spamPath(table, { target: 'y', tolerance: 1e-8 })).model(30).predict(table),
    ),
  );
  expect(
    largestGap(
      a,
      b.map((value) => (value - 1e9) / 1e6),
    ),
  ).toBeLessThan(1e-6);
});

test.each([5, 14])(
  'a tall path of %i columns, most of which reads no rows, is optimal and knows its deviance',
  async (p) => {
    const { y, ...xs } = simulate({ n: 600, p, family: 'gaussian', seed: 1 });
    const path = await spamPath(xs, { target: y, basis: polynomial(), lambdaMinRatio: 0.02, tolerance: 1e-7 });
    const bases = Object.entries(xs).map(([name, x]) => [name, orthonormalCubics(x)]);
    path.lambdas.forEach((lambda, k) => {
      const residuals = path
        .model(k)
        .predict(xs)
        .map((fitted, i) => y[i] - fitted);
      expect(mean(residuals)).toBeCloseTo(0, 10);
      expect((y.length * inner(residuals, residuals)) / path.deviances[k]).toBeCloseTo(1, 10);
      for (const [name, columns] of bases) {
        const pull = Math.hypot(...columns.map((column) => inner(column, residuals))) / lambda;
        if (path.selected[k].includes(name)) expect(pull).toBeCloseTo(1, 6);
        else expect(pull).toBeLessThan(1 + 1e-6);
      }
    });
  },
);
