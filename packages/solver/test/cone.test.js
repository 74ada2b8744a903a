import { projectOnCone } from '@summand/solver/internal';
import { test } from 'vitest';
import { expectClose } from '../../kernel/test/helpers.js';

const diagonal = (values) =>
  Float64Array.from(values.flatMap((value, i) => values.map((_, j) => (i === j ? value : 0))));
const rises = (size) =>
  Array.from({ length: size - 1 }, (_, k) => new Float64Array(size).fill(-1, k, k + 1).fill(1, k + 1, k + 2));

test('with independent errors the projection is isotonic regression', () => {
  const start = Float64Array.of(1, 5, 3, 1, 6, 9, 7);
  expectClose(projectOnCone(start, diagonal([1, 1, 1, 1, 1, 1, 1 / 3]), rises(7)), [1, 3, 3, 3, 6, 7.5, 7.5]);
  expectClose(
    projectOnCone(start, diagonal([1, 1, 1, 1, 1, 1, 1 / 3]), [...rises(7), ...rises(7)]),
    [1, 3, 3, 3, 6, 7.5, 7.5],
  );
});

test('a coefficient that is correlated with a bound one moves with it', () => {
  const covariance = Float64Array.of(1, 0.5, 0.5, 1);
  expectClose(projectOnCone(Float64Array.of(-2, 1), covariance, [Float64Array.of(1, 0)]), [0, 2]);
  expectClose(projectOnCone(Float64Array.of(2, 1), covariance, [Float64Array.of(1, 0)]), [2, 1]);
});
