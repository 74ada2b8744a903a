// Tells the format from the first bytes, never from the file's name. The heavier readers load only when used.
import { SummandError } from '@summand/kernel';
import type { ReadOptions } from '../options.js';
import type { Sheet } from '../sheet.js';
import { collect, damaged, gunzip, pieces, toSource, type Bytes, type Source } from '../source.js';
import { decode } from './decode.js';
import { openDelimited } from './delimited.js';
import { openJson } from './json.js';

const REFUSED: readonly (readonly [string, string])[] = [
  ['\xd0\xcf\x11\xe0', 'an old .xls workbook, or one with a password'],
  ['%PDF-', 'a PDF document'],
  ['SQLite format 3', 'an SQLite database'],
  ['\xfd7zXZ', 'compressed with xz'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd'],
  ['BZh91AY', 'compressed with bzip2'],
];

export async function openSheet(source: Source, options: ReadOptions): Promise<Sheet> {
  const isPacked = (await signature(pieces(source))).startsWith('\x1f\x8b');
  const bytes: Bytes = () => (isPacked ? gunzip(source) : pieces(source));
  const start = await signature(bytes());
  const refused = REFUSED.find(([magic]) => start.startsWith(magic));
  if (refused) throw new SummandError('invalid-file', `The file is ${refused[1]}. Save the table as CSV or xlsx.`);
  const whole = async (): Promise<Source> => (isPacked ? toSource(await collect(bytes())) : source);
  const guarded = (format: string, sheet: Promise<Sheet>): Promise<Sheet> =>
    sheet.catch((error: unknown) => Promise.reject(damaged(format, error)));
  if (start.startsWith('PK\x03\x04'))
    return guarded('xlsx', (await import('./xlsx.js')).openWorkbook(await whole(), options));
  if (start.startsWith('PAR1\x15'))
    return guarded('Parquet', (await import('./parquet.js')).openParquet(await whole()));
  if (start.startsWith('ARROW1\0') || start.startsWith('\xff\xff\xff\xff'))
    return guarded('Arrow', (await import('./arrow.js')).openArrow(await whole()));
  return openText(bytes, options);
}

async function signature(bytes: AsyncIterable<Uint8Array>): Promise<string> {
  return String.fromCharCode(...(await collect(bytes, 16)).subarray(0, 16));
}

async function openText(bytes: Bytes, options: ReadOptions): Promise<Sheet> {
  const warnings = new Set<string>();
  const text = (): AsyncIterable<string> => decode(bytes(), options.encoding, warnings);
  let head = '';
  for await (const piece of text()) {
    head += piece;
    if (head.length > 2 ** 22 || (head.length > 2 ** 15 && head.split(/[\r\n]+/, 12).length === 12)) break;
  }
  if (head.trim() === '') throw new SummandError('invalid-file', 'The file is empty.');
  const opening = head.slice(0, 2000);
  if ([...opening].filter((character) => character < '\t' && character !== '\0').length > opening.length / 100 + 2)
    throw new SummandError('invalid-file', 'The file is not text, xlsx, Parquet or Arrow. Save the table as CSV.');
  if (/^\s*<(!doctype|html|\?xml|table)/i.test(opening))
    throw new SummandError('invalid-file', 'The file is HTML or XML. Save the table as CSV or xlsx.');
  if (/^\s*(```|\/\/|\/\*|#).*[\r\n]+[[\s]*\{\s*"/.test(opening))
    throw new SummandError(
      'invalid-file',
      'The file is JSON below a comment or code fence, which JSON cannot have. Remove it.',
    );
  const isJson = options.delimiter === undefined && /^\s*(\[\s*[[\]{]|\{\s*["}])/.test(opening);
  return isJson ? openJson(text, head, warnings, options) : openDelimited(text, head, warnings, options);
}
