import { h, type VNode } from 'vue';
import type { Printed } from './run.js';

/** What an example printed. Lines that follow each other share one box, and plots one row. */
export function showPrinted(printed: readonly Printed[]): VNode[] {
  const runs: Printed[][] = [];
  for (const item of printed) {
    const last = runs.at(-1);
    if (last && kindOf(last[0]) === kindOf(item)) last.push(item);
    else runs.push([item]);
  }
  return runs.map((items) => {
    const kind = kindOf(items[0]);
    const texts = items.map(({ text }) => text);
    if (kind === 'plot') return h('div', { class: 'figures' }, texts.flatMap(panelsOf).map(showPlot));
    return h('pre', { class: kind, tabindex: 0 }, texts.join('\n').split(/^/m).map(showLine));
  });
}

/** A sentence, such as a warning, wraps. A row of a table, which is padded with spaces, does not. */
function showLine(line: string): VNode {
  return h('span', { class: { sentence: !line.includes('  ') } }, line);
}

/** The plots within a grid of them, so that they can flow into one column on a phone. Any other plot stays whole. */
function panelsOf(plot: string): string[] {
  const cells = plot.split(/<g transform="[^"]*">(?=<svg xmlns)/).slice(1);
  return cells.length > 0 ? cells.map((cell) => cell.slice(0, cell.lastIndexOf('</g>'))) : [plot];
}

function kindOf({ type, text }: Printed): Printed['type'] | 'plot' {
  return /^<svg [^]*<\/svg>$/.test(text) ? 'plot' : type;
}

/** The style sheet needs a plot's own width, to keep it from shrinking until its labels cannot be read. */
function showPlot(text: string): VNode {
  const width = /^<svg[^>]* width="([\d.]+)"/.exec(text)?.[1] ?? 0;
  return h('div', { class: 'plot', style: `--width:${width}px`, innerHTML: text });
}
