// The terms of an additive model: curves, level effects and surfaces.
import * as Plot from '@observablehq/plot';
import { formatNumber, type AdditiveModel, type Effect, type InputProfile } from '@summand/additive';
import { checkKeys, checkNumber, toTableFor, type Column, type TableInput } from '@summand/kernel';
import { arrange, COLOURS, CONTRAST, labelledRows, MAIN, render, shorten, type Frame } from './render.js';
import type { PlotSize } from './size.js';

export interface EffectPlotOptions extends PlotSize {
  /** Rows for the rug. Without them, the rug marks the training quantiles at each twentieth. */
  readonly data?: TableInput;
  /** The coverage of the band. The default is 0.95. */
  readonly level?: number;
}

/** One point of an effect. A coordinate is a number, or the position of a label on its axis. */
interface Point {
  readonly at: number[];
  readonly output: number;
  readonly estimate: number;
  readonly lower?: number;
  readonly upper?: number;
}

interface Axis {
  readonly input: InputProfile;
  readonly labels?: readonly string[];
}

const MOST_RUG_TICKS = 250;
const MOST_LEVELS = 30;

/** One term: a curve with its band and rug, the effect of each level, or the surface of a pair. */
export function plotEffect(model: AdditiveModel, term: string, options: EffectPlotOptions = {}): string {
  checkKeys('plotEffect', options, ['data', 'level', 'width', 'height']);
  const isPair = model.terms.some(({ name, columns }) => name === term && columns.length > 1);
  // A curve with many degrees of freedom may have spikes that the usual grid would step over.
  const isRough = model.terms.some(({ name, degreesOfFreedom }) => name === term && degreesOfFreedom > 15);
  const effect = model.effect(term, { level: options.level, size: isPair ? 24 : isRough ? 801 : undefined });
  const axes = effect.at.columns.map((column): Axis => {
    const input = model.inputs.find(({ name }) => name === column.name)!;
    return {
      input,
      labels:
        input.levels && (input.missing && column.type === 'factor' ? [...input.levels, '(missing)'] : input.levels),
    };
  });
  const points = pointsOf(effect, axes);
  const outputs = effect.term.output === undefined ? model.outputs : undefined;
  const frame = {
    title: `${term} (${effect.term.kind})`,
    legend: outputs?.map((label, k) => ({ label, colour: colourOf(k) })),
  };
  if (axes.length === 1)
    return axes[0].labels ? levels(frame, axes[0].labels, points, options) : curves(frame, axes[0], points, options);
  // A term of three or more columns is cut at the middle of the further ones.
  const middle = axes
    .slice(2)
    .map((_, k) => [...new Set(points.map(({ at }) => at[k + 2]))])
    .map((values) => values[values.length >> 1]);
  const slice = points.filter(({ at }) => middle.every((value, k) => at[k + 2] === value));
  const panels = (outputs ?? ['']).map((output, k) =>
    pair(
      `${frame.title}${output && `: ${output}`}${middle.length > 0 ? ', a slice' : ''}`,
      axes,
      slice.filter((point) => point.output === k),
      options,
    ),
  );
  return panels.length === 1 ? panels[0] : arrange(frame.title, panels, 1);
}

/** The most important terms side by side. The default is twelve, in three columns. */
export function plotEffects(
  model: AdditiveModel,
  options: EffectPlotOptions & { readonly most?: number; readonly columns?: number } = {},
): string {
  const { most = 12, columns = 3, ...each } = options;
  const terms = model.selected.slice(0, checkNumber('most', most, { integer: true, min: 1 }));
  const plots = terms.map((term) => plotEffect(model, term, { width: 320, height: 220, ...each }));
  return arrange(`Effects on ${model.target}`, plots, checkNumber('columns', columns, { integer: true, min: 1 }));
}

function colourOf(k: number): string {
  return COLOURS[k % COLOURS.length];
}

function pointsOf({ at, estimate, lower, upper }: Effect, axes: readonly Axis[]): Point[] {
  const coordinate = (column: Column, { labels }: Axis, row: number): number => {
    if (column.type === 'numeric') return labels ? labels.indexOf(String(column.values[row])) : column.values[row];
    return column.codes[row] < 0 ? labels!.length - 1 : column.codes[row];
  };
  return Array.from(estimate, (value, i) => ({
    at: at.columns.map((column, k) => coordinate(column, axes[k], i % at.rowCount)),
    output: Math.floor(i / at.rowCount),
    estimate: value,
    lower: lower?.[i],
    upper: upper?.[i],
  }));
}

function scaleOf({ input, labels }: Axis): Plot.ScaleOptions {
  const label = shorten(input.name, 40);
  if (labels)
    return {
      label,
      type: 'linear',
      ticks: [...labels.keys()].filter((k) => k % Math.ceil(labels.length / 10) === 0),
      tickFormat: (k: number) => shorten(labels[k], 9),
    };
  return {
    label,
    type: input.time ? 'utc' : 'linear',
    ticks: 5,
    ...(!input.time && { tickFormat: (value: number) => formatNumber(value, 6) }),
  };
}

