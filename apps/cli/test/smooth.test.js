import { expect, test } from 'vitest';
import { inRepository, scratch, summand } from './run.js';

const file = scratch();
const concrete = inRepository('data/concrete.csv');

test('smooth prints fitted values in row order, and predict opens its model', () => {
  const model = file('curve.json');
  const result = JSON.parse(
    summand('smooth', concrete, '--x', 'age', '--target', 'strength', '--json', '--out', model, '--interval', '0.9')
      .stdout,
  );
  expect(result).toMatchObject({ smoother: 'smoothing-spline', criterion: 'gcv', edf: expect.any(Number), n: 1030 });
  const predicted = JSON.parse(summand('predict', model, concrete, '--json', '--interval', '0.9').stdout);
  expect(predicted.prediction).toEqual(result.fitted.map((value) => expect.closeTo(value, 9)));
  expect(predicted.lower).toEqual(result.lower);
});

test('smooth takes another smoother, and names a mistake in it', () => {
  const run = (smoother) => summand('smooth', concrete, '--x', 'water', '--target', 'strength', '--smoother', smoother);
  expect(run('local-polynomial:degree=2,bandwidth=30').stdout).toMatch(/local polynomial of degree 2[^]*30 \(fixed\)/);
  expect(run('local-polynomial:bandwith=30')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"bandwidth"'),
  });
});

test('test lack-of-fit finds that strength is not linear in age', () => {
  const { stdout } = summand(
    'test',
    'lack-of-fit',
    concrete,
    '--x',
    'age',
    '--target',
    'strength',
    '--degree',
    '1',
    '--json',
  );
  expect(JSON.parse(stdout)).toMatchObject({
    pValue: 0.001,
    statistic: expect.any(Number),
    reference: { name: 'bootstrap' },
  });
});
