import { doublePenalty, elasticNet, groupLasso, groupMcp, groupScad, groupSica, lasso } from '@summand/standard';
import { describe, expect, test } from 'vitest';
import { expectClose, range, vector } from '../../kernel/test/helpers.js';

const { abs, hypot } = Math;
const lambda = 0.8;
/** The roughness is (a − b)², so the direction (1, 1) is a straight line. */
const shape = { size: 2, outputs: 1, roughness: () => vector([1, -1, -1, 1]) };
const radial = (profile) => (a, b) => profile(hypot(a, b));
const mcp = (gamma) =>
  radial((t) => (t <= gamma * lambda ? lambda * t - (t * t) / (2 * gamma) : (gamma * lambda ** 2) / 2));
const scad = (gamma) =>
  radial((t) => {
    if (t <= lambda) return lambda * t;
    return t <= gamma * lambda
      ? (2 * gamma * lambda * t - t * t - lambda ** 2) / (2 * gamma - 2)
      : ((gamma + 1) * lambda ** 2) / 2;
  });
const points = [0, 0.1, 0.3, 0.45, 0.7, 1, 1.6, 2.2, 2.7, 5].flatMap((t) => [
  [0.6 * t, -0.8 * t],
  [0.8 * t, 0.6 * t],
  [t, 0.05],
]);

// Each with its published formula, and the length of the largest gradient along (1, 0) that leaves it at zero.
describe.each([
  ['lasso', lasso(), 'standardized', (a, b) => lambda * (abs(a) + abs(b)), lambda],
  [
    'elastic net',
    elasticNet({ alpha: 0.3 }),
    'standardized',
    (a, b) => lambda * (0.3 * (abs(a) + abs(b)) + 0.35 * (a * a + b * b)),
    0.3 * lambda,
  ],
  [
    'group elastic net',
    elasticNet({ alpha: 0.3, group: true }),
    'orthonormal',
    radial((t) => lambda * (0.3 * t + 0.35 * t * t)),
    0.3 * lambda,
  ],
  ['group lasso', groupLasso(), 'orthonormal', radial((t) => lambda * t), lambda],
  ['MCP', groupMcp(), 'orthonormal', mcp(3), lambda],
  ['MCP at 1.5', groupMcp({ gamma: 1.5 }), 'orthonormal', mcp(1.5), lambda],
  ['SCAD', groupScad(), 'orthonormal', scad(3.7), lambda],
  ['SICA', groupSica(), 'orthonormal', radial((t) => (2 * lambda * t) / (1 + t)), 2 * lambda],
  ['SICA at 0.2', groupSica({ a: 0.2 }), 'orthonormal', radial((t) => (1.2 * lambda * t) / (0.2 + t)), 6 * lambda],
  [
    'double',
    doublePenalty({ ratio: 0.4 }),
    'orthonormal',
    (a, b) => lambda * (hypot(a, b) + 0.4 * abs(a - b)),
    undefined,
  ],
])('%s', (_, penalty, scaling, formula, entry) => {
  const distance = (beta, gradient) => penalty.distance(vector(beta), vector(gradient), lambda, shape);

  test('has the value of its formula', () => {
    expect(penalty.scaling).toBe(scaling);
    expectClose(
      points.map((beta) => penalty.value(vector(beta), lambda, shape)),
      points.map((beta) => formula(...beta)),
    );
  });

  test('has a proximal step that no other point beats, and that meets its own condition', () => {
    const step = 0.5;
    for (const from of points) {
      const to = vector(from);
      penalty.prox(to, step * lambda, step, shape);
      const cost = ([a, b]) => hypot(a - from[0], b - from[1]) ** 2 / 2 + step * formula(a, b);
      const near = range(16, (k) => [
        to[0] + 1e-5 * Math.cos((k * Math.PI) / 8),
        to[1] + 1e-5 * Math.sin((k * Math.PI) / 8),
      ]);
      const along = range(101, (k) => from.map((value) => (value * k) / 100));
      expect(cost(to)).toBeLessThanOrEqual(Math.min(...[...near, ...along].map(cost)) + 1e-13);
      expect(
        distance(
          to,
          to.map((value, k) => (value - from[k]) / step),
        ),
      ).toBeLessThan(1e-9);
    }
  });

  test('measures the distance to its gradient, and at zero to its subdifferential', () => {
    for (const [a, b] of points.slice(3)) {
      const slope = [formula(a + 1e-6, b) - formula(a - 1e-6, b), formula(a, b + 1e-6) - formula(a, b - 1e-6)].map(
        (change) => change / 2e-6,
      );
      expectClose(distance([a, b], [3 - slope[0], -4 - slope[1]]), 5, 1e-7);
    }
    if (entry) expectClose([distance([0, 0], [-entry - 2, 0]), distance([0, 0], [entry - 0.1, 0])], [2, -0.1]);
  });
});

test('the concave penalties say how concave they are', () => {
  expectClose([groupMcp({ gamma: 4 }).concavity, groupScad({ gamma: 3 }).concavity], [1 / 4, 1 / 2]);
  expect(groupSica().nonConvex).toBe(true);
});

test('the double penalty leaves a line, and counts its degrees of freedom', () => {
  const penalty = doublePenalty({ ratio: 1 });
  // The second output is the first again. The mean 3 of each is kept, and their joint length 6 shrinks by 1.
  const beta = vector([3.2, 2.8, 3.2, 2.8]);
  const twice = { ...shape, outputs: 2 };
  expect(penalty.degreesOfFreedom(beta, 1, twice)).toBe(4);
  penalty.prox(beta, 1, 1, twice);
  expectClose(beta, [2.5, 2.5, 2.5, 2.5]);
  expect(penalty.degreesOfFreedom(beta, 1, twice)).toBe(2);
  expectClose(penalty.distance(vector([0, 0]), vector([3, 3]), 1, shape), 3 * Math.SQRT2 - 1);
  expectClose(penalty.value(vector([3, -4]), 2, { ...shape, roughness: () => undefined }), 10);
});

test('the step of SICA is exact where the problem is barely convex', () => {
  // With a = 1 and a threshold of ¼, the length t comes from t + 1/(2(1 + t)²).
  const beta = vector([0.01 + 0.5 / 1.01 ** 2, 0]);
  groupSica().prox(beta, 0.25, 1, shape);
  expectClose(beta, [0.01, 0]);
});
