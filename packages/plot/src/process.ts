// What an additive Gaussian process says: which columns are in it, which interact, and how its chains ran.
import * as Plot from '@observablehq/plot';
import { checkKeys } from '@summand/kernel';
import { COLOURS, labelledRows, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';
import { ringLabels } from './text.js';

/** What the plots read of a result of `additiveGp`. */
export interface PlottedProcess {
  readonly inclusion: readonly { readonly name: string; readonly probability: number }[];
  readonly selected: readonly string[];
  readonly traces: readonly (readonly number[])[];
}

/** What the graph reads of a model. */
export interface PlottedTerms {
  readonly terms: readonly { readonly columns: readonly string[]; readonly strength: number }[];
}

const MOST_BARS = 15;
const MOST_NODES = 40;

/** The posterior probability that each column has an effect, for the likeliest ones. */
export function plotInclusion({ inclusion, selected }: PlottedProcess, size: PlotSize = {}): string {
  checkKeys('plotInclusion', size, ['width', 'height']);
  const shown = inclusion.slice(0, MOST_BARS);
  const legend = [
    { label: 'selected', colour: MAIN },
    { label: 'not selected', colour: COLOURS.at(-1)! },
  ];
  const fill = ({ name }: { name: string }): string => legend[selected.includes(name) ? 0 : 1].colour;
  return render(
    {
      title:
        shown.length < inclusion.length
          ? `The likeliest ${shown.length} of ${inclusion.length} columns`
          : 'Which columns have an effect',
      legend,
    },
    {
      ...labelledRows(shown.map(({ name }) => name)),
      x: { label: 'posterior probability', domain: [0, 1], grid: true, ticks: 5 },
      marks: [Plot.barX(shown, { y: (_, k) => k, x: 'probability', fill }), Plot.ruleX([0])],
    },
    size,
  );
}

/** The log likelihood along each chain. Chains that have mixed cover the same band. */
export function plotChains({ traces }: PlottedProcess, size: PlotSize = {}): string {
  checkKeys('plotChains', size, ['width', 'height']);
  const line = (trace: readonly number[], k: number): Plot.Markish =>
    Plot.lineY(trace, {
      x: (_, t) => t + 1,
      stroke: COLOURS[k % COLOURS.length],
      strokeWidth: 0.8,
      strokeOpacity: 0.8,
    });
  return render(
    { title: 'The chains, after their warm-up' },
    { x: { label: 'thinned draw', ticks: 5 }, y: { label: 'log likelihood', grid: true }, marks: traces.map(line) },
    size,
  );
}

/** The selected columns on a circle. A line joins two that share a term, as wide as the strongest such term. */
export function plotInteractions({ terms }: PlottedTerms, size: PlotSize = {}): string {
  checkKeys('plotInteractions', size, ['width', 'height']);
  const all = [...new Set(terms.flatMap(({ columns }) => columns))];
  const nodes = all.slice(0, MOST_NODES).map((name, k, { length }) => {
    // Each side's heights are evenly spaced, so that the names stay apart near the top and the bottom.
    const turn = (2 * (k + 0.5)) / length;
    const y = 2 * Math.abs(1 - turn) - 1;
    return { name, x: (turn <= 1 ? 1 : -1) * Math.sqrt(1 - y * y), y };
  });
  const edges = nodes
    .flatMap((a, k) =>
      nodes.slice(0, k).map((b) => {
        const shared = terms.filter(({ columns }) => columns.includes(a.name) && columns.includes(b.name));
        return { x1: a.x, y1: a.y, x2: b.x, y2: b.y, strength: Math.max(0, ...shared.map(({ strength }) => strength)) };
      }),
    )
    .filter(({ strength }) => strength > 0);
  const greatest = Math.max(...edges.map(({ strength }) => strength));
  const { text, margin } = ringLabels(
    nodes.map(({ name }) => name),
    size.width ?? 420,
  );
  const labels = (side: 1 | -1): Plot.Markish =>
    Plot.text(
      nodes.filter(({ x }) => (x >= 0 ? 1 : -1) === side),
      {
        x: ({ x }) => 1.06 * x,
        y: ({ y }) => 1.1 * y,
        dx: 5 * side,
        text: ({ name }) => text(name),
        textAnchor: side > 0 ? 'start' : 'end',
      },
    );
  const axis = { domain: [-1, 1], axis: null };
  const title =
    all.length > nodes.length
      ? `Interactions among the first ${nodes.length} columns`
      : edges.length > 0
        ? 'Which columns interact'
        : 'No interaction was selected';
  return render(
    { title },
    {
      x: axis,
      y: axis,
      marginLeft: margin,
      marginRight: margin,
      height: Math.max(260, 60 + 7 * nodes.length),
      marginTop: 30,
      marginBottom: 30,
      marks: [
        Plot.link(edges, {
          x1: 'x1',
          y1: 'y1',
          x2: 'x2',
          y2: 'y2',
          stroke: COLOURS[1],
          strokeWidth: ({ strength }) => 0.6 + (4 * strength) / greatest,
        }),
        Plot.dot(nodes, { x: 'x', y: 'y', r: 5, fill: MAIN }),
        labels(1),
        labels(-1),
      ],
    },
    size,
  );
}
