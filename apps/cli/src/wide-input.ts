// Reads a wide file some columns at a time, so that it need not fit in memory.
import { statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { quote, suggest, SummandError, Table, type Column } from '@summand/kernel';
import type { ColumnChunks } from '@summand/screening';
import { readInput, readOptions, type InputFlags } from './input.js';

const WHOLE_BELOW_BYTES = 32e6;
const GROUP_CELLS = 4.5e6;
/** What is kept about a column while it is read takes as much memory as this many of its numbers. */
const FEWEST_ROWS = 200;
const PIECES = 4;

export interface WideFlags extends InputFlags {
  readonly target: string;
  readonly columns?: readonly string[];
  readonly chunkColumns?: number;
}

/** A small file or a pipe is read whole. Any other gets one pass for the target, and one for each group of columns. */
export async function readWide(
  file: string,
  flags: WideFlags,
): Promise<{ data: Table | ColumnChunks; target: Column; warnings: () => readonly string[] }> {
  if (!isStreamed(file, flags)) {
    const table = await readInput(file, flags);
    return { data: table, target: table.column(flags.target), warnings: () => table.warnings };
  }
  const { groupsOf, openSource } = await import('@summand/io/internal');
  const source = await groupsOf(await openSource(file), readOptions(flags));
  const absent = [flags.target, ...(flags.columns ?? []), ...(flags.ignore ?? [])].filter(notAmong(source.names));
  if (absent.length > 0)
    throw new SummandError(
      'unknown-column',
      `There is no column ${quote(absent[0])}. ${suggest(absent[0], source.names)}`,
    );
  const wanted = flags.columns && new Set(flags.columns);
  const names = source.names
    .filter((name) => wanted?.has(name) ?? true)
    .filter(notAmong([flags.target, ...(flags.ignore ?? [])]));
  const target = await source.read([flags.target]);
  const size = flags.chunkColumns ?? Math.ceil(GROUP_CELLS / Math.max(FEWEST_ROWS, target.rowCount));
  const read = async (first: number): Promise<Column[]> => [
    ...(await source.read(names.slice(first, first + size))).columns,
  ];
  // A group is handed on in pieces, so that hardly any of it is still held while the next is read.
  async function* groups(): AsyncGenerator<Table> {
    for (let first = 0; first < names.length; first += size) {
      collectGarbage();
      for (const columns = await read(first); columns.length > 0;)
        yield new Table(columns.splice(0, Math.ceil(size / PIECES)));
    }
  }
  return { data: groups, target: target.column(flags.target), warnings: () => source.warnings() };
}

/** Left alone, the engine lets the garbage of several groups pile up, which is more than all that is in use. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  (runInNewContext('globalThis.gc') as (() => void) | undefined)?.();
}

function notAmong(names: readonly string[]): (name: string) => boolean {
  const known = new Set(names);
  return (name) => !known.has(name);
}

function isStreamed(file: string, { chunkColumns }: WideFlags): boolean {
  try {
    const stats = statSync(file);
    return (
      !['-', '/dev/stdin'].includes(file) &&
      stats.isFile() &&
      (chunkColumns !== undefined || stats.size >= WHOLE_BELOW_BYTES)
    );
  } catch {
    // The reader says what is wrong with the path.
    return false;
  }
}
