import { checkKeys, type Loss, type Objective, type Random, type Response } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { ensure, ensureClose, ensureFinite, normals, positives } from './expect.js';
import { remake, REMADE, runChecks, type CheckOptions } from './suite.js';

export interface LossCheckOptions extends CheckOptions {
  /** A response that the loss accepts. The default is 30 rows of small positive counts, or of classes if the loss asks for them. */
  readonly response?: Response;
  /** Predictors at which the loss is finite. The default is standard normal. */
  readonly eta?: Float64Array;
}

interface Point {
  readonly value: number;
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
}

interface Case {
  readonly loss: Loss;
  readonly response: Response;
  readonly objective: Objective;
  readonly eta: Float64Array;
}

const STEP = 1e-6;

/** Checks a Loss: its gradient against finite differences, its weights, and each property that it declares. */
export async function checkLoss(loss: Loss, options: LossCheckOptions = {}): Promise<string[]> {
  checkKeys('checkLoss', options, ['plugins', 'seed', 'response', 'eta']);
  const response = options.response ?? defaultResponse(loss, createRandom(options.seed));
  const on = (check: (sample: Case) => void) => (random: Random) => {
    const objective = loss.bind(response);
    check({
      loss,
      response,
      objective,
      eta: options.eta?.slice() ?? normals(response.values.length * (objective.outputs ?? 1), random),
    });
  };
  return runChecks('loss', loss, options, {
    gradient: on(checkGradient),
    curvature: on(checkCurvature),
    weights: !loss.coupled && on(checkWeights),
    'separate rows': !loss.coupled && on(checkRows),
    smooth: !loss.nonSmooth && on(checkSmooth),
    'shift invariance':
      loss.shiftInvariant &&
      on(({ objective, eta }) =>
        ensureClose(
          [objective.evaluate(eta.map((value) => value + 1))],
          [objective.evaluate(eta)],
          '`shiftInvariant` is set, but adding 1 to η changes the loss',
        ),
      ),
    mean:
      loss.mean &&
      on(({ objective, eta }) => ensureFinite(loss.mean!(eta, objective.outputs ?? 1), 'The result of `mean`')),
    link: loss.link && on(checkLink),
    variance: loss.variance && on(checkVariance),
    start: loss.start && on(checkStart),
    learn: loss.learn && on((sample) => checkLearn(sample, options)),
    simulate: loss.simulate && on(checkSimulate),
    'save and load': on(({ objective, eta }) =>
      ensureClose([remake('loss', loss, options).bind(response).evaluate(eta)], [objective.evaluate(eta)], REMADE),
    ),
  });
}

function defaultResponse({ target = 'numeric' }: Loss, random: Random): Response {
  const classes = { numeric: undefined, binary: ['a', 'b'], classes: ['a', 'b', 'c'], ordered: ['1', '2', '3'] }[
    target
  ];
  const values = Float64Array.from({ length: 30 }, (_, i) => (classes ? i % classes.length : 1 + random.integer(5)));
  return { name: 'y', values, weights: positives(30, random), classes };
}

function at(objective: Objective, eta: Float64Array): Point {
  const [gradient, curvature] = [eta.map(() => NaN), eta.map(() => NaN)];
  return { value: objective.evaluate(eta, gradient, curvature), gradient, curvature };
}

function nudged(eta: Float64Array, i: number, by: number): Float64Array {
  return eta.with(i, eta[i] + by);
}

function checkGradient({ objective, eta }: Case): void {
  const before = eta.slice();
  const { value, gradient } = at(objective, eta);
  ensureClose(eta, before, '`evaluate` changed η');
  ensureFinite(gradient, '`evaluate` must overwrite the gradient, which');
  ensureClose([objective.evaluate(eta)], [value], 'The value depends on whether a gradient is asked for');
  const slopes = eta.map(
    (_, i) => (objective.evaluate(nudged(eta, i, STEP)) - objective.evaluate(nudged(eta, i, -STEP))) / (2 * STEP),
  );
  ensureClose(
    gradient,
    slopes,
    'The gradient differs from finite differences of the value. Both are weighted sums, not means',
    1e-5,
  );
}