function curves(frame: Frame, axis: Axis, points: readonly Point[], options: EffectPlotOptions): string {
  const along = { x: (point: Point) => point.at[0], z: 'output' };
  const colour = (point: Point): string => colourOf(point.output);
  const marks = [
    Plot.ruleY([0], { strokeOpacity: 0.3 }),
    points[0].lower === undefined
      ? null
      : Plot.areaY(points, { ...along, y1: 'lower', y2: 'upper', fill: colour, fillOpacity: 0.2 }),
    Plot.line(points, { ...along, y: 'estimate', stroke: colour, strokeWidth: 2 }),
    Plot.text(rug(axis.input, options.data), {
      x: Plot.identity,
      text: () => '╵',
      frameAnchor: 'bottom',
      dy: 5,
      fillOpacity: 0.45,
    }),
  ];
  return render(
    frame,
    { x: scaleOf(axis), y: { label: 'effect', grid: true, insetBottom: 10, ticks: 5 }, marks },
    options,
  );
}

function rug({ name, quantiles = [] }: InputProfile, data: TableInput | undefined): number[] {
  if (data === undefined) return [...quantiles];
  const sorted = toTableFor(data, [{ name, type: 'numeric' }])
    .numbers(name)
    .filter((value) => value >= quantiles[0] && value <= quantiles[20])
    .sort();
  const step = Math.ceil(sorted.length / MOST_RUG_TICKS);
  return [...new Set(sorted.filter((_, k) => k % step === 0 || k === sorted.length - 1))];
}

function levels(frame: Frame, labels: readonly string[], points: readonly Point[], size: PlotSize): string {
  const first = points.filter(({ output }) => output === 0).sort((a, b) => b.estimate - a.estimate);
  const kept =
    first.length > MOST_LEVELS ? [...first.slice(0, MOST_LEVELS / 2), ...first.slice(-MOST_LEVELS / 2)] : first;
  const order = kept.map(({ at }) => at[0]);
  const outputs = [...new Set(points.map(({ output }) => output))];
  const marks = outputs.flatMap((output) => {
    const own = points.filter((point) => point.output === output && order.includes(point.at[0]));
    const place = {
      y: (point: Point) => order.indexOf(point.at[0]),
      dy: outputs.length > 1 ? 10 * (output / (outputs.length - 1) - 0.5) : 0,
    };
    return [
      own[0].lower === undefined
        ? null
        : Plot.ruleY(own, {
            ...place,
            x1: 'lower',
            x2: 'upper',
            stroke: colourOf(output),
            strokeWidth: 2,
            strokeOpacity: 0.5,
          }),
      Plot.dot(own, { ...place, x: 'estimate', fill: colourOf(output), r: 4 }),
    ];
  });
  const title = kept.length < first.length ? `${frame.title}, ${kept.length} of ${first.length} levels` : frame.title;
  const rows = labelledRows(order.map((level) => labels[level]));
  return render(
    { ...frame, title },
    {
      ...rows,
      x: { label: 'effect', grid: true, inset: 8, ticks: 3 },
      marks: [Plot.ruleX([0], { strokeOpacity: 0.3 }), ...marks],
    },
    size,
  );
}

/** A curve for each level where one side is a number and the other has a few levels. Otherwise a heat map. */
function pair(title: string, axes: readonly Axis[], points: readonly Point[], options: EffectPlotOptions): string {
  const by = axes
    .slice(0, 2)
    .findIndex(({ labels }, k) => labels && labels.length <= COLOURS.length && !axes[1 - k].labels);
  if (by >= 0) {
    const legend = axes[by].labels!.map((label, k) => ({ label, colour: colourOf(k) }));
    return curves(
      { title, legend },
      axes[1 - by],
      points.map((point) => ({ ...point, at: [point.at[1 - by]], output: point.at[by] })),
      options,
    );
  }
  const reach = points.reduce((most, { estimate }) => Math.max(most, Math.abs(estimate)), 0) || 1;
  const [halfX, halfY] = [0, 1]
    .map((k) => [...new Set(points.map(({ at }) => at[k]))])
    .map(([first, second = first + 1]) => (second - first) / 2);
  const cells = Plot.rect(points, {
    x1: (point: Point) => point.at[0] - halfX,
    x2: (point: Point) => point.at[0] + halfX,
    y1: (point: Point) => point.at[1] - halfY,
    y2: (point: Point) => point.at[1] + halfY,
    fill: (point: Point) => (point.estimate < 0 ? MAIN : CONTRAST),
    fillOpacity: (point: Point) => Number((Math.abs(point.estimate) / reach).toFixed(2)),
    shapeRendering: 'crispEdges',
  });
  const legend = [
    { label: formatNumber(-reach), colour: MAIN },
    { label: `+${formatNumber(reach)} (clear is zero)`, colour: CONTRAST },
  ];
  const marks = [cells, ...rowsOnSurface(axes, options.data), Plot.frame({ strokeOpacity: 0.3 })];
  return render(
    { title, legend },
    {
      x: scaleOf(axes[0]),
      y: scaleOf(axes[1]),
      opacity: { type: 'identity' },
      marginLeft: axes[1].labels ? 72 : 50,
      marks,
    },
    options,
  );
}

/** A sample of the rows, to show where the surface rests on data. */
function rowsOnSurface(axes: readonly Axis[], data: TableInput | undefined): Plot.Markish[] {
  if (data === undefined || axes.some(({ labels }) => labels)) return [];
  const [x, y] = axes.map(({ input }) => toTableFor(data, [input]).numbers(input.name));
  const rows = [...x.keys()].filter((row) => row % Math.ceil(x.length / MOST_RUG_TICKS) === 0);
  return [
    Plot.dot(rows, {
      x: (row: number) => x[row],
      y: (row: number) => y[row],
      r: 1,
      fill: 'currentColor',
      fillOpacity: 0.5,
    }),
  ];
}
