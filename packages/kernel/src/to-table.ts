import { SummandError } from './errors.js';
import { Table, type Column } from './table.js';
import { toColumn, type Cell } from './to-column.js';
import { quote } from './text.js';

/** What Summand reads of an `ml-matrix` Matrix. */
export interface MatrixLike {
  readonly rows: number;
  readonly columns: number;
  getColumn(index: number): ArrayLike<number>;
}

/** What Summand reads of an `apache-arrow` Table. */
export interface ArrowTableLike {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly { readonly name: string; readonly type?: unknown }[] };
  getChildAt(index: number): Iterable<unknown> | null;
}

/** What Summand reads of an Arquero table. */
export interface ArqueroTableLike {
  columnNames(): string[];
  array(name: string): ArrayLike<unknown>;
}

/** Any accepted form of a table. Columns of a matrix or of nested arrays are named `x1`, `x2`, … */
export type TableInput =
  | Table
  | { readonly [column: string]: ArrayLike<Cell> }
  | readonly object[]
  | MatrixLike
  | ArrowTableLike
  | ArqueroTableLike;

/** Reads an object of arrays, an array of records or of rows, a matrix, or an Arrow or Arquero table. The input is not changed. */
export function toTable(data: TableInput): Table {
  if (data instanceof Table) return data;
  if (Array.isArray(data)) return fromRows(data);
  if (typeof data !== 'object' || data === null) {
    const forms = 'an object of arrays, an array of records or rows, a matrix or an Arrow table';
    throw new SummandError('invalid-data', `The data must be ${forms}.`);
  }
  const fields = data as Record<string, unknown>;
  if (isTableLike(data)) return new Table(data.columns, data.rowCount);
  if (typeof fields.getChildAt === 'function') return fromArrow(data as ArrowTableLike);
  if (typeof fields.columnNames === 'function') {
    const table = data as ArqueroTableLike;
    return new Table(table.columnNames().map((name) => toColumn(name, table.array(name) as Cell[])));
  }
  if (typeof fields.getColumn === 'function') {
    const matrix = data as MatrixLike;
    return new Table(Array.from({ length: matrix.columns }, (_, j) => toColumn(`x${j + 1}`, matrix.getColumn(j))));
  }
  return new Table(Object.entries(fields).map(([name, cells]) => toColumn(name, asCells(name, cells))));
}

/** Whether the data says itself which of its columns are labels. */
export function isTyped(data: TableInput): boolean {
  return isTableLike(data) || typeof (data as ArrowTableLike).getChildAt === 'function';
}

/** A Table, even one that was sent to a worker or made by another copy of the kernel. */
function isTableLike(data: object): data is Pick<Table, 'columns' | 'rowCount'> {
  return typeof (data as Table).rowCount === 'number' && Array.isArray((data as Table).columns);
}

function isList(value: unknown): value is ArrayLike<Cell> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function asCells(name: string, cells: unknown): ArrayLike<Cell> {
  if (isList(cells)) return cells;
  throw new SummandError('invalid-data', `Column ${quote(name)} is not an array. For one row, pass [{ … }].`);
}

function fromRows(rows: readonly unknown[]): Table {
  const width = isList(rows[0]) ? rows[0].length : undefined;
  const names = new Set<string>();
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (width !== undefined) {
      if (isList(row) && row.length === width) continue;
      throw new SummandError('invalid-data', `Row ${i + 1} does not have ${width} values, as the first row does.`);
    }
    if (typeof row !== 'object' || row === null || isList(row)) {
      throw new SummandError('invalid-data', `Row ${i + 1} is not a record of named values.`);
    }
    for (const name of Object.keys(row)) names.add(name);
  }
  const cells = (key: string | number): Cell[] =>
    (rows as Record<string, Cell>[]).map((row) => (Object.hasOwn(row, key) ? row[key] : undefined));
  const columns =
    width === undefined
      ? [...names].map((name) => toColumn(name, cells(name)))
      : Array.from({ length: width }, (_, j) => toColumn(`x${j + 1}`, cells(j)));
  return new Table(columns, rows.length);
}

const ARROW_DECIMAL = 7;
const ARROW_DATE = 8;
const ARROW_TIMESTAMP = 10;

function fromArrow(table: ArrowTableLike): Table {
  const columns = table.schema.fields.map(({ name, type }, j): Column => {
    const { typeId, scale = 0 } = (type ?? {}) as { typeId?: number; scale?: number };
    let cells = Array.from(table.getChildAt(j) ?? []) as Cell[];
    if (typeId === ARROW_DECIMAL) cells = cells.map((cell) => (cell == null ? null : Number(`${cell}e${-scale}`)));
    const column = toColumn(name, cells);
    const isTime = typeId === ARROW_DATE || typeId === ARROW_TIMESTAMP;
    return isTime && column.type === 'numeric' ? { ...column, time: true } : column;
  });
  return new Table(columns, table.numRows);
}
