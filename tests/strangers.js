// Components as a stranger would write them: against the kernel alone, and with no more members than they need.

/** A loss that is a sum over rows, from one row's value, slope and curvature. */
const byRow = (row) => (response) => ({
  evaluate(eta, gradient, curvature) {
    let total = 0;
    response.values.forEach((y, i) => {
      const [value, slope, bend] = row(y, eta[i]);
      total += response.weights[i] * value;
      if (gradient) gradient[i] = response.weights[i] * slope;
      if (curvature) curvature[i] = response.weights[i] * bend;
    });
    return total;
  },
});

/** x, x² and x³ over the training range. */
export const cubics = () => ({
  name: 'cubics',
  learn: ([{ values }]) => [Math.min(...values), Math.max(...values)],
  evaluate: ([least, greatest], [{ values }]) =>
    [1, 2, 3].map((power) => values.map((x) => ((2 * (x - least)) / (greatest - least || 1) - 1) ** power)),
});

/** 2λ‖β‖. */
export const doubleNorm = () => ({
  name: 'double-norm',
  scaling: 'orthonormal',
  value: (beta, lambda) => 2 * lambda * Math.hypot(...beta),
  prox(beta, threshold) {
    const share = Math.max(0, 1 - (2 * threshold) / Math.hypot(...beta)) || 0;
    beta.forEach((value, j) => (beta[j] = share * value));
  },
  distance(beta, gradient, lambda) {
    const size = Math.hypot(...beta);
    if (size === 0) return Math.max(0, Math.hypot(...gradient) - 2 * lambda);
    return Math.hypot(...beta.map((value, j) => gradient[j] + (2 * lambda * value) / size));
  },
});

export const gamma = () => ({
  name: 'own-gamma',
  mean: (eta) => eta.map(Math.exp),
  link: (mean) => mean.map(Math.log),
  variance: (mean) => mean.map((value) => value * value),
  bind: byRow((y, eta) => {
    const ratio = y / Math.exp(eta);
    return [ratio - 1 - Math.log(ratio), 1 - ratio, ratio];
  }),
});

export const logistic = () => ({
  name: 'own-logistic',
  target: 'binary',
  dispersion: 1,
  mean: (eta) => eta.map((value) => 1 / (1 + Math.exp(-value))),
  bind: byRow((y, eta) => {
    const chance = 1 / (1 + Math.exp(-eta));
    return [Math.log1p(Math.exp(eta)) - y * eta, chance - y, chance * (1 - chance)];
  }),
});

/** It has no curvature in its tails. */
export const huber = ({ delta = 1.35 } = {}) => ({
  name: 'own-huber',
  options: { delta },
  bind: byRow((y, eta) => {
    const miss = eta - y;
    if (Math.abs(miss) <= delta) return [miss ** 2 / 2, miss, 1];
    return [delta * (Math.abs(miss) - delta / 2), delta * Math.sign(miss), 0];
  }),
});

/** A normal whose mean and log standard deviation are both predictors. It says nothing of where to start. */
export const locationScale = ({ observed = false } = {}) => ({
  name: 'own-location-scale',
  options: { observed },
  bind: ({ values, weights }) => ({
    outputs: 2,
    evaluate(eta, gradient, curvature) {
      const n = values.length;
      let total = 0;
      values.forEach((y, i) => {
        const precision = Math.exp(-2 * eta[n + i]);
        const square = (y - eta[i]) ** 2 * precision;
        total += weights[i] * (square / 2 + eta[n + i]);
        if (gradient) gradient[i] = weights[i] * (eta[i] - y) * precision;
        if (gradient) gradient[n + i] = weights[i] * (1 - square);
        if (curvature) curvature[i] = weights[i] * precision;
        if (curvature) curvature[n + i] = weights[i] * 2 * (observed ? square : 1);
      });
      return total;
    },
  }),
});

/** Trains on the even rows and scores the odd ones. It tells `seen` what it found. */
export const oddRows = (_, __, seen = {}) => ({
  name: 'odd-rows',
  async choose({ table, points, refit }) {
    const all = Int32Array.from({ length: table.rowCount }, (_, row) => row);
    const [rows, testRows] = [0, 1].map((side) => all.filter((row) => row % 2 === side));
    const [{ scores }] = await refit([{ rows, testRows }]);
    const deviances = scores.map(({ deviance }) => deviance);
    const index = deviances.indexOf(Math.min(...deviances));
    Object.assign(seen, { points, deviances, index });
    return { index, scores: deviances };
  },
});

export const strangers = {
  name: 'strangers',
  bases: { cubics },
  penalties: { 'double-norm': doubleNorm },
  losses: { 'own-gamma': gamma, 'own-logistic': logistic, 'own-huber': huber, 'own-location-scale': locationScale },
  tuners: { 'odd-rows': oddRows },
};
