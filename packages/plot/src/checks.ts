// The plots that judge a model's predictions.
import type { AdditiveModel } from '@summand/additive';
import { checksOf, checksOn, type Checks } from '@summand/evaluate/internal';
import { checkKeys, quote, SummandError, toTableFor, type TableInput } from '@summand/kernel';
import { calibrationPlot, confusionPlot, rocPlot } from './class-checks.js';
import { observedPlot, residualPlots } from './diagnostics.js';
import { arrange } from './render.js';
import type { PlotSize } from './size.js';
import { survivalPlot } from './survival-check.js';

/**
 * For classes, the ROC curve, calibration and confusion; for numbers, the observed values and residuals; for survival,
 * curves by predicted risk. They are of the rows that the fit held out, or of `data`, which should be new to the model.
 */
export function plotChecks(model: AdditiveModel, options: PlotSize & { readonly data?: TableInput } = {}): string {
  checkKeys('plotChecks', options, ['data', 'width', 'height']);
  const { data, ...size } = options;
  const checks = data === undefined ? checksOf(model) : checksOn(model, toTableFor(data, model.inputs));
  if (checks) return arrange('Checks', checkPlots(model, checks, { width: 320, ...size }), 3);
  throw new SummandError(
    'incompatible',
    'The checks need a model of one target, and rows: either those that its fit held out, which a saved model lacks, or "data" with the target.',
  );
}

/**
 * Residuals against fitted values and against normal quantiles; for classes, a calibration plot.
 * The data must hold the target. Residuals are Pearson's, and ignore any weights. They are labelled as plain
 * differences if the loss has no `variance`.
 */
export function plotResiduals(model: AdditiveModel, data: TableInput, size: PlotSize = {}): string {
  checkKeys('plotResiduals', size, ['width', 'height']);
  const table = toTableFor(data, model.inputs);
  const checks = !model.loss.coupled && table.column(model.target) && checksOn(model, table);
  if (!checks)
    throw new SummandError('incompatible', `There is no residual plot for the family ${quote(model.family)}.`);
  const plots = checks.chances ? [calibrationPlot(model, checks, size)] : residualPlots(model, checks, size);
  return arrange('Diagnostics', plots, 2);
}

export function checkPlots(model: AdditiveModel, checks: Checks, size: PlotSize): string[] {
  if (checks.chances) return [rocPlot, calibrationPlot, confusionPlot].map((plot) => plot(model, checks, size));
  if (model.loss.coupled) return [survivalPlot(model, checks, size)];
  // Counts and amounts are not meant to have normal residuals.
  const isNormal = !model.loss.mean || model.outputs;
  return [observedPlot(model, checks, size), ...residualPlots(model, checks, size).slice(0, isNormal ? 2 : 1)];
}
