import {
  checkShape,
  describeComponent,
  MODEL_FORMAT_VERSION,
  readModel,
  Registry,
  SummandError,
} from '@summand/kernel';
import { expect, test } from 'vitest';
import { expectRefusal } from './helpers.js';

const saved = { format: 'summand-model', version: MODEL_FORMAT_VERSION, kind: 'mine', list: [1] };
const reading = (read) => [{ name: 'a', models: { mine: read } }];
const plugins = reading((own) => own);

test('readModel hands a copy of the text or object to the reader of its kind', () => {
  expect(readModel(JSON.stringify(saved), plugins)).toEqual(saved);
  expect(readModel(saved, plugins).list).not.toBe(saved.list);
  expect(readModel({ ...saved, version: 1 }, plugins).kind).toBe('mine');
});

test.each([
  [{ version: 99 }, 'newer-model', 'format version 99'],
  [{ version: MODEL_FORMAT_VERSION + 1 }, 'newer-model', `reads up to ${MODEL_FORMAT_VERSION}. Upgrade`],
  ...[0, 1.5, '1', undefined].map((version) => [{ version }, 'invalid-model', 'model.version']),
  [{ format: 'other' }, 'invalid-model', 'not a saved Summand model'],
  [{ kind: 3 }, 'invalid-model', 'model.kind'],
  [{ kind: 'mien' }, 'unknown-plugin', 'kind of model "mien"'],
  [{ kind: 'constructor' }, 'unknown-plugin', '"constructor"'],
])('readModel refuses %j', (change, code, text) =>
  expectRefusal(() => readModel({ ...saved, ...change }, plugins), code, text),
);

test('whatever else goes wrong in reading is a damaged model', () => {
  expectRefusal(() => readModel('null', plugins), 'invalid-model', 'not a saved Summand model');
  expectRefusal(() => readModel('{"format"', plugins), 'invalid-model', 'damaged or incomplete');
  for (const thrown of [new SummandError('invalid-option', 'why\n'), new TypeError('why\n'), 'why\n']) {
    const read = () =>
      readModel(
        saved,
        reading(() => {
          throw thrown;
        }),
      );
    expectRefusal(read, 'invalid-model', 'incomplete: why\\u000a');
    expect(read).toThrow(expect.objectContaining({ cause: thrown }));
  }
});

test.each([
  ['number', 0, Infinity, 'x is not a number'],
  ['number', -1, '1', 'x is not a number'],
  ['string', '', 1, 'x is not a string'],
  ['boolean', false, 0, 'x is not a boolean'],
  ['any', null, undefined, 'x is missing'],
  ['object', { a: 1 }, [], 'x is not an object'],
  ['object', {}, null, 'x is not an object'],
  [{}, {}, 'a', 'x is not an object'],
  [['number'], [], { length: 0 }, 'x is not a list'],
  [[['number']], [[1]], [[1], [2, null]], 'x[1][1] is not a number'],
  [{ a: 'number' }, { a: 1, b: 2 }, {}, 'x.a is not a number'],
  [{ 'a?': 'number' }, {}, { a: null }, 'x.a is not a number'],
  [(value) => value === 1, 1, 2, 'x has a value that it cannot have'],
])('the shape %j takes %j and refuses %j', (shape, good, bad, text) => {
  checkShape(good, shape, 'x');
  expectRefusal(() => checkShape(bad, shape, 'x'), 'invalid-model', text);
});

test.each([
  ['basis', 'bases'],
  ['reader', 'readers'],
  ['reader', 'bases'],
  ['penalty', 'penalties'],
  ['loss', 'losses'],
  ['tuner', 'tuners'],
  ['smoother', 'smoothers'],
])('the registry makes a %s from %s, and the later plugin wins', (method, shelf) => {
  const plugin = (name) => ({ name, [shelf]: { mine: (options, registry) => ({ name, options, registry }) } });
  const registry = new Registry([plugin('first'), plugin('second'), { name: 'empty' }]);
  expect(registry[method]({ name: 'mine', options: { k: 1 } })).toEqual({
    name: 'second',
    options: { k: 1 },
    registry,
  });
  expect(registry[method]({ name: 'mine' }).options).toEqual({});
  const what = method === 'reader' ? 'basis' : method;
  expectRefusal(
    () => registry[method]({ name: 'other' }),
    'unknown-plugin',
    `${what} "other"`,
    'Choose from "mine".',
    'plugin',
  );
});

test('a reader is preferred for predicting, and cannot learn', () => {
  const registry = new Registry([
    { name: 'a', readers: { both: () => 'reader', only: () => 1 }, bases: { both: () => 'basis' } },
  ]);
  expect([registry.reader({ name: 'both' }), registry.basis({ name: 'both' })]).toEqual(['reader', 'basis']);
  expectRefusal(() => registry.basis({ name: 'only' }), 'unknown-plugin');
});

test('a component is described by its name and options alone', () => {
  expect(describeComponent({ name: 'a', learn() {} })).toStrictEqual({ name: 'a' });
  expect(describeComponent({ name: 'a', options: { k: 1, none: undefined } })).toStrictEqual({
    name: 'a',
    options: { k: 1 },
  });
});

test("a reader's own refusal reaches the user as it is", () => {
  const read = () =>
    readModel(
      saved,
      reading((own) => checkShape(own, { size: 'number' }, 'model')),
    );
  expect(read).toThrow(/model\.size/);
  expect(read).not.toThrow(expect.objectContaining({ cause: expect.anything() }));
});

test('an unknown component says which package to install', () => {
  const registry = new Registry([]);
  expectRefusal(
    () => registry.basis({ name: 'wavelet' }),
    'unknown-plugin',
    'Install @summand/wavelets, and pass its waveletsPlugin',
  );
  expectRefusal(
    () => readModel({ ...saved, kind: 'additive' }, []),
    'unknown-plugin',
    '@summand/additive',
    'additivePlugin',
  );
  expectRefusal(() => registry.basis({ name: 'wavelets' }), 'unknown-plugin', 'If it comes from a plugin');
  const own = describeComponent({ name: 'wavelet', package: 'my-waves' });
  expectRefusal(() => registry.basis(own), 'unknown-plugin', 'It comes from "my-waves"', '--plugin');
});
