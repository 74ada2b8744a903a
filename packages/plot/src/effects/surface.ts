// Two columns as a heat map, left blank where there are no rows.
import * as Plot from '@observablehq/plot';
import type { AdditiveModel } from '@summand/additive';
import { unusualRows, type SavedAdditive } from '@summand/additive/internal';
import { countAtMost } from '@summand/numerics';
import { CONTRAST, MAIN, pathMark, render, type Placer } from '../render.js';
import type { PlotSize } from '../size.js';
import { shorten } from '../text.js';
import { everyNth } from '../ticks.js';
import type { Tips } from '../tips.js';
import { evenValues, gridOf, labelCounts, seenValues, type Axis } from './axis.js';
import { rangeOf, type Panel, type Subject } from './panel.js';

/** An axis cut into cells. */
export interface Side {
  readonly axis: Axis;
  readonly values: readonly number[];
  /** The place of each cell, and the ends of the cells. */
  readonly places: readonly number[];
  readonly edges: readonly number[];
  /** A row vouches for this many cells on either side of its own. */
  readonly reach: number;
}

export interface Surface {
  readonly title: string;
  readonly note?: string;
  readonly sides: readonly Side[];
  /** For each cell, the first side changing fastest. */
  readonly estimate: Float64Array;
  /** Whether a sampled row belongs to this panel. */
  readonly holds?: (row: number) => boolean;
}

const CELLS = 65;
const MOST_LEVELS = 24;
/** The shades of each sign. */
const SHADES = 16;
const NEUTRAL = { colour: '#888', opacity: 0.2 };
const voidsOf = new WeakMap<AdditiveModel, SavedAdditive['voids']>();

export function sideOf(axis: Axis): Side {
  const seen = seenValues(axis) ?? [];
  const isFew = seen.length > 2 && seen.length <= CELLS;
  const values = axis.labels ? commonest(axis) : isFew ? seen : evenValues(axis, CELLS);
  const places = axis.labels ? [...values.keys()] : values.map(axis.place);
  const last = places.length - 1;
  const half = (k: number): number => (last > 0 ? (places[k + 1] - places[k]) / 2 : 0.5);
  const edges = [places[0] - half(0), ...places.map((place, k) => place + half(Math.min(k, last - 1)))];
  // Fewer rows lie further apart.
  const spacing = Math.max(0.03, 1.2 / Math.sqrt(axis.rows?.length ?? 1));
  return { axis, values, places, edges, reach: axis.labels ? 0 : Math.round(spacing * values.length) };
}

export function surfacePanel(subject: Subject, surface: Surface): Panel {
  const { sides, estimate } = surface;
  const isKnown = sides.every(({ axis }) => axis.rows) ? nearRows(surface) : outsideVoids(subject.model, sides);
  const runs = [{ estimate: estimate.filter((_, cell) => isKnown[cell]) }];
  return {
    runs,
    isSurface: true,
    draw: (size, [least, greatest] = rangeOf(runs)) =>
      drawSurface(subject, surface, isKnown, Math.max(-least, greatest), size),
  };
}

