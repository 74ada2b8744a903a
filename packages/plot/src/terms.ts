// Bars for the terms of a model: over all rows, and for one.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel, TermSummary } from '@summand/additive';
import { cycleWith, phaseText } from '@summand/additive/internal';
import { valueText } from '@summand/evaluate/internal';
import { checkChoice, checkKeys, checkNumber, toTableFor, type Column, type TableInput } from '@summand/kernel';
import { className, effectScale } from './effect-scale.js';
import { arrange, COLOURS, CONTRAST, labelledRows, MAIN, render, type Frame } from './render.js';
import type { PlotSize } from './size.js';
import { numberText, percent, textWidth } from './text.js';

const KINDS = ['nonlinear', 'linear', 'factor', 'interaction'];
const MOST_BARS = 25;
const MOST_STEPS = 12;

/** The importance of each term, coloured by its kind. A mean and a spread get a plot each. */
export function plotImportance(model: AdditiveModel, size: PlotSize = {}): string {
  checkKeys('plotImportance', size, ['width', 'height']);
  const outputs = [...new Set(model.terms.map(({ output }) => output))];
  if (outputs.length < 2) return importanceBars(model, model.terms, size);
  const groups = outputs.map((output) => model.terms.filter((term) => term.output === output));
  return arrange(
    'Importance',
    groups.map((terms) => importanceBars(model, terms, size)),
    1,
  );
}

export function importanceBars(model: AdditiveModel, all: readonly TermSummary[], size: PlotSize): string {
  const terms = all.slice(0, MOST_BARS);
  const scale = effectScale(model, terms[0]?.output);
  const colourOf = (kind: string): string => COLOURS[KINDS.indexOf(kind)];
  const frame: Frame = {
    title: terms.length < all.length ? `Importance, top ${terms.length} of ${all.length}` : 'Importance',
    note: 'How far each term typically moves a prediction.',
    legend: KINDS.filter((kind) => terms.some((term) => term.kind === kind)).map((label) => ({
      label,
      colour: colourOf(label),
    })),
    tips: (_x, y) => ({ down: terms.map(({ name, importance }, k) => [y(k), `${name}\n${scale.text(importance)}`]) }),
  };
  const marks = [
    Plot.barX(terms, { y: (_, k) => k, x: 'importance', fill: ({ kind }) => colourOf(kind) }),
    Plot.ruleX([0]),
  ];
  const x = { label: scale.isRatio ? scale.label : `in the units of ${scale.subject}`, grid: true };
  return render(frame, { ...labelledRows(terms.map(({ name }) => name)), x, rulers: { x: scale.ruler }, marks }, size);
}

export interface ExplanationOptions extends PlotSize {
  /** The row to explain, from 0. The default is the first. */
  readonly row?: number;
  /** For a model with several predictors, the class or response. The default is the one with the largest. */
  readonly output?: string;
}

/** One prediction, built up term by term from the baseline, where every term is at its average. */
export function plotExplanation(model: AdditiveModel, data: TableInput, options: ExplanationOptions = {}): string {
  checkKeys('plotExplanation', options, ['row', 'output', 'width', 'height']);
  const table = toTableFor(data, model.inputs);
  const row = table.take([checkNumber('row', options.row ?? 0, { integer: true, min: 0, max: table.rowCount - 1 })]);
  const eta = model.predict(row, { scale: 'link' });
  const outputs = model.outputs ?? [model.target];
  const usual = model.loss.predictors?.[1]?.describesNoise ? 0 : eta.indexOf(Math.max(...eta));
  const k = options.output === undefined ? usual : outputs.indexOf(checkChoice('output', options.output, outputs));
  const contributions = model.contributions(row);
  const all = model.terms.map(({ name, columns, periods }, j) => ({
    label: columns.length > 1 ? name : `${name} = ${cellText(row.column(columns[0]), periods?.[0])}`,
    change: contributions.numbers(contributions.names[j * outputs.length + k])[0],
  }));
  const sorted = all.filter(({ change }) => change !== 0).sort((a, b) => Math.abs(b.change) - Math.abs(a.change));
  const steps = sorted.slice(0, MOST_STEPS);
  const rest = steps.reduce((left, { change }) => left - change, eta[k] - model.intercept[k]);
  if (Math.abs(rest) > 1e-9 * Math.abs(eta[k]))
    steps.push({ label: sorted.length > MOST_STEPS ? 'everything else' : 'the offset', change: rest });
  const scale = effectScale(model, k);
  const start = scale.isRatio ? 0 : model.intercept[k];
  let level = start;
  const bars = steps.map(({ change }, y) => ({
    y,
    change,
    from: level,
    to: (level += change),
    text: scale.text(change),
  }));
  const margin = 10 + Math.max(10, ...bars.map(({ text }) => textWidth(text)));
  const marks = [
    Plot.ruleX([start], { strokeDasharray: '3,3', strokeOpacity: 0.6 }),
    Plot.ruleX([level], { strokeOpacity: 0.6 }),
    Plot.barX(bars, { y: 'y', x1: 'from', x2: 'to', fill: ({ change }) => (change < 0 ? MAIN : CONTRAST) }),
    Plot.text(bars, { y: 'y', frameAnchor: 'right', textAnchor: 'end', dx: margin - 2, text: 'text' }),
  ];
  const isOneOfMany = model.classes && model.outputs;
  const own = isOneOfMany ? `times the relative odds of ${className(model, k)}` : scale.label;
  const label = scale.isRatio
    ? own
    : model.loss.mean && !model.outputs
      ? scale.subject
      : model.loss.predictors
        ? model.target
        : outputs[k];
  const frame: Frame = {
    title: 'How the prediction is built',
    note: journey(model, eta, k),
    tips: (_x, y) => ({ down: steps.map((step, j) => [y(j), `${step.label}\n${bars[j].text}`]) }),
  };
  const rows = labelledRows(steps.map((step) => step.label));
  return render(
    frame,
    { ...rows, marginRight: Math.max(20, margin), x: { label, inset: 4 }, rulers: { x: scale.ruler }, marks },
    options,
  );
}

/** From the baseline to the row, in the target's own terms. */
function journey(model: AdditiveModel, eta: Float64Array, k: number): string {
  const { loss, intercept, classes, outputs } = model;
  if (loss.coupled || loss.probabilities) return 'The dashed line is the baseline, where every term is at its average.';
  const [from, to] = [Float64Array.from(intercept), eta].map((own) => (loss.mean?.(own, eta.length) ?? own)[k]);
  if (!classes) return `From the baseline, ${numberText(from)}, to this row, ${numberText(to)}.`;
  return `The chance of ${className(model, outputs ? k : 1)} goes from ${percent(from)} at the baseline to ${percent(to)}.`;
}

/** A date is given to the day, or as its place in a cycle of this `period`. */
function cellText(column: Column, period: number = 0): string {
  if (column.type === 'factor') return column.levels[column.codes[0]] ?? 'missing';
  const [value] = column.values;
  if (Number.isNaN(value)) return 'missing';
  if (!column.time) return numberText(value, 4);
  const cycle = cycleWith(period);
  return cycle ? phaseText(cycle, value) : valueText(value, true).split(' ')[0];
}
