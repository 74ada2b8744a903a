// A table with too many columns to hold, read some of them at a time.
import type { Table } from '@summand/kernel';
import type { ReadOptions } from '../options.js';
import type { Sheet } from '../sheet.js';
import { buildTable, warningsOf } from './build.js';
import { chooseColumns } from './names.js';
import { makePlan, type FileFacts, type PlannedColumn } from './plan.js';

/** Each column is read as it would be in the whole table. */
export interface ColumnGroups {
  readonly names: readonly string[];
  /** One pass over the file, or two if some of these columns are not plain numbers. */
  read(names: readonly string[]): Promise<Table>;
  /** About the file, and the columns that have been read. */
  warnings(): string[];
}

export function columnGroups(opened: Sheet, options: ReadOptions): ColumnGroups {
  const all = chooseColumns(opened, options);
  const doubted = new Map<number, Pick<PlannedColumn, 'isUnused' | 'warnings'>>();
  let sheet = opened;
  let facts: FileFacts | undefined;
  return {
    names: all.map(({ name }) => name),
    async read(names) {
      const wanted = new Set(names);
      const chosen = all.filter(({ name }) => wanted.has(name));
      const plan = await makePlan(sheet, options, true, chosen, facts);
      const table = await buildTable(plan, options);
      sheet = plan.sheet;
      facts = { rowCount: plan.rowCount, fileDecimal: plan.fileDecimal };
      for (const { position, isUnused, warnings } of plan.columns)
        if (warnings.length > 0) doubted.set(position, { isUnused, warnings });
      return table;
    },
    warnings: () => warningsOf({ sheet, columns: [...doubted].sort(([a], [b]) => a - b).map(([, column]) => column) }),
  };
}
