import { predictorOn } from '@summand/additive';
import { toTable } from '@summand/kernel';
import { factor, gaussian } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { dot, expectClose, expectRefusal, range, total, vector } from '../../kernel/test/helpers.js';
import { basisOf, locationScale, logistic, modelOf, termOf } from './helpers.js';

const x = [0, 1, 2, 3, 4, 10];
const z = [1, -1, 2, 0, 1, -2];
const y = [1.5, 3, 2, 5, 4, 9];
const twoClasses = [...'ababab'];
const threeClasses = [...'abcabc'];
const line = basisOf((value) => value);
const parabola = basisOf(
  (value) => value,
  (value) => value * value,
);
const terms = [termOf('z', line, [2], [1]), termOf('x', parabola, [1, -0.5], [3])];
const ofZ = (value) => 2 * value - 1;
const ofX = (value) => value - 0.5 * value * value - 3;
const eta = x.map((value, i) => 7 + ofX(value) + ofZ(z[i]));
const columnsOf = (table) =>
  Object.fromEntries(
    table.columns.map(({ name, values, codes, levels }) => [
      name,
      values ? [...values] : Array.from(codes, (code) => levels[code]),
    ]),
  );

describe('predictions', () => {
  const model = modelOf({ x, z, y }, {}, [7], terms);

  test('are the intercept plus each term less its mean', () => {
    expect(model.predict({ z, x }).warnings).toEqual([]);
    expectClose(model.predict({ z, x }), eta);
    expect(columnsOf(model.predictTable({ x, z }))).toEqual({ prediction: eta });
    expect(columnsOf(model.contributions({ x, z }))).toEqual({ x: x.map(ofX), z: z.map(ofZ) });
    expectClose(
      predictorOn(toTable({ x, z }), 'z')({ intercept: vector([7]), terms }),
      eta.map((value, i) => value + z[i]),
    );
    expect(model.predict([])).toHaveLength(0);
  });

  test('add the offset before the inverse link', () => {
    const counts = modelOf({ x, z, y }, { family: 'poisson', offset: 'z' }, [1], [terms[1]]);
    expectClose(counts.predict({ x: [2], z: [50] }, { scale: 'link' }), [48]);
    expectClose(counts.predict({ x: [2], z: [3] }), [Math.E]);
    expect(counts.predict({ x: [2], z: [50] }).warnings).toEqual([]);
    expectRefusal(() => counts.predict({ x: [1, 1], z: [1, null] }), 'invalid-data', '"z" has no value in row 2');
  });

  test('of two classes are the probability of the later one', () => {
    const binary = modelOf({ x, z, y: twoClasses }, {}, [1], [terms[0]]);
    expectClose(
      binary.predict({ z }),
      z.map((value) => logistic(2 * value)),
    );
    expect(binary.classify({ z })).toEqual([...'bababa']);
    expect(binary.predictTable({ z }).names).toEqual(['prediction']);
  });

  test('of three classes are the likeliest, with the softmax beside it', () => {
    const many = modelOf({ x, z, y: threeClasses }, {}, [0, 2, 0], [termOf('z', line, [-1, 0, 1], [0, 1, 0])]);
    const at = { z: [2, -2, 0, 1] };
    const odds = at.z.map((value) => [-value, 1, value].map(Math.exp));
    expect([[...many.predict(at)], many.classify(at)]).toEqual([[2, 0, 1, 1], [...'cabb']]);
    const { prediction, ...shares } = columnsOf(many.predictTable(at));
    expect([prediction, Object.keys(shares)]).toEqual([
      [...'cabb'],
      ['probability_a', 'probability_b', 'probability_c'],
    ]);
    expectClose(
      Object.values(shares),
      range(3, (k) => odds.map((row) => row[k] / total(row))),
    );
    expect(columnsOf(many.contributions({ z: [2] }))).toEqual({ 'z[a]': [-2], 'z[b]': [-1], 'z[c]': [2] });
    expectClose(many.terms[0].importance, Math.sqrt((2 * dot(z, z) + 6) / 18));
  });

  test('of a mean and a spread add the offset to the mean alone', () => {
    const both = modelOf(
      { x, z, y },
      { family: locationScale, offset: 'z' },
      [1, 2],
      [termOf('x', line, [3, 4], [0, 0])],
    );
    expect(columnsOf(both.predictTable({ x: [1, 0], z: [100, 200] }))).toEqual({
      prediction: [104, 201],
      prediction_spread: [6, 2],
    });
    expect(modelOf({ x, y }, {}, [1, 2], []).outputs).toEqual(['y', 'y 2']);
  });

  test('warn of what training never saw, and give a gap no effect', () => {
    const found = model.predict({ x: [null, 11], z: [1, null] });
    expectClose(found, [7 + ofZ(1), 7 + ofX(11)]);
    expect(found.warnings).toEqual(
      [/"x" has missing/, /"z" has missing/, /values of "x" lie outside/].map((text) => expect.stringMatching(text)),
    );
    expect(model.predict({ x: [0], z: [-2.1] }).warnings).toEqual([
      expect.stringContaining('values of "z" lie outside'),
    ]);
    const marked = termOf('x', basisOf(Number.isNaN), [5], [1], { takesMissing: ['x'] });
    const gaps = modelOf({ x: [null, ...x.slice(1)], y }, {}, [0], [marked]).predict({ x: [null, 2] });
    expect([[...gaps], gaps.warnings]).toEqual([[4, -1], []]);
  });

  test('refuse what they cannot read', () => {
    expectRefusal(
      () => model.predict({ X: x, z }),
      'unknown-column',
      'lacks 1 column that the model needs: "x". Did you mean "X"?',
    );
    expect(() => model.predict({ X: x })).toThrow(/lacks 2 columns .*"x", "z"\.$/);
    expectRefusal(
      () => model.predict({ x: ['1', 'a'], z: [1, 1] }),
      'invalid-data',
      '"x" held numbers',
      '"a" in row 2',
    );
    expectRefusal(() => model.predict({ x: ['1', '#N/A'], z: [1, 1] }), 'invalid-data', '"#N/A" in row 2');
    expect(model.predict({ x: ['1', null], z: [1, 1] })).toEqual(model.predict({ x: [1, null], z: [1, 1] }));
    expectRefusal(() => model.predict({ x: [1], z: [Infinity] }), 'invalid-data', 'infinite');
    expectRefusal(() => model.predict({ x: [1e200, 1], z: [1, 1] }), 'numerical-failure', 'row 1 is not finite');
    expectRefusal(() => model.predict({ x, z }, { scale: 'log' }), 'invalid-option', 'scale');
    expectRefusal(() => model.classify({ x, z }), 'incompatible', 'has no classes');
    expectRefusal(() => model.interval({ x, z }), 'incompatible', '"mine" has no intervals');
    expectRefusal(() => model.effect('y'), 'unknown-column', 'no term "y"');
    for (const size of [1, 2.5, 10_001]) expectRefusal(() => model.effect('x', { size }), 'invalid-option', 'size');
    for (const method of ['predict', 'interval', 'effect'])
      expectRefusal(() => model[method]('x', { other: 1 }), 'invalid-option', `${method} has no option`);
    expectRefusal(() => modelOf({ x, y }, {}, [0], [termOf('x', line, [NaN])]), 'numerical-failure', 'The term "x"');
  });
});

