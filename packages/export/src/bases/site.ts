// A basis with its state and columns, and what a translator may ask of it.
import {
  quote,
  SummandError,
  toColumn,
  type BasisReader,
  type Block,
  type Column,
  type Component,
  type Json,
  type Registry,
} from '@summand/kernel';
import { plainBlock } from '@summand/standard';
import { choice, type Formula, type Key, type Variable } from '../formula.js';
import { interpolate } from '../interpolate.js';

/** A column of the data, as the exported code holds it. */
export interface Source {
  readonly name: string;
  readonly type: 'numeric' | 'factor';
  readonly variable: Variable;
  /** Whether a missing number can get this far. */
  readonly mayLack: boolean;
}

export interface Scope {
  readonly registry: Registry;
  readonly translators: ReadonlyMap<string, Translator>;
  /** A variable that is computed once from a column, and is zero where that is missing. */
  derive(source: Source, role: string, formula: Formula): Variable;
}

/** The formula of Bβ. */
export type Translator<State = never, Options = never> = (
  site: Site<State, Options>,
  beta: readonly number[],
) => Formula;

/** A curve that needs more added pieces than this is refused. */
const MOST_SPLITS = 20_000;

export class Site<State = Json, Options = unknown> {
  readonly reader: BasisReader;
  readonly options: Options;

  constructor(
    readonly scope: Scope,
    readonly basis: Component,
    readonly state: State,
    readonly sources: readonly Source[],
  ) {
    if (!scope.translators.has(basis.name)) throw this.refusal('it is not one of the built-in bases');
    this.options = (basis.options ?? {}) as Options;
    this.reader = scope.registry.reader(basis);
  }

  /** Its one column, or the first of several. */
  get source(): Source {
    return this.sources[0];
  }

  get size(): number {
    return this.#blockAt(this.sources.map(() => [])).size;
  }

  translate(beta: readonly number[]): Formula {
    return beta.every((value) => value === 0) ? 0 : this.scope.translators.get(this.basis.name)!(this as never, beta);
  }

  /** A basis that this one is made of. */
  part(basis: Component, state: unknown, sources: readonly Source[] = this.sources): Site {
    return new Site(this.scope, basis, state as Json, sources);
  }

  /** Bβ at some values of its one column. */
  valuesAt(beta: readonly number[], keys: ArrayLike<Key>): Float64Array {
    const values = new Float64Array(keys.length);
    this.#blockAt([keys]).multiply(Float64Array.from(beta), values);
    return values;
  }

  /** Each function at one value of its one column. */
  functionsAt(key: Key): Float64Array {
    const block = this.#blockAt([[key]]);
    const values = new Float64Array(block.size);
    block.transposeMultiply(Float64Array.of(1), values);
    return values;
  }

  /** Bβ for a basis of one number that is smooth between the breaks and flat beyond. `undefined` if that takes too many pieces. */
  tryPieces(
    beta: readonly number[],
    breaks: readonly number[],
    degree: number,
    mostSplits: number = MOST_SPLITS,
  ): Formula | undefined {
    return interpolate(this.source.variable, (x) => this.valuesAt(beta, x), breaks, degree, mostSplits);
  }

  /** The same, with its own value for a missing number. */
  pieces(beta: readonly number[], breaks: readonly number[], degree: number): Formula {
    const formula = this.tryPieces(beta, breaks, degree);
    if (formula === undefined) throw this.refusal('its curve has too many corners to write out');
    return this.orMissing(beta, formula);
  }

  orMissing(beta: readonly number[], formula: Formula): Formula {
    return this.source.mayLack
      ? choice(this.source.variable, [[null, this.valuesAt(beta, [null])[0]]], formula)
      : formula;
  }

  /** Bβ for a basis of one column that is read as labels. */
  levels(beta: readonly number[], labels: readonly string[]): Formula {
    const keys = keysOf(this.source, labels);
    const values = this.valuesAt(beta, [...keys, strangerTo(this.source, keys)]);
    return choice(
      this.source.variable,
      keys.map((key, k) => [key, values[k]]),
      values[keys.length],
    );
  }

  refusal(reason: string): SummandError {
    return new SummandError(
      'incompatible',
      `The basis ${quote(this.basis.name)} of ${quote(this.source.name)} cannot be exported: ${reason}.`,
    );
  }

  #blockAt(keys: readonly ArrayLike<Key>[]): Block {
    return plainBlock(
      this.reader,
      this.state as Json,
      this.sources.map((source, k) => columnOf(source, keys[k])),
    );
  }
}

export function columnOf({ name, type }: Source, keys: ArrayLike<Key>): Column {
  const column = toColumn(name, keys);
  return column.type === type
    ? column
    : { type: 'factor', name, levels: [], codes: new Int32Array(keys.length).fill(-1) };
}

export function keyOf({ type }: Source, label: string): Key {
  return type === 'factor' ? label : label === '' ? null : Number(label);
}

/** The keys of these labels, and that of a missing value. */
export function keysOf(source: Source, labels: readonly string[]): Key[] {
  return [...new Set([...labels, ''])].map((label) => keyOf(source, label));
}

/** A value that is none of the keys. */
export function strangerTo({ type }: Source, keys: readonly Key[]): Key {
  const known = new Set(keys);
  for (let number = 0.5; ; number++) {
    const key = type === 'factor' ? String(number) : number;
    if (!known.has(key)) return key;
  }
}
