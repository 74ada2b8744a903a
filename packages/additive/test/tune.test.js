import { fitBest, fitPath, fitTuned, pathMethod, prepareData } from '@summand/additive';
import { createRandom } from '@summand/numerics';
import { expect, test, vi } from 'vitest';
import { expectClose, expectRejection, range, total, vector } from '../../kernel/test/helpers.js';

const y = [1, 2, 3, 4, 5, 9];

/** A method whose fit at λ is the constant λ, and whose λ_max is the total of the target. */
const engine = pathMethod('constant', async ({ response }, { fitter, convergesAbove = 0 }) => ({
  lambdaMax: total(response.values),
  nullDeviance: 100,
  candidateCount: 4,
  warnings: [],
  fit: (lambda) => ({
    lambda,
    intercept: vector([lambda]),
    terms: [],
    deviance: lambda,
    degreesOfFreedom: 0,
    termCount: 0,
    converged: lambda > convergesAbove,
    gap: 0,
  }),
  ...fitter,
}));
const data = prepareData({ x: range(7), y: [null, ...y] }, { target: 'y' });
const jobOf = (settings = {}, more) => ({ method: 'mine', title: 'My model', data, engine, settings, ...more });
const tunerOf = (choose) => ({ name: 'mine', choose });
const lambdas = [8, 4, 2];

/** Takes the lowest of the scores that the function gives to each position. */
const scoring = (scoreAt) =>
  tunerOf(({ points }) => {
    const scores = points.map((point, k) => scoreAt(k, point));
    return { index: scores.indexOf(Math.min(...scores)), scores };
  });

async function contextOf(job, options) {
  const choose = vi.fn(() => ({ index: 0 }));
  await fitTuned(job, tunerOf(choose), { lambdas, ...options });
  return choose.mock.calls[0][0];
}

test('a tuner sees the path, and may refit it on other rows or another response', async () => {
  const progress = [];
  const context = await contextOf(jobOf(), { seed: 5, onProgress: (step) => progress.push(step) });
  expect(context.points).toEqual(
    lambdas.map((lambda) => ({ lambda, deviance: lambda, degreesOfFreedom: 0, termCount: 0 })),
  );
  expect(context).toMatchObject({ candidateCount: 4, sourceRowCount: 7, sourceRows: Int32Array.of(1, 2, 3, 4, 5, 6) });
  expect([context.predictor(1), context.random.uniform()]).toEqual([vector(y.map(() => 4)), createRandom(5).uniform()]);
  const [fold, simulated] = await context.refit([
    { rows: Int32Array.of(0, 1, 2, 3), testRows: Int32Array.of(4, 5), keepPredictors: true },
    { response: vector(y.map(() => 7)), lambdas: [] },
  ]);
  expect(fold).toEqual({
    lambdaMax: 10,
    points: context.points,
    scores: lambdas.map((lambda) => ({
      deviance: ((5 - lambda) ** 2 + (9 - lambda) ** 2) / 2,
      predictor: vector([lambda, lambda]),
    })),
  });
  expect(simulated).toEqual({ lambdaMax: 42, points: [], scores: [] });
  expect(progress.slice(-3)).toEqual([0, 0.5, 1].map((fraction) => ({ stage: 'tuning', fraction })));
});

test('relative refits use equal shares of their own λ_max', async () => {
  const [{ points }] = await (await contextOf(jobOf({}, { relative: true }))).refit([{ rows: Int32Array.of(0, 1, 2) }]);
  expectClose(
    points.map(({ lambda }) => lambda),
    lambdas.map((lambda) => (lambda * 6) / 24),
  );
});

test("the model is the tuner's choice, on the grid or off it", async () => {
  const tuned = (choice, settings) =>
    fitTuned(
      jobOf(settings),
      tunerOf(() => choice),
      { lambdas },
    );
  const onGrid = await tuned({ index: 1, scores: [Infinity, 1, 2], standardErrors: [NaN, 3, 4], warnings: ['Mind.'] });
  expect(onGrid).toMatchObject({ intercept: [4], warnings: [...data.warnings, 'Mind.'] });
  expect(onGrid.statistics.tuning).toEqual({
    criterion: 'mine',
    lambdas,
    termCounts: [0, 0, 0],
    index: 1,
    scores: [null, 1, 2],
    standardErrors: [null, 3, 4],
  });
  expect(await tuned({ index: 2, lambda: 3 })).toMatchObject({
    intercept: [3],
    warnings: data.warnings,
    statistics: { tuning: { index: undefined } },
  });
  expect((await tuned({ index: 2 })).warnings.at(-1)).toContain('the least that was tried');
  const fitter = {
    finish: async (fit) => ({ ...fit, intercept: vector([-1]) }),
    describe: ({ lambda }) => ({ details: { lambda } }),
    warnings: ['Own.'],
  };
  expect(await tuned({ index: 0 }, { fitter })).toMatchObject({
    intercept: [-1],
    details: { lambda: 8 },
    warnings: [...data.warnings, 'Own.'],
  });
  for (const choice of [undefined, { index: -1 }, { index: 3 }, { index: 0.5 }])
    await expectRejection(tuned(choice), 'incompatible', '"mine" chose no position on a path of 3');
});

test('a tuner that cannot work is refused before any computing', async () => {
  const job = jobOf({}, { engine: { open: vi.fn() } });
  for (const tuner of [null, { name: 'idle' }])
    await expectRejection(fitTuned(job, tuner, {}), 'incompatible', 'choose method');
  await expect(
    fitTuned(
      job,
      {
        ...tunerOf(vi.fn()),
        check: ({ name }) => {
          throw new Error(name);
        },
      },
      {},
    ),
  ).rejects.toThrow('gaussian');
  expect(job.engine.open).not.toHaveBeenCalled();
});

