// Reads formulas in the notation of Wilkinson and Rogers (1973), with the smooth terms of Hastie and Tibshirani (1990).
import { printable, quote, suggest, SummandError, type ErrorCode } from '@summand/kernel';
import type { GamTerm, Request } from './term.js';

export interface Formula {
  readonly target?: string;
  readonly offset?: string;
  readonly terms: readonly Request[];
  /** Set by a dot, which stands for a default term for each column not otherwise named. */
  readonly others: boolean;
  readonly removed: readonly string[];
}

interface Token {
  readonly kind: 'name' | 'number' | 'text' | 'sign' | 'end';
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

const FUNCTIONS: Record<string, GamTerm['type'] | 'offset'> = {
  s: 'smooth',
  te: 'smooth',
  ti: 'interaction',
  factor: 'factor',
  re: 'random',
  offset: 'offset',
};
const TOKEN =
  /`([^`]*)`|"([^"]*)"|'([^']*)'|((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?![\p{L}\p{N}_.])|(?!\.(?![\p{L}\p{N}_.]))([\p{L}\p{M}\p{N}_.]+)|(\S)/giu;
/** The most characters of the formula that an error shows on each side of the place. */
const SHOWN = 50;

/** `columns` are the names that the table has. */
export function parseFormula(text: string, columns: readonly string[]): Formula {
  if (typeof text !== 'string')
    throw new SummandError('invalid-option', 'formula must be text, such as "y ~ s(a) + b".');
  return new Parser(text, columns).formula();
}

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private readonly terms: Request[] = [];
  private offset?: string;

  constructor(
    private readonly text: string,
    private readonly columns: readonly string[],
  ) {
    this.tokens = Array.from(
      text.matchAll(TOKEN),
      ({ 0: whole, 1: ticked, 2: double, 3: single, 4: number, 5: name, index }) => ({
        kind:
          (ticked ?? name) !== undefined
            ? 'name'
            : (double ?? single) !== undefined
              ? 'text'
              : number
                ? 'number'
                : 'sign',
        value: ticked ?? double ?? single ?? whole,
        start: index,
        end: index + whole.length,
      }),
    );
    this.tokens.push({ kind: 'end', value: '', start: text.length, end: text.length + 1 });
  }

  formula(): Formula {
    const unclosed = this.tokens.find(({ kind, value }) => kind === 'sign' && '`"\''.includes(value));
    if (unclosed) throw this.error(unclosed, 'This quotation mark is never closed.');
    const target = this.isSign('~') ? undefined : this.column();
    this.expect('~', '"~" after the target, as in y ~ s(a) + b');
    const removed: string[] = [];
    let others = false;
    do {
      if (this.take('.')) others = true;
      else this.term();
      while (this.isSign('-')) {
        if (!others)
          throw this.error(
            this.next,
            '"-" takes a column out of ".", as in y ~ . - id. A model always has its intercept.',
          );
        this.position++;
        removed.push(this.column());
      }
    } while (this.take('+'));
    if (this.next.kind !== 'end') throw this.unexpected('"+" or the end of the formula');
    return { target, offset: this.offset, terms: this.terms, others, removed };
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private term(): void {
    const first = this.next;
    if (first.kind === 'name' && this.isSign('(', 1)) return this.call();
    const columns = [this.column()];
    const joint = this.isSign('*') ? '*' : ':';
    while (this.take(joint)) columns.push(this.column());
    for (const part of joint === '*' ? subsets(columns) : [columns]) {
      const isKnown = this.terms.some((term) => String(term.columns) === String(part) && term.by === undefined);
      if (part.length === columns.length || !isKnown) this.add(first, { type: 'linear', columns: part });
    }
  }

  private call(): void {
    const first = this.next;
    if (!Object.hasOwn(FUNCTIONS, first.value)) {
      const remedy = `The functions are ${Object.keys(FUNCTIONS).join(', ')}. To transform a column, do so in the table.`;
      throw this.error(first, `Unknown function ${quote(first.value)}. ${remedy}`);
    }
    const type = FUNCTIONS[first.value];
    this.position += 2;
    const columns = [this.column()];
    const settings: Record<string, unknown> = {};
    while (type !== 'offset' && this.take(',')) {
      if (this.next.kind !== 'end' && this.isSign('=', 1)) this.setting(settings);
      else columns.push(this.column());
    }
    this.expect(')', type === 'offset' ? '")"' : '"," or ")"');
    if (type !== 'offset') return this.add(first, { type, columns, ...settings });
    if (this.offset !== undefined) throw this.error(first, 'A model can have only one offset.');
    this.offset = columns[0];
  }

  private setting(settings: Record<string, unknown>): void {
    const key = this.next;
    const switches = ['force', 'increasing', 'decreasing'];
    const keys = ['k', 'by', 'lambda', 'cyclic', ...switches];
    if (!keys.includes(key.value))
      throw this.error(key, `Unknown argument ${quote(key.value)}. The arguments are ${keys.join(', ')}.`);
    if (key.value in settings) throw this.error(key, `${key.value} is given twice.`);
    this.position += 2;
    if (key.value === 'by') settings.by = this.column();
    else if (switches.includes(key.value)) settings[key.value] = this.truth();
    else if (this.next.kind === 'number') settings[key.value] = Number(this.tokens[this.position++].value);
    else throw this.unexpected('a number that is not negative');
  }

  private truth(): boolean {
    if (!/^(true|false)$/i.test(this.next.value)) throw this.unexpected('true or false');
    return this.tokens[this.position++].value.toLowerCase() === 'true';
  }

  private add(first: Token, term: Omit<Request, 'blame'>): void {
    const span = { ...first, end: this.tokens[this.position - 1].end };
    this.terms.push({ ...term, blame: (message) => this.error(span, message) });
  }

  private column(): string {
    const { kind, value } = this.next;
    if (kind !== 'name' && kind !== 'text') throw this.unexpected('the name of a column');
    if (this.isSign('(', 1))
      throw this.error(this.next, 'A function cannot stand here. To transform a column, do so in the table.');
    if (!this.columns.includes(value)) {
      const longer = this.columns.find(
        (name) => name.length > value.length && this.text.startsWith(name, this.next.start),
      );
      const remedy = longer ? `Put ${quote(longer)} in backticks.` : suggest(value, this.columns);
      throw this.error(this.next, `The table has no column ${quote(value)}. ${remedy}`, 'unknown-column');
    }
    this.position++;
    return value;
  }

  private isSign(sign: string, ahead: number = 0): boolean {
    const token = this.tokens[this.position + ahead];
    return token.kind === 'sign' && token.value === sign;
  }

  private take(sign: string): boolean {
    const found = this.isSign(sign);
    if (found) this.position++;
    return found;
  }

  private expect(sign: string, wanted: string): void {
    if (!this.take(sign)) throw this.unexpected(wanted);
  }

  private unexpected(wanted: string): SummandError {
    const found = this.next.kind === 'end' ? 'the formula ends' : `found ${quote(this.next.value)}`;
    return this.error(this.next, `Expected ${wanted}, but ${found}.`);
  }

  private error({ start, end }: Token, message: string, code: ErrorCode = 'invalid-option'): SummandError {
    const show = (from: number, to: number): string =>
      printable(this.text.slice(Math.max(0, from), to).replace(/\s/g, ' '));
    const before = `${start > SHOWN ? '…' : ''}${show(start - SHOWN, start)}`;
    const marks = '^'.repeat(Math.max(1, show(start, end).length));
    const place = `  ${before}${show(start, end + SHOWN)}\n  ${' '.repeat(before.length)}${marks}`;
    return new SummandError(code, `In the formula, at character ${start + 1}: ${message}\n${place}`);
  }
}

/** Every subset that is not empty, the smallest first. */
export function subsets(names: readonly string[]): string[][] {
  const all = names
    .slice(0, 8)
    .reduce<string[][]>((sets, name) => [...sets, ...sets.map((set) => [...set, name])], [[]]);
  return all.slice(1).sort((a, b) => a.length - b.length);
}
