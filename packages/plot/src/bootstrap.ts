// Curves of a model, over the same curves refitted to resamples of its rows.
import * as Plot from '@observablehq/plot';
import { formatNumber } from '@summand/additive';
import { checkKeys, type Column, type Table } from '@summand/kernel';
import { arrange, labelledRows, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';
import { shorten } from './text.js';

type Curves = { readonly estimate: Float64Array; readonly resamples: readonly Float64Array[] };

/** What is drawn of the result of `spotBootstrap`. */
export interface PlottedBootstrap {
  readonly model: { readonly target: string };
  readonly transformation: Curves & { readonly at: readonly number[] };
  readonly terms: readonly (Curves & { readonly name: string; readonly at: Table; readonly selectedShare: number })[];
}

const FAINT = { stroke: 'currentColor', strokeOpacity: 0.25, strokeWidth: 1 };

/** The transformation and each term of one column, with a faint curve for each resample. The size is that of one panel. */
export function plotBootstrap({ model, transformation, terms }: PlottedBootstrap, size: PlotSize = {}): string {
  checkKeys('plotBootstrap', size, ['width', 'height']);
  const panel = { width: size.width ?? 320, height: size.height ?? 220 };
  const target: Column = { type: 'numeric', name: model.target, values: Float64Array.from(transformation.at) };
  const effects = terms
    .filter(({ at }) => at.columns.length === 1)
    .map((term) => {
      const title = `${shorten(term.name, 24)}, kept in ${Math.round(100 * term.selectedShare)}%`;
      return render({ title }, drawn(term.at.columns[0], term, 'effect'), panel);
    });
  const first = render({ title: 'Transformation' }, drawn(target, transformation, 'h'), panel);
  return arrange(`Bootstrap curves for ${model.target}`, [first, ...effects], 3);
}

function drawn(at: Column, { estimate, resamples }: Curves, label: string): Plot.PlotOptions {
  const axis = { label, grid: true, ticks: 5 };
  if (at.type === 'factor') {
    const place = { x: Plot.identity, y: (_: number, row: number) => row };
    return {
      ...labelledRows(Array.from(at.codes, (code) => at.levels[code] ?? '(missing)')),
      x: { ...axis, inset: 8 },
      marks: [
        ...resamples.map((values) => Plot.dot(values, { ...place, ...FAINT, r: 3 })),
        Plot.dot(estimate, { ...place, fill: MAIN, r: 4 }),
      ],
    };
  }
  const place = { x: at.values, y: Plot.identity };
  return {
    x: {
      label: shorten(at.name, 40),
      ticks: 5,
      ...(at.time ? { type: 'utc' } : { tickFormat: (value: number) => formatNumber(value, 6) }),
    },
    y: axis,
    marks: [
      ...resamples.map((values) => Plot.line(values, { ...place, ...FAINT })),
      Plot.line(estimate, { ...place, stroke: MAIN, strokeWidth: 2 }),
    ],
  };
}
