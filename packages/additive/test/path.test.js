import {
  fitBest,
  fitLinearOrNonlinear,
  fitPath,
  fitTuned,
  lambdaGrid,
  planTerms,
  prepareData,
  sparseMethod,
} from '@summand/additive';
import { createRandom } from '@summand/numerics';
import { gaussian, groupLasso, kFold, linear } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { dot, expectClose, expectRefusal, expectRejection, range, total } from '../../kernel/test/helpers.js';
import { logistic, mean } from './helpers.js';

// The columns are orthonormal, so the lasso shrinks each slope by λ.
const [a, b, c] = [1, 2, 4].map((period) => range(16, (i) => (i & period ? 1 : -1)));
const noise = range(16, (i) => (i & 8 ? 0.5 : -0.5));
const y = range(16, (i) => 10 + a[i] - 3 * b[i] + noise[i]);
const shrunk = (slope, lambda) => Math.sign(slope) * Math.max(0, Math.abs(slope) - lambda);

function jobOf(table = { a, b, c, y }, options = {}, settings = {}) {
  const data = prepareData(table, { target: 'y', ...options });
  return {
    method: 'mine',
    title: 'My model',
    data,
    engine: sparseMethod,
    settings: { terms: planTerms(data, { basis: linear() }), penalty: groupLasso(), tolerance: 1e-12, ...settings },
  };
}

test('the grid falls evenly on a log scale from λ_max', () => {
  expectClose(
    lambdaGrid({})(2),
    range(50, (k) => 2 * 0.01 ** (k / 49)),
  );
  expectClose(lambdaGrid({ lambdaCount: 3, lambdaMinRatio: 0.25 })(8), [8, 4, 2]);
  expectClose(lambdaGrid({ lambdaCount: 3 })(Infinity), [1000, 1, 0.001]);
  expect([lambdaGrid({ lambdaCount: 1 })(8), lambdaGrid({})(0), lambdaGrid({ lambdas: [2, 0, 10] })(1)]).toEqual([
    [8],
    [0],
    [10, 2, 0],
  ]);
  const refused = [
    { lambdas: [] },
    { lambdas: null },
    { lambdas: [-1] },
    { lambdas: [1], lambdaCount: 2 },
    { lambdas: [1], lambdaMinRatio: 0.5 },
    { lambdaCount: 0 },
    { lambdaCount: 1.5 },
    { lambdaMinRatio: 0 },
    { lambdaMinRatio: 1 },
  ];
  for (const options of refused) expectRefusal(() => lambdaGrid(options), 'invalid-option', 'lambda');
});

test('a path on orthonormal columns is soft thresholding', async () => {
  const progress = [];
  const job = { ...jobOf({ a, b, c, y, copy: a }), details: { k: 1 }, notes: ['A note.'] };
  const path = await fitPath(job, { lambdaCount: 3, lambdaMinRatio: 0.25, onProgress: (step) => progress.push(step) });
  const lambdas = [3, 1.5, 0.75];
  expectClose(path.lambdas, lambdas, 1e-8);
  expect(path).toMatchObject({
    selected: [[], ['b'], ['a', 'b']],
    degreesOfFreedom: [0, 1, 2],
    family: 'gaussian',
    converged: true,
    warnings: [expect.stringContaining('"copy" repeats')],
  });
  expectClose(
    [path.deviances, path.nullDeviance, path.gaps],
    [lambdas.map((lambda) => 16 * (Math.min(1, lambda) ** 2 + lambda ** 2 + 0.25)), 164, 0, 0, 0],
    1e-8,
  );
  expect(path.importance().map(({ term }) => term)).toEqual(['b', 'a']);
  expectClose(
    path.importance().map(({ values }) => values),
    [3, 1].map((slope) => lambdas.map((lambda) => shrunk(slope, lambda))),
    1e-8,
  );
  const model = path.model(2);
  expectClose(model.predict({ a: [2], b: [1] }), 10 + 2 * 0.25 - 2.25, 1e-8);
  expect(model).toMatchObject({
    details: { k: 1 },
    warnings: path.warnings,
    statistics: { candidateCount: 3, lambda: path.lambdas[2] },
  });
  expect(model.summary()).toMatch(/A note\.\n\nWarning: Left out as duplicates.*$/);
  expect(progress).toEqual(range(4, (k) => ({ stage: 'path', fraction: k / 3 })));
  for (const index of [-1, 0.5, 3]) expectRefusal(() => path.model(index), 'invalid-option', 'position on the path');
});

test('a Poisson fit with weights and an offset meets the conditions of the lasso', async () => {
  const table = { x: range(16, Math.sin), exposure: range(16, Math.cos), y: range(16, (i) => (i * i) % 7) };
  const weights = range(16, (i) => (1 + (i % 2)) / 24);
  const model = await fitBest([jobOf(table, { family: 'poisson', offset: 'exposure', weights })], kFold(), {
    lambda: 0.01,
  });
  const residuals = model.predict(table).map((value, i) => weights[i] * (table.y[i] - value));
  const spread = Math.sqrt(
    dot(
      weights,
      table.x.map((value) => value * value),
    ) -
      dot(weights, table.x) ** 2,
  );
  const [from, to] = model.effect('x', { size: 2 }).estimate;
  expectClose([total(residuals), dot(table.x, residuals) / spread], [0, 0.01 * Math.sign(to - from)], 1e-7);
});

