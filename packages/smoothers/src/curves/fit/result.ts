// Turns the chosen trial into a model, with what only the training rows can tell.
import { formatNumber } from '@summand/additive';
import { averageOf } from '@summand/additive/internal';
import { describeComponent } from '@summand/kernel';
import { extent } from '@summand/numerics';
import { BINNED, familyOf } from '../component.js';
import { CurveModel } from '../model/curve-model.js';
import type { SavedLinear } from '../model/saved.js';
import { nodeMeans, nodeTotals } from '../nodes.js';
import type { Chosen, Plan } from './choose.js';
import { diagnose, type Diagnostics } from './diagnostics.js';
import type { Trial } from './least-squares.js';
import { inSourceOrder, type Sample } from './sample.js';
import { NEARLY_FULL, type SearchPoint } from './search.js';

/** A curve that was just fitted. The further fields are not saved. */
export interface CurveFit extends CurveModel {
  /** One value for each row of the table, in order, on the scale of the response. It is NaN only where an input is missing. */
  readonly fitted: Float64Array;
  /** The target less the fit. It is NaN for a row that was not used. */
  readonly residuals: Float64Array;
  /** The score at each value of the parameter that the scan tried. */
  readonly path: readonly SearchPoint[];
  diagnostics(): Diagnostics;
}

export function resultOf(chosen: Chosen, plan: Plan, variance: number | undefined, robust: boolean): CurveFit {
  const { sample, criterion, scheme } = plan;
  const { trial, best, smoother } = chosen;
  const { response, loss } = sample;
  const model = new CurveModel(
    {
      target: response.name,
      classes: response.classes,
      average: averageOf(response),
      inputs: sample.inputs,
      smoother: describeComponent(smoother),
      parameter: best.parameter,
      loss: describeComponent(loss),
      robust,
      nodes: { ...trial.design.nodes, y: trial.means },
      local: trial.local,
      range: extent(sample.x[0]),
      linear: savedLinear(sample, trial),
      n: response.values.length,
      edf: best.df,
      variance,
      score: Number.isFinite(best.score) ? best.score : undefined,
      criterion,
      tuned: chosen.tuned,
      warnings: [...sample.warnings, ...fitWarnings(chosen, sample)],
    },
    smoother,
    loss,
    [chosen.prepared, trial.smoother],
  );
  const eta = trial.predictor();
  const fitted = loss.mean?.(eta, 1) ?? eta;
  return Object.assign(model, {
    fitted:
      fitted.length === sample.source.rowCount && response.weightsAre !== 'counts'
        ? fitted
        : model.predict(sample.source),
    residuals: inSourceOrder(
      sample,
      fitted.map((value, i) => response.values[i] - value),
    ),
    path: chosen.path,
    diagnostics() {
      const { values, weights } = scheme && !robust ? scheme.working(eta) : response;
      return diagnose(
        sample,
        eta.map((value, i) => Math.sqrt(weights[i]) * (values[i] - value)),
        trial.leverages(),
        model,
      );
    },
  });
}

function savedLinear(sample: Sample, { linear, design }: Trial): SavedLinear<Float64Array>[] {
  return sample.linear.map((term, k) => ({
    ...term,
    center: linear!.centers[k],
    estimate: linear!.gamma[k],
    covariance: linear!.covariance[k],
    posterior: linear!.posterior[k],
    means: nodeMeans(design, linear!.columns[k]),
    influence: nodeTotals(design, linear!.influence[k]).map((total, j) => total / design.nodes.mass[j]),
  }));
}

function fitWarnings({ trial, best, atLimit, smoother, tuned }: Chosen, { linear }: Sample): string[] {
  const asked = familyOf(smoother).df;
  const df = formatNumber(best.df, 4);
  const { x, nodes } = trial.design;
  const distinct = nodes.x.length;
  const warnings = [...(trial.smoother.warnings ?? [])];
  if (trial.design.nodes.binned) warnings.push(BINNED);
  if (asked !== undefined && Math.abs(best.df - linear.length - asked) > 0.01)
    warnings.push(`This smoother cannot have ${asked} degrees of freedom on these values of x. The fit has ${df}.`);
  if (atLimit)
    warnings.push(
      `The roughest fit that was tried scored best, with ${df} degrees of freedom. Check it against the data.`,
    );
  else if (tuned && best.df - linear.length > Math.max(5, NEARLY_FULL * distinct) && x.length < 3 * distinct)
    warnings.push(
      `The fit has ${df} degrees of freedom on ${distinct} values of x, so it nearly interpolates. Lower maxDf, or take logarithms of skewed columns.`,
    );
  return warnings;
}
