import { prepareData, takeRows } from '@summand/additive';
import { counted, offsetOf } from '@summand/additive/internal';
import { Table, toTable } from '@summand/kernel';
import { gaussian } from '@summand/standard';
import { expect, test } from 'vitest';
import { expectRefusal, range, vector } from '../../kernel/test/helpers.js';

const x = [3, 1, 4, 1, 5, 9, 2, 6];
const z = [2, 7, 1, 8, 2, 8, 1, 9];
const y = [0.5, 1, 2, 3, 4, 5, 6, 7];
const prepare = (columns, options, settings) =>
  prepareData({ x, y, ...columns }, { target: 'y', ...options }, settings);
const withTarget = (values, options) =>
  prepareData({ x: range(values.length), y: values }, { target: 'y', ...options });
const changed = (values, row, value) => values.map((own, i) => (i === row ? value : own));

const PRECISION = { weightsAre: 'precision', relativeWeights: false };

test('rows without a target or a weight go, and the rest stay in step', () => {
  const data = prepare(
    { y: changed(y, 1, null), w: [1, 2, 0, 3, 4, 5, 6, 7], z },
    { weights: 'w', weightsAre: 'precision', offset: 'z' },
  );
  expect(data).toMatchObject({
    predictors: ['x'],
    sourceRowCount: 8,
    familyInferred: true,
    warnings: ['Left out 1 row with no value of "y".'],
  });
  expect([...data.sourceRows]).toEqual([0, 3, 4, 5, 6, 7]);
  expect(data.response).toEqual({
    name: 'y',
    values: vector([0.5, 3, 4, 5, 6, 7]),
    weights: vector([1, 3, 4, 5, 6, 7]),
    ...PRECISION,
  });
  expect([data.table.numbers('x'), offsetOf(data)]).toEqual([vector([3, 1, 5, 9, 2, 6]), vector([2, 8, 2, 8, 1, 9])]);
  const some = takeRows(data, [3, 1], ['x']);
  expect(some.response).toEqual({ name: 'y', values: vector([5, 3]), weights: vector([5, 3]), ...PRECISION });
  expect([some.table.names, offsetOf(some)]).toEqual([['x', 'z'], vector([8, 8])]);
});

test('the target and the weights may be given as values', () => {
  const data = prepareData({ x }, { target: y, weights: z, weightsAre: 'precision', family: 'gaussian' });
  expect(data).toMatchObject({ familyInferred: false, warnings: [] });
  expect([data.response, offsetOf(data)]).toEqual([
    { name: 'target', values: vector(y), weights: vector(z), ...PRECISION },
    undefined,
  ]);
});

test('columns, ignore and other parts decide the predictors', () => {
  expect(prepare({ z }, { columns: ['z', 'x', 'z'] }).predictors).toEqual(['z', 'x']);
  expect(prepare({ z }, { columns: ['x', 'y', 'z'], ignore: ['x', 'y'] }).predictors).toEqual(['z']);
  expect(prepare({ z }, {}, { reserved: ['x'] }).predictors).toEqual(['z']);
  const data = prepare({ z: changed(z, 0, null) }, {}, { extraTargets: ['z'] });
  expect(data).toMatchObject({ predictors: ['x'], warnings: ['Left out 1 row with no value of "z".'] });
  expect(takeRows(data, [2, 0]).response.extra).toEqual([{ name: 'z', values: vector([8, 7]) }]);
});

test.each([
  ['two numbers', [10, 9, 9, 10, 10, 9], 'binomial', ['9', '10'], [1, 0, 0, 1, 1, 0]],
  ['two labels', [...'babbaa'], 'binomial', ['a', 'b'], [1, 0, 1, 1, 0, 0]],
  ['three labels', [...'cabcab'], 'multinomial', ['a', 'b', 'c'], [2, 0, 1, 2, 0, 1]],
  ['counts', [0, 0, 0, 1, 2, 9], 'poisson'],
  ['whole numbers above zero', [1, 1, 1, 2, 3, 10], 'gaussian'],
  ['fractions', [0, 0, 0, 1.5, 2, 9], 'gaussian'],
  ['scores with no skew', [0, 10, 20, 30, 40, 51], 'gaussian'],
  ['scores too narrow for counts', [0, ...range(12, () => 1), 2, 3], 'gaussian'],
])('a target of %s gets its family', (_, cells, family, classes, values = cells) => {
  const { loss, response } = withTarget(cells);
  expect([loss.name, response.classes, [...response.values]]).toEqual([family, classes, values]);
});

