// Sums, products and ratios, which all three languages write alike.
import { SummandError } from '@summand/kernel';
import type { Arithmetic, Formula } from '../formula.js';

/** exp is taken of at most this size, since some languages fail where others overflow. */
export const LARGEST_EXPONENT = 700;
/** Longer sums are bracketed in runs of this many, since parsers limit the depth of an expression. */
const LONGEST_RUN = 50;

export function isOperator(formula: Formula): formula is Arithmetic {
  return typeof formula !== 'number' && ['sum', 'product', 'ratio'].includes(formula.kind);
}

/** `write` gives the text of a part. `gap` goes before each sign of a sum. */
export function infix({ kind, parts }: Arithmetic, write: (part: Formula) => string, gap: string = ' '): string {
  const tight = (part: Formula): string => (isOperator(part) ? `(${write(part)})` : write(part));
  if (kind === 'ratio') return `${tight(parts[0])} / ${tight(parts[1])}`;
  if (kind === 'product')
    return parts[0] === -1 ? `-${parts.slice(1).map(tight).join(' * ')}` : parts.map(tight).join(' * ');
  return added(parts.map(write), gap);
}

export function added(texts: readonly string[], gap: string = ' '): string {
  if (texts.length > LONGEST_RUN)
    return added(
      runsOf(texts, LONGEST_RUN).map((run) => `(${added(run, gap)})`),
      gap,
    );
  return texts.reduce((all, text) =>
    text.startsWith('-') ? `${all}${gap}- ${text.slice(1)}` : `${all}${gap}+ ${text}`,
  );
}

export function runsOf<T>(items: readonly T[], length: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / length) }, (_, k) => items.slice(k * length, (k + 1) * length));
}

/** The shortest text that reads back as the same number. */
export function numberText(value: number): string {
  if (Number.isFinite(value)) return Math.abs(value) < 1e15 ? String(value) : value.toExponential();
  throw new SummandError(
    'numerical-failure',
    'The model has a number too large to export. Change the units of its columns.',
  );
}

export function indent(text: string, by: string): string {
  return text.replace(/^(?=.)/gm, by);
}
