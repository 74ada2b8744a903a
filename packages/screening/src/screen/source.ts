// From a table or a stream of column chunks to a target and candidates on the rows that have one.
import { rowsByLabel } from '@summand/additive';
import { checkFinite, isMissingAt } from '@summand/additive/internal';
import {
  checkpoint,
  columnLength,
  inferenceWarnings,
  inferTable,
  quote,
  quoteAll,
  SummandError,
  takeColumn,
  toColumn,
  toTable,
  type Cell,
  type Column,
  type RunOptions,
  type Table,
  type TableInput,
} from '@summand/kernel';
import { fewDistinct } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';
import { hasGaps, isUseless } from './columns.js';
import type { ScreenTarget } from './screener.js';

/** Each call starts a pass over a wide table: some of its columns at a time, each with all rows. */
export type ColumnChunks = () => Iterable<TableInput> | AsyncIterable<TableInput>;

export interface SourceOptions {
  /** The name of the column to explain, or its values. With chunks it must be the values, or the column itself. */
  readonly target: string | ArrayLike<Cell> | Column;
  /** The columns to rank. The default is all but the target. */
  readonly columns?: readonly string[];
  readonly ignore?: readonly string[];
}

const FEWEST_ROWS = 5;
const MOST_CLASSES = 100;
const CHUNK_CELLS = 2_000_000;

/** The candidates of one screening. What it knows of them is complete after the first pass. */
export class Source {
  readonly target: ScreenTarget;
  readonly names: string[] = [];
  /** Positions of the candidates that can say nothing. */
  readonly useless = new Set<number>();
  readonly #gappy: string[] = [];
  readonly #rows: Int32Array;
  readonly #rowCount: number;
  readonly #data: Table | ColumnChunks;
  readonly #barred: Set<string>;
  #isSurveyed = false;

  constructor(
    data: TableInput | ColumnChunks,
    private readonly options: SourceOptions & RunOptions,
  ) {
    const { target, columns = [], ignore = [] } = options;
    if (!Array.isArray(columns) || !Array.isArray(ignore))
      throw new SummandError('invalid-option', 'columns and ignore must be arrays of column names.');
    this.#data = typeof data === 'function' ? data : inferTable(data);
    const column = targetColumn(this.#data, target);
    const isNamed = typeof target === 'string' || 'type' in target;
    if (isNamed && columns.includes(column.name))
      throw new SummandError('invalid-option', `Column ${quote(column.name)} cannot also be a predictor.`);
    if (typeof this.#data !== 'function') for (const name of [...columns, ...ignore]) this.#data.column(name);
    this.#barred = new Set(isNamed ? [column.name, ...ignore] : ignore);
    this.#rowCount = columnLength(column);
    checkFinite(column);
    this.#rows = rowsWithValue(column);
    this.target = codeTarget(takeColumn(column, this.#rows));
  }

  get warnings(): string[] {
    const dropped = this.#rowCount - this.#rows.length;
    const useless = [...this.useless].map((position) => this.names[position]);
    return [
      ...(typeof this.#data === 'function' ? [] : inferenceWarnings(this.#data.columns)),
      dropped > 0 && `Rows left out for having no value of ${quote(this.target.name)}: ${dropped}.`,
      useless.length > 0 && `Ranked last as constant, empty or identifiers: ${quoteAll(useless)}.`,
      this.#gappy.length > 0 && `Missing values were scored as the column's median in ${quoteAll(this.#gappy)}.`,
    ].filter((warning) => warning !== false);
  }

  async *chunks(): AsyncGenerator<Column[]> {
    const { columns, signal, onProgress } = this.options;
    const wanted = columns && new Set(columns);
    const size = Math.max(64, Math.ceil(CHUNK_CELLS / this.#rowCount));
    let count = 0;
    for await (const part of typeof this.#data === 'function' ? this.#data() : [this.#data]) {
      const table = toTable(part);
      if (table.rowCount !== this.#rowCount)
        throw new SummandError(
          'invalid-data',
          `The target has ${this.#rowCount} values, but the columns have ${table.rowCount} rows.`,
        );
      const candidates = table.columns.filter(({ name }) => !this.#barred.has(name) && (wanted?.has(name) ?? true));
      for (let first = 0; first < candidates.length; first += size) {
        await checkpoint(signal);
        yield candidates.slice(first, first + size).map((column) => this.#admit(column, count++));
        onProgress?.({ stage: 'screening', fraction: Math.min(1, (first + size) / candidates.length) });
      }
    }
    if (count !== this.names.length) throw changed();
    if (!this.#isSurveyed) this.#checkNames();
    this.#isSurveyed = true;
  }

  #admit(whole: Column, position: number): Column {
    const column = this.#rows.length === this.#rowCount ? whole : takeColumn(whole, this.#rows);
    if (this.#isSurveyed || position < this.names.length) {
      if (this.names[position] !== column.name) throw changed();
      return column;
    }
    checkFinite(whole);
    this.names.push(column.name);
    if (isUseless(column)) this.useless.add(position);
    else if (column.type === 'numeric' && hasGaps(column.values)) this.#gappy.push(column.name);
    return column;
  }

  #checkNames(): void {
    const seen = new Set<string>();
    const twice = this.names.find((name) => seen.size === seen.add(name).size);
    if (twice !== undefined)
      throw new SummandError('invalid-data', `Two columns are named ${quote(twice)}. Rename one.`);
    const absent = this.options.columns?.find((name) => !seen.has(name) && !this.#barred.has(name));
    if (absent !== undefined) throw new SummandError('unknown-column', `There is no column ${quote(absent)}.`);
    if (this.useless.size === this.names.length)
      throw new SummandError('invalid-data', 'There is no column to screen, other than constants and identifiers.');
  }
}

export function rowsWithValue(column: Column): Int32Array {
  const rows = new Int32Array(columnLength(column)).map((_, i) => i);
  return rows.filter((i) => !isMissingAt(column, i));
}

function changed(): SummandError {
  return new SummandError('invalid-data', 'The chunks must give the same columns, in the same order, on every pass.');
}

function targetColumn(data: Table | ColumnChunks, target: SourceOptions['target']): Column {
  if (typeof target === 'string') {
    if (typeof data !== 'function') return data.column(target);
    throw new SummandError('invalid-option', 'With chunks, give the values of the target in place of its name.');
  }
  if (typeof target !== 'object' || target === null)
    throw new SummandError('invalid-option', 'Name the column to explain in the option "target".');
  return 'type' in target ? target : toColumn('target', target);
}

function codeTarget(column: Column): ScreenTarget {
  const { name } = column;
  const n = columnLength(column);
  if (n < FEWEST_ROWS)
    throw new SummandError(
      'too-few-rows',
      `Screening needs at least ${FEWEST_ROWS} rows with a target, and there are ${n}.`,
    );
  if (isConstant(column.type === 'numeric' ? column.values : Float64Array.from(column.codes)))
    throw new SummandError('invalid-target', `The target ${quote(name)} is constant. There is nothing to explain.`);
  if (column.type === 'numeric' && !fewDistinct(column.values, 2)) return { name, values: column.values };
  const groups = rowsByLabel(column);
  if (groups.size > Math.min(MOST_CLASSES, n / 2))
    throw new SummandError(
      'invalid-target',
      `The target ${quote(name)} has ${groups.size} labels in ${n} rows, too many to be classes.`,
    );
  const values = new Float64Array(n);
  [...groups.values()].forEach((rows, k) => rows.forEach((row) => (values[row] = k)));
  return { name, values, classes: [...groups.keys()] };
}
