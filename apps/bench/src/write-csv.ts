// The data of the speed workloads as a file, which may be larger than memory.
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { workload } from './designs.js';

const PIECE = { rows: 20_000, cells: 2e7 };

/** Numbers have four decimals, and the rows are rounded up to whole pieces. Returns the size in MB. */
export function writeCsv(
  path: string,
  rowCount: number,
  columnCount: number,
  family: 'gaussian' | 'binomial' = 'gaussian',
): number {
  const pieceRows = Math.min(rowCount, PIECE.rows, Math.floor(PIECE.cells / columnCount));
  const file = openSync(path, 'w');
  const bytes = Buffer.alloc(pieceRows * (7 * columnCount + 12));
  for (let piece = 0; piece * pieceRows < rowCount; piece++) {
    const table = workload(pieceRows, columnCount, family, 1 + piece);
    const columns = table.names.map((name) => table.numbers(name));
    if (piece === 0) writeSync(file, `${table.names.join()}\n`);
    let end = 0;
    for (let i = 0; i < pieceRows; i++) {
      for (let j = 0; j < columnCount; j++) end = writeFraction(bytes, end, columns[j][i]);
      end += bytes.write(`${columns[columnCount][i].toFixed(4)}\n`, end);
    }
    writeSync(file, bytes, 0, end);
  }
  closeSync(file);
  return Math.round(statSync(path).size / 1e6);
}

/** Writes a number below 1, and a comma. `toFixed` would take minutes. */
function writeFraction(bytes: Buffer, start: number, value: number): number {
  [bytes[start], bytes[start + 1], bytes[start + 6]] = [48, 46, 44];
  for (let at = start + 5, rest = (1e4 * value) | 0; at > start + 1; at--, rest = (rest / 10) | 0)
    bytes[at] = 48 + (rest % 10);
  return start + 7;
}
