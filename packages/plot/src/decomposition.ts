// The main effects and interactions of a functional ANOVA.
import * as Plot from '@observablehq/plot';
import { formatNumber } from '@summand/additive';
import { checkChoice, checkKeys, quote, SummandError } from '@summand/kernel';
import type { EffectScale } from './effect-scale.js';
import { CONTRAST, labelledRows, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';
import { shorten } from './text.js';

/** What the plots read of a result of `decompose`, or of a network's `decomposition`. */
export interface PlottedDecomposition {
  readonly terms: readonly {
    readonly name: string;
    readonly columns: readonly string[];
    readonly strength: number;
    readonly deviation: number;
    readonly grid: readonly (readonly (number | string)[])[];
    readonly values: readonly number[];
    readonly deviations: readonly number[];
  }[];
}

type Term = PlottedDecomposition['terms'][number];

const MOST_BARS = 15;

/** The strongest terms, each with two standard deviations on either side. */
export function plotStrengths({ terms }: PlottedDecomposition, size: PlotSize = {}): string {
  checkKeys('plotStrengths', size, ['width', 'height']);
  const shown = terms.slice(0, MOST_BARS);
  const legend = [
    { label: 'main effect', colour: MAIN },
    { label: 'interaction', colour: CONTRAST },
  ];
  const y = (_: Term, k: number): number => k;
  return render(
    { title: 'The strongest terms', legend },
    {
      ...labelledRows(shown.map(({ name }) => name)),
      x: { label: 'root mean square', grid: true, ticks: 5 },
      marks: [
        Plot.barX(shown, { y, x: 'strength', fill: ({ columns }) => (columns.length > 1 ? CONTRAST : MAIN) }),
        Plot.ruleY(shown, {
          y,
          x1: (term) => Math.max(0, term.strength - 2 * term.deviation),
          x2: (term) => term.strength + 2 * term.deviation,
        }),
        Plot.ruleX([0]),
      ],
    },
    size,
  );
}

/** A main effect with two standard deviations on either side, or a pair as a map. */
export function plotAnovaTerm({ terms }: PlottedDecomposition, name: string, size: PlotSize = {}): string {
  checkKeys('plotAnovaTerm', size, ['width', 'height']);
  const names = terms.map((term) => term.name);
  const term = terms[names.indexOf(checkChoice('term', name, names))];
  if (!isDrawable(term))
    throw new SummandError(
      'incompatible',
      `The term ${quote(name)} has more than two columns or classes, and cannot be drawn.`,
    );
  return drawTerm(term, size);
}

/** Without `scale`, nothing is known of the function's units. */
export function drawTerm(term: Term, size: PlotSize, scale?: EffectScale): string {
  return term.columns.length === 1 ? curve(term, size, scale) : surface(term, size, scale);
}

export function isDrawable({ grid, values }: Term): boolean {
  return grid.length <= 2 && values.length === grid.reduce((count, { length }) => count * length, 1);
}

function curve({ name, grid: [axis], values, deviations }: Term, size: PlotSize, scale?: EffectScale): string {
  const points = axis.map((x, k) => ({
    x,
    y: values[k],
    y1: values[k] - 2 * deviations[k],
    y2: values[k] + 2 * deviations[k],
  }));
  const limits = { x: 'x', y1: 'y1', y2: 'y2' };
  const isFactor = typeof axis[0] === 'string';
  const marks = isFactor
    ? [Plot.ruleX(points, { ...limits, stroke: MAIN }), Plot.dot(points, { x: 'x', y: 'y', fill: MAIN })]
    : [
        Plot.areaY(points, { ...limits, fill: MAIN, fillOpacity: 0.2 }),
        Plot.line(points, { x: 'x', y: 'y', stroke: MAIN }),
      ];
  return render(
    { title: name },
    {
      x: { label: name, ...(isFactor ? { type: 'point', domain: axis, tickFormat: tickText } : { ticks: 5 }) },
      y: { label: scale?.label ?? 'effect', grid: true },
      rulers: { y: scale?.ruler },
      marks: [Plot.ruleY([0], { strokeOpacity: 0.4 }), ...marks],
    },
    size,
  );
}

/** Cells are equal in size, so each axis runs by quantile. */
function surface({ name, columns, grid, values }: Term, size: PlotSize, scale?: EffectScale): string {
  const reach = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const [x, y] = grid.map((axis, k): Plot.ScaleOptions => ({
    type: 'band',
    padding: 0,
    label: shorten(columns[k], 24),
    domain: [...axis.keys()],
    ticks: [...axis.keys()].filter((cell) => cell % Math.ceil(axis.length / 6) === 0),
    tickFormat: (cell: number) => tickText(axis[cell]),
  }));
  const { length } = grid[0];
  const cells = Plot.cell(values, {
    x: (_, k) => k % length,
    y: (_, k) => Math.floor(k / length),
    fill: (value) => (value > 0 ? CONTRAST : MAIN),
    fillOpacity: (value) => Math.round((100 * Math.abs(value)) / reach) / 100,
  });
  const legend = [
    { label: scale?.text(-reach) ?? `−${formatNumber(reach)}`, colour: MAIN },
    { label: scale?.text(reach) ?? `+${formatNumber(reach)}`, colour: CONTRAST },
  ];
  return render(
    { title: name, note: scale && `Colour: ${scale.label}.`, legend },
    { x, y: { ...y, reverse: true }, marginLeft: 70, opacity: { type: 'identity' }, marks: [cells] },
    size,
  );
}

function tickText(value: number | string): string {
  return typeof value === 'string' ? shorten(value, 9) : formatNumber(value, 2);
}
