// JSON and JSON Lines. Nested objects become columns named by their path, such as `address.city`.
import { SummandError } from '@summand/kernel';
import { checkCells, checkColumnCount, checkHeap, LIMITS, overLimit } from '../limits.js';
import type { ReadOptions } from '../options.js';
import { unlessRowNames, ValueCursor, type Sheet } from '../sheet.js';
import { damaged } from '../source.js';
import { orientOf } from './json-orient.js';

type Fields = Record<string, unknown>;
type Batch = { readonly records: readonly unknown[]; readonly firstRow: number; readonly characters: number };

export async function openJson(
  text: () => AsyncIterable<string>,
  head: string,
  warnings: Set<string>,
  options: ReadOptions,
): Promise<Sheet> {
  const isLines = /^\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{/.test(head);
  const whole = isLines ? [] : [await wholeBatch(text(), options)];
  const batches = (): AsyncIterable<Batch> | Batch[] => (isLines ? lineBatches(text()) : whole);
  const seen = new Set<string>();
  const total = { rows: 0, characters: 0 };
  for await (const { records, characters } of batches()) {
    total.rows += records.length;
    total.characters += characters;
    for (const record of records) for (const name of flatten(record).keys()) seen.add(name);
    checkColumnCount(seen.size);
  }
  const keys = [...seen];
  return {
    format: isLines ? 'JSON Lines' : 'JSON',
    names: keys.map((key, j) => unlessRowNames(key.trim().normalize('NFC'), j)),
    unit: 'row',
    warnings,
    async *batches(positions) {
      checkCells(total.rows * positions.length, total.characters);
      for await (const { records, firstRow } of batches()) {
        let [current, fields] = [-1, new Map<string, unknown>()];
        const cell = (row: number, position: number): unknown => {
          if (row !== current) [current, fields] = [row, flatten(records[row])];
          return fields.get(keys[position]);
        };
        yield new ValueCursor(records.length, keys.length, cell, (row) => firstRow + row);
      }
    },
  };
}

async function wholeBatch(text: AsyncIterable<string>, options: ReadOptions): Promise<Batch> {
  let whole = '';
  for await (const piece of text) {
    whole += piece;
    if (whole.length > LIMITS.document)
      throw overLimit('The JSON has too many characters', LIMITS.document, 'Save it as JSON Lines.');
    checkHeap(3 * whole.length, 'Save it as JSON Lines');
  }
  return { records: toRecords(parse(whole, 'JSON'), options), firstRow: 1, characters: whole.length };
}

async function* lineBatches(text: AsyncIterable<string>): AsyncGenerator<Batch> {
  let [rest, firstRow] = ['', 1];
  const toBatch = (lines: string): Batch => {
    const filled = lines.split(/[\r\n]+/).filter((line) => line.trim() !== '');
    const records = filled.map((line, i) => parse(line, `JSON Lines (row ${firstRow + i})`));
    return { records, firstRow: (firstRow += records.length) - records.length, characters: lines.length };
  };
  for await (const piece of text) {
    const end = Math.max(piece.lastIndexOf('\n'), piece.lastIndexOf('\r')) + 1;
    if (rest.length + (end > 0 ? piece.search(/[\r\n]/) : piece.length) > LIMITS.rowLength)
      throw overLimit(`Row ${firstRow} has too many characters`, LIMITS.rowLength);
    if (end > 0) yield toBatch(rest + piece.slice(0, end));
    rest = end > 0 ? piece.slice(end) : rest + piece;
  }
  yield toBatch(rest);
}

function parse(text: string, format: string): unknown {
  try {
    return JSON.parse(prepare(text));
  } catch (error) {
    throw damaged(format, error);
  }
}

/** The least that an object or array, and a value in one, take of the heap. */
const BYTES = { container: 64, value: 16 };
const BARE = /NaN|-?Infinity|-?\d{16,}(?![\d.eE])/y;

/** Checks the nesting and the size. Quotes the NaN and Infinity that Python writes, and integers too long for a double. */
function prepare(text: string): string {
  const parts: string[] = [];
  let depth = 0;
  let copied = 0;
  let bytes = text.length;
  let startsValue = false;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character <= ' ') continue;
    if (character === '"') {
      for (i++; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
    } else if (character === '[' || character === '{') {
      if (++depth > LIMITS.nesting) throw overLimit('The JSON is nested too deeply', LIMITS.nesting);
      bytes += BYTES.container;
    } else if (character === ']' || character === '}') depth--;
    else if (character === ',') bytes += BYTES.value;
    else if (startsValue) {
      BARE.lastIndex = i;
      const word = BARE.exec(text)?.[0];
      if (word && !Number.isSafeInteger(Number(word))) {
        parts.push(text.slice(copied, i), `"${word}"`);
        copied = i + word.length;
      }
    }
    startsValue = character === ':' || character === ',' || character === '[';
  }
  checkHeap(bytes, 'Save it as JSON Lines');
  return parts.join('') + text.slice(copied);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Records; rows below a header; an object of columns; one list of records in a wrapper; the layouts of pandas. */
function toRecords(json: unknown, options: ReadOptions): readonly unknown[] {
  if (Array.isArray(json)) {
    if (!Array.isArray(json[0])) return json;
    const isNamed = json[0].every((cell) => typeof cell === 'string');
    return isNamed
      ? fromRows(json[0], json.slice(1))
      : fromRows(
          json[0].map((_, j) => `x${j + 1}`),
          json,
        );
  }
  const fields = json as Fields;
  if (fields.format === 'summand-model') throw new SummandError('invalid-file', 'This is a saved model, not a table.');
  if (Array.isArray(fields.columns) && Array.isArray(fields.data) && Array.isArray(fields.data[0]))
    return fromRows(fields.columns, fields.data);
  const [names, values] = [Object.keys(fields), Object.values(fields)];
  const lists = values.filter((value) => Array.isArray(value) && isFields(value[0]));
  if (lists.length === 1) return lists[0] as unknown[];
  if (lists.length > 1) throw new SummandError('invalid-file', 'The JSON holds several tables. Save one of them.');
  if (values.length > 0 && values.every(Array.isArray)) {
    if (values.some(({ length }) => length !== values[0].length))
      throw new SummandError('invalid-file', 'The columns of the JSON have different lengths.');
    return fromRows(
      names,
      values[0].map((_, i) => values.map((column): unknown => column[i])),
    );
  }
  if (values.length === 0 || !values.every(isFields)) return [json];
  const index = [...new Set(values.flatMap(Object.keys))];
  if (orientOf(names, index, options) === 'index') return values;
  checkCells(names.length * index.length, 0);
  checkHeap(BYTES.container * names.length * index.length, 'Save it as JSON Lines');
  return fromRows(
    names,
    index.map((key) => values.map((column) => (Object.hasOwn(column, key) ? column[key] : null))),
  );
}

function fromRows(names: readonly unknown[], rows: readonly unknown[]): Fields[] {
  if (new Set(names).size < names.length) throw new SummandError('invalid-file', 'The JSON names a column twice.');
  return rows.map((row, i) => {
    if (!Array.isArray(row) || row.length !== names.length)
      throw new SummandError('invalid-file', `Row ${i + 1} of the JSON does not have ${names.length} values.`);
    return Object.fromEntries(names.map((name, j): [string, unknown] => [String(name), row[j]]));
  });
}

function flatten(record: unknown, prefix: string = '', into: Map<string, unknown> = new Map()): Map<string, unknown> {
  if (!isFields(record)) throw new SummandError('invalid-file', 'Each row of a JSON table must be an object.');
  for (const [key, value] of Object.entries(record)) {
    if (isFields(value)) flatten(value, `${prefix}${key}.`, into);
    else into.set(prefix + key, value);
  }
  return into;
}
