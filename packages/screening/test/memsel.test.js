import { toTable } from '@summand/kernel';
import { createRandom, dot } from '@summand/numerics';
import { gramOfColumns } from '@summand/numerics/internal';
import { expect, test } from 'vitest';
import { leastSquaresOn } from '../src/design.js';
import { leastSquares, loadModel, mekro, memsel, messo, regressionForest, skda } from '../src/index.js';
import { encode, learnCoding } from '../src/memsel/coding.js';
import { contaminatedLoss } from '../src/memsel/contaminate.js';
import { kernelObjective } from '../src/memsel/kernel.js';
import { linearFit } from '../src/memsel/linear.js';
import { standardised } from '../src/screen/columns.js';
import { near, simulate, total } from './helpers.js';

const data = simulate(60, 4, (x, e) => 2 * x[0] - x[2] + 0.7 * e);
data.x2 = data.x2.map((value, i) => value + 0.5 * data.x1[i]);
const [y, ...x] = ['y', 'x1', 'x2', 'x3', 'x4'].map((name) => standardised(Float64Array.from(data[name])));
const moments = {
  covariance: gramOfColumns(x, 60),
  owners: [0, 1, 2, 3],
  c: Float64Array.from(x, (column) => dot(column, y) / 60),
};
const problemFor = (objective, power) => ({
  ...moments,
  power,
  ols: objective === 'diagonal' ? leastSquaresOn(x)(y) : undefined,
});
const lambda = Float64Array.of(1.2, 0.3, 0.8, 0.5);

function expectGradient(evaluate) {
  const gradient = new Float64Array(4);
  evaluate(lambda, gradient);
  const at = (j, step) => evaluate(lambda.with(j, lambda[j] + step), new Float64Array(4));
  expect([...gradient]).toEqual(
    near(
      lambda.map((_, j) => (at(j, 1e-5) - at(j, -1e-5)) / 2e-5),
      6,
    ),
  );
}

test.each(['variance', 'conditional', 'likelihood', 'calibration', 'diagonal'])(
  'the linear objective %s',
  async (objective) => {
    for (const power of [1, 2]) {
      expectGradient((at, gradient) => linearFit(problemFor(objective, power), objective, at, gradient).value);
      const { selected, statistics } = await messo(data, { target: 'y', objective, power });
      expect([selected.slice(0, 2), statistics.converged]).toEqual([['x1', 'x3'], true]);
    }
  },
);

test('the kernel gradients match differences, with a factor', () => {
  const { columns } = toTable({ x1: data.x1, x2: data.x2, x3: data.x3, kind: data.x4.map((_, i) => 'abc'[i % 3]) });
  const codings = columns.map((column) => learnCoding(column, 1));
  const common = { codings, x: columns.map((column, j) => encode(codings[j], column)) };
  expectGradient(kernelObjective({ ...common, y }).evaluate);
  expectGradient(
    kernelObjective({ ...common, y: y.map((value) => (value > 0) + (value > 1)), masses: [1, 2, 5] }).evaluate,
  );
});

test('with the power 1, messo meets the optimality conditions of the lasso', async () => {
  const model = await messo(
    { ...Object.fromEntries(x.map((column, j) => [`x${j + 1}`, column])), y },
    { target: 'y', tau: 6 },
  );
  const residuals = model
    .predict(Object.fromEntries(x.map((column, j) => [`x${j + 1}`, column])))
    .map((fit, i) => y[i] - fit);
  const alpha = total(model.terms.map(({ importance }) => importance)) / 6;
  expect(model.selected).toEqual(['x1', 'x3']);
  const pulls = x.map((column) => Math.abs(dot(column, residuals)) / 60);
  expect([pulls[0], pulls[2]]).toEqual(near([alpha, alpha], 7));
  expect(Math.max(pulls[1], pulls[3])).toBeLessThan(alpha);
});

