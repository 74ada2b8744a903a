import type { Penalty } from '@summand/kernel';
import { norm } from '@summand/numerics';
import { groupLasso, lasso } from '@summand/standard';

/** λ[α‖β‖₁ + (1 − α)√k‖β‖₂] on a feature's k coefficients (Zhou, 2019, equation 3.11). α may change between solves. */
export function sparseGroupLasso(mix: { readonly alpha: number }): Penalty {
  const single = lasso();
  const group = groupLasso();
  const joint = (beta: Float64Array): number => (1 - mix.alpha) * Math.sqrt(beta.length);
  return {
    name: 'sparse-group-lasso',
    scaling: 'none',
    value: (beta, lambda, shape) =>
      single.value(beta, mix.alpha * lambda, shape) + group.value(beta, joint(beta) * lambda, shape),
    prox(beta, threshold, step, shape) {
      single.prox(beta, mix.alpha * threshold, step, shape);
      group.prox(beta, joint(beta) * threshold, step, shape);
    },
    distance(beta, gradient, lambda, shape) {
      const length = norm(beta);
      const radius = joint(beta) * lambda;
      if (length === 0) return single.distance(beta, gradient, mix.alpha * lambda, shape) - radius;
      const pulled = gradient.map((slope, i) => slope + (radius * beta[i]) / length);
      return single.distance(beta, pulled, mix.alpha * lambda, shape);
    },
  };
}
