import { prepareData } from '@summand/additive';
import { Scorer, totalWithError } from '@summand/additive/internal';
import { gaussian } from '@summand/standard';
import { expect, test } from 'vitest';
import { dot, expectClose, range, total, vector } from '../../kernel/test/helpers.js';
import { basisOf, locationScale, logistic, termOf } from './helpers.js';

const { exp, log } = Math;
const x = [-2, -1, 0.5, 1, 2, 3];
const weights = [1, 2, 3, 4, 5, 6];
const split = { rows: Int32Array.of(0, 2, 5), testRows: Int32Array.of(1, 3, 4) };
const fitOf = (...slopes) => ({
  intercept: vector(slopes.map(() => 0)),
  terms: [
    termOf(
      'x',
      basisOf((value) => value),
      slopes,
      slopes.map(() => 0),
    ),
  ],
});
const scorerOf = (columns, options, rows = split) =>
  new Scorer(prepareData({ x, ...columns }, { target: 'y', weights, weightsAre: 'precision', ...options }), rows);

test('numbers are scored by their weighted mean squared error, offset included', () => {
  const scorer = scorerOf({ y: [9, 1, 9, 2, 7, 9], shift: [0, 1, 0, 1, 0, 0] }, { offset: 'shift' });
  const eta = scorer.predict(fitOf(2));
  expectClose([eta, scorer.heldOut(eta), scorer.weight], [[-1, 3, 4], [-1, 3, 4], 11]);
  expect(scorer.score(eta)).toEqual({ deviance: (2 * 4 + 4 * 1 + 5 * 9) / 11 });
  expectClose(
    scorer.deviances(eta).sort((a, b) => a - b),
    [4, 8, 45],
  );
  expectClose(scorer.score(eta, { bind: () => ({ evaluate: total }) }).deviance, (2 * 6) / 11);
  expectClose(scorer.score(vector([1, 2, 7])).deviance, 0);
});

test('classes are scored by twice the log loss, and by the weight put in the wrong class', () => {
  const two = scorerOf({ y: [...'aabab', 'b'] });
  const binary = two.score(two.predict(fitOf(1)));
  expectClose(
    [binary.deviance, binary.errorRate],
    [(-2 * dot([2, 4, 5], [1, -1, 2].map(logistic).map(log))) / 11, 4 / 11],
  );

  const three = scorerOf({ y: [...'aabcac'] });
  const eta = three.predict(fitOf(-1, 0, 1));
  const losses = [
    [-1, 1],
    [1, 1],
    [2, -2],
  ].map(([value, own]) => log(exp(-value) + 1 + exp(value)) - own);
  expectClose([three.score(eta).deviance, three.score(eta).errorRate], [(2 * dot([2, 4, 5], losses)) / 11, 5 / 11]);
  expectClose(total(three.deviances(eta)), 2 * dot([2, 4, 5], losses));

  const shares = scorerOf({ y: [0, 0.5, 0, 0.75, 1, 0] }, { family: 'binomial' });
  expectClose(shares.wrong(shares.predict(fitOf(1))), 2 * 0.5 + 4 * 0.25);
});

test('only the predictors that take an offset get it', () => {
  const scorer = scorerOf({ y: x, shift: weights }, { family: locationScale, offset: 'shift' });
  expectClose(scorer.predict(fitOf(1, 1)), [1, 5, 7, -1, 1, 2]);
});

test('rows of a coupled loss score what they add to the deviance of the training rows', () => {
  // The loss is half the square of the summed errors, which are −1, 1 and 2 held out, and −2, 0.5 and 3 in training.
  const family = {
    ...gaussian(),
    coupled: true,
    bind: ({ values }) => ({ evaluate: (eta) => (total(eta) - total(values)) ** 2 / 2 }),
  };
  const scorer = scorerOf({ y: x }, { family });
  const eta = scorer.predict(fitOf(2));
  const added = 3.5 ** 2 - 1.5 ** 2;
  expectClose(
    [scorer.score(eta).deviance, scorer.deviances(eta), scorer.heldOut(eta)],
    [added / 11, added, [-2, 2, 4]],
  );
  const alone = scorerOf({ y: x }, { family }, { testRows: split.testRows });
  expectClose(alone.score(alone.predict(fitOf(2))).deviance, 2 ** 2 / 11);
});

test('eight batches hold each row once', () => {
  // Each row's squared error is its own power of 4.
  const data = prepareData({ x: range(20), y: range(20, (i) => 2 ** i) }, { target: 'y' });
  const batches = new Scorer(data, { testRows: Int32Array.from(range(20)) }).deviances(new Float64Array(20));
  expect(total(batches)).toBe((4 ** 20 - 1) / 3);
  expect(batches.map((value) => value.toString(4).replaceAll('0', '')).sort()).toEqual([
    '11',
    '11',
    '11',
    '11',
    '111',
    '111',
    '111',
    '111',
  ]);
});

test('the standard error of a total is √n times the standard deviation', () => {
  expectClose(Object.values(totalWithError([1, 2, 6])), [9, Math.sqrt(3 * 7)]);
  expect(totalWithError([5])).toEqual({ total: 5, error: 0 });
});
