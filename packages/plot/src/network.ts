// A directed graph of series, on a circle.
import * as Plot from '@observablehq/plot';
import { checkKeys, checkNumber } from '@summand/kernel';
import { COLOURS, render } from './render.js';
import type { PlotSize } from './size.js';
import { ringLabels } from './text.js';

/** What the plot reads of a network. */
export interface PlottedNetwork {
  readonly series: readonly string[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly strength: number }[];
}

export interface NetworkPlotOptions extends PlotSize {
  /** The names in each cluster. A cluster's series sit together, in one colour. */
  readonly clusters?: readonly (readonly string[])[];
  /** The most arrows to draw, from the strongest down. The default is 300. */
  readonly most?: number;
}

/** An arrow from each series to those that it drives, as wide as the edge is strong. A ring marks a series that drives itself. */
export function plotNetwork({ series, edges }: PlottedNetwork, options: NetworkPlotOptions = {}): string {
  checkKeys('plotNetwork', options, ['clusters', 'most', 'width', 'height']);
  const {
    clusters = [series],
    width = options.height ?? Math.min(900, 440 + 3 * series.length),
    height = width,
  } = options;
  const most = checkNumber('most', options.most ?? 300, { integer: true, min: 0 });
  const nodes = series
    .map((name) => ({ name, cluster: clusters.findIndex((names) => names.includes(name)) }))
    .sort((a, b) => a.cluster - b.cluster)
    .map(({ name, cluster }, k) => {
      const angle = (2 * Math.PI * (k + 0.5)) / series.length;
      return { name, angle, x: Math.sin(angle), y: Math.cos(angle), colour: COLOURS.at(cluster % COLOURS.length)! };
    });
  const places = new Map(nodes.map((node) => [node.name, node]));
  const between = edges.filter(({ from, to }) => from !== to).sort((a, b) => b.strength - a.strength);
  const arrows = between.slice(0, most).map(({ from, to, strength }) => ({
    from: places.get(from)!,
    to: places.get(to)!,
    share: strength / between[0].strength,
  }));
  const { text, margin } = ringLabels(series, Math.min(width, height));
  const label = (side: 1 | -1): Plot.Markish =>
    Plot.text(
      nodes.filter(({ x }) => (x >= 0 ? 1 : -1) === side),
      {
        x: ({ x }) => 1.09 * x,
        y: ({ y }) => 1.09 * y,
        text: ({ name }) => text(name),
        rotate: ({ angle }) => (angle * 180) / Math.PI - 90 * side,
        textAnchor: side > 0 ? 'start' : 'end',
      },
    );
  const marks = [
    Plot.arrow(arrows, {
      x1: ({ from }) => from.x,
      y1: ({ from }) => from.y,
      x2: ({ to }) => to.x,
      y2: ({ to }) => to.y,
      bend: 12,
      inset: 11,
      headLength: 6,
      stroke: ({ from }) => from.colour,
      strokeWidth: ({ share }) => 0.6 + 2 * share,
      strokeOpacity: ({ share }) => 0.25 + 0.65 * share,
    }),
    Plot.dot(nodes, { x: 'x', y: 'y', r: 4.5, fill: 'colour' }),
    Plot.dot(
      nodes.filter(({ name }) => edges.some(({ from, to }) => from === name && to === name)),
      { x: 'x', y: 'y', r: 7.5, stroke: 'colour', strokeWidth: 1 },
    ),
    label(1),
    label(-1),
  ];
  const axis = { domain: [-1, 1], axis: null };
  const legend = options.clusters?.map((_, k) => ({ label: `cluster ${k + 1}`, colour: COLOURS[k % COLOURS.length] }));
  const count = arrows.length < between.length ? `the strongest ${arrows.length} of ${between.length}` : between.length;
  return render(
    { title: `Edges between ${series.length} series: ${count}`, legend },
    {
      x: axis,
      y: axis,
      opacity: { type: 'identity' },
      marginLeft: margin,
      marginRight: margin,
      marginTop: margin,
      marginBottom: margin,
      marks,
    },
    { width, height },
  );
}
