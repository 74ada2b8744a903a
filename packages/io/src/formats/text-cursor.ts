// Splits delimited text (RFC 4180, with any line ending, padded cells and R's \" for a quote) into rows. A cell is a
// pair of positions, and a plain number is read in place, so that a numeric file makes no strings.
import { SummandError } from '@summand/kernel';
import { checkColumnCount, LIMITS, overLimit } from '../limits.js';
import { MARK, type Cursor } from '../sheet.js';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
/** After a row of more cells than this, the next is not split until its end may have come. */
const WIDE = 1000;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

export class TextCursor implements Cursor {
  line = 0;
  length = 0;
  mark: number = MARK.none;
  private text = '';
  private at = 0;
  private nextLine = 1;
  private isLast = false;
  private readonly delimiter: number;
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  /** The starts of this row's cells that have \" for a quote. */
  private readonly escaped = new Set<number>();

  constructor(delimiter: string) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** The length of the text that is not yet split. */
  get pending(): number {
    return this.text.length - this.at;
  }

  append(pieces: readonly string[], isLast: boolean): void {
    if (this.pending > LIMITS.rowLength) throw this.longRow();
    this.text = [this.text.slice(this.at), ...pieces].join('');
    this.at = 0;
    this.isLast = isLast;
  }

  /** False when no whole row is left. */
  next(): boolean {
    const { text, delimiter, starts, ends } = this;
    const size = text.length;
    const isSpaced = delimiter === SPACE;
    const other = isSpaced ? TAB : delimiter;
    let i = this.at;
    let count = 0;
    let breaks = 0;
    if (i >= size || (this.length > WIDE && !this.isLast && !text.includes('\n', i) && !text.includes('\r', i)))
      return false;
    if (this.escaped.size > 0) this.escaped.clear();
    for (;;) {
      i = this.skipPadding(i);
      let start = i;
      let end: number;
      if (i < size && text.charCodeAt(i) === QUOTE) {
        end = this.closingQuote(++start);
        if (end < 0) return false;
        breaks += countBreaks(text, start, end);
        i = isSpaced ? end + 1 : this.skipPadding(end + 1);
      } else end = -1;
      const from = i;
      for (; i < size; i++) {
        const code = text.charCodeAt(i);
        if (code === delimiter || (code <= CR && (code === LF || code === CR || code === other))) break;
      }
      if (end < 0) end = i;
      else if (i > from) {
        if (countBreaks(text, start, end) > 0) throw this.unclosed();
        start--;
        end = i;
      }
      if (end - start > LIMITS.fieldLength) throw this.longField();
      starts[count] = start;
      ends[count++] = end;
      if (count > LIMITS.columns) checkColumnCount(count);
      if (isSpaced) i = this.skipPadding(i);
      if (i >= size || text.charCodeAt(i) === LF || text.charCodeAt(i) === CR) break;
      if (!isSpaced) i++;
    }
    if (i - this.at > LIMITS.rowLength) throw this.longRow();
    if (i >= size - 1 && !this.isLast) return false;
    this.at = i + (text.startsWith('\r\n', i) ? 2 : 1);
    this.length = count;
    this.line = this.nextLine;
    this.nextLine += breaks + 1;
    return true;
  }

  value(position: number): string {
    if (position >= this.length) return '';
    const start = this.starts[position];
    const cell = this.text.slice(start, this.ends[position]);
    const isQuoted = start > 0 && this.text.charCodeAt(start - 1) === QUOTE;
    const plain = isQuoted
      ? cell.replaceAll(this.escaped.has(start) ? '\\"' : '""', '"').replace(/\r\n?/g, '\n')
      : cell;
    return (plain.endsWith('\0') ? plain.replaceAll('\0', '') : plain).trim();
  }

  /** Exact: up to 15 digits and a power of ten up to 22 need one rounding (Clinger, 1990). `Number` reads the rest. */
  number(position: number): number {
    if (position >= this.length) return NaN;
    const { text } = this;
    const start = this.starts[position];
    const end = this.ends[position];
    if (start === end) return NaN;
    const sign = text.charCodeAt(start);
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let digits = 0;
    let markAt = -1;
    let i = first;
    for (; i < end; i++) {
      const code = text.charCodeAt(i);
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if (markAt < 0 && (code === POINT || code === COMMA)) markAt = i;
      else break;
    }
    if (i - first === (markAt < 0 ? 0 : 1)) return NaN;
    if (i < end && !/^e[+-]?\d+$/i.test(text.slice(i, end))) return NaN;
    const decimals = markAt < 0 ? 0 : i - markAt - 1;
    const isComma = markAt >= 0 && text.charCodeAt(markAt) === COMMA;
    if (markAt < 0)
      this.mark = digits > 9e15 || (i - first > 2 && text.charCodeAt(first) === ZERO) ? MARK.code : MARK.none;
    else if (decimals === 3 && i === end && markAt > first && markAt <= first + 3 && text.charCodeAt(first) !== ZERO)
      this.mark = isComma ? MARK.maybeComma : MARK.maybePoint;
    else this.mark = isComma ? MARK.comma : MARK.point;
    if (i === end && digits < 9e15 && decimals <= 22) return (sign === MINUS ? -digits : digits) / POWERS[decimals];
    const cell = text.slice(start, end);
    return Number(isComma ? cell.replace(',', '.') : cell);
  }

  private skipPadding(from: number): number {
    const { text } = this;
    let i = from;
    for (; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code !== SPACE && (code !== TAB || this.delimiter === TAB)) break;
    }
    return i;
  }

  /** −1 if more text is needed. A backslash escapes a quote only in a cell that is malformed otherwise. */
  private closingQuote(start: number): number {
    const { text } = this;
    const first = text.indexOf('"', start);
    let i = first;
    while (i >= 0 && text[i + 1] === '"') i = text.indexOf('"', i + 2);
    const isTooLong = text.length - start > LIMITS.fieldLength;
    if (i < 0 && !this.isLast && !isTooLong) return -1;
    if (first > start && text[first - 1] === '\\' && (i < 0 || !this.endsCell(i + 1))) {
      let end = first;
      while (end >= 0 && text[end - 1] === '\\') end = text.indexOf('"', end + 1);
      if (end < 0 && !this.isLast && !isTooLong) return -1;
      if (end >= 0 && this.endsCell(end + 1) && countBreaks(text, start, end) === 0) {
        this.escaped.add(start);
        return end;
      }
    }
    if (i >= 0) return i;
    throw isTooLong ? this.longField() : this.unclosed();
  }

  private endsCell(from: number): boolean {
    const at = this.skipPadding(from);
    const code = this.text.charCodeAt(at);
    const isSpaced = this.delimiter === SPACE && at > from;
    return at >= this.text.length || isSpaced || code === this.delimiter || code === LF || code === CR;
  }

  private longRow(): SummandError {
    return overLimit(`Line ${this.nextLine} has too many characters`, LIMITS.rowLength);
  }

  private unclosed(): SummandError {
    const message = `Line ${this.nextLine} opens a quote that is not closed. Close or remove it, or check that the file is whole.`;
    return new SummandError('invalid-file', message);
  }

  private longField(): SummandError {
    const remedy = 'Look for a quote that is not closed.';
    return overLimit(`A field on line ${this.nextLine} has too many characters`, LIMITS.fieldLength, remedy);
  }
}

function countBreaks(text: string, start: number, end: number): number {
  let count = 0;
  for (let i = start; i < end; i++) {
    const code = text.charCodeAt(i);
    if (code === LF || (code === CR && text.charCodeAt(i + 1) !== LF)) count++;
  }
  return count;
}
