import { learnTerm, namedColumns, planTerms, prepareData } from '@summand/additive';
import { factor, lasso, linear } from '@summand/standard';
import { expect, test } from 'vitest';
import { expectClose, expectRefusal, range, vector } from '../../kernel/test/helpers.js';

const n = 50;
const data = prepareData(
  { x: range(n), gappy: range(n, (i) => i % 7 || null), town: range(n, (i) => `t${i % 25}`), y: range(n, Math.sin) },
  { target: 'y' },
);

test('each column gets the basis of its type, and a term of over six functions a weight of √(size/6)', () => {
  const plans = planTerms(data, { interactions: 'all' });
  expect(plans.map(({ name, basis, takesMissing = [] }) => [name, basis.name, ...takesMissing])).toEqual([
    ['x', 'natural-spline'],
    ['gappy', 'with-missing', 'gappy'],
    ['town', 'factor'],
    ['x:gappy', 'tensor', 'gappy'],
    ['x:town', 'tensor'],
    ['gappy:town', 'tensor', 'gappy'],
  ]);
  expectClose(
    plans.map(({ weight }) => 6 * weight ** 2),
    [6, 6, 24, 9, 72, 72],
  );
  expect(plans[4].basis.options.margins).toMatchObject([
    { name: 'natural-spline', options: { df: 3, outliers: 'clamp' } },
    { name: 'factor' },
  ]);
});

test('the default spline has 1.3·n^(1/5) functions, rounded up, and at most 10', () => {
  const options = (rowCount) =>
    planTerms(prepareData({ x: range(rowCount), y: range(rowCount, Math.sin) }, { target: 'y' }), {})[0].basis.options;
  expect([32, 1024, 30_000].map(options)).toMatchObject([3, 6, 10].map((df) => ({ df, outliers: 'clamp' })));
});

test('settings reach the term that they name, and a pair is listed once', () => {
  const [basis, labels, penalty] = [linear(), factor(), lasso()];
  const terms = {
    gappy: { basis: labels, weight: 0, penalty },
    'town:x': { weight: 2, penalty },
    'x:gappy': { basis, weight: 3 },
  };
  const interactions = [
    ['x', 'town'],
    ['town', 'x'],
    ['x', 'gappy'],
  ];
  expect(planTerms(data, { basis, terms, interactions })).toMatchObject([
    { name: 'x', basis, weight: 1, penalty: undefined },
    { name: 'gappy', basis: labels, weight: 0, penalty },
    { name: 'town', basis: { name: 'factor' } },
    { name: 'town:x', columns: ['town', 'x'], weight: 2, penalty },
    { name: 'x:gappy', columns: ['x', 'gappy'], basis, weight: 3 },
  ]);
  expect(namedColumns({ terms: { x: {} }, interactions: [['a', 'b']] })).toEqual(['x', 'a', 'b']);
  expect(namedColumns({ interactions: 'all' })).toEqual([]);
});

test('a basis learns from its columns and the weights', () => {
  const basis = { learn: (columns, { weights, warn }) => warn([columns.map(({ name }) => name), weights]) };
  expect(learnTerm({ columns: ['town', 'x'], basis }, data, (seen) => seen).state).toEqual([
    ['town', 'x'],
    vector(range(n, () => 1)),
  ]);
});

test.each([
  [{ terms: { xx: {} } }, 'unknown-column', '"xx"'],
  [{ terms: { y: {} } }, 'invalid-option', '"y" is not a predictor'],
  [{ terms: { x: { wait: 1 } } }, 'invalid-option', 'The term "x" has no option "wait"'],
  [{ terms: { x: { weight: -1 } } }, 'invalid-option', 'The weight of "x"'],
  [{ interactions: [['x', 'y']] }, 'invalid-option', '"y" is not a predictor'],
  ...['some', [['x', 'x']], [['x']], [['x', 'town'], 'ab']].map((interactions) => [
    { interactions },
    'invalid-option',
    'a list of pairs',
  ]),
])('the options %j are refused', (options, code, text) => expectRefusal(() => planTerms(data, options), code, text));

test("too many pairs are refused, and so is a pair with a column's name", () => {
  const table = (columns) => prepareData({ ...columns, y: range(n, Math.sin) }, { target: 'y' });
  const wide = table(Object.fromEntries(range(246, (j) => [`x${j}`, range(n, (i) => Math.cos(i * (j + 1)))])));
  expectRefusal(() => planTerms(wide, { interactions: 'all' }), 'limit-exceeded', '30135 pairs on 50 rows');
  const clashing = table({ a: range(n), b: range(n, Math.cos), 'a:b': range(n, Math.sqrt) });
  expectRefusal(
    () => planTerms(clashing, { interactions: [['a', 'b']] }),
    'invalid-option',
    '"a:b" has the name of a column',
  );
});
