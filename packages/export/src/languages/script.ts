// Writes a program as a file of functions: one for each term, with its tables before it.
import { printable } from '@summand/kernel';
import { variablesOf, type Choice, type Formula, type Key, type Pieces } from '../formula.js';
import type { Step } from '../links.js';
import type { Program } from '../program.js';
import { fold, spellingsOf } from '../spellings.js';
import { indent, infix, numberText } from './arithmetic.js';

/** What differs between Python and JavaScript. Their helpers have the same names. */
export interface Language {
  readonly commentMark: string;
  /** The text of a missing number, of NaN, and of the module of mathematical functions. */
  readonly nothing: string;
  readonly notANumber: string;
  readonly math: string;
  readonly tab: string;
  /** What stands between two definitions. */
  readonly gap: string;
  readonly imports: string;
  /** The source of each helper, by its name. Only those that are called are written. */
  readonly helpers: Readonly<Record<string, string>>;
  assign(name: string, value: string): string;
  define(name: string, parameters: readonly string[], body: string): string;
  give(value: string, condition?: string): string;
  equals(name: string, key: string): string;
  dictionary(lines: string): string;
  entry(key: string, value: string): string;
  lookUp(dictionary: string, key: string, otherwise: string): string;
  /** The functions that the user calls, around the steps and the entries of the result. */
  main(steps: string, entries: string): string;
}

export function writeScript(program: Program, language: Language): string {
  const { heading, inputs, derived, terms, predictors, stages, outputs } = program;
  const writer = new Writer(language);
  const { assign, tab } = language;
  const step = (own: Step, value: string = writer.step(own)): string => assign(own.name, value);
  const reads = inputs.map(({ name, column, type, levels }) => {
    const spellings = spellingsOf(levels).map(([spelling, level]): [Key, string] => [fold(spelling), text(level)]);
    return assign(
      name,
      `_${type}(${['row', text(column), ...(type === 'label' ? [writer.dictionary('SPELLINGS', spellings)] : [])].join(', ')})`,
    );
  });
  const steps = [
    ...reads,
    ...derived.map((own) => step(own)),
    ...terms.map((own) => step(own, writer.term(own))),
    ...predictors.flatMap((own) => [writer.comment(own.comment!), step(own, `_finite(${writer.step(own)})`)]),
    ...stages.flat().map((own) => step(own)),
  ];
  const entries = outputs.map((own) => `${text(own.name)}: ${writer.step(own)},`);
  const body = [
    language.main(indent(steps.join('\n'), tab), indent(entries.join('\n'), tab + tab)),
    ...writer.definitions,
  ];
  // Python would take a line of the user's for a declaration of the encoding, if it were among the first two.
  const top = ['Made by Summand. It needs no other file.', '', ...heading]
    .map((line) => writer.comment(line))
    .join('\n');
  return `${[top + language.imports, ...body, ...neededHelpers(body.join('\n'), language)].join(language.gap)}\n`;
}

/** A string literal of either language. It is safe within HTML too. */
export function text(value: string): string {
  return printable(JSON.stringify(value)).replaceAll('<', '\\u003c');
}

function neededHelpers(code: string, { helpers }: Language): string[] {
  // Each helper calls only later ones.
  return Object.entries(helpers).reduce(
    (needed: string[], [name, source]) =>
      [code, ...needed].some((own) => own.includes(`${name}(`)) ? [...needed, source] : needed,
    [],
  );
}

class Writer {
  readonly definitions: string[] = [];
  /** The name of each table by its text, and the call of each branching formula, so that neither is written twice. */
  readonly #known = new Map<string | Formula, string>();

  constructor(private readonly language: Language) {}

  comment(line: string): string {
    return `${this.language.commentMark} ${line.replace(/<(?=[/!])/g, '\\u003c')}`.trimEnd();
  }

