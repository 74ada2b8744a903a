import { loadModel } from '@summand/additive';

/** A model whose predictors are `intercept` plus `slopes` times the column x. */
export function lineModel(target, loss, { slopes = [1], intercept = slopes.map(() => 0), ...more } = {}) {
  const line = {
    name: 'x',
    columns: ['x'],
    kind: 'linear',
    degreesOfFreedom: 1,
    importance: 1,
    basis: { name: 'linear' },
    state: { origin: 0 },
  };
  return loadModel({
    ...{
      format: 'summand-model',
      version: 2,
      kind: 'additive',
      method: 'spam',
      title: 'A line',
      notes: [],
      warnings: [],
    },
    target,
    loss: typeof loss === 'string' ? { name: loss } : loss,
    inputs: [{ name: 'x', type: 'numeric', quantiles: Array.from({ length: 21 }, (_, k) => 10 * k - 100) }],
    intercept,
    terms: [{ ...line, coefficients: slopes, means: slopes.map(() => 0) }],
    statistics: {
      rowCount: 9,
      droppedRowCount: 0,
      candidateCount: 1,
      familyInferred: false,
      deviance: 1,
      nullDeviance: 2,
      degreesOfFreedom: 1,
      converged: true,
    },
    ...more,
  });
}
