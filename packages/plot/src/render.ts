// Draws Observable Plot specifications as SVG text. It needs no browser, so it also works in Node and in a worker.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { fitAxes, type Specification } from './axes.js';
import type { PlotSize } from './size.js';
import { escapeMarkup, fitText, FONT_SIZE, textWidth, wrapText } from './text.js';
import type { Tips } from './tips.js';

/** Colours that read on light and dark backgrounds. Axes and text take the colour of the surrounding text. */
export const COLOURS: readonly string[] = [
  '#3b7ddd',
  '#e8772e',
  '#2ca58d',
  '#d1495b',
  '#9368c7',
  '#b5953a',
  '#e072b8',
  '#5fb4d9',
  '#7f9a3c',
  '#8c8c99',
];
export const [MAIN, CONTRAST] = COLOURS;

const TITLE_HEIGHT = 24;
/** The size that bold text of 13 pixels measures as. */
const TITLE_SIZE = 15;
const LINE = 16;

/** The pixel of a value on an axis. */
export type Placer = (value: number) => number;

export interface Frame {
  readonly title: string;
  /** Small print under the title. */
  readonly note?: string;
  readonly legend?: readonly { readonly label: string; readonly colour: string; readonly opacity?: number }[];
  readonly tips?: (x: Placer, y: Placer) => Tips;
}

export function colourOf(k: number): string {
  return COLOURS[k % COLOURS.length];
}

/** One plot under its title and legend. */
export function render({ title, note, legend = [], tips }: Frame, options: Specification, size: PlotSize): string {
  const width = size.width ?? options.width ?? 420;
  const height = size.height ?? options.height ?? 260;
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const sized = { marginLeft: 50, marginTop: 24, marginBottom: 38, ...options, width, height, document };
  const draft = Plot.plot(sized);
  const plot = Plot.plot({
    ...fitAxes(sized, (axis) => draft.scale(axis)),
    className: 'summand-plot',
    style: { fontSize: `${FONT_SIZE}px` },
  });
  const notes = note ? wrapText(note, width - 8) : [];
  const keys = drawLegend(legend, width, TITLE_HEIGHT + LINE * notes.length);
  const top = TITLE_HEIGHT + LINE * notes.length + keys.height;
  const [x, y] = (['x', 'y'] as const).map((axis): Placer => {
    const scale = plot.scale(axis);
    return (value) => Math.round(10 * (scale!.apply(value) + (scale!.bandwidth ?? 0) / 2)) / 10;
  });
  const hover = tips ? ` data-tips="${escapeMarkup(JSON.stringify(tips(x, y)))}"` : '';
  const surface = tips ? `<rect width="${width}" height="${height}" fill="none" pointer-events="all"/>` : '';
  const parts = [
    textAt(4, 16, fitText(title, width - 8, TITLE_SIZE), 'font-size="13" font-weight="600"'),
    ...notes.map((line, k) => textAt(4, TITLE_HEIGHT + 9 + LINE * k, line, `font-size="${FONT_SIZE}" opacity="0.75"`)),
    keys.markup,
    `<g transform="translate(0,${top})"${hover}>${surface}${serialize(plot)}</g>`,
    options.x?.label ? axisLabel(options.x.label, plot.scale('x'), width, top + height - 5) : '',
  ];
  return wrap(title, width, height + top, parts.join(''));
}

/** A mark of one path, for shapes too many to be elements of their own. */
export function pathMark(
  outline: (x: Placer, y: Placer, frame: { bottom: number; right: number }) => string,
  style: object,
): Plot.Markish {
  return (_index, { x, y }, _values, { width, height, marginRight, marginBottom }, { document }) => {
    const frame = { bottom: height - marginBottom, right: width - marginRight };
    const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
    for (const [key, value] of Object.entries({ ...style, d: outline(x!, y!, frame) }))
      path.setAttribute(key, String(value));
    return path;
  };
}

/** Plots in rows, as one SVG. */
export function arrange(title: string, plots: readonly string[], columns: number): string {
  const sizes = plots.map((plot) => /viewBox="0 0 (\S+) (\S+)"/.exec(plot)!.slice(1).map(Number));
  const [width, height] = [0, 1].map((axis) => Math.max(1, ...sizes.map((size) => size[axis])) + 12);
  const cells = plots.map(
    (plot, k) =>
      `<g transform="translate(${(k % columns) * width},${Math.floor(k / columns) * height})">${plot.replace(/ style="[^"]*"/, '')}</g>`,
  );
  return wrap(
    title,
    width * Math.max(1, Math.min(columns, plots.length)),
    height * Math.max(1, Math.ceil(plots.length / columns)),
    cells.join(''),
  );
}

/** The options for a row of the plot for each label, from the top down. Marks take a label's position as `y`. */
export function labelledRows(labels: readonly string[]): Plot.PlotOptions {
  return {
    height: 56 + 20 * Math.max(2, labels.length),
    marginTop: 8,
    y: {
      type: 'band',
      domain: [...labels.keys()],
      tickFormat: (k: number) => labels[k],
      label: null,
      tickSize: 0,
      padding: 0.25,
    },
  };
}

function textAt(x: number, y: number, text: string, style: string): string {
  return `<text x="${Math.round(x)}" y="${y}" ${style}>${escapeMarkup(text)}</text>`;
}

/** Under the middle of the axis, or as near to that as the edge allows. */
function axisLabel(label: string, scale: Plot.Scale | undefined, width: number, y: number): string {
  const text = fitText(label, width - 8);
  const [from, to] = (scale?.range ?? [0, width]) as number[];
  const half = textWidth(text) / 2 + 4;
  const middle = Math.max(half, Math.min((from + to) / 2, width - half));
  return textAt(middle, y, text, `font-size="${FONT_SIZE}" text-anchor="middle"`);
}

function wrap(title: string, width: number, height: number, body: string): string {
  const frame = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" style="max-width:100%;height:auto"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} role="img" aria-label="${escapeMarkup(title)}" font-family="system-ui,sans-serif" fill="currentColor">${body}</svg>`;
}

function drawLegend(
  entries: NonNullable<Frame['legend']>,
  width: number,
  top: number,
): { markup: string; height: number } {
  let x = 4;
  let line = 0;
  const keys = entries.map(({ label, colour, opacity = 1 }) => {
    const text = fitText(label, Math.min(220, width - 28));
    const length = 24 + textWidth(text);
    if (x + length > width && x > 4) [x, line] = [4, line + 1];
    const place = `translate(${Math.round(x)},${top + line * LINE})`;
    x += length;
    const key = `<rect width="10" height="10" fill="${escapeMarkup(colour)}" opacity="${opacity}"/>`;
    return `<g transform="${place}">${key}${textAt(14, 9, text, `font-size="${FONT_SIZE}"`)}</g>`;
  });
  return { markup: keys.join(''), height: entries.length === 0 ? 0 : (line + 1) * LINE };
}

/** Every text and attribute is escaped here, whatever the DOM would do. Plot's style sheet is not needed. */
function serialize(node: Node): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escapeMarkup(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  if (localName === 'style') return '';
  const pairs = Array.from(
    attributes,
    ({ name, value }) =>
      ` ${name}="${escapeMarkup(/^(d|transform|c?[xy][12]?|width|height)$/.test(name) ? value.replace(/(\.\d\d)\d+/g, '$1') : value)}"`,
  );
  return `<${localName}${pairs.join('')}>${Array.from(childNodes, serialize).join('')}</${localName}>`;
}