test('a family that is asked for decides how the target is coded', () => {
  const shares = [0, 0.2, 1, 0.5, 0.5];
  expect(withTarget(shares, { family: 'binomial' }).response).toEqual({
    name: 'y',
    values: vector(shares),
    weights: vector([1, 1, 1, 1, 1]),
  });
  expect(withTarget([0, 1, 1, 0, 1], { family: 'binomial' }).response.classes).toEqual(['0', '1']);
  const classes = withTarget([7, 7, 7, 3, 3, 5], { family: 'multinomial' });
  expect([...classes.response.values]).toEqual([2, 2, 2, 0, 0, 1]);
  expect(classes.warnings).toEqual([expect.stringContaining('fewer than three rows of "3", "5",')]);
  const own = { ...gaussian(), name: 'binomial' };
  expect(withTarget([4, 2, 2, 4, 4], { family: own })).toMatchObject({
    loss: own,
    response: { values: vector([4, 2, 2, 4, 4]) },
    warnings: [],
  });
});

test('classes are in sort order, whatever the order of the levels', () => {
  const target = {
    type: 'factor',
    name: 'y',
    levels: ['z', 'unused', 'a'],
    codes: Int32Array.of(0, 2, 0, 2, 0, 2, 2, 2),
  };
  const { response, warnings } = prepareData(new Table([...toTable({ x }).columns, target]), { target: 'y' });
  expect([response.classes, [...response.values], warnings]).toEqual([['a', 'z'], [1, 0, 1, 0, 1, 0, 0, 0], []]);
});

test('an event column makes the family cox', () => {
  const { loss, response } = prepare(
    { dead: ['Yes', 'no', 'TRUE', 'false', '1', '0', 'yes', 'NO'] },
    { event: 'dead' },
  );
  expect([loss.name, response.extra]).toEqual(['cox', [{ name: 'dead', values: vector([1, 0, 1, 0, 1, 0, 1, 0]) }]]);
});

test('constants, identifiers and copies are set aside, each with its reason', () => {
  const gappy = changed(z, 2, null);
  const { predictors, warnings } = prepare({
    flat: x.map(() => 2),
    empty: x.map(() => null),
    same: [...'aaaaaaaa'],
    id: [...'abcdefgg'],
    rescaled: x.map((value) => 7 - 3 * value),
    near: changed(x, 7, 6 + 1e-10),
    gappy,
    mirror: gappy.map((value) => value && -value),
    onlyGaps: changed(
      x.map(() => 2),
      3,
      null,
    ),
    town: [...'abacbaca'],
    renamed: [...'zxzyxzyz'],
    other: [...'abacbacc'],
    fewSingles: ['a', 'b', 'c', 'd', null, null, null, null],
  });
  expect(predictors).toEqual(['x', 'near', 'gappy', 'onlyGaps', 'town', 'other', 'fewSingles']);
  expect(warnings).toEqual([
    'Left out as constant or empty: "flat", "empty", "same".',
    expect.stringMatching(/as identifiers.*: "id"\.$/),
    'Left out as duplicates: "rescaled" repeats "x", "mirror" repeats "gappy", "renamed" repeats "town".',
  ]);
  const copies = (count) => prepare(Object.fromEntries(range(count, (k) => [`c${k}`, x]))).warnings[0];
  expect([copies(8), copies(10)]).toEqual([
    expect.stringMatching(/"c7" repeats "x"\.$/),
    expect.stringMatching(/"c7" repeats "x" and 2 more\.$/),
  ]);
});

test('a column is an identifier only if over three in five rows have a label of their own', () => {
  const kept = (labels) => prepareData({ x: range(10), id: [...labels] }, { target: range(10) }).predictors;
  expect([kept('abcdefzzzz'), kept('abcdefgzzz')]).toEqual([['x', 'id'], ['x']]);
});

test('a column that the user names stays, and its copy goes', () => {
  const columns = { copy: x, id: [...'abcdefgh'] };
  expect(prepare(columns, {}, { named: ['copy', 'id'] }).predictors).toEqual(['copy', 'id']);
  expect(prepare(columns, {}, { named: ['copy', 'x'] }).predictors).toEqual(['x', 'copy']);
});