test.each([
  ['a best score inside it', scoring((k) => Math.abs(k - 26)), {}, 30],
  ['a best score near its end', scoring((k) => Math.abs(k - 27)), {}, 50],
  ['a score that keeps falling', scoring((k) => 100 - k), {}, 90],
  ['a score that has levelled off', scoring((k) => 1 + 0.5 ** k), {}, 30],
  ['a large score that falls by little', scoring((k) => 1e6 - Math.min(k, 35)), {}, 50],
  [
    'a cautious choice short of a falling score',
    tunerOf(({ points }) => ({ index: 0, scores: points.map((_, k) => Math.abs(k - 40)) })),
    {},
    50,
  ],
  ['a choice near its end with no scores', tunerOf(() => ({ index: 27 })), {}, 50],
  ['a λ of the tuner’s own', tunerOf(() => ({ index: 29, lambda: 1 })), {}, 30],
  ['a last fit that did not converge', scoring((k) => 100 - k), { convergesAbove: 1 }, 30],
  ['a large table, in shorter stretches', scoring((k) => Math.abs(k - 27)), { fitter: { candidateCount: 40_000 } }, 37],
  ['a large table and a falling score', scoring((k) => 100 - k), { fitter: { candidateCount: 40_000 } }, 93],
])('the default grid goes on while that pays: %s', async (_, tuner, settings, count) => {
  const { statistics, warnings } = await fitTuned(jobOf(settings), tuner, {});
  expectClose(
    statistics.tuning.lambdas,
    range(count, (k) => 24 * 0.03 ** (k / 29)),
  );
  expect(warnings.join()).not.toContain('least that was tried');
});

test("a user's grid is never extended", async () => {
  const count = async (options) =>
    (
      await fitTuned(
        jobOf(),
        scoring((k) => 100 - k),
        options,
      )
    ).statistics.tuning?.lambdas.length;
  expect([
    await count({ lambdaCount: 9 }),
    await count({ lambdaMinRatio: 0.5 }),
    await count({ lambdaCount: 1 }),
  ]).toEqual([9, 50, undefined]);
});

test('fits that did not converge are counted', async () => {
  const path = await fitPath(jobOf({ convergesAbove: 5 }), { lambdas });
  expect(path).toMatchObject({
    converged: false,
    warnings: [...data.warnings, expect.stringContaining('2 fits on the path did not converge')],
  });
  expect([path.model(0).warnings, path.model(1).warnings]).toEqual([
    data.warnings,
    [...data.warnings, expect.stringContaining('did not converge')],
  ]);
});

test('of several paths, the first to reach the lowest score wins', async () => {
  const jobs = [9, 5, 5, 7].map((lambdaMax, k) => jobOf({ fitter: { lambdaMax } }, { details: { ratio: k } }));
  const tuner = scoring((k, { lambda }) => (k === 0 ? Infinity : lambda));
  const fractions = [];
  const best = await fitBest(jobs, undefined, {
    tuner,
    lambdaCount: 2,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expect([best.details, [...new Set(fractions)]]).toEqual([{ ratio: 1 }, range(9, (k) => k / 8)]);
  const silent = tunerOf(() => ({ index: 1 }));
  expect((await fitBest([jobs[0]], silent, { lambdas })).intercept).toEqual([4]);
  await expectRejection(fitBest(jobs, silent, {}), 'incompatible', 'gives no scores');
  await expectRejection(fitBest([], tuner, {}), 'invalid-option', 'is empty');
  for (const options of [{ lambda: 1 }, { lambdas: [1] }, { lambdaCount: 1 }])
    await expectRejection(fitBest(jobs, tuner, options), 'invalid-option', 'one value of ratio');
  for (const options of [{ tuner }, { lambdas }])
    await expectRejection(
      fitBest([jobs[0]], tuner, { lambda: 1, ...options }),
      'invalid-option',
      `lambda or ${Object.keys(options)[0]}, not both`,
    );
});

test('a loss whose deviance is negative does not learn from a denser fit that gains next to nothing', async () => {
  const fit = (lambda) => ({
    lambda,
    intercept: vector([lambda]),
    terms: [],
    deviance: lambda / 100 - 100,
    degreesOfFreedom: lambda < 8 ? 2 : 0,
  });
  const learn = vi.fn(() => data.loss);
  await fitPath(
    jobOf({ fitter: { fit } }, { data: { ...data, loss: { ...data.loss, learn } }, firstGrid: { lambdas } }),
    { lambdas },
  );
  expect(learn.mock.calls[0][0]).toMatchObject({ eta: vector(y.map(() => 8)), degreesOfFreedom: 1 });
});

test('the refits that a tuner plans start before the path, and are used only if it then asks for them', async () => {
  const fold = (test) => ({ rows: Int32Array.from(range(6).filter((i) => i !== test)), testRows: Int32Array.of(test) });
  for (const asked of [0, 1]) {
    const events = [];
    const executor = {
      map(task, shared, inputs) {
        events.push(`fold ${inputs[0].testRows[0]}`);
        return Promise.all(inputs.map((input) => task.run(shared, input)));
      },
    };
    const choose = async ({ refit }) => {
      expect((await refit([fold(asked)]))[0].lambdaMax).toBe(total(y) - y[asked]);
      events.push('chosen');
      return { index: 0 };
    };
    const onProgress = ({ stage, fraction }) => stage === 'path' && fraction === 1 && events.push('path');
    await fitTuned(jobOf(), { ...tunerOf(choose), plan: () => [fold(0)] }, { lambdas, executor, onProgress });
    expect(events.slice(0, events.indexOf('chosen'))).toEqual(['fold 0', 'path', ...(asked ? ['fold 1'] : [])]);
  }
});
