// The effect of each level, as a row of its own.
import * as Plot from '@observablehq/plot';
import { colourOf, labelledRows, render, type Placer } from '../render.js';
import type { PlotSize } from '../size.js';
import { numberText } from '../text.js';
import type { Tips } from '../tips.js';
import type { Axis } from './axis.js';
import { clampTo, rangeOf, runText, takeRun, type Panel, type Range, type Run, type Subject } from './panel.js';

export interface Levels {
  readonly title: string;
  readonly note?: string;
  readonly axis: Axis;
  /** A name for each run, if there are several. */
  readonly names?: readonly string[];
  readonly runs: readonly Run[];
  /** Whether a run has rows at a level. One that has none is not drawn. */
  readonly hasRows?: (run: number, level: number) => boolean;
}

const MOST_LEVELS = 24;
/** The height of a plot with no rows, and the least that a labelled row needs. */
const FRAME_HEIGHT = 56;
const LEAST_PITCH = 15;

export function levelPanel(subject: Subject, levels: Levels): Panel {
  return { runs: levels.runs, draw: (size, shared) => drawLevels(subject, levels, size, shared) };
}

function drawLevels({ scale }: Subject, levels: Levels, size: PlotSize, shared?: Range): string {
  const { title, note, axis, names, hasRows } = levels;
  const room = size.height ? Math.max(2, Math.floor((size.height - FRAME_HEIGHT) / LEAST_PITCH)) : MOST_LEVELS;
  const order = shownLevels(levels, room);
  const runs = levels.runs.map((run) => takeRun(run, order));
  const labels = order.map(axis.text);
  const pitch = Math.min(36, Math.max(20, 6 * runs.length + 6));
  const height = size.height ?? FRAME_HEIGHT + pitch * Math.max(2, order.length);
  const spread = Math.min(pitch - 8, (0.7 * (height - FRAME_HEIGHT)) / order.length);
  const isDrawn = (k: number, row: number): boolean => hasRows?.(k, order[row]) ?? true;
  const count = axis.labels!.length;
  const cut = order.length < count && `The ${order.length} most extreme of ${numberText(count)} levels.`;
  const lineOf = (run: Run, k: number, row: number): string =>
    `${names ? `${names[k]}: ` : ''}${isDrawn(k, row) ? runText(run, row, scale) : 'no rows'}`;
  const tips = (_x: Placer, y: Placer): Tips => ({
    down: labels.map((label, row) => [y(row), [label, ...runs.map((run, k) => lineOf(run, k, row))].join('\n')]),
  });
  const range = shared ?? rangeOf(runs);
  const clamp = clampTo(range);
  const marks = runs.flatMap(({ estimate, lower, upper }, k) => {
    const own = [...order.keys()].filter((row) => isDrawn(k, row));
    const place = { y: Plot.identity, dy: (spread * (k - (runs.length - 1) / 2)) / runs.length };
    const limits = { x1: (row: number) => clamp(lower![row]), x2: (row: number) => clamp(upper![row]) };
    return [
      lower && Plot.ruleY(own, { ...place, ...limits, stroke: colourOf(k), strokeWidth: 2, strokeOpacity: 0.5 }),
      Plot.dot(own, { ...place, x: (row) => estimate[row], fill: colourOf(k), r: runs.length > 2 ? 3 : 4 }),
    ];
  });
  const legend = names?.map((label, k) => ({ label, colour: colourOf(k) }));
  return render(
    { title, note: [note, cut].filter(Boolean).join(' '), legend, tips },
    {
      ...labelledRows(labels),
      height,
      x: { domain: range, label: scale.label, grid: true, inset: 8 },
      rulers: { x: scale.ruler },
      marks: [Plot.ruleX([0], { strokeOpacity: 0.4 }), ...marks],
    },
    size,
  );
}

/** Numbers keep their order, and labels go from the highest effect down. Of too many, the largest effects are shown. */
function shownLevels({ axis, runs }: Levels, most: number): number[] {
  const sizes = axis.labels!.map((_, level) => Math.max(...runs.map(({ estimate }) => Math.abs(estimate[level]))));
  const kept = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, most);
  const [{ estimate }] = runs;
  return kept.sort((a, b) => (axis.input.type === 'numeric' ? a - b : estimate[b] - estimate[a]));
}
