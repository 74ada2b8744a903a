// The first pass over a column: what kinds of cell it has, and an example of each.
import { parseDate } from '../cells/dates.js';
import { isErrorText, isMissingText } from '../cells/missing.js';
import { parseNumber } from '../cells/numbers.js';
import { MARK, valueText, type Cursor, type Value } from '../sheet.js';
import { TextNumbers } from './text-numbers.js';

export interface Example {
  readonly text: string;
  readonly line: number;
}

/** `dmy` and `mdy` are dates that fit one order only, and `eitherOrder` is one that fits both. */
type Kind = 'number' | 'date' | 'error' | 'dmy' | 'mdy' | 'eitherOrder';

const MOST_EXAMPLES = 30;
/** A quick test that spares most labels the parsers: a letter that starts no month, weekday, currency or infinity. */
const PLAIN_WORD =
  /^(?!jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun|inf|usd|eur|gbp|chf|jpy|kr|.{1,2}[^\w -])[a-z]/i;

export class Survey {
  numberCount = 0;
  /** Of the numbers: those that a cursor cannot read, and those with a percent sign. */
  writtenCount = 0;
  percentCount = 0;
  /** Numbers with a unit, which are not among `numberCount`. */
  measureCount = 0;
  dateCount = 0;
  wordCount = 0;
  /** The first number with each `MARK`. */
  readonly marks: (Example | undefined)[] = [];
  readonly first: Partial<Record<Kind, Example>> = {};
  /** The first few distinct words, and the first cell with each symbol and unit. */
  readonly words: Example[] = [];
  readonly symbols: (Example & { readonly key: string })[] = [];
  readonly units: (Example & { readonly key: string })[] = [];
  /** Whether a cell that is typed as a number has a fraction. */
  hasFraction = false;
  textNumbers: TextNumbers | undefined;
  private seenMarks = 0;
  private knownWords: Set<string> | undefined;

  constructor(
    readonly position: number,
    private readonly na: MissingValues,
    /** Whether the format tells text from numbers. */
    private readonly isTyped: boolean,
  ) {}

  get presentCount(): number {
    return this.numberCount + this.measureCount + this.dateCount + this.wordCount;
  }

  /** Returns the cell if it is a plain number, and otherwise NaN. */
  add(cursor: Cursor): number {
    let number = cursor.number(this.position);
    let { mark } = cursor;
    if (Number.isNaN(number)) {
      const value = cursor.value(this.position);
      if (typeof value !== 'number') return this.addOther(value, cursor.line);
      number = value;
      mark = MARK.none;
    }
    if (this.na.hasNumber(number)) return NaN;
    this.numberCount++;
    if (this.isTyped && !Number.isInteger(number)) this.hasFraction = true;
    if ((this.seenMarks & (1 << mark)) === 0) {
      this.seenMarks |= 1 << mark;
      this.marks[mark] ??= { text: valueText(cursor.value(this.position)), line: cursor.line };
      this.first.number ??= this.marks[mark];
    }
    return number;
  }

  private addOther(value: Exclude<Value, number>, line: number): number {
    if (value instanceof Date) {
      this.dateCount++;
      this.first.date ??= { text: valueText(value), line };
    } else if (this.knownWords?.has(value)) this.wordCount++;
    else if (isErrorText(value)) this.first.error ??= { text: value, line };
    else if (!this.na.hasText(value)) {
      const example = { text: value, line };
      if (PLAIN_WORD.test(value) || (!this.addDate(example) && !this.addWritten(example))) this.addWord(example);
    }
    return NaN;
  }

  private addDate(example: Example): boolean {
    const date = parseDate(example.text);
    if (!date) return false;
    this.dateCount++;
    this.first.date ??= example;
    if (date.dmy !== date.mdy)
      this.first[Number.isNaN(date.mdy) ? 'dmy' : Number.isNaN(date.dmy) ? 'mdy' : 'eitherOrder'] ??= example;
    return true;
  }

  private addWritten(example: Example): boolean {
    const number = parseNumber(example.text);
    if (!number) return false;
    if (this.na.hasNumber(number.withPoint)) return true;
    this.writtenCount++;
    if (this.isTyped) (this.textNumbers ??= new TextNumbers()).add(example);
    this.marks[number.mark] ??= example;
    if (number.symbol === '%') this.percentCount++;
    if (number.symbol !== '') remember(this.symbols, number.symbol, example);
    if (number.unit !== '') {
      this.measureCount++;
      remember(this.units, number.unit, example);
    } else {
      this.numberCount++;
      this.first.number ??= example;
    }
    return true;
  }

  private addWord(example: Example): void {
    this.wordCount++;
    this.knownWords ??= new Set();
    if (this.knownWords.size < 1000) this.knownWords.add(detached(example.text));
    if (this.words.length < MOST_EXAMPLES) this.words.push(example);
  }
}

function remember(examples: (Example & { key: string })[], key: string, example: Example): void {
  if (examples.length < MOST_EXAMPLES && examples.every((other) => other.key !== key))
    examples.push({ ...example, key });
}

/** A copy, since a slice of a string keeps the whole of it in memory. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}

/** The usual spellings of a missing value, and the user's. A number such as -999 matches however it is written. */
export class MissingValues {
  private readonly texts: Set<string>;
  private readonly numbers: number[];

  constructor(texts: readonly string[] = []) {
    this.texts = new Set(texts.map((text) => String(text).trim().toLowerCase()));
    this.numbers = [...this.texts]
      .filter(Boolean)
      .map(Number)
      .filter((number) => !Number.isNaN(number));
  }

  hasText(text: string): boolean {
    return isMissingText(text) || this.isGiven(text);
  }

  /** Whether it is one of the user's. */
  isGiven(text: string): boolean {
    return this.texts.size > 0 && this.texts.has(text.toLowerCase());
  }

  hasNumber(number: number): boolean {
    return this.numbers.length > 0 && this.numbers.includes(number);
  }
}
