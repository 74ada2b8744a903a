// The terms of an additive model: which drawing each gets, and the scale that they share.
import type { AdditiveModel, TermSummary } from '@summand/additive';
import { checkChoice, checkKeys, checkNumber, type Table, type TableInput } from '@summand/kernel';
import { extent } from '@summand/numerics';
import { effectScale } from '../effect-scale.js';
import { arrange, COLOURS } from '../render.js';
import type { PlotSize } from '../size.js';
import { shorten } from '../text.js';
import { axesOf, labelCounts, sampleOf, type Axis } from './axis.js';
import { curvePanel } from './curves.js';
import { levelPanel } from './levels.js';
import { evaluate, mapRun, rangeOf, type Panel, type Range, type Run, type Subject } from './panel.js';
import { sideOf, surfacePanel } from './surface.js';

export interface EffectPlotOptions extends PlotSize {
  /** Rows for the rug, and to blank a surface where there are none. Without them, the rug marks each twentieth of the training rows. */
  readonly data?: TableInput;
  /** The coverage of the band. The default is 0.95. */
  readonly level?: number;
}

/** A panel, with the range of effects of all the terms on its scale, and that of its own term. */
export type ScaledPanel = Panel & {
  readonly term: TermSummary;
  readonly ranges: Readonly<Record<'shared' | 'own', Range>>;
};

/** The further columns of a term, each held at one value. */
interface Slice {
  readonly note?: string;
  readonly values: readonly number[];
  readonly holds?: (row: number) => boolean;
}

const MOST_CURVES = COLOURS.length - 2;
const MOST_SLICES = 3;
/** Of a term of several columns. */
const MOST_PANELS = 6;
/** On a shared scale, limits are cut off this far beyond the estimates, as a share of their range. */
const BAND_REACH = 0.1;

/** One term: a curve with its band and rug, the effect of each level, or the surface of a pair. */
export function plotEffect(model: AdditiveModel, term: string, options: EffectPlotOptions = {}): string {
  checkKeys('plotEffect', options, ['data', 'level', 'width', 'height']);
  // The model's own error for an unknown name suggests the nearest.
  const summary = model.terms.find(({ name }) => name === term) ?? model.effect(term).term;
  const panels = effectPanels(model, [summary], sampleOf(model, options.data), options.level);
  const plots = panels.map(({ draw, ranges }) => draw(options, ranges.own));
  return plots.length === 1 ? plots[0] : arrange(term, plots, 1);
}

/** The most important terms side by side, on one scale unless `scale` is `own`. The default is twelve, in three columns. */
export function plotEffects(
  model: AdditiveModel,
  options: EffectPlotOptions & {
    readonly most?: number;
    readonly columns?: number;
    readonly scale?: 'shared' | 'own';
  } = {},
): string {
  checkKeys('plotEffects', options, ['data', 'level', 'width', 'height', 'most', 'columns', 'scale']);
  const { most = 12, columns = 3, scale = 'shared', width = 320, height = 240 } = options;
  checkChoice('scale', scale, ['shared', 'own']);
  checkNumber('most', most, { integer: true, min: 1 });
  const panels = effectPanels(model, leadingTerms(model, most), sampleOf(model, options.data), options.level);
  const plots = panels.map(({ draw, ranges }) => draw({ width, height }, ranges[scale]));
  return arrange(`Effects on ${model.target}`, plots, checkNumber('columns', columns, { integer: true, min: 1 }));
}

/** The first terms of each predictor take turns, so that those of a spread are not crowded out by those of a mean. */
export function leadingTerms({ terms }: AdditiveModel, most: number): TermSummary[] {
  const rankOf = (term: TermSummary): number =>
    terms.indexOf(term) - terms.findIndex(({ output }) => output === term.output);
  const kept = new Set(terms.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, most));
  return terms.filter((term) => kept.has(term));
}

export function effectPanels(
  model: AdditiveModel,
  terms: readonly TermSummary[],
  sample: Table | undefined,
  level?: number,
): ScaledPanel[] {
  const panels = terms.flatMap((term) =>
    panelsOf(subjectOf(model, term, sample, level)).map((panel) => ({ ...panel, term })),
  );
  return panels.map((panel) => {
    const alike = panels.filter(
      ({ term, isSurface }) => term.output === panel.term.output && isSurface === panel.isSurface,
    );
    const shared = rangeOf(
      alike.flatMap(({ runs }) => runs),
      BAND_REACH,
    );
    const own = rangeOf(alike.flatMap(({ term, runs }) => (term === panel.term ? runs : [])));
    return { ...panel, ranges: { shared, own } };
  });
}

export function subjectOf(model: AdditiveModel, term: TermSummary, sample: Table | undefined, level?: number): Subject {
  const outputs = term.output === undefined ? model.outputs : undefined;
  return { model, term, axes: axesOf(model, term, sample), scale: effectScale(model, term.output), outputs, level };
}