  step({ formula }: Step): string {
    if (typeof formula === 'number' || formula.kind !== 'greatest') return this.#write(formula);
    const scores = formula.scores.map(({ name }) => name);
    return `_greatest([${scores.join(', ')}], [${(formula.labels?.map(text) ?? scores).join(', ')}])`;
  }

  /** Defines the function of a term, and gives its call. */
  term({ name, formula, comment }: Step): string {
    const at = this.definitions.length;
    const call = this.#define(`term_${name.slice(2)}`, formula as Formula, at);
    this.definitions[at] = `${this.comment(comment!)}\n${this.definitions[at]}`;
    return call;
  }

  dictionary(stem: string, entries: readonly (readonly [Key, string])[]): string {
    const lines = entries.map(([key, value]) => `${this.language.tab}${this.language.entry(this.#key(key), value)},`);
    return this.#table(stem, this.language.dictionary(lines.join('\n')));
  }

  #write = (formula: Formula): string => {
    const { notANumber, math, tab } = this.language;
    if (typeof formula === 'number') return Number.isNaN(formula) ? notANumber : numberText(formula);
    switch (formula.kind) {
      case 'variable':
        return formula.name;
      case 'sum':
      case 'product':
      case 'ratio':
        return infix(formula, this.#write);
      case 'curve': {
        const rows = formula.rows.map(
          (row, k) => `${tab}[${[formula.knots[k], ...row].map(numberText).join(', ')}],\n`,
        );
        return `_curve(${formula.of.name}, ${this.#table('PIECES', `[\n${rows.join('')}]`)})`;
      }
      case 'choice':
      case 'pieces':
        return this.#lookUp(formula) ?? this.#shared(formula, (count) => this.#define(`_part_${count}`, formula));
      default:
        return `${formula.kind === 'exp' ? '_' : `${math}.`}${formula.kind}(${this.#write(formula.parts[0])})`;
    }
  };

  #lookUp(formula: Choice | Pieces): string | undefined {
    if (
      formula.kind !== 'choice' ||
      ![...formula.cases.values(), formula.otherwise].every((part) => typeof part === 'number')
    )
      return undefined;
    const entries = [...formula.cases].map(([key, part]): [Key, string] => [key, this.#write(part)]);
    return this.language.lookUp(this.dictionary('LEVELS', entries), formula.of.name, this.#write(formula.otherwise));
  }

  #define(name: string, formula: Formula, at: number = this.definitions.length): string {
    const parameters = [...variablesOf(formula)];
    const body = indent(this.#returns(formula).join('\n'), this.language.tab);
    this.definitions.splice(at, 0, this.language.define(name, parameters, body));
    return `${name}(${parameters.join(', ')})`;
  }

  /** Branches become a flat list of returns, which no parser finds too deep. */
  #returns(formula: Formula): string[] {
    const { give, equals } = this.language;
    if (typeof formula === 'number' || (formula.kind !== 'choice' && formula.kind !== 'pieces'))
      return [give(this.#write(formula))];
    const { name } = formula.of;
    if (formula.kind === 'pieces')
      return [
        ...formula.breaks.map((end, k) => give(this.#write(formula.parts[k]), `${name} < ${numberText(end)}`)),
        ...this.#returns(formula.parts.at(-1)!),
      ];
    const found = this.#lookUp(formula);
    if (found) return [give(found)];
    return [
      ...[...formula.cases].map(([key, part]) => give(this.#write(part), equals(name, this.#key(key)))),
      ...this.#returns(formula.otherwise),
    ];
  }

  #table(stem: string, value: string): string {
    return this.#shared(value, (count) => {
      this.definitions.push(this.language.assign(`${stem}_${count}`, value));
      return `${stem}_${count}`;
    });
  }

  #shared(key: string | Formula, make: (count: number) => string): string {
    if (!this.#known.has(key)) this.#known.set(key, make(this.#known.set(key, '').size));
    return this.#known.get(key)!;
  }

  #key(key: Key): string {
    return key === null ? this.language.nothing : typeof key === 'number' ? numberText(key) : text(key);
  }
}
