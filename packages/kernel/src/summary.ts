// The warnings at the end of a summary.
import { printable } from './text.js';

/** A summary, with a last paragraph that has a line for each warning. */
export function summaryWith(text: string, warnings: readonly string[]): string {
  return warnings.length > 0 ? [text, '', ...warnings.map(warningLine)].join('\n') : text;
}

/** The text without the lines that `summaryWith` gave these warnings, for whoever shows them another way. */
export function summaryWithout(text: string, warnings: readonly string[]): string {
  const shown = new Set(warnings.map(warningLine));
  return text.replace(/\n(?:\nWarning: .*)+/g, (paragraph) => {
    const rest = paragraph.split('\n').filter((line) => line !== '' && !shown.has(line));
    return rest.length > 0 ? `\n\n${rest.join('\n')}` : '';
  });
}

function warningLine(warning: string): string {
  return `Warning: ${printable(warning)}`;
}
