// Draws Observable Plot specifications as SVG text. It needs no browser, so it also works in Node and in a worker.
import * as Plot from '@observablehq/plot';
import { printable } from '@summand/kernel';
import { parseHTML } from 'linkedom';
import type { PlotSize } from './size.js';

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
const LEGEND_LINE = 16;

export interface Frame {
  readonly title: string;
  readonly legend?: readonly { readonly label: string; readonly colour: string }[];
}

/** One plot under its title and legend. */
export function render({ title, legend = [] }: Frame, options: Plot.PlotOptions, size: PlotSize): string {
  const width = size.width ?? options.width ?? 420;
  const height = size.height ?? options.height ?? 260;
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const plot = Plot.plot({
    marginLeft: 50,
    marginTop: 24,
    marginBottom: 36,
    ...options,
    width,
    height,
    document,
    className: 'summand-plot',
    style: { fontSize: '11px' },
  });
  const keys = drawLegend(legend, width);
  const top = TITLE_HEIGHT + keys.height;
  const heading = `<text x="4" y="16" font-size="13" font-weight="600">${escapeMarkup(shorten(title, width / 7.5))}</text>`;
  return wrap(
    title,
    width,
    height + top,
    `${heading}${keys.markup}<g transform="translate(0,${top})">${serialize(plot)}</g>`,
  );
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

/** Text that is safe in HTML and XML, in an attribute too. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"']|[\ufffe\uffff]|\p{Cs}/gu, (character) =>
    character < '\u0080' ? `&#${character.charCodeAt(0)};` : '\ufffd',
  );
}

export function shorten(text: string, most: number): string {
  const characters = [...printable(text)];
  return characters.length > most ? `${characters.slice(0, Math.floor(most) - 1).join('')}…` : characters.join('');
}

/** The options for a row of the plot for each label, from the top down. Marks take a label's position as `y`. */
export function labelledRows(labels: readonly string[]): Plot.PlotOptions {
  const shown = labels.map((label) => shorten(label, 24));
  return {
    height: 56 + 20 * Math.max(2, labels.length),
    marginTop: 8,
    marginLeft: 16 + 6.6 * Math.max(3, ...shown.map(({ length }) => length)),
    y: {
      type: 'band',
      domain: [...labels.keys()],
      tickFormat: (k: number) => shown[k],
      label: null,
      tickSize: 0,
      padding: 0.25,
    },
  };
}

function wrap(title: string, width: number, height: number, body: string): string {
  const frame = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" style="max-width:100%;height:auto"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} role="img" aria-label="${escapeMarkup(title)}" font-family="system-ui,sans-serif" fill="currentColor">${body}</svg>`;
}

function drawLegend(entries: NonNullable<Frame['legend']>, width: number): { markup: string; height: number } {
  let [x, line] = [4, 0];
  const keys = entries.map(({ label, colour }) => {
    const text = shorten(label, 24);
    const length = 24 + 6.4 * text.length;
    if (x + length > width && x > 4) [x, line] = [4, line + 1];
    const place = `translate(${(x += length) - length},${TITLE_HEIGHT + line * LEGEND_LINE})`;
    return `<g transform="${place}"><rect width="10" height="10" fill="${escapeMarkup(colour)}"/><text x="14" y="9" font-size="11">${escapeMarkup(text)}</text></g>`;
  });
  return { markup: keys.join(''), height: entries.length === 0 ? 0 : (line + 1) * LEGEND_LINE };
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