describe('terms', () => {
  const levels = (name, cells, coefficients) =>
    termOf(name, factor(), coefficients, [0], {
      state: factor().learn(toTable({ cells }).columns, { weights: vector(cells.map(() => 1)) }),
    });

  test('are ranked by their weighted root mean square, and named by their shape', () => {
    const weights = [1, 2, 3, 1, 1, 0.5];
    const pair = termOf(
      'x:z',
      basisOf((a, b) => a * b),
      [0.01],
    );
    const model = modelOf({ x, z, y, unused: twoClasses }, { weights }, [0], [pair, ...terms], {
      terms: [{ details: { p: 1 } }],
      warnings: ['a', 'a'],
      details: { k: 2 },
    });
    expect(model).toMatchObject({
      selected: ['x', 'z', 'x:z'],
      warnings: ['a'],
      details: { k: 2 },
      hasIntervals: false,
      method: 'mine',
      family: 'gaussian',
      target: 'y',
    });
    expect(model.terms).toMatchObject([
      { kind: 'nonlinear' },
      { kind: 'linear' },
      { kind: 'interaction', details: { p: 1 } },
    ]);
    expectClose(
      model.terms[0].importance,
      Math.sqrt(
        dot(
          weights,
          x.map((value) => ofX(value) ** 2),
        ) / 8.5,
      ),
    );
    expect(model.statistics).toMatchObject({ rowCount: 6, droppedRowCount: 0, degreesOfFreedom: 4 });
    expect(model.inputs.map(({ name }) => name)).toEqual(['x', 'z']);
    expectClose(
      model.inputs[0].quantiles,
      range(21, (k) => (k <= 16 ? k / 4 : 4 + 1.5 * (k - 16))),
    );
    expect(columnsOf(model.effect('x:z', { size: 3 }).at)).toEqual({
      x: [0, 5, 10, 0, 5, 10, 0, 5, 10],
      z: [-2, -2, -2, 0, 0, 0, 2, 2, 2],
    });
    expect(model.effect('x:z').estimate).toHaveLength(31 * 31);
    expectClose(
      model.effect('x').estimate,
      range(101, (k) => ofX(k / 10)),
    );
    expect(model.effect('z', { at: { z: [5] } })).toMatchObject({ term: { name: 'z' }, estimate: vector([9]) });
    expect(modelOf({ x, z, y }, {}, [0], terms, { terms: [{ kind: 'nonlinear' }] }).terms[1].kind).toBe('nonlinear');
  });

  test('of labels read numbers as labels, and give an unseen level the average', () => {
    const town = ['1', '2', null, '1', '2', '2'];
    const model = modelOf({ town, y }, {}, [0], [levels('town', town, [6, 12, 18])]);
    expectClose(model.effect('town').estimate, [6, 12, 18]);
    const found = model.predict({ town: [2, null, 3] });
    expectClose(found, [12, 18, 11]);
    expect(found.warnings).toEqual([expect.stringContaining('levels that training did not: "3".')]);
    expectClose(model.predict({ town: [null] }), [18]);
  });

  test('of numbers under a categorical basis are factors', () => {
    const size = [4, 8, 8, 4, 8, 8];
    const model = modelOf({ size, y }, {}, [0], [levels('size', size, [3])]);
    expect([model.terms[0].kind, columnsOf(model.effect('size').at)]).toEqual(['factor', { size: [4, 8] }]);
    expect(model.predict({ size: [4, 9] }).warnings).toEqual([
      expect.stringContaining('levels that training did not: "9".'),
    ]);
  });
});

