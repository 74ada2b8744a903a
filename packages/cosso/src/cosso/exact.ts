// The minimiser of the mean loss plus λΣ‖fᵥ‖ (Lin and Zhang, 2006), or of its elastic-net form, by proximal Newton steps.
import { pathMethod, type PathMethod } from '@summand/additive';
import { likelihoodOf } from '@summand/additive/internal';
import { checkNumber, checkpoint } from '@summand/kernel';
import { norm, sum } from '@summand/numerics';
import { dampedStep, type Likelihood, type RowPoint } from '@summand/solver/internal';
import { kernelSpace, learnKernels, spaceBuffer } from '../common/kernels.js';
import { groupFit, makeGroups, workingModel, type Group, type NormPenalty } from './group-descent.js';
import { describeTheta, type CossoSettings, type ThetaFit } from './one-step.js';
import { chooseLambda0 } from './spline.js';

export const exactMethod: PathMethod<CossoSettings> = /* @__PURE__ */ pathMethod(
  'cosso-exact',
  async (data, settings, signal) => {
    const { mix, tolerance, maxIterations } = settings;
    const likelihood = likelihoodOf(data, { method: 'COSSO', coupled: true });
    const total = likelihood.totalWeight;
    let fitted = likelihood.constant(likelihood.nullFit.intercept);
    const empty = likelihood.at(fitted);
    const kernels = learnKernels(data, settings.kernels);
    let { lambda0 } = settings;
    if (lambda0 === undefined && mix < 1) {
      const ones = new Float64Array(kernels.length).fill(1);
      const full = kernelSpace(kernels, ones, spaceBuffer(kernels, data.table.rowCount));
      lambda0 = await chooseLambda0(likelihood, full, signal);
    }
    const groups = await makeGroups(data, kernels, signal);
    const lambdaMax =
      (groups.reduce((most, group) => Math.max(most, norm(group.score(empty.gradient))), 0) * (1 + 1e-9)) /
      Math.sqrt(mix);
    return {
      lambdaMax,
      nullDeviance: 2 * empty.loss,
      candidateCount: kernels.length,
      warnings: [],
      describe: describeTheta(lambda0),
      async fit(lambda): Promise<ThetaFit> {
        if (lambdaMax > 0) checkNumber('The lambda of an exact fit', lambda, { above: 0 });
        const penalty = { tau: lambda || 1, mix, ridge: (1 - mix) * (lambda0 ?? 0) };
        const goal = tolerance * penalty.tau;
        for (let sweeps = 0; ;) {
          await checkpoint(signal);
          const point = likelihood.at(fitted);
          const residual = point.gradient.map((value) => -value);
          const distances = groups.map((group) => group.distance(group.score(residual), penalty));
          const worst = distances.reduce((a, b) => Math.max(a, b), Math.abs(sum(residual)) / total);
          if (worst <= goal || sweeps >= maxIterations) {
            const outcome = { lambda, deviance: 2 * point.loss, converged: worst <= goal, gap: worst / penalty.tau };
            const fit = groupFit(data, groups, fitted, sum(point.curvature) / total, outcome);
            return { ...fit, theta: fit.theta.map((s) => (lambda0 === undefined ? s : (lambda0 * s) / lambda)) };
          }
          const working = groups.filter((group, v) => group.s > 0 || distances[v] > 0);
          const aim = Math.max(goal / 2, worst / 10);
          const step = newtonStep(working, likelihood, { ...point, fitted, residual }, penalty, aim);
          fitted = step.fitted;
          sweeps += step.sweeps;
        }
      },
    };
  },
);

/** Sweeps over a quadratic model. A shorter step is that of a stiffer model, which keeps each s at its minimum. */
function newtonStep(
  groups: readonly Group[],
  likelihood: Likelihood,
  from: RowPoint & { fitted: Float64Array; residual: Float64Array },
  penalty: NormPenalty,
  goal: number,
): { fitted: Float64Array; sweeps: number } {
  const { tau, mix, ridge } = penalty;
  const penalised = (loss: number): number =>
    groups.reduce(
      (soFar, { beta, s }) => (s > 0 ? soFar + (tau * (norm(beta) ** 2 / s + mix * s) + ridge * s * s) / 2 : soFar),
      loss / likelihood.totalWeight,
    );
  const before = penalised(from.loss);
  const saved = groups.map(({ beta, s }) => ({ beta, s }));
  const restore = (): void => groups.forEach((group, v) => Object.assign(group, saved[v]));
  let sweeps = 0;
  function at(length: number): { fitted: Float64Array; value: number } {
    restore();
    const curvature = from.curvature.map((own) => own / length ** 2);
    const model = workingModel(from.fitted.slice(), from.residual.slice(), curvature);
    for (let count = 0, worst = Infinity; worst > goal && count < 50; count++, sweeps++)
      worst = groups.reduce((most, group) => Math.max(most, group.update(model, penalty)), 0);
    return { fitted: model.eta, value: penalised(likelihood.evaluate(model.eta)) };
  }
  const search = { slack: 1e-12 * Math.abs(before), shortest: 1e-6 };
  const next = likelihood.loss.quadratic ? at(1) : dampedStep(before, { gain: 0, at }, search);
  if (!next) restore();
  return next ? { fitted: next.fitted, sweeps } : { fitted: from.fitted, sweeps: Infinity };
}
