import { formatNumber, formatTable } from '@summand/additive';
import { toTable } from '@summand/kernel';
import { factor, huber, poisson } from '@summand/standard';
import { expect, test } from 'vitest';
import { range, vector } from '../../kernel/test/helpers.js';
import { basisOf, modelOf, termOf } from './helpers.js';

// The middle nine tenths of x run from 3 to 47.
const x = [0, ...range(19, (i) => 3 + (44 * i) / 18), 50];
const y = range(21, Math.sin);
const labels = (count) => range(21, (i) => 'abcdef'[i % count]);
const effectOf = (f, values = x) =>
  modelOf({ x: values, y }, {}, [0], [termOf('x', basisOf(f), [1])])
    .summary()
    .split('\n')[5]
    .split(/ {2,}/)
    .slice(4)
    .join(' ');

test('a summary has a heading, the terms and the quality of the fit', () => {
  const table = { x: [-1, 1, -1, 1, -1, 1, 0], y: [1, 2, 3, 4, 5, 6, null] };
  const statistics = {
    lambda: 0.12345,
    gap: 2.4e-9,
    tuning: { criterion: 'BIC', lambdas: [1], termCounts: [1], index: 0, scores: [3] },
  };
  expect(
    modelOf(
      table,
      {},
      [0],
      [
        termOf(
          'x',
          basisOf((value) => value),
          [-2.5],
        ),
      ],
      { statistics, notes: ['A\x1bnote.'] },
    )
      .summary()
      .split('\n'),
  ).toEqual([
    'My model of "y", on 6 rows (1 left out)',
    'Family: gaussian (inferred from the target)',
    'Selected: 1 of 3 terms at λ = 0.123, by BIC',
    '',
    'Term  Kind     df  Importance  Effect',
    'x     linear  1.0         2.5  █▇▇▆▅▅▄▄▃▂▂▁  -2.5 a unit',
    "Importance is the standard deviation of a term's contribution to the predictor.",
    '',
    'Training: 75.0% of the deviance explained, with 1.0 degrees of freedom',
    'Converged, with an optimality gap of 2e-9',
    'A\\u001bnote.',
    '',
    'Warning: Left out 1 row with no value of "y".',
  ]);
});

test('a model of no terms says so, and names its classes', () => {
  const statistics = { deviance: 0, nullDeviance: 0, converged: false };
  expect(
    modelOf({ x, y: labels(2) }, { family: 'binomial' }, [0], [], { statistics })
      .summary()
      .split('\n'),
  ).toEqual([
    'My model of "y", on 21 rows',
    'Family: binomial, for the probability of "b"',
    'Selected: 0 of 3 terms',
    '',
    'Training: 0.0% of the deviance explained, with 0.0 degrees of freedom',
    'Did not converge',
  ]);
  const many = modelOf({ x, y: labels(3) }, {}, [0, 0, 0], [termOf('x', basisOf(Math.sign), [1, 1, 1], [0, 0, 0])], {
    statistics: { lambda: 2 },
  });
  expect(many.summary()).toMatch(/, 3 classes\n.* at λ = 2\n[^]*\nx +nonlinear +3\.0 +0\.976\n/);
});

// A deviance of 0.64 ± 0.08. The error of a root is the error over twice the root.
test.each([
  ['gaussian', y, [0], 'root mean squared error 0.8 ± 0.05'],
  ['binomial', labels(2), [0], 'log loss 0.32 ± 0.04'],
  ['multinomial', labels(3), [0, 0, 0], 'log loss 0.32 ± 0.04'],
  ['poisson', x, [0], 'mean deviance 0.64 ± 0.08'],
])('the error of a %s model is in its usual measure', (family, target, intercept, text) => {
  const summary = (statistics) => modelOf({ x, y: target }, { family }, intercept, [], { statistics }).summary();
  const testError = { method: 'by folds', deviance: 0.64, standardError: 0.08, nullDeviance: 1.6 };
  const tuning = {
    criterion: 'folds',
    lambdas: [2, 1],
    termCounts: [0, 0],
    index: 1,
    scores: [9, 0.64],
    standardErrors: [9, 0.08],
    heldOut: 'deviance',
  };
  expect(summary({ testError })).toContain(`\nNew rows: ${text}, 60.0% explained (by folds)\n`);
  expect(summary({ testError: { ...testError, errorRate: 0.125 } })).toContain(`${text}, 12.5% misclassified, 60.0%`);
  expect(summary({ tuning })).toContain(`\nHeld out: ${text} (a little optimistic`);
  expect(summary({ tuning: { ...tuning, standardErrors: undefined } })).toContain(`Held out: ${text.split(' ±')[0]} (`);
  expect(summary({ tuning: { ...tuning, heldOut: 'error-rate' } })).toContain('Held out: 64.0% misclassified');
  expect(summary({ tuning: { ...tuning, index: undefined } })).not.toContain('Held out');
});

