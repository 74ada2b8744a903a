// One of each contract, as a stranger would write them: against the kernel alone.
import { SummandError } from '@summand/kernel';

export const hinges = () => ({
  name: 'hinges',
  learn([column]) {
    if (column.type !== 'numeric') throw new SummandError('incompatible', 'Hinges need numbers.');
    const sorted = column.values.toSorted();
    return [0, 0.25, 0.5, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  },
  evaluate: (knots, [column]) => knots.map((knot) => column.values.map((x) => Math.max(0, x - knot))),
});

export const positiveLasso = () => ({
  name: 'positive-lasso',
  scaling: 'standardized',
  value: (beta, lambda) => lambda * beta.reduce((a, b) => a + b, 0),
  prox: (beta, threshold) => beta.forEach((value, j) => (beta[j] = Math.max(0, value - threshold))),
  distance: (beta, gradient, lambda) =>
    Math.hypot(...beta.map((value, j) => (value > 0 ? gradient[j] + lambda : Math.min(0, gradient[j] + lambda)))),
});

export const pseudoHuber = () => ({
  name: 'pseudo-huber',
  bind: ({ values, weights }) => ({
    evaluate: (eta, gradient, curvature) =>
      values.reduce((total, y, i) => {
        const root = Math.hypot(1, eta[i] - y);
        if (gradient) gradient[i] = (weights[i] * (eta[i] - y)) / root;
        if (curvature) curvature[i] = weights[i] / root ** 3;
        return total + weights[i] * (root - 1);
      }, 0),
  }),
});

/** A loss from each row's value, slope and curvature. */
const byRow = (row) => (response) => ({
  evaluate: (eta, gradient, curvature) =>
    response.values.reduce((total, y, i) => {
      const [value, slope, bend] = row(y, eta[i]).map((part) => response.weights[i] * part);
      if (gradient) gradient[i] = slope;
      if (curvature) curvature[i] = bend;
      return total + value;
    }, 0),
});

/** It has no curvature in the tails. */
export const huber = () => ({
  name: 'own-huber',
  bind: byRow((y, eta) => {
    const slope = Math.max(-1.35, Math.min(1.35, eta - y));
    return [slope * (eta - y - slope / 2), slope, Number(slope === eta - y)];
  }),
});

export const gamma = () => ({
  name: 'own-gamma',
  bind: byRow((y, eta) => {
    const ratio = y * Math.exp(-eta);
    return [ratio - 1 - Math.log(ratio), 1 - ratio, ratio];
  }),
  mean: (eta) => eta.map(Math.exp),
  link: (mean) => mean.map(Math.log),
});

/** A mean and a log spread. */
export const locationScale = () => ({
  name: 'own-location-scale',
  bind: ({ values, weights }) => ({
    outputs: 2,
    evaluate: (eta, gradient, curvature) =>
      values.reduce((total, y, i) => {
        const at = values.length + i;
        const precision = weights[i] * Math.exp(-2 * eta[at]);
        const squares = precision * (eta[i] - y) ** 2;
        if (gradient) [gradient[i], gradient[at]] = [precision * (eta[i] - y), weights[i] - squares];
        if (curvature) [curvature[i], curvature[at]] = [precision, 2 * weights[i]];
        return total + weights[i] * eta[at] + squares / 2;
      }, 0),
  }),
});

export const withLinearTerm = (loss) => ({
  ...loss,
  bind: (response) => ({ ...loss.bind(response), linearTerm: () => undefined }),
});

/**
 * Columns x1 to x4, of which x1 acts through a line and x2 through a curve, and the `signal` itself. `wild` is 20 times
 * the signal plus noise with outliers, and `positive` has the mean 1000·exp(signal).
 */
export function hardTargets(random, n = 240) {
  const [x1, x2, x3, x4] = [0, 1, 2, 3].map(() => Array.from({ length: n }, () => random.uniform()));
  const signal = x1.map((x, i) => 2 * x + Math.sin(2 * Math.PI * x2[i]));
  const wild = signal.map((f, i) => 20 * f + 3 * random.normal() + (i % 12 === 5 ? 400 : 0));
  const positive = signal.map(
    (f) => 100 * Math.exp(f) * Array.from({ length: 10 }, () => -Math.log(random.uniform())).reduce((a, b) => a + b),
  );
  const errorOf = (model, truth) => {
    const eta = model.predict({ x1, x2, x3, x4 }, { scale: 'link' });
    return Math.hypot(...signal.map((f, i) => truth(f, eta[i]))) / Math.sqrt(n);
  };
  return {
    x: { x1, x2, x3, x4 },
    signal,
    // Each error is in units of the signal, whose standard deviation is about 0.9.
    cases: [
      { family: huber(), target: wild, error: (model) => errorOf(model, (f, eta) => eta / 20 - f) },
      { family: gamma(), target: positive, error: (model) => errorOf(model, (f, eta) => eta - Math.log(1000) - f) },
    ],
  };
}

export const oddRows = () => ({
  name: 'odd-rows',
  async choose({ table, refit }) {
    const all = Int32Array.from({ length: table.rowCount }, (_, row) => row);
    const [{ scores }] = await refit([
      { rows: all.filter((row) => row % 2 === 0), testRows: all.filter((row) => row % 2 === 1) },
    ]);
    const deviances = scores.map(({ deviance }) => deviance);
    return { index: deviances.indexOf(Math.min(...deviances)), scores: deviances };
  },
});

export const ownPlugin = {
  name: 'own',
  bases: { hinges },
  penalties: { 'positive-lasso': positiveLasso },
  losses: { 'pseudo-huber': pseudoHuber, 'own-huber': huber, 'own-gamma': gamma },
  tuners: { 'odd-rows': oddRows },
};