describe('standard errors', () => {
  // Of the intercept, then z, then x and x².
  const covariance = [
    [4, 1, 0.5, -0.1],
    [1, 3, -0.7, 0.2],
    [0.5, -0.7, 2, 0.3],
    [-0.1, 0.2, 0.3, 1],
  ];
  const weights = [1, 2, 3, 1, 1, 2];
  const center = [z, x, x.map((value) => value * value)].map((values) => dot(values, weights) / 10);
  const rowAt = (a, b) => [1, b - center[0], a - center[1], a * a - center[2]];
  const errorOf = (row) =>
    Math.sqrt(
      dot(
        row,
        covariance.map((own) => dot(own, row)),
      ),
    );
  const report = { covariance: [vector(covariance.flat())] };
  const model = modelOf({ x, z, y }, { weights }, [7], terms, report);
  const errors = x.map((value, i) => errorOf(rowAt(value, z[i])));

  test('are √(xᵀVx) for the centred row, with normal limits', () => {
    const { estimate, standardError, lower, upper } = model.interval({ x, z });
    expectClose([estimate, standardError], [eta, errors]);
    expectClose(
      [lower, upper],
      [-1.959963984540054, 1.959963984540054].map((q) => eta.map((value, i) => value + q * errors[i])),
    );
    expectClose(model.interval({ x: [null], z: [1] }).standardError, errorOf([1, 1 - center[0], 0, 0]));
    expectClose(
      model.interval({ x, z }, { level: 0.5 }).lower,
      eta.map((value, i) => value - 0.6744897501960817 * errors[i]),
    );
    expect(model.hasIntervals).toBe(true);
    for (const level of [0, 1])
      expectRefusal(() => model.interval({ x, z }, { level }), 'invalid-option', 'level must be');
  });

  test('of one term leave out the intercept and the others', () => {
    const { standardError, upper } = model.effect('x', { at: { x }, level: 0.5 });
    const own = x.map((value) => errorOf([0, 0, ...rowAt(value, 0).slice(2)]));
    expectClose([standardError, upper], [own, x.map((value, i) => ofX(value) + 0.6744897501960817 * own[i])]);
  });

  test('belong to their own row and predictor, however long the table', () => {
    const twice = [termOf('z', line, [1, 1], [0, 0]), termOf('x', parabola, [1, 1, 1, 1], [0, 0])];
    const both = modelOf({ x, z, y }, { weights, family: locationScale }, [0, 0], twice, {
      covariance: [1, 9].map((scale) => report.covariance[0].map((value) => scale * value)),
    });
    const long = { x: range(8200, (i) => i / 820), z: range(8200, Math.sin) };
    const expected = long.x.map((value, i) => errorOf(rowAt(value, long.z[i])));
    expectClose(both.interval(long).standardError, [expected, expected.map((value) => 3 * value)]);
  });

  test('give limits that pass through the inverse link, in order', () => {
    const falling = modelOf(
      { x, z, y },
      { weights, family: { ...gaussian(), mean: (values) => values.map((value) => -2 * value) } },
      [7],
      terms,
      report,
    );
    const link = falling.interval({ x, z }, { scale: 'link' });
    const { estimate, lower, upper, standardError } = falling.interval({ x, z });
    expectClose([link.estimate, standardError], [eta, errors]);
    expectClose(
      [estimate, lower, upper],
      [eta, link.upper, link.lower].map((values) => values.map((value) => -2 * value)),
    );
  });

  test('of three classes are on the link scale only', () => {
    const many = modelOf({ x, y: threeClasses }, {}, [0, 0, 0], [], { covariance: [[1], [4], [9]].map(vector) });
    expectClose(many.interval({ x: [1] }, { scale: 'link' }).standardError, [1, 2, 3]);
    expectRefusal(() => many.interval({ x }), 'incompatible', 'link scale only');
  });
});
