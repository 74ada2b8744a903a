import { columnLength, Table, takeColumn, toColumn, toTable, withWarnings } from '@summand/kernel';
import { expect, test } from 'vitest';
import { expectRefusal, vector } from './helpers.js';

const numeric = (name, values, more) => ({ type: 'numeric', name, values: vector(values), ...more });
const factor = (name, codes, levels) => ({ type: 'factor', name, codes: Int32Array.from(codes), levels });

test.each([
  [[1, null, undefined, NaN, '', 2n, 0], numeric('a', [1, NaN, NaN, NaN, NaN, 2, 0])],
  [['b', null, 'a', '', 'b', NaN], factor('a', [1, -1, 0, -1, 1, -1], ['a', 'b'])],
  [[true, false, 'maybe'], factor('a', [2, 0, 1], ['false', 'maybe', 'true'])],
  [[new Date('1970-01-02'), null], numeric('a', [86_400_000, NaN], { time: true })],
  [[null], numeric('a', [NaN])],
  [Int8Array.of(-1, 2), numeric('a', [-1, 2])],
])('toColumn reads cells, case %#', (cells, column) => expect(toColumn('a', cells)).toEqual(column));

test('toColumn shares a Float64Array, and names the rows of a mixture', () => {
  const values = vector([1]);
  expect(toColumn('a', values)).toEqual(numeric('a', [1]));
  expect(toColumn('a', values).values).toBe(values);
  expectRefusal(
    () => toColumn('a', [null, 4, 5, 'x']),
    'invalid-data',
    '"a"',
    'number "4" in row 2',
    'text "x" in row 4',
  );
  expectRefusal(() => toColumn('a', [new Date(0), 1]), 'invalid-data', 'the date', 'number "1" in row 2');
  expectRefusal(() => toColumn('a', [1, {}]), 'invalid-data', '"a", row 2 is not a number');
});

const columns = [numeric('x1', [1, 2, 3]), numeric('x2', [4, NaN, 6])];
const cells = [
  [1, 2, 3],
  [4, null, 6],
];
test.each(
  Object.entries({
    arrays: { x1: Int32Array.from(cells[0]), x2: cells[1] },
    records: [{ x1: 1, x2: 4 }, { x1: 2 }, { x2: 6, x1: 3 }],
    rows: [
      [1, 4],
      [2, null],
      [3, 6],
    ],
    'a matrix': { rows: 3, columns: 2, getColumn: (j) => cells[j] },
    'a cloned table': structuredClone(new Table(columns)),
    Arrow: { numRows: 3, schema: { fields: [{ name: 'x1' }, { name: 'x2' }] }, getChildAt: (j) => cells[j] },
  }),
)('toTable reads %s', (_, data) => expect({ ...toTable(data) }).toEqual({ columns, rowCount: 3 }));

test('toTable reads Arrow decimals, dates and timestamps', () => {
  const types = [{ typeId: 7, scale: 2 }, { typeId: 8 }, { typeId: 10 }, { typeId: 3 }];
  const fields = types.map((type, j) => ({ name: 'abcd'[j], type }));
  expect(toTable({ numRows: 2, schema: { fields }, getChildAt: () => [1234, null] }).columns).toEqual([
    numeric('a', [12.34, NaN]),
    numeric('b', [1234, NaN], { time: true }),
    numeric('c', [1234, NaN], { time: true }),
    numeric('d', [1234, NaN]),
  ]);
});

test('column names may be those of the forms themselves, or of Object', () => {
  expect(toTable({ rowCount: [1], columns: [2] }).names).toEqual(['rowCount', 'columns']);
  expect(toTable([{ constructor: 1 }, {}]).columns).toEqual([numeric('constructor', [1, NaN])]);
  expect([toTable([{}, {}]).rowCount, toTable([]).rowCount, toTable({}).rowCount]).toEqual([2, 0, 0]);
});

test.each([
  [null, 'The data must be an object of arrays'],
  ['a,b', 'The data must be'],
  [{ a: 1 }, 'Column "a" is not an array'],
  [{ a: new DataView(new ArrayBuffer(1)) }, 'is not an array'],
  [{ a: [1, 2], b: [1] }, 'Column "b" has 1 values, but the table has 2 rows'],
  [[[1, 2], [1]], 'Row 2 does not have 2 values'],
  [[[1, 2], 'ab'], 'Row 2 does not have 2 values'],
  [[{ a: 1 }, null], 'Row 2 is not a record'],
  [[{ a: 1 }, [1]], 'Row 2 is not a record'],
  [[1], 'Row 1 is not a record'],
])('toTable refuses %j', (data, text) => expectRefusal(() => toTable(data), 'invalid-data', text));

test('a table looks up, selects and takes', () => {
  const table = toTable({ age: [10, 20, 30], town: ['1', 'b', null] });
  expect(toTable(table)).toBe(table);
  expect([table.has('age'), table.has('toString')]).toEqual([true, false]);
  expect(table.numbers('age')).toEqual(vector([10, 20, 30]));
  expect(table.select(['town', 'age']).names).toEqual(['town', 'age']);
  expect(table.select([]).rowCount).toBe(3);
  expect(table.take([2, 0]).columns).toEqual([numeric('age', [30, 10]), factor('town', [-1, 0], ['1', 'b'])]);
  expectRefusal(() => table.column('agee'), 'unknown-column', '"agee"', 'Did you mean "age"?');
  expectRefusal(() => table.numbers('town'), 'invalid-data', '"town"', 'the text "b"');
  expectRefusal(() => toTable({ a: ['1'] }).numbers('a'), 'invalid-data', 'the text "1"');
  expectRefusal(() => table.select(['age', 'age']), 'invalid-data', 'Two columns are named "age"');
});

test('a binned column is measured and cut without being unpacked', () => {
  const bins = { codes: new Uint8Array(4), take: (rows) => rows };
  const column = {
    type: 'numeric',
    name: 'a',
    bins,
    get values() {
      throw new Error('unpacked');
    },
  };
  expect([columnLength(column), takeColumn(column, [3])]).toEqual([4, [3]]);
});

test('warnings do not show among the values, and can be replaced', () => {
  const values = withWarnings(withWarnings([1], ['a']), ['b']);
  expect([Object.keys(values), values.warnings]).toEqual([['0'], ['b']]);
});

test('an Arrow date that arrives as text stays a plain factor', () => {
  const schema = { fields: [{ name: 'a', type: { typeId: 8 } }] };
  expect(toTable({ numRows: 1, schema, getChildAt: () => ['May'] }).columns).toEqual([factor('a', [0], ['May'])]);
});
