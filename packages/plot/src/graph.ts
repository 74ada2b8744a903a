// An undirected graph of columns, on a circle.
import * as Plot from '@observablehq/plot';
import { checkKeys } from '@summand/kernel';
import { MAIN, render } from './render.js';
import type { PlotSize } from './size.js';
import { ringLabels } from './text.js';

/** What the plot reads of a graph. */
export interface PlottedGraph {
  readonly columns: readonly string[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly strength: number }[];
}

/** More names than this would meet if they were level, so they point outwards. */
const MOST_LEVEL = 14;

/** A line for each edge, wider and darker for a stronger one. */
export function plotGraph({ columns, edges }: PlottedGraph, size: PlotSize = {}): string {
  checkKeys('plotGraph', size, ['width', 'height']);
  const { width = size.height ?? Math.min(900, 400 + 4 * columns.length), height = width } = size;
  const angles = columns.map((_, k) => (2 * Math.PI * (k + 0.5)) / columns.length);
  const [x, y] = [Math.sin, Math.cos].map((along) => (name: string) => along(angles[columns.indexOf(name)]));
  const strongest = edges.reduce((most, { strength }) => Math.max(most, strength), 0);
  const { text, margin } = ringLabels(columns, Math.min(width, height));
  const labels = [1, -1].map((side) =>
    Plot.text(
      columns.filter((name) => (x(name) >= 0 ? 1 : -1) === side),
      {
        x: (name) => 1.08 * x(name),
        y: (name) => 1.08 * y(name),
        text,
        rotate: (name) =>
          columns.length > MOST_LEVEL ? (angles[columns.indexOf(name)] * 180) / Math.PI - 90 * side : 0,
        textAnchor: side > 0 ? 'start' : 'end',
      },
    ),
  );
  const lines = Plot.link(edges, {
    x1: ({ from }) => x(from),
    y1: ({ from }) => y(from),
    x2: ({ to }) => x(to),
    y2: ({ to }) => y(to),
    stroke: MAIN,
    strokeWidth: ({ strength }) => 0.8 + 3.4 * Math.sqrt(strength / strongest),
    strokeOpacity: ({ strength }) => 0.45 + 0.5 * Math.sqrt(strength / strongest),
  });
  const axis = { domain: [-1, 1], axis: null };
  const margins = { marginLeft: margin, marginRight: margin, marginTop: margin, marginBottom: margin };
  const marks = [lines, Plot.dot(columns, { x, y, r: 4.5, fill: 'currentColor' }), ...labels];
  return render(
    { title: `Edges between ${columns.length} columns: ${edges.length}` },
    { x: axis, y: axis, opacity: { type: 'identity' }, ...margins, marks },
    { width, height },
  );
}
