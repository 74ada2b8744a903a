import { SummandError } from '@summand/kernel';

/** What a file may ask of us. Each is far above real use. */
export const LIMITS = {
  fieldLength: 10_000_000,
  rowLength: 100_000_000,
  columns: 1_000_000,
  nesting: 32,
  labels: 10_000_000,
  /** Bytes of JSON, or of one part of a workbook: either must fit in one string. */
  document: 500e6,
  /** Bytes that compressed data may unpack to, as a multiple of its own size, once it is past `document`. */
  packingRatio: 500,
  /** XML repeats itself, but that of real workbooks packs no more than about thirty times. */
  partRatio: 200,
  memory: 8e9,
} as const;

export function overLimit(what: string, limit: number, remedy: string = ''): SummandError {
  return new SummandError('limit-exceeded', `${what}: the limit is ${limit.toLocaleString('en')}. ${remedy}`.trim());
}

export function checkColumnCount(count: number): void {
  if (count > LIMITS.columns) throw overLimit('The table has too many columns', LIMITS.columns);
}

export function checkUnpacked(bytes: number, packedBytes: number): void {
  const limit = Math.max(LIMITS.document, packedBytes * LIMITS.packingRatio);
  if (bytes > limit) throw overLimit('The file unpacks to too many bytes', limit, 'Save it without compression.');
}

/** The same limit on a table, at 8 bytes a cell: dictionaries, runs and gaps let a small file claim a vast one. */
export function checkCells(count: number, fileBytes: number): void {
  const limit = Math.floor(Math.max(LIMITS.document, fileBytes * LIMITS.packingRatio) / 8);
  if (count > limit)
    throw overLimit('The file unpacks to too many cells for its size', limit, 'Save it as CSV, or with fewer rows.');
}

let heapLimit: number | undefined;

/** Refuses what would end the process for lack of JavaScript heap, where Node says how much there is. */
export function checkHeap(bytes: number, remedy: string): void {
  heapLimit ??= globalThis.process?.getBuiltinModule?.('node:v8').getHeapStatistics().heap_size_limit ?? Infinity;
  if (bytes <= heapLimit) return;
  const raise = `${remedy}, or raise --max-old-space-size in NODE_OPTIONS.`;
  throw overLimit('The file needs too many MB of heap', Math.floor(heapLimit / 1e6), raise);
}

export function checkMemory(bytes: number, limit: number = LIMITS.memory): void {
  const remedy = 'Read fewer columns, or raise --max-memory.';
  if (bytes > limit) throw overLimit('The table needs too many MB of memory', limit / 1e6, remedy);
}
