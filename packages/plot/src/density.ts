// Densities: a curve, a map of two columns, and quantiles against a covariate.
import * as Plot from '@observablehq/plot';
import { checkKeys, inferTable, SummandError, type Table, type TableInput } from '@summand/kernel';
import { COLOURS, CONTRAST, MAIN, render } from './render.js';
import type { PlotSize } from './size.js';
import { shorten } from './text.js';

/** What the plot reads of a density of whole rows. */
export interface PlottedDensity {
  readonly columns: readonly string[];
  readonly domain: readonly (readonly [number, number])[];
  readonly band?: {
    readonly x: readonly number[];
    readonly lower: readonly number[];
    readonly upper: readonly number[];
  };
  density(points: TableInput): Float64Array;
}

/** What the plot reads of the density of a response. */
export interface PlottedResponse {
  readonly target: string;
  readonly inputs: readonly { readonly name: string }[];
  readonly domain?: readonly [number, number];
  readonly levels?: readonly string[];
  density(points: TableInput): Float64Array;
  quantile(probabilities: readonly number[], given?: TableInput): Float64Array;
}

export interface DensityPlotOptions extends PlotSize {
  /** Rows to draw with the density. A conditional density needs them, for the values of its covariates. */
  readonly data?: TableInput;
  /** The covariate along which a conditional density varies. The default is the first. The others are held at a middle value. */
  readonly x?: string;
}

type Cells = Record<string, (number | string)[]>;

const MOST_DOTS = 1500;
const MOST_CURVES = 10;

/** A curve for one column, a map for two, and for a conditional density its quantiles, curves or class probabilities. */
export function plotDensity(model: PlottedDensity | PlottedResponse, options: DensityPlotOptions = {}): string {
  checkKeys('plotDensity', options, ['data', 'x', 'width', 'height']);
  const data = options.data === undefined ? undefined : inferTable(options.data);
  if ('target' in model) return plotResponse(model, data, options);
  if (model.columns.length > 2)
    throw new SummandError(
      'incompatible',
      'Only a density of one or two columns can be drawn. Draw its graph instead.',
    );
  if (model.columns.length === 2) return plotPlane(model, data, options);
  const [name] = model.columns;
  const x = grid(model.domain[0], 600);
  const { band } = model;
  const marks = [
    band && Plot.areaY(band.x, { x: band.x, y1: band.lower, y2: band.upper, fill: MAIN, fillOpacity: 0.2 }),
    Plot.line(x, { x, y: model.density({ [name]: x }), stroke: MAIN }),
    rug(data, name),
  ];
  return render(
    { title: `Density of ${name}` },
    { ...axes(name, 'density'), marks: [...marks, Plot.ruleY([0])] },
    options,
  );
}

function plotPlane(model: PlottedDensity, data: Table | undefined, size: PlotSize): string {
  const count = 48;
  const [across, up] = model.domain.map((ends) => grid(ends, count + 1));
  const cells = across.slice(1).flatMap((x2, a) => up.slice(1).map((y2, b) => ({ x1: across[a], x2, y1: up[b], y2 })));
  const [x, y] = model.columns;
  const heights = model.density({ [x]: cells.map((c) => (c.x1 + c.x2) / 2), [y]: cells.map((c) => (c.y1 + c.y2) / 2) });
  const top = Math.max(...heights);
  const frame = axes(x, y);
  const shaded = cells
    .map((cell, k) => ({ ...cell, shade: Number(Math.sqrt(heights[k] / top).toFixed(2)) }))
    .filter(({ shade }) => shade > 0.02);
  const marks = [
    Plot.rect(shaded, {
      x1: 'x1',
      x2: 'x2',
      y1: 'y1',
      y2: 'y2',
      fill: MAIN,
      fillOpacity: 'shade',
      shapeRendering: 'crispEdges',
    }),
    dots(data, x, y),
  ];
  return render(
    { title: `Density of ${x} and ${y}` },
    {
      x: { ...frame.x, round: true },
      y: { ...frame.y, round: true, grid: false },
      height: 360,
      opacity: { type: 'identity' },
      marks,
    },
    size,
  );
}

