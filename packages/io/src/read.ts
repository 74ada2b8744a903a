// What the browser's and Node's entry points share.
import type { Table, WithWarnings } from '@summand/kernel';
import { buildBinned } from './columns/binned.js';
import { buildChunks, buildTable, type TableChunks } from './columns/build.js';
import { columnGroups, type ColumnGroups } from './columns/groups.js';
import { makePlan, withoutLines, type Plan } from './columns/plan.js';
import { openSheet } from './formats/open.js';
import { describeTable, type TableReport } from './inspect.js';
import { checkOptions, type ChunkOptions, type ReadOptions } from './options.js';
import type { Sheet } from './sheet.js';
import { toSource, type Source, type TableContent } from './source.js';

/**
 * Reads CSV, TSV, space-separated text, xlsx, JSON, JSON Lines, Parquet or Arrow, gzipped or not.
 *
 * @example
 * ```js live
 * import { readTable } from '@summand/io';
 *
 * const table = await readTable('city;price\nOslo;1.234,50\nLima;7,25\n');
 * console.log(table.names, table.numbers('price'));
 * ```
 */
export async function readTable(content: TableContent, options: ReadOptions = {}): Promise<WithWarnings<Table>> {
  return tableOf(toSource(content), options);
}

/** Settles the types and levels of a table, to be read in chunks as often as needed. */
export async function readChunks(content: TableContent, options: ChunkOptions = {}): Promise<TableChunks> {
  return chunksOf(toSource(content), options);
}

/** Says how each column is read. A doubt about a column is a warning here, and no refusal. */
export async function inspectTable(content: TableContent, options: ReadOptions = {}): Promise<TableReport> {
  return reportOf(toSource(content), options);
}

export async function tableOf(source: Source, options: ReadOptions): Promise<WithWarnings<Table>> {
  checkOptions(options);
  const plan = await planOf(source, options, true);
  return plan.isBinned ? buildBinned(plan, options) : buildTable(plan, options);
}

export async function chunksOf(source: Source, options: ChunkOptions): Promise<TableChunks> {
  checkOptions(options, ['chunkRows']);
  return buildChunks(await planOf(source, options, false), options);
}

export async function reportOf(source: Source, options: ReadOptions): Promise<TableReport> {
  checkOptions(options);
  const plan = await planOf(source, { ...options, isUnused: () => true, renameDuplicates: true, bins: false }, true);
  const names = plan.sheet.names.filter(Boolean);
  if (new Set(names).size < names.length && !options.renameDuplicates)
    plan.sheet.warnings.add('Some columns share a name, and are shown as --rename-duplicates would name them.');
  return describeTable(plan, await buildTable(plan, options), options.isUnused);
}

export async function groupsOf(source: Source, options: ReadOptions): Promise<ColumnGroups> {
  checkOptions(options);
  return columnGroups(await sheetOf(source, options), options);
}

async function planOf(source: Source, options: ReadOptions, keepsNumbers: boolean): Promise<Plan> {
  return makePlan(await sheetOf(source, options), options, keepsNumbers);
}

async function sheetOf(source: Source, options: ReadOptions): Promise<Sheet> {
  const sheet = await openSheet(source, options);
  return sheet.unit === 'row' && options.skipLines ? withoutLines(sheet, options.skipLines) : sheet;
}
