// Arrow files and streams, Feather version 2 among them.
import { SummandError } from '@summand/kernel';
import { CompressionType, getCompressionCodec, setCompressionCodec, tableFromIPC, Type } from '@uwdata/flechette';
import { decompress } from 'fzstd';
import { checkCells, checkColumnCount, checkUnpacked } from '../limits.js';
import { unlessRowNames, ValueCursor, type Sheet } from '../sheet.js';
import { damaged, type Source } from '../source.js';
import { ColumnStore } from './column-store.js';
import { isBigEndian, withDictionariesFirst } from './flatbuffer.js';
import { unpackFrame } from './lz4.js';

/** What the buffers of the file that is being decoded have unpacked to. */
let budget: { unpacked: number; fileBytes: number } | undefined;

export async function openArrow(source: Source): Promise<Sheet> {
  offerCodec(CompressionType.LZ4_FRAME, unpackFrame);
  offerCodec(CompressionType.ZSTD, (input, size) => decompress(input, new Uint8Array(size)));
  const bytes = await source.slice(0, source.size);
  if (isBigEndian(bytes))
    throw new SummandError('invalid-file', 'The Arrow file is big-endian, which cannot be read. Save it as Parquet.');
  const table = decodeTable(withDictionariesFirst(bytes));
  checkColumnCount(table.numCols);
  if (table.numCols === 0) throw new Error('it has no columns');
  return {
    format: 'Arrow',
    names: table.schema.fields.map(({ name }, j) => unlessRowNames(name.trim().normalize('NFC'), j)),
    unit: 'row',
    rowCount: table.numRows,
    categorical: new Set(table.schema.fields.flatMap(({ type }, j) => (type.typeId === Type.Dictionary ? [j] : []))),
    warnings: new Set(),
    async *batches(positions) {
      checkCells(table.numRows * Math.max(1, positions.length), source.size);
      const store = new ColumnStore(table.numRows, source.size);
      try {
        for (const position of positions) await store.add(position, async () => [table.getChildAt(position).toArray()]);
      } catch (error) {
        throw damaged('Arrow', error);
      }
      yield new ValueCursor(
        table.numRows,
        table.numCols,
        (i, j) => store.columns[j][i],
        (i) => i + 1,
      );
    },
  };
}

function decodeTable(bytes: Uint8Array): ReturnType<typeof tableFromIPC> {
  budget = { unpacked: 0, fileBytes: bytes.length };
  try {
    return tableFromIPC(bytes, { useDate: true, useBigInt: true });
  } finally {
    budget = undefined;
  }
}

/** The codecs are global, so one that the host program set is left in place. */
function offerCodec(type: 0 | 1, unpack: (input: Uint8Array, size: number) => Uint8Array): void {
  if (getCompressionCodec(type)) return;
  setCompressionCodec(type, {
    decode(input, size) {
      if (budget) checkUnpacked((budget.unpacked += size), budget.fileBytes);
      return unpack(input, size);
    },
    encode() {
      throw new Error('This codec only unpacks.');
    },
  });
}
