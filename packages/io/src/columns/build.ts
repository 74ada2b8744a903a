// The passes after the first: typed columns, whole or in chunks.
import { SummandError, Table, withWarnings, type Column, type ModelInput, type WithWarnings } from '@summand/kernel';
import type { ChunkOptions, ReadOptions } from '../options.js';
import { valueText, type Sheet } from '../sheet.js';
import { converter, type Converter } from './convert.js';
import { Spellings, type Levels } from './labels.js';
import { checkAborted, type Plan, type PlannedColumn } from './plan.js';

/** A table that stays in its file. Each loop over it is a new pass, and every chunk has the same types and levels. */
export interface TableChunks extends AsyncIterable<Table> {
  readonly columns: readonly ModelInput[];
  readonly rowCount: number;
  readonly warnings: readonly string[];
}

export async function buildTable(plan: Plan, options: ReadOptions): Promise<WithWarnings<Table>> {
  const builders = plan.columns.filter(({ numbers }) => !numbers).map((column) => new Builder(column, plan, options));
  let values = builders.map((): Float64Array => new Float64Array(0));
  if (builders.length > 0)
    for await (const chunk of convertRows(plan, builders, plan.rowCount, options)) values = chunk.values;
  const built = new Map(builders.map((builder, j) => [builder.column, builder.toColumn(values[j])]));
  const columns = plan.columns.map(
    (column): Column => built.get(column) ?? { type: 'numeric', name: column.name, values: column.numbers!.drain() },
  );
  return withWarnings(new Table(columns, plan.rowCount), warningsOf(plan));
}

export async function buildChunks(plan: Plan, options: ChunkOptions): Promise<TableChunks> {
  const builders = plan.columns.map((column) => new Builder(column, plan, options));
  const { chunkRows = Math.ceil(2 ** 20 / Math.max(1, builders.length)) } = options;
  const factors = builders.filter(({ column }) => column.reading.type === 'factor');
  if (factors.length > 0) {
    const pass = convertRows(plan, factors, chunkRows, options);
    while (!(await pass.next()).done);
  }
  const columns = builders.map((builder): ModelInput => {
    const column = builder.toColumn(new Float64Array(0));
    const { name, type } = column;
    return type === 'factor'
      ? { name, type, levels: column.levels }
      : { name, type, ...(column.time && { time: true }) };
  });
  return {
    columns,
    rowCount: plan.rowCount,
    warnings: warningsOf(plan),
    async *[Symbol.asyncIterator]() {
      for await (const { values, rowCount } of convertRows(plan, builders, chunkRows, options))
        yield new Table(
          builders.map((builder, j) => builder.toColumn(values[j])),
          rowCount,
        );
    },
  };
}

export function warningsOf({
  sheet,
  columns,
}: {
  sheet: Sheet;
  columns: readonly Pick<PlannedColumn, 'isUnused' | 'warnings'>[];
}): string[] {
  const all = [...sheet.warnings, ...columns.flatMap(({ isUnused, warnings }) => (isUnused ? [] : warnings))];
  return all.length > 30 ? [...all.slice(0, 25), `There are ${all.length - 25} more warnings about columns.`] : all;
}

function changed(): SummandError {
  return new SummandError('invalid-file', 'The file changed while it was being read.');
}

export async function* convertRows(
  plan: Plan,
  builders: readonly Builder[],
  chunkRows: number,
  options: ReadOptions,
): AsyncGenerator<{ values: Float64Array[]; rowCount: number }> {
  let values: Float64Array[] = [];
  let [left, row, rowCount] = [plan.rowCount, 0, 0];
  for await (const cursor of plan.sheet.batches(builders.map(({ column }) => column.position))) {
    checkAborted(options);
    while (cursor.next()) {
      if (left === 0) throw changed();
      if (row === 0) {
        rowCount = Math.min(chunkRows, left);
        values = builders.map(() => new Float64Array(rowCount));
      }
      for (let j = 0; j < builders.length; j++) values[j][row] = builders[j].convert(cursor);
      left--;
      if (++row < rowCount) continue;
      row = 0;
      yield { values, rowCount };
    }
  }
  if (left > 0) throw changed();
}

/** A label is converted to the number of its spelling. The first `toColumn` fixes the levels. */
export class Builder {
  readonly convert: Converter;
  readonly #spellings: Spellings;
  #levels: Levels | undefined;

  constructor(
    readonly column: PlannedColumn,
    { na, sheet: { categorical } }: Plan,
    private readonly options: ReadOptions,
  ) {
    const { name, position, reading } = column;
    this.#spellings = new Spellings(name, na, {
      hasNull: categorical !== undefined,
      isCategorical: categorical?.has(position) ?? false,
    });
    this.convert =
      reading.type === 'factor'
        ? (cursor) => this.#spellings.add(valueText(cursor.value(position)))
        : converter(reading, position, na);
  }

  toColumn(values: Float64Array): Column {
    const { name, reading, warnings } = this.column;
    if (reading.type !== 'factor')
      return { type: 'numeric', name, values, ...(reading.type === 'time' && { time: true }) };
    if (!this.#levels) {
      this.#levels = this.#spellings.toLevels(reading.levels, this.options.exactLabels ?? false);
      warnings.push(...this.#levels.warnings);
    }
    const { levels, codes: bySpelling } = this.#levels;
    const codes = new Int32Array(values.length);
    for (let i = 0; i < values.length; i++) {
      if (values[i] >= bySpelling.length) throw changed();
      codes[i] = bySpelling[values[i]];
    }
    return { type: 'factor', name, levels, codes };
  }
}
