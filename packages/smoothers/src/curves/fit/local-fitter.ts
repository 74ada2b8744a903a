// A trial of localLikelihood: one small optimisation at each distinct x.
import { SummandError, takeValues } from '@summand/kernel';
import { sortOrder, sum } from '@summand/numerics';
import type { LocalRule } from '../family.js';
import { localCurve, localEstimator, type LocalData } from '../kernels/local-loss.js';
import { nodeMeans, spread, type Design } from '../nodes.js';
import { leaveOneOut } from './criteria.js';
import type { Fitter } from './least-squares.js';
import type { Reweighting } from './reweighted.js';
import type { Sample } from './sample.js';

export function localFitter(rule: LocalRule, design: Design, sample: Sample, scheme: Reweighting): Fitter {
  if (sample.linear.length > 0)
    throw new SummandError('incompatible', 'localLikelihood takes no linear terms. Use localPolynomial.');
  const order = sortOrder(design.x);
  const [x, y, weights] = [design.x, sample.response.values, design.weights].map((list) => takeValues(list, order));
  const local: LocalData = { x, y, weights, start: scheme.start[0], unit: scheme.unit, bound: scheme.bound };
  return (bandwidth) => {
    const estimator = localEstimator(rule, local, sample.loss, bandwidth);
    const [values, influences] = [design.nodes.x.slice(), design.nodes.x.slice()];
    let widened = 0;
    for (const [j, point] of design.nodes.x.entries()) {
      const estimate = estimator(point, 0);
      if (!estimate) return undefined;
      [values[j], influences[j]] = [estimate.value, estimate.influence];
      widened += Number(estimate.widened);
    }
    const eta = spread(design, values);
    const working = scheme.working(eta);
    const leverages = spread(design, influences).map((influence, i) => influence * working.weights[i]);
    const warning = `The window was widened at ${widened} of the values of x, where the local fit had no finite minimum.`;
    return {
      smoother: { ...localCurve(estimator), warnings: widened > 0 ? [warning] : [] },
      design,
      local,
      means: nodeMeans(design, eta),
      rss: scheme.deviance(eta),
      df: sum(leverages),
      dispersion: scheme.dispersion(eta, sum(leverages)),
      predictor: () => eta,
      leverages: () => leverages,
      leaveOneOut: () =>
        leaveOneOut(
          working.values.map((z, i) => z - eta[i]),
          leverages,
          working.weights,
        ),
    };
  };
}
