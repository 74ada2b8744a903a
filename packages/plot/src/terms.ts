// Bars for the terms of a model: over all rows, and for one.
import * as Plot from '@observablehq/plot';
import { formatNumber, type AdditiveModel } from '@summand/additive';
import { checkChoice, checkKeys, checkNumber, toTableFor, type Column, type TableInput } from '@summand/kernel';
import { COLOURS, CONTRAST, labelledRows, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';

const KINDS = ['nonlinear', 'linear', 'factor', 'interaction'];
const MOST_BARS = 25;

/** The importance of each term, coloured by its kind. */
export function plotImportance(model: AdditiveModel, size: PlotSize = {}): string {
  checkKeys('plotImportance', size, ['width', 'height']);
  const terms = model.terms.slice(0, MOST_BARS);
  const colourOf = (kind: string): string => COLOURS[KINDS.indexOf(kind)];
  const legend = KINDS.filter((kind) => terms.some((term) => term.kind === kind)).map((label) => ({
    label,
    colour: colourOf(label),
  }));
  const title =
    terms.length < model.terms.length ? `Importance, top ${terms.length} of ${model.terms.length}` : 'Importance';
  const marks = [
    Plot.barX(terms, { y: (_, k) => k, x: 'importance', fill: ({ kind }) => colourOf(kind) }),
    Plot.ruleX([0]),
  ];
  return render(
    { title, legend },
    {
      ...labelledRows(terms.map(({ name }) => name)),
      x: { label: 'standard deviation of the effect', grid: true, ticks: 5 },
      marks,
    },
    size,
  );
}

export interface ExplanationOptions extends PlotSize {
  /** The row to explain, from 0. The default is the first. */
  readonly row?: number;
  /** For a model with several predictors, the class or response. The default is the one with the largest. */
  readonly output?: string;
}

/** One prediction, built up term by term from the average, on the scale of the predictor. */
export function plotExplanation(model: AdditiveModel, data: TableInput, options: ExplanationOptions = {}): string {
  checkKeys('plotExplanation', options, ['row', 'output', 'width', 'height']);
  const table = toTableFor(data, model.inputs);
  const row = table.take([checkNumber('row', options.row ?? 0, { integer: true, min: 0, max: table.rowCount - 1 })]);
  const eta = model.predict(row, { scale: 'link' });
  const outputs = model.outputs ?? [model.target];
  const k =
    options.output === undefined
      ? model.loss.predictors?.[1]?.describesNoise
        ? 0
        : eta.indexOf(Math.max(...eta))
      : outputs.indexOf(checkChoice('output', options.output, outputs));
  const contributions = model.contributions(row);
  const all = model.terms.map(({ name, columns }, j) => ({
    label: columns.length > 1 ? name : `${name} = ${cellText(row.column(columns[0]))}`,
    change: contributions.numbers(contributions.names[j * outputs.length + k])[0],
  }));
  const steps = all.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)).slice(0, 12);
  const rest = steps.reduce((left, { change }) => left - change, eta[k] - model.intercept[k]);
  if (Math.abs(rest) > 1e-9 * Math.abs(eta[k])) steps.push({ label: 'everything else', change: rest });
  let level = model.intercept[k];
  const bars = steps.map(({ change }, y) => ({ y, change, from: level, to: (level += change) }));
  const marks = [
    Plot.ruleX([model.intercept[k]], { strokeDasharray: '3,3', strokeOpacity: 0.6 }),
    Plot.ruleX([eta[k]], { strokeOpacity: 0.6 }),
    Plot.barX(bars, { y: 'y', x1: 'from', x2: 'to', fill: ({ change }) => (change < 0 ? MAIN : CONTRAST) }),
    Plot.text(bars, {
      y: 'y',
      frameAnchor: 'right',
      textAnchor: 'end',
      dx: 52,
      text: ({ change }) => `${change > 0 ? '+' : ''}${formatNumber(change)}`,
    }),
  ];
  const title = `From the average, ${formatNumber(model.intercept[k])}, to this row, ${formatNumber(eta[k])}`;
  const x = {
    label: scaleName(model, k) ? `${scaleName(model, k)} of ${outputs[k]}` : outputs[k],
    ticks: 5,
    inset: 4,
    labelAnchor: 'center' as const,
  };
  return render({ title }, { ...labelledRows(steps.map(({ label }) => label)), marginRight: 56, x, marks }, options);
}

function cellText(column: Column): string {
  if (column.type === 'factor') return column.levels[column.codes[0]] ?? 'missing';
  const [value] = column.values;
  return Number.isNaN(value)
    ? 'missing'
    : column.time
      ? new Date(value).toISOString().slice(0, 10)
      : formatNumber(value, 4);
}

/** The scale of one predictor in words, unless it is that of the target. */
export function scaleName({ loss }: AdditiveModel, output: number = 0): string | undefined {
  const { predictors = [] } = loss;
  if (predictors.length === 0) return loss.mean && 'predictor';
  return predictors[predictors.length === 1 ? 0 : output]?.scale;
}
