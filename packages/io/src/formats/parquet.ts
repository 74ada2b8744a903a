// Parquet, one row group at a time, and only the columns that are asked for.
import { gunzipSync } from 'fflate';
import { decompress } from 'fzstd';
import { parquetMetadataAsync, parquetRead, parquetSchema, type Compressors, type FileMetaData } from 'hyparquet';
import { checkCells, checkColumnCount, checkUnpacked } from '../limits.js';
import { unlessRowNames, ValueCursor, type Sheet } from '../sheet.js';
import { damaged, type Source } from '../source.js';
import { ColumnStore } from './column-store.js';
import { unpackBlock } from './lz4.js';

type Codec = NonNullable<Compressors['GZIP']>;

export async function openParquet(source: Source): Promise<Sheet> {
  const file = {
    byteLength: source.size,
    slice: async (start: number, end: number = source.size) =>
      (await source.slice(start, Math.min(end, source.size))).buffer as ArrayBuffer,
  };
  const metadata = await parquetMetadataAsync(file);
  const fields = parquetSchema(metadata).children;
  const keys = fields.map(({ element }) => element.name);
  checkColumnCount(keys.length);
  const codecs = await codecsFor(metadata);
  const categories = await categoricalNames(metadata);
  const isCategorical = (j: number): boolean => categories.has(keys[j]) || fields[j].element.converted_type === 'ENUM';
  const rowCount = metadata.row_groups.reduce((total, group) => total + Number(group.num_rows), 0);

  async function readColumn(
    position: number,
    rowStart: number,
    rowEnd: number,
    compressors: Compressors,
  ): Promise<ArrayLike<unknown>[]> {
    const parts: ArrayLike<unknown>[] = [];
    const onChunk = ({ columnData }: { columnData: ArrayLike<unknown> }): unknown => parts.push(columnData);
    // Bare bytes are left for the cursor, which keeps apart those that are not text.
    const utf8 = fields[position].children.length > 0 || fields[position].element.repetition_type === 'REPEATED';
    await parquetRead({ file, metadata, compressors, columns: [keys[position]], rowStart, rowEnd, utf8, onChunk });
    return parts;
  }

  return {
    format: 'Parquet',
    names: keys.map((key, j) => unlessRowNames(key.trim().normalize('NFC'), j)),
    unit: 'row',
    rowCount,
    categorical: new Set([...keys.keys()].filter(isCategorical)),
    warnings: new Set(),
    async *batches(positions) {
      checkCells(rowCount * Math.max(1, positions.length), source.size);
      let end = 0;
      for (const group of metadata.row_groups) {
        checkUnpacked(Number(group.total_byte_size), source.size);
        const start = end;
        end += Number(group.num_rows);
        if (end === start) continue;
        const store = new ColumnStore(end - start, source.size);
        const compressors = limited(codecs, source.size);
        try {
          for (const position of positions)
            await store.add(position, () => readColumn(position, start, end, compressors));
        } catch (error) {
          throw damaged('Parquet', error);
        }
        yield new ValueCursor(
          end - start,
          keys.length,
          (i, j) => store.columns[j][i],
          (i) => start + i + 1,
        );
      }
    },
  };
}

/** Snappy is built into hyparquet. The rarer codecs load only for a file that may need them. */
async function codecsFor({ row_groups: groups }: FileMetaData): Promise<Record<string, Codec>> {
  const common: Record<string, Codec> = {
    ZSTD: (input, size) => decompress(input, new Uint8Array(size)),
    LZ4_RAW: unpackBlock,
  };
  const isRare = (codec: string = ''): boolean => ['GZIP', 'BROTLI', 'LZ4'].includes(codec);
  if (!groups.some(({ columns }) => columns.some((column) => isRare(column.meta_data?.codec)))) return common;
  const { decompressBrotli, decompressLz4 } = await import('hyparquet-compressors');
  return { ...common, GZIP: await gzipCodec(), BROTLI: decompressBrotli, LZ4: decompressLz4 };
}

/** A page may hold several gzip members. fflate, which is the faster, reads only one. */
export async function gzipCodec(): Promise<Codec> {
  const { decompressGzip } = await import('hyparquet-compressors');
  return (input, size) => {
    // A member ends with its own size.
    const isOneMember = new DataView(Uint8Array.from(input.subarray(-4)).buffer).getUint32(0, true) === size;
    return isOneMember ? gunzipSync(input, { out: new Uint8Array(size) }) : decompressGzip(input, size);
  };
}

/** The codecs, with a limit on all that they unpack, since the size that a row group states may be false. */
function limited(codecs: Record<string, Codec>, fileBytes: number): Compressors {
  let total = 0;
  const limit =
    (unpack: Codec): Codec =>
    (input, size) => {
      checkUnpacked((total += size), fileBytes);
      return unpack(input, size);
    };
  return Object.fromEntries(Object.entries(codecs).map(([name, unpack]) => [name, limit(unpack)]));
}

/** Parquet has no categorical type. Writers note it in an Arrow schema, or in the metadata of pandas. */
async function categoricalNames({ key_value_metadata: notes = [] }: FileMetaData): Promise<Set<string>> {
  const [arrow, pandas] = ['ARROW:schema', 'pandas'].map((name) => notes.find(({ key }) => key === name)?.value);
  const names = new Set<string>();
  try {
    type PandasColumn = { name: string; field_name?: string; pandas_type: string };
    const { columns = [] } = JSON.parse(pandas ?? '{}') as { columns?: PandasColumn[] };
    for (const column of columns) if (column.pandas_type === 'categorical') names.add(column.field_name ?? column.name);
    if (!arrow) return names;
    const { tableFromIPC, Type } = await import('@uwdata/flechette');
    const { schema } = tableFromIPC(Uint8Array.from(atob(arrow), (character) => character.charCodeAt(0)));
    for (const { name, type } of schema.fields) if (type.typeId === Type.Dictionary) names.add(name);
  } catch {
    // The notes are optional, and the values do not depend on them.
  }
  return names;
}
