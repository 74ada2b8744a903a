import { toTable } from '@summand/kernel';
import { expect, test } from 'vitest';
import { gckl, svm } from '../src/index.js';
import { solveHinge } from '../src/svm/interior-point.js';
import {
  coin,
  columns,
  data,
  expectClose,
  inner,
  link,
  n,
  peers,
  simulate,
  sobolev,
  thetas,
  total,
} from './helpers.js';

const signs = data.class.map((y) => 2 * y - 1);
const fixed = { target: 'class', columns, knots: 200, lambda0: 1e-3, budget: 1.5 };

test('the SVM step agrees with kernlab, and meets its margins and its dual', () => {
  // Features from a Cholesky factor of the kernel matrix.
  const features = [];
  for (let j = 0; j < n; j++) {
    const rest = signs.map(
      (_, i) => total(columns.map((x) => sobolev(data[x][i], data[x][j]))) - total(features.map((f) => f[i] * f[j])),
    );
    features.push(rest.map((value) => value / Math.sqrt(rest[j])));
  }
  const matrix = Float64Array.from([signs, ...features.map((f) => f.map((value, i) => value * signs[i]))].flat());
  const ones = new Float64Array(n).fill(1);
  const { beta, alpha } = solveHinge({
    matrix,
    margins: ones,
    weights: ones.map(() => 1 / n),
    ridge: 2e-3,
    linear: new Float64Array(n + 1),
  });
  const scores = signs.map(
    (_, i) =>
      beta[0] +
      inner(
        features.map((f) => f[i]),
        beta.subarray(1),
      ),
  );
  expectClose(scores, peers.svm.scores, 1e-4);
  const slacks = scores.map((score, i) => 1 - score * signs[i]);
  slacks.forEach((slack, i) => Math.abs(slack) > 1e-4 && expect(n * alpha[i]).toBeCloseTo(Number(slack > 0), 4));
  const penalty = 1e-3 * (inner(beta, beta) - beta[0] ** 2);
  expect(total(slacks.map((slack) => Math.max(0, slack))) / n + penalty).toBeCloseTo(total(alpha) - penalty, 7);
});

test('θ agrees with GLPK, and reversing the labels reverses the scores', async () => {
  const model = await svm(data, fixed);
  expectClose(thetas(model), peers.svm.theta, 1e-4);
  expect(thetas(model).map((theta) => theta > 0)).toEqual(peers.svm.theta.map((theta) => theta > 0));
  const reversed = await svm({ ...data, class: data.class.map((y) => 1 - y) }, fixed);
  expectClose(
    link(reversed).map((score) => -score),
    link(model),
    1e-6,
  );
});

test('with a linear kernel, the exact fit is the 1-norm SVM', async () => {
  const model = await svm(data, {
    target: 'class',
    columns,
    kernel: 'linear',
    algorithm: 'exact',
    lambda: 0.02,
    tolerance: 1e-6,
  });
  const slopes = model.selected
    .map((name) => model.effect(name, { size: 2 }).estimate)
    .map(([low, high]) => Math.abs(high - low));
  expect(
    total(link(model).map((score, i) => Math.max(0, 1 - score * signs[i]))) / n + 0.02 * total(slopes),
  ).toBeCloseTo(peers.svm.oneNorm, 5);
  expect(model.statistics.converged).toBe(true);
});

test('a cost of 2 is a class counted twice', async () => {
  const doubled = toTable(data).take([...signs.keys()].flatMap((i) => (signs[i] > 0 ? [i, i] : [i])));
  expectClose(link(await svm(data, { ...fixed, costs: { 1: 2 } })), link(await svm(doubled, fixed)), 1e-4);
});

test('tuned fits find the columns, and their probabilities are near the truth', async () => {
  const logit = (x1, x2) => 8 * (x1 - 0.5) + 3 * Math.cos(2 * Math.PI * x2);
  const rows = simulate(200, 4, (x, random) => coin(logit(...x), random));
  const p = rows.map(({ x1, x2 }) => 1 / (1 + Math.exp(-logit(x1, x2))));
  const model = await svm(
    rows.map((row, i) => ({ ...row, p: p[i] })),
    { target: 'y', knots: 20, tuner: gckl({ probabilities: 'p' }) },
  );
  expect(model.selected.slice(0, 2).sort()).toEqual(['x1', 'x2']);
  const predicted = model.predict(rows);
  expect(total(predicted.map((value, i) => Math.abs(value - p[i]))) / 200).toBeLessThan(0.1);
  expect([...model.classify(rows)]).toEqual([...predicted].map((value) => String(Number(value > 0.5))));
});

test('a tuned fit keeps its held-out scores, for the checks of its report', async () => {
  const model = await svm(data, { target: 'class', columns, knots: 10, lambda0: 1e-3 });
  expect(model.record.unseen.eta).toHaveLength(n);
  expect(model.toJSON().loss).toEqual({ name: 'hinge', options: model.loss.options });
});