test.each([
  [(value) => 3 * value, '▁▂▂▃▄▄▅▅▆▇▇█ +3 a unit'],
  [(value) => value ** 2, 'rises between 3 and 47'],
  [(value) => 1 / (1 + value), 'falls between 3 and 47'],
  [(value) => -((value - 20) ** 2), 'peaks near 20'],
  [(value) => Math.abs(value - 30), 'dips near 30'],
  [(value) => Math.abs(value - 7), 'rises between 3 and 47'],
  [(value) => -Math.abs(value - 43), 'rises between 3 and 47'],
  [(value) => Math.sin(value / 4), 'turns 4 times'],
  [(value) => Number(value > 49), 'flat'],
])('the curve %s is described as %j', (f, text) => expect(effectOf(f).slice(-text.length)).toBe(text));

test('a curve is placed in dates, in enough digits, and over all rows if most are tied', () => {
  const day = 86_400_000;
  const dates = x.map((value) => new Date(value * day));
  expect(effectOf((time) => (2 * time) / day, dates)).toContain('+2 a day');
  expect(effectOf((time) => Math.abs(time / day - 20.2), dates)).toContain('dips near 1970-01-21');
  expect(
    effectOf(
      (value) => Math.abs(value - 1000.23),
      x.map((value) => 1000 + value / 100),
    ),
  ).toContain('dips near 1000.23');
  expect(effectOf((value) => value ** 2, [1, ...range(19, () => 2), 5])).toContain('rises between 1 and 5');
});

test('a factor lists its levels from the highest, and only the ends of many', () => {
  function summary(town, coefficients) {
    const state = factor().learn(toTable({ town }).columns, { weights: vector(y.map(() => 1)) });
    return modelOf({ town, y }, {}, [0], [termOf('town', factor(), coefficients, [0], { state })]).summary();
  }
  expect(summary([null, ...labels(3).slice(1)], [0, -2, 3, 1])).toContain('  c +3, (missing) +1, a +0, b -2\n');
  expect(summary(labels(5), [1, 2, 3, 4, -5])).toContain('  d +4, c +3, …, a +1, e -5\n');
});

test('long lists and long names are cut', () => {
  function summary(count) {
    const names = range(count, (j) => `${j}`.padEnd(40 + (j % 2), 'n'));
    const terms = names.map((name, j) =>
      termOf(
        name,
        basisOf((value) => value),
        [1 / (j + 1)],
      ),
    );
    return modelOf({ ...Object.fromEntries(names.map((name) => [name, x])), y }, {}, [0], terms).summary();
  }
  expect(summary(10)).not.toContain('smaller term');
  expect(summary(42)).toMatch(/\n8n{39} .*\n9n{38}… .*\nand 32 smaller terms, of importance 2.65 or less: 10n{38}, /);
  expect(summary(42)).toMatch(/, 29n{38}, …\n/);
});

test('numbers have three digits, and tables line up', () => {
  const texts = [0, 1e-4, -9.876e-5, 0.5, 12.345, -1234.5678, 999_999_999, 1e9].map((value) => formatNumber(value));
  expect(texts).toEqual(['0', '0.0001', '-9.88e-5', '0.5', '12.3', '-1235', '999999999', '1.00e+9']);
  expect(
    formatTable(
      [
        ['a', 'bb', 'c'],
        ['ddd', 'e', ''],
      ],
      [1],
    ),
  ).toEqual(['a    bb  c', 'ddd   e']);
});

test('a weekly cycle of whole days is described by its days, not by the hours between them', () => {
  const DAY = 86_400_000;
  const dates = range(21, (i) => new Date(Date.UTC(2001, 0, 1 + i)));
  // It peaks on Tuesday at 07:12, and dips on Friday at 19:12.
  const wave = basisOf((time) => Math.cos((2 * Math.PI * (time / DAY - 5.3)) / 7));
  const model = modelOf({ x: dates, y }, {}, [0], [termOf('x', wave, [1])], { terms: [{ periods: [7 * DAY] }] });
  expect(model.summary()).toContain('highest on Tue, lowest on Sat');
});

test('a dispersion in the units of the target is not called a multiple of the variance', () => {
  const summaryOf = (family) => modelOf({ x, y: x }, { family }, [0], []).summary();
  expect(summaryOf(huber({ scale: 3, dispersion: 8 }))).not.toContain('Dispersion');
  expect(summaryOf(poisson({ dispersion: 8 }))).toContain('Dispersion: 8 times');
});
