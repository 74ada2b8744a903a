import { toTable } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { aic, bic, binomial, cp, ebic, gaussian, gcv, holdOut, kFold, multinomial, poisson } from '@summand/standard';
import { dealFolds, dealHoldOut } from '@summand/standard/internal';
import { expect, test } from 'vitest';
import { expectClose, expectRefusal, expectRejection, range, total, vector } from '../../kernel/test/helpers.js';

const { log, sqrt } = Math;
const points = [
  [100, 0, 0],
  [40, 2, 1],
  [30, 5, 2],
  [1, 19, 3],
  [0.5, 20, 4],
].map(([deviance, degreesOfFreedom, termCount], k) => ({ lambda: 1 / (k + 1), deviance, degreesOfFreedom, termCount }));

/** A path whose held-out deviances are `scoresOf(test rows, fold)`. It keeps the requests that it gets. */
function contextOf(
  n,
  {
    y = range(n, (i) => i + 1),
    weights = y.map(() => 1),
    classes,
    columns,
    scoresOf = () => [5, 4, 1, 2, 3],
    ...more
  } = {},
) {
  const requests = [];
  return {
    points,
    table: toTable({ y, ...columns }),
    response: { name: 'y', values: vector(y), weights: vector(weights), classes },
    loss: classes ? binomial() : gaussian(),
    candidateCount: 6,
    sourceRows: Int32Array.from(range(n)),
    sourceRowCount: n,
    random: createRandom(1),
    requests,
    async refit(asked) {
      requests.push(...asked);
      return asked.map(({ testRows }, k) => ({
        lambdaMax: 1,
        points,
        scores: scoresOf([...testRows], k).map((deviance) => ({ deviance, errorRate: 1 / (1 + deviance) })),
      }));
    },
    ...more,
  };
}

/** The test rows of each refit, which must train on all the other rows. */
async function heldOut(tuner, n, settings) {
  const context = contextOf(n, settings);
  await tuner.choose(context);
  for (const { rows, testRows } of context.requests)
    expect([...rows, ...testRows].sort((a, b) => a - b).join()).toBe(range(n).join());
  return context.requests.map(({ testRows }) => [...testRows]);
}

const misfit = ({ deviance, degreesOfFreedom }) => (degreesOfFreedom >= 19 ? Infinity : 20 * log(deviance / 20));
test.each([
  ['GCV', gcv(), gaussian(), (p) => (20 * p.deviance) / (20 - p.degreesOfFreedom) ** 2],
  ['Cp', cp({ variance: 3 }), poisson(), (p) => (p.deviance + 6 * p.degreesOfFreedom) / 20],
  ['Cp', cp(), poisson(), (p) => (p.deviance + 2 * p.degreesOfFreedom) / 20],
  // Cross-validation picks the third point, which leaves 20 − 5 − 1 degrees of freedom.
  ['Cp', cp(), gaussian(), (p) => (p.deviance + 2 * (30 / 14) * p.degreesOfFreedom) / 20],
  ['AIC', aic(), gaussian(), (p) => misfit(p) + 2 * p.degreesOfFreedom],
  ['AIC', aic(), { ...poisson(), dispersion: 2 }, (p) => p.deviance / 2 + 2 * p.degreesOfFreedom],
  ['BIC', bic(), gaussian(), (p) => misfit(p) + log(20) * p.degreesOfFreedom],
  ['EBIC', ebic(), poisson(), (p) => p.deviance + log(20) * p.degreesOfFreedom + log([1, 6, 15, 20, 15][p.termCount])],
  [
    'EBIC',
    ebic({ gamma: 1 }),
    poisson(),
    (p) => p.deviance + log(20) * p.degreesOfFreedom + 2 * log([1, 6, 15, 20, 15][p.termCount]),
  ],
])('%s has the scores of its formula, case %#', async (criterion, tuner, loss, formula) => {
  const scores = points.map(formula);
  const choice = await tuner.choose(contextOf(20, { loss }));
  expectClose(choice.scores, scores);
  expect(choice).toMatchObject({ criterion, index: scores.indexOf(Math.min(...scores)) });
});