test.each([
  ['WW', 'variance'],
  ['WX', 'calibration'],
  ['XM', 'calibration'],
  ['XD', 'diagonal'],
])('%s around least squares is the closed form %s', (variant, objective) => {
  const loss = contaminatedLoss(leastSquares(), { x, y, variant, copies: 2 });
  for (const at of [lambda, lambda.with(1, 0)])
    expect(loss(at)).toBeCloseTo(linearFit(problemFor(objective, 1), objective, at, new Float64Array(4)).value, 10);
});

test('the training-fit correction gives the error of the lasso', async () => {
  const options = { target: 'y', tau: 6, power: 1 };
  const wrapped = await memsel(data, { ...options, learner: leastSquares(), variant: 'WW', gridSize: 40 });
  const { deviance, nullDeviance } = (await messo(data, options)).statistics;
  expect(2 * wrapped.details.path[0].score).toBeCloseTo(deviance / nullDeviance, 3);
});

test('mekro is Nadaraya-Watson at its λ, and finds an interaction with a factor', async () => {
  const table = simulate(100, 5, (row, e) => row[0] * Math.sign(row[1]) + 0.2 * e);
  table.x2 = table.x2.map((value) => (value > 0 ? 'up' : 'down'));
  const model = loadModel(JSON.stringify(await mekro(table, { target: 'y' })));
  expect(model.selected.toSorted()).toEqual(['x1', 'x2']);
  const [a, b] = ['x1', 'x2'].map((name) => model.terms.find((term) => term.name === name).lambda);
  const mean = total(table.x1) / 100;
  const variance = total(table.x1.map((value) => (value - mean) ** 2)) / 99;
  const up = table.x2.filter((label) => label === 'up').length / 100;
  const weights = table.x1.map((value, i) =>
    Math.exp(-0.5 * ((a * a * (value - 0.3) ** 2) / variance + (b * b * (table.x2[i] !== 'up')) / (up * (1 - up)))),
  );
  const predictions = model.predict({ x1: [0.3, 1e6, null], x2: ['up', 'up', 'new'] });
  expect(predictions[0]).toBeCloseTo(total(weights.map((weight, i) => weight * table.y[i])) / total(weights), 10);
  expect(predictions.every(Number.isFinite)).toBe(true);
});

test('skda separates three rings, and on two classes is kernel regression', async () => {
  const rings = simulate(
    120,
    4,
    (row) => ['in', 'mid', 'out'][(Math.hypot(row[0], row[1]) > 0.9) + (Math.hypot(row[0], row[1]) > 1.5)],
  );
  const model = loadModel(JSON.stringify(await skda(rings, { target: 'y', folds: 3 })));
  expect(model.selected.toSorted()).toEqual(['x1', 'x2']);
  expect([...model.predict({ x1: [0, 2], x2: [0, 2] })]).toEqual([0, 2]);
  const two = { x1: data.x1, y: data.y.map((value) => Number(value > 1)) };
  const [p, q] = await Promise.all(
    [skda, mekro].map(async (fit) => (await fit(two, { target: 'y', tau: 2 })).predict(two)),
  );
  expect([...p]).toEqual(near(q));
});

test('a forest learns a step exactly away from its edge', () => {
  const forest = regressionForest({ trees: 20, nodeSize: 1 });
  const predict = forest.predictor(
    forest.train(
      [x[0]],
      x[0].map((value) => Number(value > 0)),
      createRandom(1),
    ),
    1,
  );
  expect([...predict([Float64Array.of(-3, -1, 1, 2, 3)])]).toEqual([0, 0, 1, 1, 1]);
});

test('forest MEMSEL selects, saves, and refuses a damaged file', async () => {
  const table = simulate(100, 6, (row, e) => 2 * Math.abs(row[0]) + row[3] + 0.2 * e);
  const model = await memsel(table, { target: 'y', learner: regressionForest({ trees: 50 }) });
  expect(model.selected.toSorted()).toEqual(['x1', 'x4']);
  const saved = model.toJSON();
  expect(loadModel(saved).predict(table)).toEqual(model.predict(table));
  expect(() => loadModel({ ...saved, lambdas: [] })).toThrow(/damaged/);
  saved.state.learned.children[2] = 1;
  expect(() => loadModel(saved)).toThrow(/broken branch/);
});
