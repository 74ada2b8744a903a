// Robust and likelihood smoothing, by smoothing a working response with working weights until neither changes. For a
// penalised or least-squares smoother that is Newton's method on the (penalised) loss; for a kernel it is local scoring.
import { SummandError } from '@summand/kernel';
import { quantiles, sum } from '@summand/numerics';
import { isSquaredError, Likelihood } from '@summand/solver/internal';
import { differencesOf } from '../variance.js';
import type { Likelihood as Marginal } from './criteria.js';
import type { Fitter, Trial } from './least-squares.js';
import type { Sample } from './sample.js';
import { workingOf, type Working } from './working.js';

export interface Reweighting {
  readonly start: Float64Array;
  /** The size of a change in the predictor that matters. */
  readonly unit: number;
  /** The most that one step may move the predictor. */
  readonly longestStep: number;
  readonly fixedDispersion?: boolean;
  /** Where Huber's loss turns linear. */
  readonly bound?: number;
  readonly working: Working;
  /** What stands in for the residual sum of squares in a criterion. */
  deviance(eta: Float64Array): number;
  dispersion(eta: Float64Array, df: number): number;
}

const MOST_PASSES = 200;
const TOLERANCE = 1e-8;
/** Huber's constant for 95% efficiency under normal noise. */
const HUBER = 1.345;
const NORMAL_MAD = 0.6744897501960817;

/** Each fit starts from the last one that converged, and afresh if that fails. */
export function reweightedFitter(
  scheme: Reweighting,
  fitterFor: (values: Float64Array, weights: Float64Array) => Fitter,
): Fitter {
  let start = scheme.start;
  function iterate(parameter: number, eta: Float64Array): Trial | undefined {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const { values, weights } = scheme.working(eta);
      const trial = fitterFor(values, weights)(parameter);
      if (!trial) return undefined;
      const next = trial.predictor();
      let [change, weightedChange] = [0, 0];
      for (let i = 0; i < eta.length; i++) {
        const step = Math.max(0, Math.abs(next[i] - eta[i]) - 1e-13 * Math.abs(eta[i]));
        change = Math.max(change, step);
        weightedChange += weights[i] * step;
      }
      if (!Number.isFinite(change)) return undefined;
      if (weightedChange <= TOLERANCE * scheme.unit * sum(weights) && change <= 1e-3 * scheme.unit) {
        start = next;
        const [rss, dispersion] = [scheme.deviance(next), scheme.dispersion(next, trial.df)];
        const { likelihood } = trial;
        const laplace =
          likelihood && scheme.fixedDispersion ? () => laplaceScore(trial, likelihood(), rss, dispersion) : undefined;
        return { ...trial, rss, dispersion, likelihood: undefined, laplace };
      }
      eta = eta.map((value, i) => value + Math.min(Math.max(next[i] - value, -scheme.longestStep), scheme.longestStep));
    }
    return undefined;
  }
  return (parameter) =>
    iterate(parameter, start) ?? (start === scheme.start ? undefined : iterate(parameter, scheme.start));
}

/** Laplace's approximation of the restricted likelihood (Wood, 2011). The working form less its residual squares is the penalty. */
function laplaceScore(
  { rss, design }: Trial,
  { form, logVolume }: Marginal,
  deviance: number,
  dispersion: number,
): number {
  return Math.exp(((deviance + form - rss) / dispersion + logVolume!) / design.x.length);
}

/** Nothing for squared error, which needs no reweighting. */
export function likelihoodScheme(sample: Sample): Reweighting | undefined {
  const { loss, response } = sample;
  const likelihood = new Likelihood(sample, { method: 'a smoother', ordered: false });
  if (isSquaredError(loss)) return undefined;
  const { rowCount, totalWeight, nullFit } = likelihood;
  const working = workingOf(loss, response);
  const deviance = (eta: Float64Array): number => 2 * likelihood.evaluate(eta);
  // Huber's variance E ψ²/(E ψ′)², times the mean working weight, since the smoother's own variance divides by that.
  function robustVariance(eta: Float64Array, df: number): number {
    const { gradient, curvature } = likelihood.at(eta);
    const squares = sum(gradient.map((slope, i) => slope ** 2 / response.weights[i])) / (rowCount - df);
    return (squares * sum(working(eta).weights)) / totalWeight / likelihood.averageCurvature(eta, curvature) ** 2;
  }
  return {
    start: likelihood.constant(nullFit.intercept),
    unit: loss.mean ? 1 : Math.sqrt((2 * nullFit.value) / nullFit.curvatures[0]),
    longestStep: loss.mean ? 3 : Infinity,
    fixedDispersion: loss.dispersion !== undefined,
    working,
    deviance,
    dispersion: (eta, df) =>
      loss.dispersion ?? (likelihood.isLocation ? robustVariance(eta, df) : deviance(eta) / (rowCount - df)),
  };
}

/** Huber's loss, at a scale that is fixed beforehand from the median size of the pseudo-residuals. */
export function huberScheme(sample: Sample): Reweighting {
  const { values, weights } = sample.response;
  const sizes = differencesOf(sample, 'gsjs').differences(values).map(Math.abs);
  const sigma = quantiles(sizes, [0.5])[0] / NORMAL_MAD;
  if (!(sigma > 0)) {
    const reason = 'most rows lie exactly on the line through their neighbours, so the noise has no scale';
    throw new SummandError('invalid-target', `A robust fit is not possible: ${reason}.`);
  }
  const bound = HUBER * sigma;
  const standardized = (eta: Float64Array): Float64Array =>
    eta.map((fit, i) => Math.sqrt(weights[i]) * Math.abs(values[i] - fit));
  const deviance = (eta: Float64Array): number => sum(standardized(eta).map((size) => Math.min(size, bound) ** 2));
  return {
    start: new Float64Array(values.length).fill(quantiles(values, [0.5])[0]),
    unit: sigma * Math.sqrt(values.length / sum(weights)),
    longestStep: Infinity,
    bound,
    working: workingOf(sample.loss, sample.response, bound),
    deviance,
    // Huber's variance E ψ²/(E ψ′)², times the mean weight, since the smoother's own variance divides by that.
    dispersion(eta, df) {
      const all = standardized(eta);
      const inside = Math.max(1, all.filter((size) => size <= bound).length) / all.length;
      const meanWeight = sum(all.map((size) => Math.min(1, bound / size))) / all.length;
      return ((deviance(eta) / (all.length - df)) * meanWeight) / inside ** 2;
    },
  };
}
