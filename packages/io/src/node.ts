/**
 * Files on disk.
 * @module @summand/io/node
 */
import { printable, type Table, type WithWarnings } from '@summand/kernel';
import type { TableChunks } from './columns/build.js';
import { fileError } from './file-error.js';
import { decode } from './formats/decode.js';
import type { TableReport } from './inspect.js';
import { LIMITS, overLimit } from './limits.js';
import { openSource } from './node/open-source.js';
import type { ChunkOptions, ReadOptions } from './options.js';
import { chunksOf, reportOf, tableOf } from './read.js';
import { pieces } from './source.js';

export { writeWholeFile } from './node/write.js';

/**
 * Reads a table from a file in any format of `readTable`. The path `-` is standard input.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 *
 * const table = await readTableFile('data/penguins.csv', { columns: ['species', 'body_mass_g'] });
 * console.log(table.rowCount, table.names);
 * ```
 */
export async function readTableFile(path: string, options: ReadOptions = {}): Promise<WithWarnings<Table>> {
  return tableOf(await openSource(path), options);
}

/** `readChunks` for a file. Text, JSON Lines and Parquet are never held whole, unless they come from a pipe. */
export async function readFileChunks(path: string, options: ChunkOptions = {}): Promise<TableChunks> {
  return chunksOf(await openSource(path), options);
}

/** `inspectTable` for a file. */
export async function inspectTableFile(path: string, options: ReadOptions = {}): Promise<TableReport> {
  return reportOf(await openSource(path), options);
}

/** Reads a whole text file, such as a saved model, in UTF-8 or UTF-16. */
export async function readTextFile(path: string): Promise<string> {
  const source = await openSource(path);
  if (source.size > LIMITS.document) throw overLimit(printable(`"${path}" has too many bytes`), LIMITS.document);
  const doubts = new Set<string>();
  let text = '';
  for await (const piece of decode(pieces(source), undefined, doubts)) text += piece;
  if (doubts.size > 0) throw fileError('read', path, new Error('it is damaged, or is not UTF-8 text'));
  return text;
}
