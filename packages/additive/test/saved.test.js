import { additivePlugin, loadModel } from '@summand/additive';
import { MODEL_FORMAT_VERSION, readModel } from '@summand/kernel';
import { linear, standardReaders } from '@summand/standard';
import { expect, test } from 'vitest';
import { expectClose, expectRefusal, range, vector } from '../../kernel/test/helpers.js';
import { basisOf, locationScale, modelOf, termOf } from './helpers.js';

const table = { x: [0, 1, 2, 3, 4], z: [1, -1, 2, 0, 3], exposure: [1, 0, 0, 2, 5], y: [1, 3, 2, 5, 4] };
const terms = ['x', 'z'].map((name) => termOf(name, linear(), [2], [1], { state: { origin: 0 } }));
const tuning = {
  criterion: 'mine',
  lambdas: [2, 1],
  termCounts: [0, 2],
  index: 1,
  scores: [null, 3],
  heldOut: 'deviance',
};
const model = modelOf(table, { family: 'poisson', offset: 'exposure' }, [0.5], terms, {
  covariance: [vector([4, 1, 0, 1, 5, 2, 0, 2, 6])],
  statistics: { tuning, lambda: 1 },
  notes: ['A note.'],
});

test('a saved model opens from text or an object, and answers as it did', () => {
  const saved = model.toJSON();
  expect(saved).toMatchObject({
    format: 'summand-model',
    version: MODEL_FORMAT_VERSION,
    kind: 'additive',
    covariance: [[4, 1, 5, 0, 2, 6]],
  });
  for (const opened of [
    loadModel(JSON.stringify(model)),
    loadModel(saved),
    readModel(saved, [standardReaders, additivePlugin]),
  ]) {
    const at = { x: [3], z: [1], exposure: [-6] };
    expectClose([opened.predict(at), opened.interval(at).standardError], [Math.exp(0.5), Math.sqrt(4 + 2 + 5)]);
    expect([opened.toJSON(), opened.summary()]).toEqual([saved, model.summary()]);
  }
  saved.intercept[0] = 99;
  expect(model.toJSON().intercept).toEqual([0.5]);
});

test("a stranger's basis and loss need their plugin", () => {
  const basis = basisOf((value) => value ** 3);
  const text = JSON.stringify(
    modelOf(table, { family: locationScale, offset: 'z' }, [1, 2], [termOf('x', basis, [1, 2], [0, 0])]),
  );
  expectRefusal(() => loadModel(text), 'unknown-plugin', '"given"');
  const plugin = { name: 'mine', bases: { given: () => basis }, losses: { 'location-scale': () => locationScale } };
  expectClose(loadModel(text, [plugin]).predict({ x: [2], z: [100] }), [109, 18]);
});

test('a newer format and another kind of model are refused', () => {
  expectRefusal(() => loadModel({ ...model.toJSON(), version: 99 }), 'newer-model', '99');
  expectRefusal(
    () => loadModel({ ...model.toJSON(), kind: 'other' }, [{ name: 'mine', models: { other: () => ({}) } }]),
    'invalid-model',
    'not an additive model',
  );
});

test.each([
  ['inputs.0.quantiles', range(20), 'list of columns'],
  ['inputs.0.type', 'factor', 'list of columns'],
  ['inputs.0.type', 'text', 'inputs[0].type'],
  ['inputs.1.name', 'x', 'list of columns'],
  ['intercept', [1, 2], 'number of intercepts'],
  ['outputs', ['a', 'b'], 'number of intercepts'],
  ['classes', ['a'], 'number of classes'],
  ['offset', 'other', 'offset is not among'],
  ['offsetOutputs', ['0'], 'offsetOutputs[0]'],
  ['terms.1.name', 'x', 'two terms have one name'],
  ['terms.0.columns', [], 'x reads an unknown column'],
  ['terms.0.columns', ['x', 'other'], 'x reads an unknown column'],
  ['terms.0.means', [1, 2], 'number of means'],
  ['terms.0.center', undefined, 'x has no centre'],
  ['terms.0.kind', 'curved', 'terms[0].kind'],
  ['terms.0.state', {}, 'origin'],
  ['terms.0.coefficients', [null], 'coefficients[0]'],
  ['covariance', [range(5)], 'covariance has the wrong size'],
  ['covariance', [range(6), range(6)], 'covariance has the wrong size'],
  ['statistics.tuning.index', 2, 'not on its path'],
  ['statistics.tuning.scores', ['1'], 'scores[0]'],
  ['statistics.testError', { method: 'mine' }, 'testError.deviance'],
  ['loss', {}, 'loss.name'],
])('a model whose %s is %j is refused', (path, value, text) => {
  const saved = model.toJSON();
  const keys = path.split('.');
  keys.slice(0, -1).reduce((part, key) => part[key], saved)[keys.at(-1)] = value;
  expectRefusal(() => loadModel(saved), 'invalid-model', text);
});

test('a term must have a coefficient for each function of its basis', () => {
  const saved = { ...model.toJSON(), covariance: undefined };
  expect(loadModel(saved).hasIntervals).toBe(false);
  saved.terms[1].coefficients.push(1);
  expectRefusal(() => loadModel(saved), 'invalid-model', 'z has the wrong number of coefficients');
});

test('the predictors that take the offset are saved only if some do not', () => {
  const saved = (options) => modelOf(table, { family: locationScale, ...options }, [1, 2], []).toJSON().offsetOutputs;
  expect([saved({ offset: 'z' }), saved({}), model.toJSON().offsetOutputs]).toEqual([[0], undefined, undefined]);
});

test('the covariance of every predictor must be whole', () => {
  const saved = modelOf(table, {}, [1, 2], [], { covariance: [vector([1]), vector([2])] }).toJSON();
  expect(loadModel(saved).hasIntervals).toBe(true);
  expectRefusal(() => loadModel({ ...saved, covariance: [[1], []] }), 'invalid-model', 'covariance has the wrong size');
});