function plotResponse(model: PlottedResponse, data: Table | undefined, options: DensityPlotOptions): string {
  const { target, inputs, levels, domain } = model;
  if (!data && inputs.length > 0) throw new SummandError('invalid-option', 'Drawing a conditional density needs data.');
  const name = options.x ?? inputs[0]?.name;
  if (name !== undefined && !inputs.some((input) => input.name === name))
    throw new SummandError('invalid-option', 'x must be one of the covariates of the model.');
  const held = inputs.map((input) => {
    const values = valuesOf(data!, input.name);
    return [input.name, values[values.length >> 1]] as const;
  });
  const rowsAt = (count: number, varying: Cells): Cells => ({
    ...Object.fromEntries(held.map(([key, value]) => [key, new Array<number | string>(count).fill(value)])),
    ...varying,
  });
  const seen = name === undefined ? [''] : [...new Set(valuesOf(data!, name))];
  const title = `${levels ? 'Probabilities' : 'Density'} of ${target}${name === undefined ? '' : ` given ${name}`}`;
  if (typeof seen[0] === 'string') {
    const shown = seen.slice(0, MOST_CURVES);
    const y = levels ? [...levels] : grid(domain!, 200);
    const curves = shown.map((value, k) => {
      const heights = model.density(
        rowsAt(y.length, { [target]: y, ...(name !== undefined && { [name]: y.map(() => value) }) }),
      );
      return Plot.line(y, { x: y, y: heights, stroke: COLOURS[k], marker: levels && 'circle' });
    });
    const legend = name === undefined ? [] : shown.map((label, k) => ({ label: String(label), colour: COLOURS[k] }));
    const x = { label: shorten(target, 40), ...(levels && { type: 'point' as const, domain: levels }) };
    return render(
      { title, legend },
      { ...axes(target, levels ? 'probability' : 'density'), x, marks: [...curves, Plot.ruleY([0])] },
      options,
    );
  }
  const x = grid([seen[0], seen.at(-1) as number], 120);
  if (levels) {
    const legend = levels.map((label, k) => ({ label, colour: COLOURS[k % COLOURS.length] }));
    const marks = legend.map(({ label, colour }) =>
      Plot.line(x, {
        x,
        y: model.density(rowsAt(x.length, { [name]: x, [target]: x.map(() => label) })),
        stroke: colour,
      }),
    );
    return render({ title, legend }, { ...axes(name, 'probability'), marks: [...marks, Plot.ruleY([0])] }, options);
  }
  const all = model.quantile([0.05, 0.25, 0.5, 0.75, 0.95], rowsAt(x.length, { [name]: x }));
  const line = (k: number): number[] => x.map((_, i) => all[5 * i + k]);
  const bands = [0, 1].map((k) => Plot.areaY(x, { x, y1: line(k), y2: line(4 - k), fill: MAIN, fillOpacity: 0.2 }));
  const marks = [...bands, dots(data, name, target), Plot.line(x, { x, y: line(2), stroke: MAIN, strokeWidth: 2 })];
  return render(
    { title, legend: [{ label: 'median, 50% and 90%', colour: MAIN }] },
    { ...axes(name, target), marks },
    options,
  );
}

/** The values of a column that are not missing, in order. */
function valuesOf(data: Table, name: string): (number | string)[] {
  const column = data.column(name);
  if (column.type === 'numeric') return Array.from(column.values.filter(Number.isFinite).sort());
  return Array.from(column.codes.filter((code) => code >= 0).sort(), (code) => column.levels[code]);
}

function grid([lower, upper]: readonly [number, number], count: number): number[] {
  return Array.from({ length: count }, (_, k) => Math.min(upper, lower + (k * (upper - lower)) / (count - 1)));
}

function axes(x: string, y: string): Plot.PlotOptions {
  return {
    x: { label: shorten(x, 40), tickFormat: (value: number) => String(Number(value.toPrecision(10))), ticks: 6 },
    y: { label: shorten(y, 40), grid: true },
  };
}

function thinned(data: Table, name: string): number[] {
  const stride = Math.ceil(data.rowCount / MOST_DOTS);
  return Array.from(data.numbers(name).filter((_, row) => row % stride === 0));
}

function rug(data: Table | undefined, name: string): Plot.Markish {
  return data && Plot.dotX(thinned(data, name), { frameAnchor: 'bottom', r: 1.5, fill: CONTRAST, fillOpacity: 0.6 });
}

function dots(data: Table | undefined, x: string, y: string): Plot.Markish {
  if (!data) return undefined;
  const across = thinned(data, x);
  return Plot.dot(across, { x: across, y: thinned(data, y), r: 1.4, fill: 'currentColor', fillOpacity: 0.5 });
}
