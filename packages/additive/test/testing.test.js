import { completeRows, drawNull, linearColumns, monteCarloPValue, rowsByLabel, testResult } from '@summand/additive';
import { toColumn } from '@summand/kernel';
import { expect, test } from 'vitest';
import { expectRefusal, range, vector } from '../../kernel/test/helpers.js';

test('a Monte Carlo p-value counts the statistic itself, and draws that tie with it but for rounding', () => {
  expect([0.1 + 0.2, 9, -1, 0].map((statistic) => monteCarloPValue(statistic, [0.3, -1, 2, 0]))).toEqual([
    3 / 5,
    1 / 5,
    1,
    4 / 5,
  ]);
});

test('every draw is made once, in order, with the seed', async () => {
  const task = {
    name: 'count',
    run: (shared, { seed, first, count }) => range(count, (k) => shared + seed + first + k),
  };
  const progress = [];
  expect(await drawNull(task, 1000, 150, { seed: 7, onProgress: (step) => progress.push(step) })).toEqual(
    range(150, (k) => 1007 + k),
  );
  expect(progress).toEqual([0.5, 1].map((fraction) => ({ stage: 'drawing', fraction })));
  expect(await drawNull(task, 0, 1, {})).toEqual([1]);
});

test('a result is its fields, and describes itself', () => {
  const fields = {
    method: 'My test',
    data: 'y by\nx',
    n: 9,
    statistic: 1.234567,
    statisticName: 'T',
    reference: { name: 'F', parameters: { df: 2 }, draws: 99 },
    pValue: 0.0123456,
    alternative: 'a bend',
    estimates: { a: 1, b: 2 },
    warnings: [],
  };
  const result = testResult(fields, ['More.']);
  expect({ ...result }).toEqual(fields);
  expect(String(result).split('\n')).toEqual([
    'My test',
    '',
    'data: y by\\u000ax, 9 rows',
    'T = 1.2346, df = 2, p-value = 0.01235',
    'reference: F, 99 draws',
    'alternative: a bend',
    'estimates: a = 1, b = 2',
    '',
    'More.',
  ]);
  expect(testResult({ ...fields, reference: { name: 'F' }, pValue: 0, estimates: {} }).summary()).toMatch(
    /p-value < 2.2e-16\nreference: F\nalternative: a bend$/,
  );
});

test('complete rows are those with a value in every named column', () => {
  const data = {
    a: [1, null, 3, 4],
    b: ['u', 'v', null, 'u'],
    c: [1, 2, 3, 4],
    empty: [null, null, null, null],
    far: [1, 1, Infinity, 1],
  };
  const { table, warnings } = completeRows(data, ['c', 'a', 'b']);
  expect([table.names, table.numbers('c'), warnings]).toEqual([
    ['c', 'a', 'b'],
    vector([1, 4]),
    ['Rows left out for a missing value in "a", "b": 2.'],
  ]);
  expect(completeRows(data, ['c']).warnings).toEqual([]);
  expectRefusal(() => completeRows(data, ['a', undefined]), 'invalid-option', 'is missing');
  expectRefusal(() => completeRows(data, ['b', 'a', 'a']), 'invalid-option', 'but "a" is named twice');
  expectRefusal(() => completeRows(data, ['far']), 'invalid-data', 'row 3');
  expectRefusal(() => completeRows(data, ['empty']), 'too-few-rows', 'Every row misses a value in "empty"');
  expectRefusal(() => completeRows({ a: [] }, ['a']), 'too-few-rows', 'no rows');
});

test('labels give groups in their order, and an indicator for each but the first', () => {
  const [numbers, town] = [toColumn('size', [10, 9, null, 10]), toColumn('town', ['c', 'a', null, 'b', 'c'])];
  expect([...rowsByLabel(numbers)]).toEqual([
    ['9', [1]],
    ['10', [0, 3]],
  ]);
  expect(linearColumns(numbers)).toEqual([numbers]);
  expect(linearColumns(town)).toEqual([
    { name: 'town=b', values: vector([0, 0, 0, 1, 0]) },
    { name: 'town=c', values: vector([1, 0, 0, 0, 1]) },
  ]);
  expect(linearColumns(toColumn('id', range(200, String)))).toHaveLength(199);
  expectRefusal(() => linearColumns(toColumn('id', range(201, String))), 'limit-exceeded', '"id" has 201 labels');
});
