import { SummandError } from './errors.js';
import { quote, suggest } from './text.js';

/** A column of numbers. NaN marks a missing value. */
export interface NumericColumn {
  readonly type: 'numeric';
  readonly name: string;
  readonly values: Float64Array;
  /** Set when the values are instants, in milliseconds since 1970-01-01 UTC. */
  readonly time?: boolean;
  /** Set when the values were text, which `inferTable` took for measurements. */
  readonly inferred?: boolean;
  /** Values that are codes and no measurements, such as −999. A fit sets it, and gives each a level of its own. */
  readonly special?: readonly number[];
  /** Set when only bins are stored. Reading `values` then unpacks them. */
  readonly bins?: Bins;
}

/** A numeric column in one byte a row: row i has the value `centres[codes[i]]`. */
export interface Bins {
  readonly codes: Uint8Array;
  readonly centres: Float64Array;
  /** For each bin, how many different values a sample of the column had in it. It is 1 only where nothing was lost. */
  readonly varieties: Uint16Array;
  /** The column on the given rows, still in bins. */
  take(rows: ArrayLike<number>): NumericColumn;
}

/** A column of labels, as positions in `levels`. −1 marks a missing value. A level may have no rows. */
export interface FactorColumn {
  readonly type: 'factor';
  readonly name: string;
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

export type Column = NumericColumn | FactorColumn;

/** Named columns of equal length. A table shares its arrays with whoever made it, and never writes to them. */
export class Table {
  readonly #byName = new Map<string, Column>();

  constructor(
    readonly columns: readonly Column[],
    readonly rowCount: number = columns.length > 0 ? columnLength(columns[0]) : 0,
  ) {
    for (const column of columns) {
      if (this.#byName.has(column.name)) {
        throw new SummandError('invalid-data', `Two columns are named ${quote(column.name)}. Rename one.`);
      }
      if (columnLength(column) !== rowCount) {
        const found = `Column ${quote(column.name)} has ${columnLength(column)} values`;
        throw new SummandError('invalid-data', `${found}, but the table has ${rowCount} rows.`);
      }
      this.#byName.set(column.name, column);
    }
  }

  get names(): string[] {
    return this.columns.map((column) => column.name);
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  /** The column of that name, or an `unknown-column` error that suggests the nearest. */
  column(name: string): Column {
    const column = this.#byName.get(name);
    if (column) return column;
    const text = String(name);
    throw new SummandError('unknown-column', `There is no column ${quote(text)}. ${suggest(text, this.names)}`);
  }

  /** The values of a column that has to be numeric. */
  numbers(name: string): Float64Array {
    const column = this.column(name);
    if (column.type === 'numeric') return column.values;
    const example = column.levels.find((level) => Number.isNaN(Number(level))) ?? column.levels[0] ?? '';
    throw new SummandError(
      'invalid-data',
      `Column ${quote(name)} must hold numbers, but has the text ${quote(example)}.`,
    );
  }

  /** A table of the named columns, in that order. */
  select(names: readonly string[]): Table {
    return new Table(
      names.map((name) => this.column(name)),
      this.rowCount,
    );
  }

  /** A copy of the given rows, in that order. */
  take(rows: ArrayLike<number>): Table {
    return new Table(
      this.columns.map((column) => takeColumn(column, rows)),
      rows.length,
    );
  }
}

export function columnLength(column: Column): number {
  return column.type === 'numeric' ? (column.bins?.codes ?? column.values).length : column.codes.length;
}

/** A copy of the given rows of one column. */
export function takeColumn(column: Column, rows: ArrayLike<number>): Column {
  if (column.type === 'numeric')
    return column.bins?.take(rows) ?? { ...column, values: takeValues(column.values, rows) };
  const codes = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) codes[i] = column.codes[rows[i]];
  return { ...column, codes };
}

/** A copy of the given entries of a vector. */
export function takeValues(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = values[rows[i]];
  return taken;
}
