// Whether each row's target lies within the limits that the model gives for a new row.
import { quote, SummandError, takeValues } from '@summand/kernel';
import type { Trial } from './scores.js';
import type { Sitting } from './trials.js';

/** Unless the limits were asked for, a model or a table that cannot give them is scored without. */
export function withCoverage(trial: Trial, sitting: Sitting, level: number, isAsked: boolean): Trial {
  try {
    return { ...trial, ...coverageOf(trial, sitting, level) };
  } catch (error) {
    if (!(error instanceof SummandError) || isAsked) throw error;
    if (error.code === 'unknown-column') sitting.warnings.push(`The intervals were not scored. ${error.message}`);
    else if (error.code !== 'incompatible') throw error;
    return trial;
  }
}

function coverageOf(
  { data, sourceRows, means }: Trial,
  { model, table }: Sitting,
  level: number,
): Pick<Trial, 'covered' | 'widths'> {
  const { values } = data.response;
  const { classes } = model;
  if (classes && model.labelSets) {
    const sets = model.labelSets(table, { level });
    return {
      covered: values.map((k, i) => Number(sets[sourceRows[i]].includes(classes[k]))),
      widths: values.map((_, i) => sets[sourceRows[i]].length),
    };
  }
  const [lower, upper] = (means && limitsOf(sourceRows, { model, table }, level)) ?? [];
  if (!lower)
    throw new SummandError(
      'incompatible',
      `This model, fitted by ${quote(model.method)}, has no prediction intervals to score.`,
    );
  return {
    covered: values.map((y, i) => Number(y >= lower[i] && y <= upper[i])),
    widths: upper.map((end, i) => end - lower[i]),
  };
}

function limitsOf(
  rows: Int32Array,
  { model, table }: Pick<Sitting, 'model' | 'table'>,
  level: number,
): Float64Array[] | undefined {
  if (model.logDensity) return [(1 - level) / 2, (1 + level) / 2].map((p) => model.quantile!([p], table.take(rows)));
  // The intervals of a single curve are for its mean alone.
  if (!model.interval || 'smoother' in model) return undefined;
  const { lower, upper } = model.interval(table, { level, kind: 'prediction' });
  return [lower, upper].map((limits) => takeValues(limits, rows));
}