function panelsOf(subject: Subject): Panel[] {
  const { term, axes, outputs } = subject;
  if (axes.length === 1) {
    const [axis] = axes;
    const common = { title: term.name, axis, names: outputs };
    if (axis.labels) return [levelPanel(subject, { ...common, runs: evaluate(subject, [[...axis.labels.keys()]]) })];
    return [curvePanel(subject, { ...common, runsAt: (values) => evaluate(subject, [values]) })];
  }
  // Numbers come first, then labels from the most to the fewest, which are the ones to slice by.
  const countOf = ({ labels }: Axis): number => labels?.length ?? Number.MAX_SAFE_INTEGER;
  const ordered = { ...subject, axes: axes.toSorted((a, b) => countOf(b) - countOf(a)) };
  const slices = slicesOf(ordered.axes.slice(2));
  const cases = (outputs ?? [undefined]).flatMap((name, output) => slices.map((slice) => ({ name, output, slice })));
  const cut = cases.length > MOST_PANELS && `One of the first ${MOST_PANELS} of ${cases.length} panels.`;
  return cases.slice(0, MOST_PANELS).map(({ name, output, slice }) => {
    const note = [name && `For ${name}.`, slice.note, cut].filter(Boolean).join(' ');
    return pairPanel(ordered, output, { ...slice, note });
  });
}

/** A surface, unless the second column has so few labels that each can have a curve, or a row of dots. */
function pairPanel(subject: Subject, output: number, { note, values: further, holds }: Slice): Panel {
  const [first, second] = subject.axes;
  const title = subject.term.name;
  const runAt = (along: readonly number[], by: readonly number[]): Run =>
    evaluate(subject, [along, by, ...further.map((value) => [value])])[output];
  if (!second.labels || second.labels.length > (first.labels ? 4 : MOST_CURVES)) {
    const sides = [first, second].map(sideOf);
    const { estimate } = runAt(sides[0].values, sides[1].values);
    if (!first.labels) return surfacePanel(subject, { title, note, sides, estimate, holds });
    // The longer list of labels goes down the side, where there is room for it.
    const [width, height] = sides.map(({ values }) => values.length);
    const turned = estimate.map((_, cell) => estimate[(cell % height) * width + Math.floor(cell / height)]);
    return surfacePanel(subject, { title, note, sides: sides.toReversed(), estimate: turned, holds });
  }
  const levels = [...second.labels.keys()];
  const runsAt = (values: readonly number[]): Run[] => {
    const run = runAt(values, levels);
    return levels.map((k) => mapRun(run, (own) => own.slice(k * values.length, (k + 1) * values.length)));
  };
  const byLevel =
    second.rows &&
    first.rows &&
    levels.map((k) =>
      first.rows!.filter((value, row) => second.rows![row] === k && !Number.isNaN(value) && holds?.(row) !== false),
    );
  const names = second.labels.map((label) => (label.length < 4 ? `${shorten(second.input.name, 20)} ${label}` : label));
  const common = { title, note, axis: first, names };
  if (!first.labels)
    return curvePanel(subject, { ...common, runsAt, reaches: first.isCyclic ? undefined : byLevel?.map(extent) });
  const hasRows = byLevel && ((k: number, level: number): boolean => byLevel[k].includes(level));
  return levelPanel(subject, { ...common, runs: runsAt([...first.labels.keys()]), hasRows });
}

/** The first of the axes at a few values, and any others at their usual one. */
function slicesOf(axes: readonly Axis[]): Slice[] {
  if (axes.length === 0) return [{ values: [] }];
  const [cuts, ...others] = axes.map(cutsOf);
  const usual = others.map((own, k) => own[axes[k + 1].labels ? 0 : own.length >> 1]);
  const [{ rows, labels, place }] = axes;
  const distance = (cut: number, row: number): number => Math.abs(place(cut) - place(rows![row]));
  return cuts.map((cut) => {
    const values = [cut, ...usual];
    const holds = (row: number): boolean =>
      labels ? rows![row] === cut : cuts.every((other) => distance(cut, row) <= distance(other, row));
    const note = `Where ${values.map((value, k) => `${axes[k].input.name} is ${axes[k].text(value)}`).join(' and ')}.`;
    return { values, note, holds: rows && holds };
  });
}

/** The commonest labels, or a low, a middle and a high number. */
function cutsOf(axis: Axis): number[] {
  const { labels, span, isCyclic, input } = axis;
  if (isCyclic) return [1, 3, 5].map((sixths) => span[0] + ((span[1] - span[0]) * sixths) / 6);
  if (!labels) return [...new Set([2, 10, 18].map((twentieths) => input.quantiles![twentieths]))];
  const counts = labelCounts(axis);
  return [...labels.keys()].sort((a, b) => (counts ? counts[b] - counts[a] : 0)).slice(0, MOST_SLICES);
}
