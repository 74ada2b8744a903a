// The pieces of a report's HTML. Each takes plain text and escapes it, unless its parameter is called `markup`.
import { escapeMarkup } from '../text.js';

export function element(tag: string, text: string, attributes: Readonly<Record<string, string>> = {}): string {
  return `${opening(tag, attributes)}${escapeMarkup(text)}</${tag}>`;
}

export function opening(tag: string, attributes: Readonly<Record<string, string | number | undefined>>): string {
  const pairs = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined ? [] : ` ${name}="${escapeMarkup(String(value))}"`,
  );
  return `<${tag}${pairs.join('')}>`;
}

export function section(heading: string, markup: readonly string[]): string {
  return ['<section>', element('h2', heading), ...markup, '</section>'].join('\n');
}

export function aside(text: string): string {
  return element('p', text, { class: 'aside' });
}

export function plotGrid(markup: readonly string[]): string {
  return ['<div class="plots">', ...markup, '</div>'].join('\n');
}

export function list(items: readonly string[], className: string): string {
  return `<ul class="${className}">${items.map((item) => element('li', item)).join('')}</ul>`;
}

export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => element(tag, cell)).join('')}</tr>`;
  return `<table>${row('th', headings)}${rows.map((cells) => row('td', cells)).join('')}</table>`;
}

export function preformatted(text: string): string {
  return `<pre>${text.split('\n').map(escapeMarkup).join('\n')}</pre>`;
}

/** A value as JavaScript that cannot end the script around it. */
export function literal(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}