test('Cp takes its variance from the nearest fit that leaves a degree of freedom', async () => {
  const { scores } = await cp().choose(contextOf(20, { scoresOf: () => [5, 4, 3, 2, 1] }));
  expectClose(scores[1], (40 + 4 * (30 / 14)) / 20);
});

test('k-fold gives the mean of the folds and its standard error, sd/√K', async () => {
  const byFold = [
    [9, 5, 1, 4, NaN],
    [9, 5, 2, 4, 1],
    [9, 3, 3, 4, 1],
    [9, 3, 10, 5, 1],
  ];
  const choice = await kFold({ folds: 4 }).choose(contextOf(8, { scoresOf: (_, k) => byFold[k] }));
  expectClose(choice.scores, [9, 4, 4, 4.25, Infinity]);
  expectClose(choice.standardErrors, [0, sqrt(4 / 3) / 2, sqrt(50 / 3) / 2, 0.5 / 2, Infinity]);
  expect(choice).toMatchObject({ index: 1, heldOut: 'deviance', criterion: '4-fold cross-validation' });
});

test('k-fold weighs each fold by its rows', async () => {
  const context = contextOf(4, {
    weights: [1, 2, 1, 4],
    scoresOf: (rows) => range(5, () => (rows.includes(0) ? 8 : 4)),
  });
  const { scores, standardErrors } = await kFold({ folds: ['a', 'b', 'a', 'b'] }).choose(context);
  expectClose([scores[0], standardErrors[0]], [(2 * 8 + 6 * 4) / 8, sqrt((2 * 9 + 6 * 1) / 8)]);
});

test('the one-standard-error rule takes the sparsest fit within reach of the best', async () => {
  const scoresOf = (_, k) => [9, 3.1, 2.9, [1, 3][k], 2.5];
  const choose = (options) =>
    kFold({ folds: 2, ...options }).choose(contextOf(6, { scoresOf, classes: ['a', 'b'], y: [0, 1, 0, 1, 0, 1] }));
  expect((await choose()).index).toBe(3);
  expect(await choose({ rule: 'one-standard-error' })).toMatchObject({
    index: 2,
    criterion: expect.stringContaining('one-standard-error'),
  });
  expect(await choose({ measure: 'error-rate' })).toMatchObject({ index: 0, heldOut: 'error-rate' });
});

test('random folds are even, hold each row once, and follow the seed', async () => {
  const folds = await heldOut(kFold(), 23);
  expect(folds.map(({ length }) => length).sort()).toEqual([2, 2, 2, 2, 2, 2, 2, 3, 3, 3]);
  expect(new Set(folds.flat()).size).toBe(23);
  expect(await heldOut(kFold(), 23)).toEqual(folds);
  expect(await heldOut(kFold(), 23, { random: createRandom(2) })).not.toEqual(folds);
  const counts = await Promise.all([6, 10_000, 10_001].map(async (n) => (await heldOut(kFold(), n)).length));
  expect(counts).toEqual([6, 10, 5]);
});

test('classes and rare counts are spread over the folds', async () => {
  const rare = range(60, (i) => Number(i % 6 === 0));
  const perFold = async (options, y, more) =>
    (await heldOut(kFold(options), 60, { y, ...more })).map((rows) => total(rows.map((row) => rare[row])));
  const common = rare.map((y) => 1 - y);
  const ones = range(10, () => 1);
  expect(await perFold({}, rare)).toEqual(ones);
  expect(await perFold({}, common, { classes: ['a', 'b'] })).toEqual(ones);
  expect(await perFold({ stratify: true }, common)).toEqual(ones);
  expect(await perFold({}, common)).not.toEqual(ones);
  expect(await perFold({ stratify: false }, rare)).not.toEqual(ones);
});

test('groups stay whole, in folds as even as they allow', async () => {
  const tuner = kFold({ groups: 'g', folds: 2 });
  expect(await heldOut(tuner, 8, { columns: { g: [...'bacadaac'] } })).toEqual([
    [1, 3, 5, 6],
    [0, 2, 4, 7],
  ]);
  expect([
    tuner.columns,
    kFold({ folds: 'f' }).columns,
    kFold().columns,
    holdOut({ test: 't' }).columns,
    holdOut().columns,
  ]).toEqual([['g'], ['f'], [], ['t'], []]);
});