test('bins that merge values are reported in a predictor, and refused in a target', () => {
  const binned = (name, varieties) =>
    new Table(
      toTable({ x, y }).columns.map((column) =>
        column.name === name
          ? { ...column, bins: { codes: new Uint8Array(8), centres: vector([1]), varieties } }
          : column,
      ),
    );
  expect(prepareData(binned('x', [1, 2]), { target: 'y' }).warnings).toEqual([
    expect.stringContaining('bins: in 1 column,'),
  ]);
  expect(prepareData(binned('y', [1, 1]), { target: 'y' }).warnings).toEqual([]);
  expectRefusal(() => prepareData(binned('y', [1, 2]), { target: 'y' }), 'invalid-data', '"y" was read in bins');
});

test.each([
  [{}, { target: undefined }, 'invalid-option', 'the option "target"'],
  [{}, { target: null }, 'invalid-option', 'target must be the name of a column'],
  [{}, { weights: [1, 2] }, 'invalid-data', 'weights has 2 values, but the table has 8 rows'],
  [{}, { ignore: ['xx'] }, 'unknown-column', '"xx"'],
  [{}, { columns: 'x' }, 'invalid-option', 'columns must be an array'],
  [{}, { columns: ['x', 'y'] }, 'invalid-option', '"y" cannot also be a predictor'],
  [{}, { ignore: ['x'] }, 'invalid-data', 'There is no column to predict from.'],
  [{}, { family: 'gausian' }, 'invalid-option', 'family "gausian"'],
  [{}, { family: gaussian }, 'invalid-option', 'or a Loss'],
  [{}, { family: {} }, 'invalid-option', 'or a Loss'],
  [{}, { family: 'binomial' }, 'invalid-target', 'proportions from 0 to 1, but the target "y" has 2 in row 3'],
  [{ y: y.map((value) => -value / 7) }, { family: 'binomial' }, 'invalid-target', 'needs two classes'],
  [
    { x: range(101), y: range(101) },
    { family: 'multinomial' },
    'invalid-target',
    'at most 100 classes, but the target "y" has more than 100',
  ],
  [{ y: [...'abcdeaaa'] }, {}, 'invalid-target', '5 different labels in 8 rows'],
  [{ y: y.map(() => 4) }, {}, 'invalid-target', 'constant: every row has "4"'],
  [{ y: y.map(() => null) }, {}, 'invalid-target', '"y" has no values'],
  [{ y: y.map((value) => value * 1e60) }, {}, 'invalid-target', 'too extreme'],
  [{ y: y.map((value) => value * 1e-60) }, {}, 'invalid-target', 'too extreme'],
  [{ y: changed(y, 2, -Infinity) }, {}, 'invalid-data', '"y" has an infinite value in row 3'],
  [{ y: changed(y, 0, null), x: changed(x, 4, Infinity) }, {}, 'invalid-data', '"x" has an infinite value in row 5'],
  [{ z: changed(z, 0, -1) }, { weights: 'z' }, 'invalid-data', '"z" has -1 in row 1'],
  [{ z: changed(z, 0, null) }, { weights: 'z' }, 'invalid-data', 'row 1, and a weight needs one'],
  [{ z: changed(z, 3, null) }, { offset: 'z' }, 'invalid-data', 'row 4, and an offset needs one'],
  [{ z: changed(z, 3, Infinity) }, { offset: 'z' }, 'invalid-data', 'infinite value in row 4'],
  [
    {},
    { weights: [1, 1, 1, 1, 0, 0, 0, 0] },
    'too-few-rows',
    'at least 5 rows, and the table has 4 with a target and a positive weight.',
  ],
  [{ x: [1, 2], y: [1, null] }, {}, 'too-few-rows', 'has 1 with a target.'],
  [{ x: [], y: [] }, {}, 'too-few-rows', 'the table has 0.'],
  [{ z }, { event: 'z' }, 'invalid-target', 'for censoring, but has "2"'],
  [{ z: z.map(() => 0) }, { event: 'z' }, 'invalid-target', 'has no events'],
  [{ z: z.map(() => 1) }, { event: 'z', family: 'poisson' }, 'invalid-option', 'for the cox family, not poisson'],
])('a table that cannot be fitted is refused, case %#', (columns, options, code, text) =>
  expectRefusal(() => prepare(columns, options), code, text),
);

test('counts are written with commas and plurals', () => {
  expect([0, 1, 999, 1234567].map((count) => counted(count, 'row'))).toEqual([
    '0 rows',
    '1 row',
    '999 rows',
    '1,234,567 rows',
  ]);
});