test('cross-validation scores what a lasso on the other rows predicts', async () => {
  const x = range(12, Math.sin);
  const target = range(12, (i) => 2 * x[i] + Math.cos(5 * i));
  const folds = range(12, (i) => i % 3);
  function heldOutError(fold, lambda) {
    const [u, v] = [x, target].map((values) => values.filter((_, i) => folds[i] !== fold));
    const centred = u.map((value) => value - mean(u));
    const spread = Math.sqrt(dot(centred, centred) / 8);
    const slope = shrunk(dot(centred, v) / 8 / spread, lambda) / spread;
    return mean(range(4, (k) => (target[3 * k + fold] - mean(v) - slope * (x[3 * k + fold] - mean(u))) ** 2));
  }
  const lambdas = [5, 0.5, 0.05];
  const scores = lambdas.map((lambda) => mean(range(3, (fold) => heldOutError(fold, lambda))));
  const { statistics } = await fitTuned(jobOf({ x, y: target }), kFold({ folds }), { lambdas });
  expectClose(statistics.tuning.scores, scores, 1e-8);
  expect(statistics).toMatchObject({
    lambda: lambdas[scores.indexOf(Math.min(...scores))],
    tuning: { lambdas, termCounts: [0, 1, 1], heldOut: 'deviance' },
  });
});

test('a path ends where the classes are separated, unless its λ were given', async () => {
  const job = jobOf({ a, y: a });
  // At λ the likelier class has probability 1 − λ, and λ_max is ½.
  const lambdas = range(10, (k) => 0.5 * 0.25 ** k);
  const count = 1 + lambdas.findIndex((lambda) => -Math.log(1 - lambda) < 0.01 * Math.LN2);
  const path = await fitPath(job, { lambdaCount: 10, lambdaMinRatio: 0.25 ** 9 });
  expect(path.warnings).toEqual([expect.stringContaining(`ends after ${count} of 10`)]);
  expectClose(
    path
      .model(1)
      .predict({ a: [1] }, { scale: 'link' })
      .map(logistic),
    1 - lambdas[1],
    1e-7,
  );
  expect([path.model(1).warnings, path.model(count - 1).warnings]).toEqual([
    [],
    [expect.stringContaining('all but separated')],
  ]);
  expect((await fitPath(job, { lambdas })).lambdas).toEqual(lambdas);
  const { points } = await sparseMethod.run(job, { lambdas });
  expect(points.map(({ lambda }) => lambda)).toEqual(lambdas.map((_, k) => lambdas[Math.min(k, count - 1)]));
});

test('a loss learns its parameter from the best fit on a short path', async () => {
  const family = {
    ...gaussian(),
    learn: ({ eta, degreesOfFreedom }) => ({ ...gaussian(), options: { first: eta[0], degreesOfFreedom } }),
  };
  const job = { ...jobOf({ a, b, c, y }, { family }), firstGrid: { lambdas: [4, 2, 0.25] } };
  const models = [
    (await fitPath(job, { lambdas: [9] })).model(0),
    await fitTuned(job, kFold(), { lambdas: [9] }),
    await fitBest([job], kFold(), { lambdas: [9, 8] }),
  ];
  for (const { loss } of models)
    expectClose([loss.options.first, loss.options.degreesOfFreedom], [10 - 0.75 + 2.75, 3], 1e-8);
});

test('a signal stops a path, and a seed must be whole', async () => {
  await expectRejection(fitPath(jobOf(), { signal: AbortSignal.abort() }), 'aborted');
  await expectRejection(fitPath(jobOf(), { seed: 0.5 }), 'invalid-option', 'seed');
});

describe('zero, linear or nonlinear', () => {
  const random = createRandom(1);
  const [line, curve, idle] = range(3, () => range(100, () => random.uniform()));
  const truth = range(100, (i) => 3 * line[i] + 12 * (curve[i] - 0.5) ** 2);
  const data = prepareData(
    { line, curve, idle, y: truth.map((value) => value + 0.2 * random.normal()) },
    { target: 'y' },
  );

  test('is told apart, by the extended BIC of Lian, Liang and Ruppert', async () => {
    const model = await fitLinearOrNonlinear(data);
    expect(Object.fromEntries(model.terms.map(({ name, kind }) => [name, kind]))).toEqual({
      line: 'linear',
      curve: 'nonlinear',
    });
    const { scores, index, lambdas, criterion } = model.statistics.tuning;
    const squares = mean(model.predict(data.table).map((value, i) => (value - data.response.values[i]) ** 2));
    expectClose(
      scores[index],
      Math.log(squares) + Math.log(100 / 6) / (100 / 6) + Math.log(100) / 100 + (7 * Math.log(3)) / 100,
      1e-8,
    );
    expectClose([lambdas.length, lambdas[39] / lambdas[0], Math.min(...scores)], [40, 1e-5, scores[index]]);
    expect([model.method, criterion, model.statistics.candidateCount]).toEqual(['partially-linear', 'extended BIC', 3]);
  });

  test('leaves only lines at a large ratio, and only curves at none', async () => {
    const kinds = async (ratio) =>
      new Set((await fitLinearOrNonlinear(data, { ratio, lambda: 1e-3 })).terms.map(({ kind }) => kind));
    expect([await kinds(1e6), await kinds(0)]).toEqual([new Set(['linear']), new Set(['nonlinear'])]);
  });

  test('refuses bad options, and many classes', async () => {
    for (const options of [{ df: 2 }, { ratio: -1 }])
      await expectRejection(fitLinearOrNonlinear(data, options), 'invalid-option', Object.keys(options)[0]);
    await expectRejection(
      fitLinearOrNonlinear(prepareData({ line, y: range(100, (i) => 'abc'[i % 3]) }, { target: 'y' })),
      'incompatible',
      '"multinomial" has several',
    );
  });
});
