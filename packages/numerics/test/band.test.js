import { createRandom, dot } from '@summand/numerics';
import { Band, BandFactor } from '@summand/numerics/internal';
import { determinant, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { expectClose } from '../../kernel/test/helpers.js';

test.each([
  [1, 0],
  [9, 0],
  [12, 1],
  [20, 6],
  [11, 10],
])('a band of size %i and reach %i agrees with the dense matrix', (size, reach) => {
  const random = createRandom(size);
  const band = new Band(size, reach);
  const dense = Matrix.zeros(size, size);
  const entries = [];
  for (let i = 0; i < size; i++) for (let j = Math.max(0, i - reach); j <= i; j++) entries.push([i, j]);
  for (const [i, j] of entries) {
    const value = i === j ? 2 * reach + 1 + random.uniform() : 2 * random.uniform() - 1;
    band.values[band.place(j, i)] = value;
    dense.set(i, j, value).set(j, i, value);
  }
  const b = Float64Array.from({ length: size }, () => random.normal());
  expectClose(band.times(b), dense.mmul(Matrix.columnVector([...b])).to1DArray());

  const factor = new BandFactor(band.copy());
  const x = factor.solve(b);
  expectClose(band.times(x), b);
  expectClose(dot(factor.whiten(b), factor.whiten(b)), dot(b, x));
  expectClose(factor.logDeterminant, Math.log(determinant(dense)));
  const [found, wanted] = [factor.inverse(), inverse(dense)];
  expectClose(
    entries.map(([i, j]) => found.at(i, j)),
    entries.map(([i, j]) => wanted.get(i, j)),
  );
});

test('a band that is not positive definite has no finite determinant', () => {
  expect(new BandFactor(new Band(2, 1, Float64Array.of(0, 1, 2, 1))).logDeterminant).toBeNaN();
});
