// The two facts of an Arrow file that flechette does not act on, read from its FlatBuffers (Arrow's Schema.fbs and File.fbs).
import { joinBytes } from '../source.js';

const MAGIC_BYTES = 8;
/** The footer's length and the closing magic. */
const TAIL_BYTES = 10;
const BLOCK_BYTES = 24;
const FOOTER = { schema: 1, dictionaries: 2, batches: 3 };
const MESSAGE_HEADER = 2;
const SCHEMA_ENDIANNESS = 0;

export function isBigEndian(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  const schema = isFile(bytes)
    ? field(view, footerOf(view), FOOTER.schema)
    : field(view, follow(view, 8), MESSAGE_HEADER);
  const endianness = schema && field(view, follow(view, schema), SCHEMA_ENDIANNESS);
  return endianness > 0 && view.getInt16(endianness, true) === 1;
}

/** In a file, a dictionary may follow the batch that uses it. This gives the same file with its dictionaries first. */
export function withDictionariesFirst(bytes: Uint8Array): Uint8Array {
  if (!isFile(bytes)) return bytes;
  const view = viewOf(bytes);
  const [dictionaries, batches] = [FOOTER.dictionaries, FOOTER.batches].map((slot) => blocksOf(view, slot));
  if (dictionaries.every(({ start }) => batches.length === 0 || start < batches[0].start)) return bytes;
  const copies = dictionaries.map(({ start, length }) => bytes.subarray(start, start + length));
  const shift = copies.reduce((total, { length }) => total + length, MAGIC_BYTES);
  if (shift > bytes.length) throw new Error('its dictionaries overlap');
  const moved = joinBytes([bytes.subarray(0, MAGIC_BYTES), ...copies, bytes]);
  const point = (entry: number, start: number): void => viewOf(moved).setBigInt64(shift + entry, BigInt(start), true);
  dictionaries.reduce((start, { entry, length }) => (point(entry, start), start + length), MAGIC_BYTES);
  for (const { entry, start } of batches) point(entry, shift + start);
  return moved;
}

/** Each message that the footer lists, and where the footer lists it. */
function blocksOf(view: DataView, slot: number): { entry: number; start: number; length: number }[] {
  const at = field(view, footerOf(view), slot);
  if (at === 0) return [];
  const vector = follow(view, at);
  const count = view.getUint32(vector, true);
  if (count * BLOCK_BYTES > view.byteLength) throw new Error('its footer is invalid');
  return Array.from({ length: count }, (_, k) => {
    const entry = vector + 4 + k * BLOCK_BYTES;
    const length = view.getInt32(entry + 8, true) + Number(view.getBigInt64(entry + 16, true));
    return { entry, start: Number(view.getBigInt64(entry, true)), length };
  });
}

function isFile(bytes: Uint8Array): boolean {
  return bytes[0] !== 0xff;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function footerOf(view: DataView): number {
  const end = view.byteLength - TAIL_BYTES;
  return follow(view, end - view.getInt32(end, true));
}

function follow(view: DataView, at: number): number {
  return at + view.getUint32(at, true);
}

/** The position of a table's field, or 0 if it has its default. */
function field(view: DataView, table: number, slot: number): number {
  const layout = table - view.getInt32(table, true);
  const entry = 4 + 2 * slot;
  const offset = entry < view.getUint16(layout, true) ? view.getUint16(layout + entry, true) : 0;
  return offset && table + offset;
}
