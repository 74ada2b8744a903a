// The minimiser of the mean hinge loss plus λΣ‖fᵥ‖, by alternating directions (Boyd and others, 2011): a sweep of the
// least-squares COSSO, then a step in the multipliers. It stops on the duality gap.
import { pathMethod, type PathMethod } from '@summand/additive';
import { checkNumber, checkpoint } from '@summand/kernel';
import { dot, norm, sum } from '@summand/numerics';
import { groupFit, makeGroups, workingModel, type Group } from '../cosso/group-descent.js';
import { describeTheta, type ThetaFit } from '../cosso/one-step.js';
import { learnKernels } from '../common/kernels.js';
import { readLabels, type SvmSettings } from './one-step.js';

/** The weight of the augmented Lagrangian. Smaller ones crawl when λ is small. */
const PENALTY = 5;
const CHECK_EVERY = 10;

export const exactSvmMethod: PathMethod<SvmSettings> = /* @__PURE__ */ pathMethod(
  'svm-exact',
  async (data, settings, signal) => {
    const labels = readLabels(data, settings);
    const { signs } = labels;
    const total = sum(data.response.weights);
    const [weights, alpha] = [labels.weights, labels.nullAlpha].map((shares) => shares.map((share) => share * total));
    const curvature = weights.map((weight) => PENALTY * weight);
    const objective = data.loss.bind(data.response);
    const groups = await makeGroups(data, learnKernels(data, settings.kernels), signal);
    const eta = signs.map(() => labels.nullScore);
    const lambdaMax = 1.001 * longestScore(groups, alpha, signs);
    const proposal = (i: number): number =>
      Math.min(weights[i], Math.max(0, alpha[i] + curvature[i] * (1 - signs[i] * eta[i])));
    return {
      lambdaMax,
      nullDeviance: labels.nullDeviance,
      candidateCount: groups.length,
      warnings: [],
      describe: describeTheta(undefined),
      async fit(lambda): Promise<ThetaFit> {
        if (lambdaMax > 0) checkNumber('The lambda of an exact fit', lambda, { above: 0 });
        const residual = new Float64Array(eta.length);
        let gap = Infinity;
        for (let count = 0; ; count++) {
          if (count % CHECK_EVERY === 0) {
            await checkpoint(signal);
            const primal = groups.reduce((value, { s }) => value + lambda * s, objective.evaluate(eta) / total);
            gap = primal > 0 ? Math.max(0, 1 - dualValue(groups, alpha, signs, lambda) / total / primal) : 0;
            if (gap <= settings.tolerance || count >= settings.maxIterations) break;
          }
          for (let i = 0; i < eta.length; i++) residual[i] = signs[i] * proposal(i);
          const model = workingModel(eta, residual, curvature);
          for (const group of groups) group.update(model, { tau: lambda, mix: 1, ridge: 0 });
          for (let i = 0; i < eta.length; i++) alpha[i] = signs[i] * residual[i];
        }
        const deviance = 2 * objective.evaluate(eta);
        return groupFit(data, groups, eta, 1, { lambda, deviance, converged: gap <= settings.tolerance, gap });
      },
    };

    /** Σα after clipping the multipliers to their box, balancing the classes, and scaling to meet every norm's bound. */
    function dualValue(all: readonly Group[], multipliers: Float64Array, y: Float64Array, lambda: number): number {
      const boxed = multipliers.map((value, i) => Math.min(weights[i], Math.max(0, value)));
      const [mass, tilt] = [sum(boxed), dot(boxed, y)];
      const feasible = boxed.map((value, i) =>
        y[i] * tilt > 0 ? (value * (mass - Math.abs(tilt))) / (mass + Math.abs(tilt)) : value,
      );
      const longest = longestScore(all, feasible, y);
      return sum(feasible) * (longest > lambda ? lambda / longest : 1);
    }
  },
);

function longestScore(groups: readonly Group[], alpha: Float64Array, signs: Float64Array): number {
  const pull = alpha.map((value, i) => value * signs[i]);
  return groups.reduce((most, group) => Math.max(most, norm(group.score(pull))), 0);
}