test("given labels follow the user's rows, also where some were dropped", async () => {
  const dropped = { sourceRows: Int32Array.of(0, 2, 3, 5), sourceRowCount: 6 };
  expect(await heldOut(kFold({ folds: Int8Array.of(1, 9, 2, 1, 9, 2) }), 4, dropped)).toEqual([
    [0, 2],
    [1, 3],
  ]);
  expect(await heldOut(holdOut({ test: [0, 1, 'TRUE', false, 1, 1] }), 4, dropped)).toEqual([[1, 3]]);
  await expectRejection(
    heldOut(kFold({ folds: [1, 2, 1, 2] }), 4, dropped),
    'invalid-option',
    'has 4 values',
    '6 rows',
  );
  await expectRejection(
    heldOut(kFold({ folds: [1, 2, 1, null, 1, 2] }), 4, dropped),
    'invalid-data',
    'folds has no value in row 4',
  );
  await expectRejection(
    heldOut(kFold({ groups: 'g' }), 4, { ...dropped, columns: { g: [1, NaN, 2, 2] } }),
    'invalid-data',
    '"g" has no value in row 3',
  );
});

test('a hold-out takes its share, and scores classes by their error rate', async () => {
  expect((await heldOut(holdOut(), 40))[0]).toHaveLength(10);
  expect((await heldOut(holdOut({ fraction: 0.1 }), 40))[0]).toHaveLength(4);
  expect(await holdOut().choose(contextOf(8))).toMatchObject({
    index: 2,
    scores: [5, 4, 1, 2, 3],
    heldOut: 'deviance',
    criterion: 'hold-out of 2 rows',
  });
  const twoClasses = () => contextOf(8, { classes: ['a', 'b'], y: range(8, (i) => i % 2) });
  expect(await holdOut().choose(twoClasses())).toMatchObject({ index: 0, heldOut: 'error-rate' });
  expect(await holdOut({ measure: 'deviance' }).choose(twoClasses())).toMatchObject({ index: 2 });
});

test('what cannot be split or scored is refused', async () => {
  await expectRejection(heldOut(kFold({ folds: 5 }), 4), 'too-few-rows', '5 folds', '5 rows', 'has 4');
  await expectRejection(heldOut(kFold({ folds: [1, 1] }), 2), 'too-few-rows', 'fold labels');
  await expectRejection(heldOut(kFold({ groups: [1, 1, 2], folds: 3 }), 3), 'too-few-rows', '3 groups');
  await expectRejection(heldOut(holdOut({ test: [0, 0, 0] }), 3), 'too-few-rows', '0 to test on');
  await expectRejection(heldOut(holdOut({ test: [0, 1, 1] }), 3), 'too-few-rows', '1 to train on');
  await expectRejection(heldOut(holdOut({ test: [0, 1, 2] }), 3), 'invalid-option', '"2"');
  for (const make of [kFold, holdOut]) {
    expectRefusal(() => make({ measure: 'error-rate' }).check(gaussian()), 'incompatible', 'needs classes');
    for (const loss of [binomial(), multinomial()]) make({ measure: 'error-rate' }).check(loss);
    make().check(gaussian());
  }
});

test('rows with no target are dealt too, and strata are spread evenly', () => {
  const rows = { weights: vector(range(24, () => 1)) };
  const strata = range(24, (i) => [10, 2, -1][i % 3]);
  const counts = ({ testRows }) => range(3, (k) => testRows.filter((row) => row % 3 === k).length);
  expect(dealFolds(rows, 4, createRandom(1), { strata }).map(counts)).toEqual(range(4, () => [2, 2, 2]));
  expect(counts(dealHoldOut(rows, 0.375, createRandom(1), { strata }))).toEqual([3, 3, 3]);
  expect(dealFolds(rows, 2, createRandom(1)).map(({ testRows }) => testRows.length)).toEqual([12, 12]);
});
