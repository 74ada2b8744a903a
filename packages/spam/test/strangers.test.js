import { createRandom } from '@summand/numerics';
import {
  additiveNetwork,
  loadModel,
  loadNetwork,
  multiResponseSpam,
  multiTaskSpam,
  partiallyLinear,
  spam,
} from '@summand/spam';
import { bic, bspline, gaussian, kernelSmoother, poisson, projectionSmoother } from '@summand/standard';
import { wavelet } from '@summand/wavelets';
import { describe, expect, test } from 'vitest';
import { largestGap, link } from './helpers.js';
import { hardTargets, hinges, huber, locationScale, oddRows, ownPlugin, withLinearTerm } from './own-plugins.js';

const random = createRandom(1);
const { x, signal, cases } = hardTargets(random);
const y = signal.map((f) => f + 0.3 * random.normal());
const reopen = (model) => loadModel(JSON.stringify(model), [ownPlugin]);
const kinds = (model) => Object.fromEntries(model.terms.map(({ name, kind }) => [name, kind]));
const basis = bspline({ df: 5 });

describe.each(cases)('the loss $family.name', ({ family, target, error }) => {
  const exact = { family, lambda: 0.03, tolerance: 1e-8, maxIterations: 5000 };

  test('backfits to the series fit, and to the signal with a kernel', async () => {
    const series = await spam(x, { ...exact, target, basis });
    const backfit = await spam(x, { ...exact, target, smoother: projectionSmoother(basis) });
    expect(largestGap(link(backfit, x), link(series, x))).toBeLessThan(1e-4);
    const local = await spam(x, { target, family, lambda: 0.03, smoother: kernelSmoother({ bandwidth: 0.05 }) });
    expect(local.statistics.converged).toBe(true);
    expect(error(reopen(local))).toBeLessThan(0.2);
  });

  test('on two copies of a response or a task, gives the single fit at twice its λ', async () => {
    const single = link(await spam(x, { ...exact, target, basis }), x);
    const twice = { ...exact, basis, lambda: 2 * exact.lambda };
    const responses = await multiResponseSpam({ ...x, a: target, b: target }, { ...twice, targets: ['a', 'b'] });
    const means = reopen(responses).predict(x).slice(target.length);
    expect(largestGap(family.link?.(means) ?? means, single)).toBeLessThan(1e-4);
    const stacked = Object.fromEntries(Object.entries({ ...x, y: target }).map(([name, v]) => [name, [...v, ...v]]));
    const site = stacked.y.map((_, i) => (i < target.length ? 'a' : 'b'));
    const tasks = await multiTaskSpam({ ...stacked, site }, { ...twice, target: 'y', task: 'site' });
    expect(largestGap(link(reopen(tasks), { ...x, site: site.slice(target.length) }), single)).toBeLessThan(1e-4);
  });

  test('gets a partially linear fit', async () => {
    const model = await partiallyLinear(x, { target, family, ratio: [0.1, 1], tuner: oddRows() });
    expect(kinds(model).x2).toBe('nonlinear');
    expect(error(model)).toBeLessThan(0.15);
  });
});

test.each([
  [locationScale(), /several predictors/],
  [withLinearTerm(gaussian()), /linear term/],
])('what a method cannot take is refused (%#)', async (family, message) => {
  const data = { ...x, y, site: y.map((_, i) => 'ab'[i % 2]) };
  await expect(spam(data, { target: 'y', family, smoother: kernelSmoother() })).rejects.toThrow(message);
  await expect(multiResponseSpam(data, { targets: ['y', 'x1'], family })).rejects.toThrow(message);
  await expect(multiTaskSpam(data, { target: 'y', task: 'site', family })).rejects.toThrow(message);
  await expect(additiveNetwork(x, { family })).rejects.toThrow(message);
});

describe('a partially linear fit', () => {
  test.each([{ basis: hinges() }, { terms: { x1: { basis: hinges() } } }])(
    'finds the line in a basis that has no roughness (%#)',
    async (options) => {
      const model = reopen(await partiallyLinear(x, { target: y, ...options }));
      expect(kinds(model)).toEqual({ x1: 'linear', x2: 'nonlinear' });
      expect(model.toJSON().terms[0].basis.name).toBe('hinges');
      expect(model.warnings).toEqual([]);
    },
  );

  test('says when a basis makes no line, and refuses two predictors', async () => {
    const model = await partiallyLinear(x, { target: y, ratio: 1, terms: { x1: { basis: wavelet({ df: 7 }) } } });
    expect(model.warnings.join()).toMatch(/"x1" makes no straight line/);
    await expect(partiallyLinear(x, { target: y, family: locationScale() })).rejects.toThrow(/several predictors/);
  });
});

describe('a network', () => {
  const a = y.map(() => random.normal());
  const b = a.map((_, t) => 10 * Math.tanh(a[t - 1] ?? 0) + random.normal() + (t % 20 === 7 ? 60 : 0));
  const series = { a, b, c: y };

  test.each([undefined, bic(), oddRows()])('takes any loss and tuner (%#)', async (tuner) => {
    const fitted = await additiveNetwork(series, { family: huber(), tuner });
    const network = loadNetwork(JSON.stringify(fitted), [ownPlugin]);
    expect(network.edges[0]).toMatchObject({ from: 'a', to: 'b' });
    const misses = network
      .predict(series)
      .slice(a.length, 2 * a.length)
      .map((mean, t) => mean - 10 * Math.tanh(a[t]));
    // Least squares would be off by 3, the mean of the outliers.
    expect(Math.hypot(...misses) / Math.sqrt(a.length)).toBeLessThan(2);
    expect(() => network.forecast(series)).toThrow(/simulates/);
  });

  test('does not depend on the name of its loss', async () => {
    const counts = { a: a.map((v) => Math.round(Math.exp(v))), b: b.map((v) => Math.round(Math.abs(v) / 4)) };
    const [plain, renamed] = await Promise.all(
      [poisson(), { ...poisson(), name: 'gaussian' }].map((family) => additiveNetwork(counts, { family })),
    );
    expect([renamed.tuning, renamed.edges]).toEqual([plain.tuning, plain.edges]);
    expect(renamed.forecast(counts).upper).toEqual(plain.forecast(counts).upper);
  });
});
