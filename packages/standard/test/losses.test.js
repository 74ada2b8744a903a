import { createRandom } from '@summand/numerics';
import { binomial, cox, gaussian, multinomial, poisson, quantile } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { expectClose, expectRefusal, range, total, vector } from '../../kernel/test/helpers.js';
import reference from './fixtures/reference.json';

const { exp, log } = Math;
const responseOf = (values, weights = values.map(() => 1), more) => ({
  name: 'y',
  values: vector(values),
  weights: vector(weights),
  ...more,
});
const survival = responseOf(reference.cox.time, reference.cox.weights, {
  extra: [{ name: 'dead', values: vector(reference.cox.event) }],
});
const classes = ['a', 'b', 'c'];
const weights = [1, 2, 0.5];
const eta = [0.4, -1, 2];

function evaluate(loss, response, at) {
  const [gradient, curvature] = [vector(at), vector(at)];
  return { value: loss.bind(response).evaluate(vector(at), gradient, curvature), gradient, curvature };
}

/** Central differences of one number of the result, along each predictor. */
function slopes(at, read) {
  const moved = (k, step) =>
    read(
      at.map((value, i) => value + (i === k ? step : 0)),
      k,
    );
  return at.map((_, k) => (moved(k, 1e-5) - moved(k, -1e-5)) / 2e-5);
}

const yLog = (y, mean) => (y > 0 ? y * log(y / mean) : 0);
const logistic = (value) => 1 / (1 + exp(-value));
describe.each([
  ['gaussian', gaussian(), [1, -3, 2.5], (y, e) => (y - e) ** 2 / 2],
  ['binomial', binomial(), [1, 0.25, 0], (y, e) => yLog(y, logistic(e)) + yLog(1 - y, 1 - logistic(e))],
  ['poisson', poisson(), [0, 3, 0.5], (y, e) => yLog(y, exp(e)) - y + exp(e)],
  [
    'quantile',
    quantile({ tau: 0.8, bandwidth: 0.5 }),
    [1, -1.5, 2],
    (y, e) => 0.8 * (y - e) + 0.5 * log(1 + exp((e - y) / 0.5)),
  ],
])('%s', (name, loss, y, formula) => {
  const at = (point) => evaluate(loss, responseOf(y, weights), point);
  test('has the value of its formula, with or without derivatives', () => {
    const expected = total(y.map((value, i) => weights[i] * formula(value, eta[i])));
    expectClose([at(eta).value, loss.bind(responseOf(y, weights)).evaluate(vector(eta))], [expected, expected]);
    expect(loss.name).toBe(name);
  });
  test('has the derivatives of that value', () => {
    expectClose(
      at(eta).gradient,
      slopes(eta, (point) => at(point).value),
      1e-8,
    );
    expectClose(
      at(eta).curvature,
      slopes(eta, (point, k) => at(point).gradient[k]),
      1e-8,
    );
  });
});

test('the multinomial loss is minus the log of the softmax share', () => {
  const point = [log(1), log(6), log(2), log(3), log(5), log(1)];
  const at = (own) => evaluate(multinomial(), responseOf([2, 1], [1, 2], { classes }), own);
  const shares = [1 / 8, 0.6, 2 / 8, 0.3, 5 / 8, 0.1];
  expectClose(at(point).value, -log(5 / 8) - 2 * log(0.3));
  expectClose(at(point.map((value) => value + 800)).value, at(point).value);
  expectClose(multinomial().mean(vector(point), 3), shares);
  expectClose(
    at(point).gradient,
    slopes(point, (own) => at(own).value),
    1e-8,
  );
  const diagonal = slopes(point, (own, k) => at(own).gradient[k]);
  expect(
    diagonal.every((value, k) => at(point).curvature[k] > 0.99 * value && at(point).curvature[k] < 2.01 * value),
  ).toBe(true);
});

test.each(['efron', 'breslow'])("cox with %s ties moves as R's partial likelihood does", (ties) => {
  const at = (point) => evaluate(ties === 'efron' ? cox() : cox({ ties }), survival, point);
  const {
    eta: point,
    [ties]: [atZero, atPoint],
  } = reference.cox;
  expectClose(at(point).value - at(point.map(() => 0)).value, atZero - atPoint);
  expectClose(at(point.map((value) => value + 800)).value, at(point).value);
  expectClose(
    at(point).gradient,
    slopes(point, (own) => at(own).value),
    1e-8,
  );
  // The curvature stands in with the expected events, which sum to the observed ones.
  expectClose(total(at(point).curvature), 9.5);
});

test('cox is zero for a perfect ranking', () => {
  const response = responseOf([1, 1, 2], [2, 2, 1], { extra: [{ name: 'dead', values: vector([1, 1, 1]) }] });
  for (const ties of ['efron', 'breslow']) expectClose(evaluate(cox({ ties }), response, [50, 50, 0]).value, 0);
});

