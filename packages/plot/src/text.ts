// Text in a drawing: escaping it, and making it fit without a browser to measure it.
import { formatNumber } from '@summand/additive';
import { printable } from '@summand/kernel';

export const FONT_SIZE = 11;

/** In ems, a little over those of DejaVu Sans, which is the widest of the usual system fonts. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[ijlI.,:;'| ]/, 0.34],
  [/[ftr()[\]/"!-]/, 0.46],
  [/[a-ln-vx-z\d_$?]/, 0.645],
  [/[A-LN-VX-Z+=<>×−#&^~]/, 0.84],
  [/[\0-\u052f…]/, 1.04],
];
const OTHER_WIDTH = 1.3;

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

/** In pixels. */
export function textWidth(text: string, fontSize: number = FONT_SIZE): number {
  const ems = [...text].map((character) => WIDTHS.find(([pattern]) => pattern.test(character))?.[1] ?? OTHER_WIDTH);
  return fontSize * ems.reduce((total, em) => total + em, 0);
}

/** Cuts the middle out of a text that is too wide, since long names often differ only at one end. */
export function fitText(text: string, width: number, fontSize: number = FONT_SIZE): string {
  const whole = printable(text);
  if (textWidth(whole, fontSize) <= width) return whole;
  const characters = [...whole];
  for (let kept = Math.min(characters.length, Math.floor((3 * width) / fontSize)); kept > 0; kept--) {
    const tail = Math.floor(0.4 * kept);
    const cut = [...characters.slice(0, kept - tail), '…', ...characters.slice(characters.length - tail)].join('');
    if (textWidth(cut, fontSize) <= width) return cut;
  }
  return '…';
}

export function wrapText(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    if (lines.length > 0 && textWidth(`${lines.at(-1)} ${word}`) <= width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(fitText(word, width));
  }
  return lines;
}

/** A number for a reader: a true minus, and commas from five digits up, so that a year has none. */
export function numberText(value: number, digits: number = 3): string {
  return formatNumber(value, digits)
    .replace(/^-/, '−')
    .replace(/\.?0*e\+?/, 'e')
    .replace(/(?<=^−?)\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** Such as "a, b and c". */
export function inWords(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

/** The names around a circle in a plot of this width: each cut to fit, and the margin that leaves room for all. */
export function ringLabels(names: readonly string[], width: number): { text(name: string): string; margin: number } {
  const text = (name: string): string => fitText(name, Math.min(110, width / 4));
  return { text, margin: 12 + 0.05 * width + names.reduce((most, name) => Math.max(most, textWidth(text(name))), 0) };
}
