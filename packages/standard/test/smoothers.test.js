import { kernelSmoother, naturalSpline, projectionSmoother } from '@summand/standard';
import { expect, test } from 'vitest';
import { expectClose, expectRefusal, range, total, vector } from '../../kernel/test/helpers.js';
import reference from './fixtures/reference.json';

const { x, y, w } = reference;

function operatorOf(smoother, points = x, weights = points.map(() => 1), smootherCount = 1) {
  const warnings = [];
  const state = smoother.learn(vector(points), {
    weights: vector(weights),
    smootherCount,
    warn: (text) => warnings.push(text),
  });
  return { ...smoother.operator(state, vector(points), vector(weights)), warnings };
}

const traceOf = ({ apply }) => total(x.map((_, i) => apply(vector(x.map((_, k) => Number(k === i))))[i]));

/** The weighted least-squares constant or line at one point, with Gaussian weights, of rows [x, y, weight]. */
function localFit(rows, at, bandwidth, degree) {
  const moment = (power, ofY) =>
    total(
      rows.map(
        ([u, v, weight]) => weight * Math.exp(-(((u - at) / bandwidth) ** 2) / 2) * (u - at) ** power * v ** ofY,
      ),
    );
  const [s0, s1, s2] = [0, 1, 2].map((power) => moment(power, 0));
  const [t0, t1] = [0, 1].map((power) => moment(power, 1));
  return degree === 0 ? t0 / s0 : (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1);
}

/** The two multiples of `step` around a value, each with its share. */
function nodesAround(value, step) {
  const cell = Math.floor(value / step);
  return [
    [cell * step, cell + 1 - value / step],
    [(cell + 1) * step, value / step - cell],
  ];
}

test.each([
  [0, false],
  [1, false],
  [0, true],
  [1, true],
])('a kernel smoother of degree %i is the local least-squares fit (binned: %s)', (degree, binned) => {
  const places = (value) => (binned ? nodesAround(value, 1.1 / 8) : [[value, 1]]);
  const rows = x.flatMap((value, i) => places(value).map(([node, share]) => [node, y[i], share * w[i]]));
  const fit = (at) => total(places(at).map(([node, share]) => share * localFit(rows, node, 1.1, degree)));
  const operator = operatorOf(kernelSmoother({ degree, bandwidth: 1.1, binned }), x, w);
  expectClose(operator.apply(vector(y)), x.map(fit));
  expectClose(operator.evaluate(vector(y), vector([-4, 6.2, 30, ...x])), [0, 6.2, 10, ...x].map(fit));
  expectClose(operator.trace, traceOf(operator));
  expect(operator).toMatchObject({ nonNegative: degree === 0, warnings: [] });
});

test('the default bandwidth is 1.06·sd·n^(−1/5)', () => {
  const mean = total(x) / 13;
  const bandwidth = 1.06 * Math.sqrt(total(x.map((value) => (value - mean) ** 2)) / 12) * 13 ** -0.2;
  expectClose(
    operatorOf(kernelSmoother()).apply(vector(y)),
    x.map((at) =>
      localFit(
        x.map((value, i) => [value, y[i], 1]),
        at,
        bandwidth,
        0,
      ),
    ),
  );
  expectClose(operatorOf(kernelSmoother(), [2, 2]).apply(vector([1, 3])), [2, 2]);
});

test('in a wide gap a local line gives way to the nearest neighbours', () => {
  const { evaluate } = operatorOf(kernelSmoother({ degree: 1, bandwidth: 1 }), [0, 1000]);
  expectClose(evaluate(vector([1, 3]), vector([400, 500, 600])), [1, 2, 3]);
});

test('a kernel smoother bins, and says so, only where exact weights would be too large', () => {
  const warnings = (n, count) =>
    operatorOf(
      kernelSmoother({ bandwidth: 2 }),
      range(n, (i) => i / 4),
      undefined,
      count,
    ).warnings;
  expect([warnings(1000, 1), warnings(100, 1000)]).toEqual([[], []]);
  for (const found of [warnings(1001, 1), warnings(200, 1000)])
    expect(found).toEqual([expect.stringContaining('binned')]);
  for (const state of [
    { bandwidth: 0, step: 0 },
    { bandwidth: 1, step: -1 },
    { bandwidth: '1', step: 0 },
  ])
    expectRefusal(() => kernelSmoother().operator(state, vector(x), vector(w)), 'invalid-model');
  expectRefusal(() => kernelSmoother().operator({}, vector(x), vector(w)), 'invalid-model', 'state.bandwidth');
});

test.each([2, 4])("projection on a natural spline of %i functions is R's lm on ns", (df) => {
  const operator = operatorOf(projectionSmoother(naturalSpline({ df })), x, w);
  expectClose(operator.apply(vector(y)), reference[`ns${df}`]);
  expectClose(operator.evaluate(vector(y), vector(x.slice(0, 3))), reference[`ns${df}`].slice(0, 3));
  expectClose([operator.trace, traceOf(operator)], [df + 1, df + 1]);
});
