// Formats that state their types, and the corners of their specifications.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { readTable } from '@summand/io';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { gzipCodec } from '../src/formats/parquet.js';
import { checkHeap } from '../src/limits.js';
import { plain, read } from './helpers.js';

const fixture = (name) => new Uint8Array(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
const tooLarge = { code: 'limit-exceeded' };

describe.each(['typed.parquet', 'typed.arrow'])('%s', (name) => {
  test('keeps categories, codes, long integers and bytes apart', async () => {
    const table = await readTable(fixture(name));
    expect(plain(table)).toEqual({
      clinic: ['10', '20', 'NA', null],
      icd: ['250.1', '250.10', '401.9', '250.1'],
      zip: ['00501', '10001', '90210', '10001'],
      id: ['1152921504606846976', '1152921504606846977', '1152921504606846978', '7'],
      country: ['NA', 'DE', null, 'DE'],
      bytes: ['ab', 'cd', '0xff00', '0xfe00'],
    });
    expect(table.warnings.map((warning) => /"(\w+)"/.exec(warning)[1])).toEqual(['icd', 'zip', 'id', 'country']);
  });

  test('is read as before for a model that took those columns otherwise', async () => {
    const types = [
      ...['clinic', 'icd', 'zip'].map((name) => ({ name, type: 'numeric' })),
      { name: 'country', type: 'factor', levels: ['DE'] },
      { name: 'bytes', type: 'factor', levels: ['{"0":97,"1":98}', '{"0":255,"1":0}'] },
    ];
    expect(await read(fixture(name), { types })).toMatchObject({
      clinic: [10, 20, null, null],
      icd: [250.1, 250.1, 401.9, 250.1],
      zip: [501, 10001, 90210, 10001],
      country: [null, 'DE', null, 'DE'],
      bytes: ['{"0":97,"1":98}', 'cd', '{"0":255,"1":0}', '0xfe00'],
    });
  });
});

describe('Parquet', () => {
  test.each(['brotli.parquet', 'old-lz4.parquet'])('%s is read', async (name) => {
    expect(await read(fixture(name))).toEqual({ n: [...Array(100).keys()] });
  });

  test('a page may hold several gzip members', async () => {
    const page = new Uint8Array(Buffer.concat([gzipSync('first '), gzipSync('second')]));
    expect(Buffer.from((await gzipCodec())(page, 12)).toString()).toBe('first second');
  });

  test('a small file of 70 million rows is refused', async () => {
    await expect(readTable(fixture('vast.parquet'))).rejects.toMatchObject(tooLarge);
  });
});

describe('Arrow', () => {
  test('a dictionary may follow the batch that uses it', async () => {
    const file = Buffer.from(tableToIPC(tableFromArrays({ g: ['u', 'v', 'u'] }), 'file'));
    const footer = file.length - 10 - file.readInt32LE(file.length - 10);
    const start = file.lastIndexOf(Buffer.of(255, 255, 255, 255), file.indexOf('uv'));
    const end = file.indexOf(Buffer.of(255, 255, 255, 255), file.indexOf('uv'));
    const moved = Buffer.concat([file.subarray(0, footer), file.subarray(start, end), file.subarray(footer)]).fill(
      0,
      start,
      end,
    );
    const entry = moved.indexOf(Buffer.from(BigInt64Array.of(BigInt(start)).buffer), footer + end - start);
    moved.writeBigInt64LE(BigInt(footer), entry);
    expect(await read(new Uint8Array(moved))).toEqual({ g: ['u', 'v', 'u'] });
  });

  test('a big-endian stream is refused', async () => {
    // The start of a stream: a message whose header is a schema with the endianness 1.
    const bytes = Buffer.from(
      'ffffffff3000000010000000' +
        '0a000c0008000a0004000000' +
        '0c0000001000000004000100' +
        '0600080004000000' +
        '0800000001000000' +
        '00000000',
      'hex',
    );
    await expect(readTable(new Uint8Array(bytes))).rejects.toThrow(/big-endian/);
  });
});

describe('JSON', () => {
  test('keeps codes and long integers apart, and says when it reads text as numbers', async () => {
    const table = await readTable(
      '[{"id":9007199254740993,"zip":"00501","n":"1"},{"id":9007199254740992,"zip":"501","n":"2"}]',
    );
    expect(plain(table)).toEqual({ id: ['9007199254740993', '9007199254740992'], zip: ['00501', '501'], n: [1, 2] });
    expect(table.warnings.join()).toMatch(/"n" was read as numbers, though it is stored as text/);
  });

  test('an object of objects is not turned round in silence', async () => {
    const years = '{"2021":{"0":1,"1":2},"2022":{"0":3,"1":4}}';
    const people = '{"ann":{"x":1,"y":2},"bob":{"x":3,"y":4}}';
    for (const text of [years, people])
      await expect(readTable(text)).rejects.toThrow(/--orient columns.*--orient index/);
    expect(await read(years, { orient: 'columns' })).toEqual({ 2021: [1, 2], 2022: [3, 4] });
    expect(await read(people, { orient: 'index' })).toEqual({ x: [1, 3], y: [2, 4] });
    expect(await read(people, { columns: ['y'] })).toEqual({ y: [2, 4] });
  });
});

describe('xlsx', () => {
  const cell = (at, value) =>
    typeof value === 'number'
      ? `<c r="${at}"><v>${value}</v></c>`
      : value[0] === '<'
        ? `<c r="${at}" ${value.slice(1)}</c>`
        : `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const relation = (type, target) =>
    `<Relationships><Relationship Id="r" Type="x/${type}" Target="${target}"/></Relationships>`;

  /** Its parts are not under xl/. A value that starts with < is the rest of the cell's XML. */
  function workbook(cells, { book = '', sheet = '' } = {}) {
    const rows = [];
    for (const [at, value] of Object.entries(cells)) rows[at.slice(1)] = (rows[at.slice(1)] ?? '') + cell(at, value);
    const data = rows.map((row, line) => `<row r="${line}">${row}</row>`).join('');
    return zipSync({
      '_rels/.rels': strToU8(relation('officeDocument', 'b/book.xml')),
      'b/book.xml': strToU8(`<workbook><sheet name="S" id="r"/>${book}</workbook>`),
      'b/_rels/book.xml.rels': strToU8(relation('worksheet', '../s.xml')),
      's.xml': strToU8(`<worksheet><sheetData>${data}</sheetData>${sheet}</worksheet>`),
    });
  }

  test('a table may start at B2, and its merged cells repeat their value', async () => {
    const cells = {
      B2: 'site',
      C2: 'y',
      B3: 'A',
      C3: 1,
      C4: 2,
      B5: '<t="inlineStr"><v>1.0</v><is><t>b</t></is>',
      C5: 3,
    };
    const table = await readTable(workbook(cells, { sheet: '<mergeCell ref="B3:B4"/>' }));
    expect([plain(table), table.warnings]).toEqual([{ site: ['A', 'A', 'b'], y: [1, 2, 3] }, []]);
  });

  test('formulas that were never calculated are not read as 0', async () => {
    const cells = { A1: 'a', B1: 'b', A2: 1, B2: '<><f>A2*2</f><v>0</v>', A3: 2, B3: 5 };
    const table = await readTable(workbook(cells, { book: '<calcPr fullCalcOnLoad="1"/>' }));
    expect([plain(table).b, table.warnings.join()]).toEqual([[null, 5], expect.stringMatching(/no saved value/)]);
    expect((await read(workbook(cells))).b).toEqual([0, 5]);
  });

  test('codes that are stored as text stay labels', async () => {
    expect((await read(workbook({ A1: 'zip', B1: 'y', A2: '00501', B2: 1, A3: '501', B3: 2 }))).zip).toEqual([
      '00501',
      '501',
    ]);
  });
});

test('the escaped quotes of R are read, and a backslash elsewhere stays', async () => {
  expect(await read('"size"\t"y"\n"12\\""\t1\n"say \\"hi\\""\t2\n"C:\\"\t3\n')).toEqual({
    size: ['12"', 'say "hi"', 'C:\\'],
    y: [1, 2, 3],
  });
  const types = [{ name: 'g', type: 'factor', levels: ['"say \\"hi\\""'] }];
  expect((await read('"g" "y"\n"say \\"hi\\"" 2\n', { types })).g).toEqual(types[0].levels);
});

test('what would not fit the heap is refused', () => {
  expect(() => checkHeap(1e12, 'Save it as CSV')).toThrow(/MB of heap.*Save it as CSV/);
});
