import { toTable } from '@summand/kernel';
import { fourier, plainBlock } from '@summand/standard';
import { lattice } from '@summand/standard/internal';
import { expect, test } from 'vitest';
import { expectClose } from '../../kernel/test/helpers.js';

function valuesOf(basis, beta, data, state = basis.learn()) {
  const { columns, rowCount } = toTable(data);
  const out = new Float64Array(rowCount);
  plainBlock(basis, state, columns).multiply(Float64Array.from(beta), out);
  return out;
}

test('a lattice interpolates, is flat beyond its knots, and has nodes for codes and gaps', () => {
  const basis = lattice([{ knots: [0, 1, 3], codes: [-99], missing: true }]);
  expectClose(valuesOf(basis, [10, 20, 0, 7, 8], { x: [-5, 0.25, 1, 2.5, 9, -99, null] }), [10, 12.5, 20, 5, 0, 7, 8]);
});

test('the last axis changes fastest, and an unseen level gets zero', () => {
  const basis = lattice([{ levels: ['b', 'a', ''] }, { knots: [0, 2] }]);
  const data = { g: ['a', 'b', null, 'new'], x: [0.5, 1, 2, 1] };
  expectClose(valuesOf(basis, [1, 2, 10, 20, 100, 200], data), [12.5, 1.5, 200, 0]);
});

test('a cycle joins its last knot to its first', () => {
  const basis = lattice([{ knots: [2, 10, 20], period: 24 }]);
  expectClose(valuesOf(basis, [6, 1, 0], { x: [21, 0, 26, -1, 6] }), [1, 4, 6, 3, 3.5]);
});

test.each([{ knots: [1, 1] }, { knots: [] }, { knots: [0, 24], period: 24 }])(
  'a saved axis of %j is refused',
  (axis) => {
    expect(() => lattice([]).checkState({ axes: [axis] })).toThrow(/faulty axis/);
  },
);

test('Fourier functions repeat, and are no more than the phases can tell apart', () => {
  const basis = fourier({ period: 4 });
  const state = basis.learn(toTable({ x: [0, 1, 2, 3, 4, 5] }).columns);
  expect(state).toEqual({ period: 4, size: 4 });
  expectClose(
    valuesOf(basis, [1, 2, 0, 0], { x: [0, 1, 5, -2] }, state),
    [1, 2, 2, -1].map((value) => Math.SQRT2 * value),
  );
});
