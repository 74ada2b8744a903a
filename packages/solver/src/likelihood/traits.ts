// What a loss does, found by trying it on a few rows. A plugin need declare nothing, and its name plays no part.
import type { Loss, Response } from '@summand/kernel';

const NUMBERS = [1, 4, 2, 7, 3, 12];
const PREDICTORS = [0.3, 2.1, 1.4, 0.05, 3.5, 0.8];
const WEIGHTS = [1, 2, 0.5, 1, 3, 1];

const locationLosses = /* @__PURE__ */ new WeakMap<Loss, boolean>();

/** Whether the loss has one predictor, and depends on it through the residual y − η alone, as Huber's and the check loss do. */
export function isLocationLoss(loss: Loss): boolean {
  if (!locationLosses.has(loss)) {
    const isNumeric = (loss.target ?? 'numeric') === 'numeric' && !loss.coupled;
    locationLosses.set(loss, isNumeric && [0.5, 64].every((shift) => agree(probe(loss, 0), probe(loss, shift))));
  }
  return locationLosses.get(loss)!;
}

/** Whether the loss is Σw(y − η)²/2 on the scale of the response, for which least squares is exact. */
export function isSquaredError(loss: Loss): boolean {
  const residuals = PREDICTORS.map((eta, i) => eta - NUMBERS[i]);
  const gradient = residuals.map((residual, i) => WEIGHTS[i] * residual);
  const value = residuals.reduce((total, residual, i) => total + (residual * gradient[i]) / 2, 0);
  return loss.quadratic === true && agree(probe(loss, 0), [value, ...gradient, ...PREDICTORS]);
}

/** Whether two losses of one predictor compute the same. It is for a method that is defined by its loss. */
export function computesSame(loss: Loss, other: Loss): boolean {
  return loss.target === other.target && agree(probe(loss, 0), probe(other, 0));
}

/** The value, gradient and means, with the rows and predictors both shifted. Nothing, if the loss refuses such rows. */
function probe(loss: Loss, shift: number): number[] | undefined {
  const isBinary = loss.target === 'binary';
  const response: Response = {
    name: 'y',
    values: Float64Array.from(NUMBERS, (y) => (isBinary ? y % 2 : y + shift)),
    weights: Float64Array.from(WEIGHTS),
    classes: isBinary ? ['0', '1'] : undefined,
  };
  const eta = Float64Array.from(PREDICTORS, (value) => value + shift);
  const gradient = new Float64Array(eta.length);
  try {
    const objective = loss.bind(response);
    if ((objective.outputs ?? 1) > 1) return undefined;
    const value = objective.evaluate(eta, gradient, new Float64Array(eta.length));
    return [value, ...gradient, ...(loss.mean?.(eta, 1) ?? eta).map((mean) => mean - shift)];
  } catch {
    return undefined;
  }
}

function agree(a: number[] | undefined, b: number[] | undefined): boolean {
  return Boolean(a && b && a.every((value, i) => Math.abs(value - b[i]) <= 1e-9 * (1 + Math.abs(value))));
}
