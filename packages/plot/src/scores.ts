// The scores of a screening.
import * as Plot from '@observablehq/plot';
import { checkKeys } from '@summand/kernel';
import { arrange, COLOURS, labelledRows, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';

/** What the plot reads of a result of `screen`. */
export interface PlottedScreening {
  readonly method: string;
  readonly selected: readonly string[];
  readonly ranking: readonly { readonly name: string; readonly rank: number; readonly score: number }[];
}

const MOST_BARS = 15;
const MOST_DOTS = 400;

/** The best columns by name, beside all scores by rank. The size is that of each of the two panels. */
export function plotScores({ method, selected, ranking }: PlottedScreening, size: PlotSize = {}): string {
  checkKeys('plotScores', size, ['width', 'height']);
  const kept = new Set(selected);
  const legend = [
    { label: 'kept', colour: MAIN },
    { label: 'dropped', colour: COLOURS.at(-1)! },
  ];
  const fill = ({ name }: { name: string }): string => legend[kept.has(name) ? 0 : 1].colour;
  const best = ranking.slice(0, MOST_BARS);
  const rows = labelledRows(best.map(({ name }) => name));
  const height = Math.max(220, rows.height ?? 0);
  const bars = render(
    { title: `The best ${best.length} by ${method}`, legend },
    {
      ...rows,
      height,
      x: { label: 'score', grid: true, ticks: 5 },
      marks: [Plot.barX(best, { y: (_, k) => k, x: 'score', fill }), Plot.ruleX([0])],
    },
    size,
  );
  // Ranks evenly spaced on the log scale, since the rest would be drawn on top of them.
  const ranks = new Set(Array.from({ length: MOST_DOTS + 1 }, (_, k) => Math.round(ranking.length ** (k / MOST_DOTS))));
  const dots = render(
    { title: `All ${ranking.length} columns`, legend },
    {
      height,
      x: {
        type: 'log',
        label: 'rank',
        domain: [1, Math.max(10, ranking.length)],
        inset: 8,
        ticks: 4,
      },
      y: { label: 'score', grid: true },
      marks: [
        Plot.ruleY([0]),
        Plot.dot(
          ranking.filter(({ rank }) => ranks.has(rank)),
          { x: 'rank', y: 'score', fill, r: 2.5 },
        ),
      ],
    },
    size,
  );
  return arrange(`Scores by ${method}`, [bars, dots], 2);
}
