// Smoothing parameters and covariances for rows that are not independent, or whose noise is not the family's.
import { scale, sum } from '@summand/numerics';
import { dependentBlocks, join, sandwich } from '@summand/numerics/internal';
import { blockTotalsFor, isNoiseUneven, robustCovariance, scoreSquares } from '../likelihood/sandwich.js';
import type { Design } from './design.js';
import type { Deviance, Point } from './deviance.js';
import type { QuadraticOptions } from './problem.js';
import { clamp, type Bounds } from './search.js';
import { WorkingFit } from './working-fit.js';

const MOST_STEPS = 25;
const LONGEST_STEP = 3;
/** The smoothing has settled when no term's degrees of freedom move by more than this. */
const SETTLED = 0.01;

/** The design effect of each coordinate. */
export function designEffects(design: Design, objective: Deviance, point: Point, fit: WorkingFit): Float64Array {
  const blocks = objective.likelihood.response.blocks!;
  const added = Number(!design.hasIntercept);
  const matrix = added ? join([new Float64Array(design.rowCount).fill(1), design.matrix()]) : design.matrix();
  const freedoms = fit.freedoms();
  return join(
    objective.contrasts.map((contrast, a) => {
      const gradient = objective.mix(point.gradient, contrast);
      const curvature = objective.mix(
        point.curvature,
        contrast.map((share) => share * share),
      );
      const spent = join([new Float64Array(added).fill(1), freedoms.subarray(a * design.size, (a + 1) * design.size)]);
      const totals = blockTotalsFor(design.size + added, blocks).add({ matrix, gradient, curvature }, blocks);
      return totals.designEffects(spent).subarray(added);
    }),
  );
}

/**
 * The Fellner-Schall update (Wood and Fasiolo, 2017), whose fixed point is that of REML, with each penalty's own
 * dispersion: the common one times the design effect of the coordinates that it acts on.
 */
export function smoothForBlocks(
  start: WorkingFit,
  effects: Float64Array,
  dispersion: number,
  bounds: Bounds,
): { fit: WorkingFit; settled: boolean } {
  let fit = start;
  for (let count = 0; count < MOST_STEPS; count++) {
    const { theta, prior } = fit;
    const freedoms = fit.freedoms();
    const updates = fit.scaled.map(({ at, values }) => {
      const shares = values.map((value, k) => (Math.max(0, freedoms[at[k]]) * value) / prior[at[k]]);
      const expected = dispersion * sum(shares.map((share, k) => share * effects[at[k]]));
      const step = Math.log(expected / sum(values.map((value, k) => value * theta[at[k]] ** 2))) || 0;
      const change = step * sum(shares.map((share, k) => share * (1 - freedoms[at[k]])));
      // A term that has shrunk to nothing, and is on its way back, has not settled.
      const isSettled = Math.abs(change) < SETTLED && (step > -0.1 || sum(shares) > 1);
      return { step: Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, step)), isSettled };
    });
    if (updates.every(({ isSettled }) => isSettled)) return { fit, settled: count === 0 };
    fit = new WorkingFit(
      fit.model,
      clamp(
        fit.rho.map((rho, k) => rho + updates[k].step),
        bounds,
      ),
    );
  }
  return { fit, settled: false };
}

/** The covariance of the coordinates, and whether it rests on the residuals. */
export function coordinateCovariance(
  {
    design,
    objective,
    point,
    fit,
    binned,
  }: { design: Design; objective: Deviance; point: Point; fit: WorkingFit; binned: boolean },
  dispersion: number,
  wanted: NonNullable<QuadraticOptions['bands']>,
): { covariance: Float64Array; robust: boolean } {
  const { response, loss } = objective.likelihood;
  const { size, penalty } = fit;
  const inverse = fit.inverse();
  const bayesian = inverse.slice();
  scale(bayesian, dispersion);
  const isDependent = dependentBlocks(response) !== undefined;
  const isByRow = objective.outputs === 1 && !loss.coupled && design.hasIntercept;
  if (wanted === 'model' || !(isByRow || isDependent)) return { covariance: bayesian, robust: false };
  if (!isByRow) {
    const roots = designEffects(design, objective, point, fit).map(Math.sqrt);
    return {
      covariance: bayesian.map((value, at) => value * roots[at % size] * roots[Math.floor(at / size)]),
      robust: true,
    };
  }
  const robust =
    wanted === 'robust' ||
    isDependent ||
    response.weightsAre === 'sampling' ||
    (!response.classes && isNoiseUneven(response, point, (values) => design.transposeMultiply(values).subarray(1)));
  if (!robust) return { covariance: bayesian, robust };
  if (binned && !isDependent) {
    const meat = objective.gram(scoreSquares(response, point.gradient));
    penalty.forEach((ridge, j) => (meat[j * (size + 1)] += dispersion * ridge));
    return { covariance: sandwich(meat, inverse, size), robust };
  }
  const rows = { ...point, matrix: design.matrix(), response };
  return { covariance: robustCovariance({ inverse, ridges: penalty, dispersion, response }, [rows]), robust };
}