/** The strongest shades are for effects of plus or minus `reach`. */
function drawSurface({ scale }: Subject, surface: Surface, isKnown: Uint8Array, reach: number, size: PlotSize): string {
  const { title, sides, estimate } = surface;
  const [across, down] = sides;
  const shades = estimate.map((value, cell) => (isKnown[cell] ? Math.round((SHADES * value) / reach) + 0 : NaN));
  const layer = (holds: (shade: number) => boolean, fill: string, opacity: number): Plot.Markish =>
    pathMark((x, y) => outline(sides, (cell) => holds(shades[cell]), x, y), {
      fill,
      opacity: opacity.toFixed(2),
      'shape-rendering': 'crispEdges',
    });
  const marks = [
    layer((shade) => !Number.isNaN(shade), NEUTRAL.colour, NEUTRAL.opacity),
    ...[...new Set(shades)]
      .filter((shade) => Math.abs(shade) > 0)
      .map((shade) => layer((own) => own === shade, shade < 0 ? MAIN : CONTRAST, Math.abs(shade) / SHADES)),
    Plot.frame({ strokeOpacity: 0.3 }),
  ];
  const legend = [
    { label: scale.text(-reach), colour: MAIN },
    { label: scale.text(0), ...NEUTRAL },
    { label: scale.text(reach), colour: CONTRAST },
  ];
  const notes = [
    surface.note,
    `Colour: ${scale.label}.`,
    isKnown.includes(0) && 'Blank: no rows.',
    ...sides.map(
      ({ axis, values }) =>
        values.length < (axis.labels?.length ?? 0) && `${values.length} of ${axis.labels!.length} levels.`,
    ),
  ];
  const named = ({ axis, values, places }: Side, place: Placer): [number, string][] =>
    values.map((value, k) => [place(places[k]), `${shorten(axis.input.name, 30)} ${axis.text(value)}`]);
  const tips = (x: Placer, y: Placer): Tips => ({
    across: named(across, x),
    down: named(down, y),
    cells: Array.from(estimate, (value, cell) => (isKnown[cell] ? scale.text(value) : 'no rows')).join(';'),
  });
  const [x, y] = sides.map(({ axis, edges }) => ({
    type: 'linear' as const,
    domain: [edges[0], edges.at(-1)],
    label: axis.title,
  }));
  const rulerOf = ({ axis, values }: Side, longest: number): Axis['ruler'] => {
    if (!axis.labels) return axis.ruler;
    const ruler = everyNth(values.map((value, at) => ({ at, text: shorten(axis.text(value), longest) })));
    return (from, to, count) => ruler(from, to, count ** 2 / 2);
  };
  const height = down.axis.labels ? Math.max(200, 64 + 15 * down.values.length) : 290;
  const rulers = { x: rulerOf(across, 10), y: rulerOf(down, 20) };
  const note = notes.filter(Boolean).join(' ');
  return render({ title, note, legend, tips }, { x, y, height, rulers, marks }, size);
}

function commonest(axis: Axis): number[] {
  const counts = labelCounts(axis);
  const levels = [...axis.labels!.keys()].sort((a, b) => (counts ? counts[b] - counts[a] : 0));
  return levels.slice(0, MOST_LEVELS).sort((a, b) => a - b);
}

function nearRows({ sides, estimate, holds }: Surface): Uint8Array {
  const [columns, rows] = sides.map(({ axis, values, edges }) => {
    const inner = Float64Array.from(edges.slice(1, -1));
    return axis.rows!.map((value) =>
      Number.isNaN(value) ? -1 : axis.labels ? values.indexOf(value) : countAtMost(inner, axis.place(value)),
    );
  });
  const [across, down] = sides;
  const width = across.values.length;
  const isKnown = new Uint8Array(estimate.length);
  columns.forEach((i, row) => {
    if (i < 0 || rows[row] < 0 || holds?.(row) === false) return;
    for (let j = Math.max(0, rows[row] - down.reach); j <= rows[row] + down.reach; j++)
      isKnown.fill(1, j * width + Math.max(0, i - across.reach), j * width + Math.min(width, i + across.reach + 1));
  });
  return isKnown;
}

/** Without rows, the model still knows the larger regions in which training had none. */
function outsideVoids(model: AdditiveModel, sides: readonly Side[]): Uint8Array {
  if (!voidsOf.has(model)) voidsOf.set(model, (model.toJSON() as SavedAdditive).voids);
  const axes = sides.map(({ axis }) => axis);
  const grid = gridOf(
    axes,
    sides.map(({ values }) => values),
  );
  const voids = axes.some(({ isCyclic }) => isCyclic) ? [] : (voidsOf.get(model) ?? []);
  const isKnown = new Uint8Array(grid.rowCount).fill(1);
  const own = voids.filter(({ columns }) => columns.every((name) => grid.has(name)));
  for (const cell of unusualRows(grid, model.inputs, own).rows) isKnown[cell] = 0;
  return isKnown;
}

/** A rectangle for each unbroken stretch of cells along a row. */
function outline([across, down]: readonly Side[], isIn: (cell: number) => boolean, x: Placer, y: Placer): string {
  const [xs, ys] = [across.edges.map(x), down.edges.map(y)].map((pixels) => pixels.map((pixel) => pixel.toFixed(1)));
  const width = across.values.length;
  let path = '';
  for (let j = 0; j < down.values.length; j++) {
    for (let i = 0; i < width; i++) {
      const start = i;
      while (i < width && isIn(j * width + i)) i++;
      if (i > start) path += `M${xs[start]} ${ys[j]}H${xs[i]}V${ys[j + 1]}H${xs[start]}z`;
    }
  }
  return path;
}
