import { cholesky, createRandom, crossProduct, setBackend } from '@summand/numerics';
import {
  choleskyInverse,
  columnQuantiles,
  extremes,
  findCells,
  hasNaN,
  inverseTranspose,
  twoWayTable,
} from '@summand/numerics/internal';
import { inverse, Matrix } from 'ml-matrix';
import { afterAll, describe, expect, test } from 'vitest';

afterAll(() => setBackend('simd'));

const random = createRandom(1);
const shapes = [(z) => z, Math.round, (z) => Math.exp(20 * z), (z) => Math.max(0, z), () => 3];
const columns = [1, 7, 257, 9001].flatMap((n) => shapes.map((f) => new Float64Array(n).map(() => f(random.normal()))));

describe.each(['simd', 'typescript'])('%s', (backend) => {
  test('quantiles and extremes are those of the sorted values', () => {
    setBackend(backend);
    const probabilities = [0, 0.1, 0.1001, 0.5, 1];
    for (const values of columns) {
      const sorted = values.toSorted();
      const expected = probabilities.map((p) => {
        const at = p * (values.length - 1);
        return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) + 0;
      });
      expect(columnQuantiles(values, probabilities).map((x) => x + 0)).toEqual(expected);
      const ends = [sorted[0], sorted.at(-1)];
      const gappy = Float64Array.of(...values, NaN);
      expect(extremes(gappy)).toEqual({ ends, counts: ends.map((end) => values.filter((x) => x === end).length) });
      expect([hasNaN(values), hasNaN(gappy), hasNaN(Float64Array.of(Infinity))]).toEqual([false, true, false]);
    }
  });

  test('a two-way table counts or weighs the rows of each pair of codes', () => {
    setBackend(backend);
    const a = { codes: new Uint8Array(5003).map(() => random.integer(3)), count: 3 };
    const b = { codes: new Uint16Array(5003).map(() => random.integer(300)), count: 300 };
    for (const weights of [undefined, new Float64Array(5003).map(() => random.uniform())]) {
      const expected = new Array(900).fill(0);
      a.codes.forEach((code, i) => (expected[3 * b.codes[i] + code] += weights?.[i] ?? 1));
      expect([...twoWayTable(a, b, weights)]).toEqual(expected);
    }
  });

  test.each([1, 2, 16, 17, 51])('the inverses from a Cholesky factor of size %i agree with ml-matrix', (size) => {
    setBackend(backend);
    const a = new Float64Array(200 * size).map(() => random.normal());
    const gram = crossProduct(a, a, 200);
    const factor = cholesky(gram, size);
    const read = (values) => Matrix.from1DArray(size, size, values);
    const apart = (values, expected) => read(values).sub(expected).abs().max();
    expect(apart(choleskyInverse(factor, size), inverse(read(gram)))).toBeLessThan(1e-14);
    expect(apart(inverseTranspose(factor, size), inverse(read(factor).transpose()))).toBeLessThan(1e-14);
  });
});

test('a cell is the number of edges at or below the value', () => {
  for (const values of columns) {
    for (const edges of [values.slice(0, 0), values.slice(0, 1), values.slice(0, 19).sort()]) {
      const expected = [...values.map((x) => edges.filter((edge) => edge <= x).length), 99];
      expect([...findCells(Float64Array.of(...values, NaN), edges, 99)]).toEqual(expected);
    }
  }
});
