import {
  backend,
  cholesky,
  choleskySolve,
  createRandom,
  crossProduct,
  quantiles,
  randomGamma,
  randomPoisson,
  setBackend,
  symmetricEigen,
} from '@summand/numerics';
import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { afterAll, describe, expect, test } from 'vitest';

const usual = backend();
afterAll(() => setBackend(usual));

describe.each(['simd', 'typescript'])('on the %s backend', (name) => {
  test('cross products and Cholesky solves agree with ml-matrix', () => {
    setBackend(name);
    const property = fc.property(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 300 }), (size, more) => {
      const random = createRandom(size + more);
      const rows = size + more;
      const [a, w, b] = [rows * size, rows, size].map((length) => new Float64Array(length).map(() => random.uniform()));
      const transposed = Matrix.from1DArray(size, rows, a);
      const expected = transposed
        .clone()
        .mulRowVector([...w])
        .mmul(transposed.transpose());
      const gram = crossProduct(a, a, rows, w);
      expect(Matrix.from1DArray(size, size, gram).sub(expected).abs().max()).toBeLessThan(1e-11);
      const solved = Matrix.columnVector([...choleskySolve(cholesky(gram, size), b)]);
      expect(
        solved
          .sub(solve(expected, Matrix.columnVector([...b])))
          .abs()
          .max(),
      ).toBeLessThan(1e-7);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
    expect(cholesky(Float64Array.of(1, 2, 2, 1), 2)).toBeUndefined();
  });
});

test('quantiles equal those of a full sort', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: 0, max: 3 }), fc.double({ min: -1e9, max: 1e9, noNaN: true })), {
    minLength: 1,
    maxLength: 400,
    size: 'max',
  });
  const property = fc.property(values, (list) => {
    const sorted = Float64Array.from(list).sort();
    const expected = [0, 0.3, 0.5, 1]
      .map((p) => p * (list.length - 1))
      .map((at) => sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]));
    expect(quantiles(Float64Array.from(list), [0, 0.3, 0.5, 1]).map((value) => value + 0)).toEqual(
      expected.map((value) => value + 0),
    );
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ['normal', (random) => random.normal(), 0, 1],
  ['gamma', (random) => randomGamma(0.4, random), 0.4, 0.4],
  ['Poisson', (random) => randomPoisson(70, random), 70, 70],
])('%s draws have the right mean and variance', (_name, draw, mean, variance) => {
  const random = createRandom(1);
  const draws = Array.from({ length: 1e5 }, () => draw(random) - mean);
  expect(Math.abs(draws.reduce((a, b) => a + b) / 1e5)).toBeLessThan(4 * Math.sqrt(variance / 1e5));
  expect(Math.abs(draws.reduce((total, value) => total + value * value, 0) / 1e5 / variance - 1)).toBeLessThan(0.05);
});

test('a fork does not depend on how much of its parent was used', () => {
  const [used, fresh] = [createRandom(3), createRandom(3)];
  used.uniform();
  expect(used.fork(1).uniform()).toBe(fresh.fork(1).uniform());
  expect(fresh.fork(1).uniform()).not.toBe(fresh.fork(2).uniform());
});

test('eigenvectors are orthonormal and give the matrix back, at any rank and scale', () => {
  const sizes = fc.integer({ min: 1, max: 20 });
  const property = fc.property(sizes, sizes, fc.constantFrom(0, 1e-200, 1, -1, 1e200), (size, rank, unit) => {
    const random = createRandom(size + rank);
    const a = new Float64Array(rank * size).map(() => Math.round(random.normal()));
    const matrix = Matrix.from1DArray(size, size, crossProduct(a, a, rank)).mul(unit);
    const { values, vectors } = symmetricEigen(Float64Array.from(matrix.to1DArray()), size);
    const rows = Matrix.from1DArray(size, size, vectors);
    const rebuilt = rows
      .transpose()
      .mmul(Matrix.diag([...values]))
      .mmul(rows);
    expect(values).toEqual(values.toSorted((x, y) => x - y));
    expect(rebuilt.sub(matrix).abs().max()).toBeLessThanOrEqual(1e-12 * Math.abs(unit));
    expect(rows.mmul(rows.transpose()).sub(Matrix.eye(size)).abs().max()).toBeLessThan(1e-13);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