function checkCurvature({ loss, objective, eta }: Case): void {
  const { gradient, curvature } = at(objective, eta);
  ensureFinite(curvature, '`evaluate` must overwrite the curvature, which');
  ensure(
    curvature.every((value) => value >= 0),
    'The curvature is negative. Give a positive stand-in, such as the expected information',
  );
  if (!loss.quadratic) return;
  const further = at(
    objective,
    eta.map((value) => 3 * value + 1),
  );
  const reason = '`quadratic` is set, but the gradient is not a straight line with the curvature as its slope';
  ensureClose(
    further.gradient,
    gradient.map((value, i) => value + curvature[i] * (2 * eta[i] + 1)),
    reason,
  );
}

function checkWeights({ loss, response, objective, eta }: Case): void {
  const tripled = loss.bind({ ...response, weights: response.weights.map((weight) => 3 * weight) });
  ensureClose(
    at(tripled, eta).gradient,
    at(objective, eta).gradient.map((value) => 3 * value),
    'Tripling the row weights must triple the loss',
  );
}

function checkRows({ response, objective, eta }: Case): void {
  const others = (gradient: Float64Array): Float64Array => gradient.filter((_, i) => i % response.values.length !== 0);
  ensureClose(
    others(at(objective, nudged(eta, 0, 1)).gradient),
    others(at(objective, eta).gradient),
    "One row's predictor changes the gradient of another. Set `coupled`",
  );
}

/** Kinks lie where the predictor meets the response, at zero, or at a margin of one. */
function checkSmooth({ response: { values }, objective, eta }: Case): void {
  for (const place of [
    eta.map((_, i) => values[i % values.length]),
    ...[-1, 0, 1].map((value) => eta.map(() => value)),
  ]) {
    const [below, above] = [-1e-10, 1e-10].map(
      (by) =>
        at(
          objective,
          place.map((value) => value + by),
        ).gradient,
    );
    ensureClose(
      above,
      below,
      'The gradient jumps. Set `nonSmooth`, so that solvers which need a gradient refuse the loss',
      1e-4,
    );
  }
}

function checkSimulate({ loss, response, eta }: Case): void {
  const whole = { ...response, weights: response.weights.map(() => 1) };
  const [values, again] = [0, 1].map(() => loss.simulate!(eta, whole, 1, createRandom(1)));
  ensure(
    values.length === response.values.length,
    `\`simulate\` must give one value for each of the ${response.values.length} rows`,
  );
  ensureClose(again, values, 'The same seed gave two samples. Draw from the `random` argument');
  ensureFinite([loss.bind({ ...whole, values }).evaluate(eta)], 'The loss of a simulated response');
}

function meanOf({ loss, objective }: Case, eta: Float64Array): Float64Array {
  return loss.mean?.(eta, objective.outputs ?? 1) ?? eta;
}

function checkLink(sample: Case): void {
  const mean = meanOf(sample, sample.eta);
  const again = meanOf(sample, sample.loss.link!(mean, sample.objective.outputs ?? 1));
  ensureClose(again, mean, '`link` is not the inverse of `mean`');
}

function checkVariance(sample: Case): void {
  const variances = sample.loss.variance!(meanOf(sample, sample.eta));
  const isValid = variances.length >= sample.response.values.length && variances.every((value) => value > 0);
  ensure(isValid, '`variance` must give a positive number for each row');
}

function checkStart({ loss, response, objective, eta }: Case): void {
  const start = loss.start!(response);
  ensure(start.length === (objective.outputs ?? 1), '`start` must give one number for each predictor');
  const constant = eta.map((_, at) => start[Math.floor(at / response.values.length)]);
  ensureFinite([objective.evaluate(constant)], 'The loss at `start`');
}

function checkLearn({ loss, response, eta }: Case, options: LossCheckOptions): void {
  const learned = loss.learn!({ response, eta, degreesOfFreedom: 1 });
  ensure(!learned.learn, 'The loss that `learn` returns must have no `learn`, or every fold would learn again');
  const [own, remade] = [learned, remake('loss', learned, options)].map((one) => one.bind(response).evaluate(eta));
  ensureClose([remade], [own], 'What `learn` learned must be in the options of the loss that it returns');
}
