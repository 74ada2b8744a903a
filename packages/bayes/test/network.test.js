import { cholesky, choleskySolve, createRandom, crossProduct } from '@summand/numerics';
import { families } from '@summand/standard/internal';
import { expect, test } from 'vitest';
import { ProximalAdam } from '../src/network/adam.js';
import { drawFixed } from '../src/network/blocks.js';
import { lossAndGradient } from '../src/network/likelihood.js';
import { Network } from '../src/network/network.js';
import { Posterior } from '../src/network/posterior.js';
import { completeSkeleton, skeletonOf, VARIANTS } from '../src/network/skeleton.js';

const BRANCHED = [
  { width: 3, activation: 'sigmoid' },
  { width: 2, features: [{ type: 'inducing', count: 4, residual: true }], posterior: 'gaussian' },
  { width: 3, parents: [0], features: [{ type: 'random', count: 5, activation: 'sigmoid' }], posterior: 'dropout' },
  { parents: [0, 1, 2], posterior: 'gaussian' },
];

test.each([
  ...VARIANTS.map((variant) => [variant, 'gaussian', skeletonOf(variant)]),
  ...['gaussian', 'binomial', 'multinomial'].map((family) => ['branched', family, BRANCHED]),
])('every gradient of the %s %s network matches finite differences', (_, family, nodes) => {
  const [random, n, share] = [createRandom(1), 11, 0.05];
  const skeleton = completeSkeleton(nodes, family === 'multinomial' ? 3 : 1);
  const network = new Network({ skeleton, subnetworks: 2, widths: [1, 2], dropout: 0.3 }, n);
  network.drawFeatures(random);
  network.load(
    [0, 1, 2].map(() => new Float64Array(n).map(() => random.normal())),
    0,
    n,
  );
  const y = new Float64Array(n).map(() => random.integer(family === 'binomial' ? 2 : 3));
  const response = { name: 'y', values: y, weights: y.map(() => 1), classes: ['a', 'b', 'c'] };
  const likelihood = { loss: families[family](), centre: 0.2, scale: 1.5, dispersion: 2 };
  const posterior = new Posterior(network);
  const parameters = posterior.initial(random).map((value) => (value === -5 ? random.uniform() - 2 : value));
  function objective(at) {
    network.rowNoise = createRandom(2);
    posterior.draw(at, network.rowNoise, network.weights);
    network.forward();
    return lossAndGradient(likelihood, network.output, network.rows, response, 0.7) + share * posterior.divergence(at);
  }
  const gradient = new Float64Array(posterior.length);
  objective(parameters);
  network.backward();
  posterior.gradient(parameters, share, gradient);
  const errors = parameters.map((value, i) => {
    const [up, down] = [1e-6, -1e-6].map((step) => objective(parameters.with(i, value + step)));
    return Math.abs((up - down) / 2e-6 - gradient[i]);
  });
  expect(Math.max(...errors)).toBeLessThan(1e-6);
});

/** The features of a block at some points in the positive quadrant, which the first node passes on unchanged. */
function featuresAt(block, points) {
  const skeleton = completeSkeleton([{ width: 2 }, { features: [block], posterior: 'gaussian' }], 1);
  const network = new Network({ skeleton, subnetworks: 1, widths: [1, 1], dropout: 0 }, points.length);
  const weights = (j) => Float64Array.from(network.weights, (_, i) => Number([0, 4, 6 + j].includes(i)));
  const columns = [0, 1].map((k) => Float64Array.from(points, (point) => point[k]));
  const read = () =>
    network.evaluate(
      columns,
      points.length,
      Array.from({ length: block.count }, (_, j) => weights(j)),
    );
  return { network, weights, read };
}

test('random ReLU features approach the arc-cosine kernel', () => {
  // With its bias, the point x stands for (x, 1).
  const { network, read } = featuresAt({ type: 'random', count: 250, scale: Math.SQRT2 }, [
    [0, 0],
    [Math.tan(1), 0],
  ]);
  const random = createRandom(1);
  let total = 0;
  for (let run = 0; run < 100; run++) {
    network.drawFeatures(random);
    for (const [a, b] of read()) total += (a * b * Math.cos(1)) / 100;
  }
  expect(Math.abs(total - 0.318084)).toBeLessThan(0.02);
});

test('inducing features reproduce the kernel at their own points', () => {
  const block = { type: 'inducing', count: 6, scale: Math.SQRT2 };
  const points = [
    [0.1, 0.2],
    [1, 0.3],
    [0.5, 1.5],
    [2, 2],
    [0.2, 0.9],
    [1.4, 1],
  ];
  const { network, read } = featuresAt(block, points);
  const coordinates = points.flat();
  network.fixed.set(drawFixed(block, 2, { normal: () => coordinates.shift() }));
  const features = read();
  for (const [i, a] of points.entries())
    for (const [k, b] of points.entries())
      expect(features.reduce((total, f) => total + f[i] * f[k], 0)).toBeCloseTo(
        Math.exp(-((a[0] - b[0]) ** 2) - (a[1] - b[1]) ** 2),
        10,
      );
});

test('on fixed features the bound is greatest at the posterior of Bayesian linear regression', () => {
  const [random, n, noise] = [createRandom(1), 16, 0.1];
  const points = Array.from({ length: n }, () => [random.uniform(), random.uniform()]);
  const y = Float64Array.from(points, ([a, b]) => a * b);
  const { network, weights, read } = featuresAt({ type: 'random', count: 4 }, points);
  network.drawFeatures(random);
  const phi = Float64Array.from([...read().flatMap((column) => [...column]), ...y.map(() => 1)]);
  const precision = crossProduct(phi, phi, n).map((value, at) => value / noise + Number(at % 6 === 0));
  const mean = choleskySolve(
    cholesky(precision, 5),
    crossProduct(phi, y, n).map((value) => value / noise),
  );
  const parameters = Float64Array.from([
    ...weights(0).slice(0, 6),
    ...mean,
    ...mean.map((_, j) => -0.5 * Math.log(precision[6 * j])),
  ]);
  const [posterior, gradient, total] = [new Posterior(network), new Float64Array(16), new Float64Array(16)];
  // All 32 patterns of signs have the first two moments of a normal, which is all that a quadratic loss reads.
  for (let pattern = 0; pattern < 32; pattern++) {
    let bit = 0;
    posterior.draw(parameters, { normal: () => 2 * ((pattern >> bit++) & 1) - 1 }, network.weights);
    network.forward();
    const likelihood = { loss: families.gaussian(), centre: 0, scale: 1, dispersion: 1 };
    lossAndGradient(likelihood, network.output, network.rows, { values: y, weights: y.map(() => 1) }, noise);
    network.backward();
    posterior.gradient(parameters, 1 / n, gradient);
    gradient.forEach((value, i) => (total[i] += value));
  }
  for (const value of total.subarray(6)) expect(value).toBeCloseTo(0, 10);
});

test('the optimiser settles at the group lasso solution, with exact zeros', () => {
  const [target, parameters, adam] = [[3, 4, 0.3, 0.4], new Float64Array(4).fill(1), new ProximalAdam(4)];
  for (let step = 0; step < 3000; step++)
    adam.step(
      parameters,
      parameters.map((value, i) => value - target[i]),
      0.02,
      [
        [0, 1],
        [2, 3],
      ],
      Float64Array.of(1, 1),
    );
  expect(parameters[0]).toBeCloseTo(2.4, 6);
  expect(parameters[1]).toBeCloseTo(3.2, 6);
  expect(Math.hypot(parameters[2], parameters[3])).toBe(0);
});