test('the tails neither overflow nor lose their digits', () => {
  expectClose(evaluate(binomial(), responseOf([0, 1]), [1000, -1000]).value, 2000);
  expectClose(evaluate(binomial(), responseOf([1]), [50]).gradient[0] / -exp(-50), 1);
  const far = evaluate(quantile({ tau: 0.9, bandwidth: 0.01 }), responseOf([100, -100]), [0, 0]);
  expectClose([far.value, far.gradient], [100, -0.9, 0.1]);
  expect(far.curvature.every((value) => value > 0 && value < 0.01)).toBe(true);
});

test("the quantile loss's bandwidth is a twentieth of the spread times n^(−1/4)", () => {
  // At a zero residual the loss is h·log 2. The quartiles of 0, …, 15 are 7.5 apart.
  const bandwidth = (y) => evaluate(quantile(), responseOf(y), y).value / y.length / log(2);
  expectClose(bandwidth(range(16)), 7.5 / 1.349 / 2 / 20);
  expectClose(bandwidth(range(16, (i) => (i ? 0 : 16))), Math.sqrt(15) / 2 / 20);
  expect(quantile().options.tau).toBe(0.5);
});

test('each loss says what it is, and inverts its link', () => {
  expect(gaussian()).toMatchObject({ quadratic: true });
  expect(binomial()).toMatchObject({ target: 'binary', dispersion: 1 });
  expect(multinomial()).toMatchObject({ target: 'classes', dispersion: 1 });
  expect(cox()).toMatchObject({ shiftInvariant: true, coupled: true, dispersion: 1, options: { ties: 'efron' } });
  expectClose(
    [binomial(), poisson(), cox()].map((loss) => loss.mean(vector([log(3)]), 1)),
    [0.75, 3, 3],
  );
});

test.each([
  ['gaussian', gaussian(), [2], {}, 2, 9 / 4],
  ['poisson', poisson(), [log(3)], {}, 3, 3 / 4],
  ['proportions', binomial(), [log(3)], {}, 0.75, 0.1875 / 4],
  ['two classes', binomial(), [log(3)], { classes: ['a', 'b'] }, 0.75, 0.1875],
  ['three classes', multinomial(), [log(2), log(3), log(5)], { classes }, 1.3, 0.61],
])('draws of %s at weight 4 have the right mean and variance', (_, loss, point, more, mean, variance) => {
  const n = 5000;
  const response = responseOf(
    range(n, () => 0),
    range(n, () => 4),
    more,
  );
  const draws = loss.simulate(vector(point.flatMap((value) => range(n, () => value))), response, 9, createRandom(1));
  expect(Math.abs(total(draws) / n - mean)).toBeLessThan(4 * Math.sqrt(variance / n));
  expectClose(total(draws.map((y) => (y - mean) ** 2)) / n / variance, 1, 0.1);
});

test('a target that a loss cannot take is refused by name', () => {
  expectRefusal(() => binomial().bind(responseOf([0, 1.5])), 'invalid-target', 'binomial', '"y" has 1.5');
  expectRefusal(() => poisson().bind(responseOf([0, -1])), 'invalid-target', 'poisson', '"y" has -1');
  expectRefusal(() => multinomial().bind(responseOf([0, 1])), 'invalid-target', 'classes in "y"');
  expectRefusal(() => cox().bind(responseOf([1])), 'invalid-target', '"event"');
  const extra = [{ name: 'dead', values: vector([2]) }];
  expectRefusal(() => cox().bind(responseOf([1], [1], { extra })), 'invalid-target', '"dead"', 'has 2');
});

test.each([
  ['gaussian', gaussian(), undefined],
  ['binomial', binomial(), 'log odds'],
  ['poisson', poisson(), 'log rate'],
])('the link of %s inverts its mean, and its variance is the slope of that mean', (_, loss, scale) => {
  const meanAt = (point) => loss.mean?.(vector(point), 1) ?? vector(point);
  expectClose(loss.link?.(meanAt(eta), 1) ?? meanAt(eta), eta);
  expectClose(
    loss.variance(meanAt(eta)),
    slopes(eta, (point, k) => meanAt(point)[k]),
    1e-8,
  );
  expect(loss.predictors?.[0].scale).toBe(scale);
});

test('each loss names its scale and its measure of error', () => {
  expect([multinomial(), cox()].map(({ predictors }) => predictors)).toEqual([
    [{ scale: 'log odds' }],
    [{ scale: 'log hazard' }],
  ]);
  const measured = [gaussian(), binomial(), multinomial(), quantile()].map(({ measure }) => [
    measure.name,
    measure.fromDeviance(9),
  ]);
  expect(measured).toEqual([
    ['root mean squared error', 3],
    ['log loss', 4.5],
    ['log loss', 4.5],
    ['check loss', 4.5],
  ]);
});

test('the quantile loss learns the bandwidth of He, Pan, Tan and Zhou from the residuals', () => {
  const pilot = {
    response: responseOf(range(16, (i) => 3 * i)),
    eta: vector(range(16, (i) => 2 * i)),
    degreesOfFreedom: 2,
  };
  const learned = quantile({ tau: 0.8 }).learn(pilot);
  expectClose(learned.options.bandwidth, ((7.5 / 1.349) * ((2 + log(16)) / 16) ** 0.4 * Math.sqrt(3)) / Math.PI);
  expect(learned).toMatchObject({ options: { tau: 0.8 }, smoothedKink: true, learn: undefined });
});
