// One sheet of an Office Open XML workbook (ECMA-376). A formula gives the value that was saved with it.
import { checkChoice, quote, quoteAll, SummandError } from '@summand/kernel';
import { checkCells, checkUnpacked, overLimit } from '../limits.js';
import type { ReadOptions } from '../options.js';
import { ValueCursor, type Cursor, type Sheet } from '../sheet.js';
import type { Source } from '../source.js';
import { layOut } from './layout.js';
import { elements, readPart, relationsOf, walk, type Attributes } from './office-package.js';

type Row = { readonly line: number; readonly cells: unknown[] };
interface Book {
  readonly strings: readonly string[];
  readonly dateStyles: readonly boolean[];
  /** Whether it asks for its formulas to be calculated when it is opened. */
  readonly isUncalculated: boolean;
  /** The serial number of 1970-01-01. */
  readonly epoch: number;
  readonly fileBytes: number;
}

const MOST_COLUMNS = 16_384;
const UNSAVED = 'Some formulas have no saved value, and were read as missing. Open the workbook and save it again.';
const DOUBTFUL =
  'Some formulas were read as 0, but may never have been calculated. Open the workbook and save it again.';

export async function openWorkbook(source: Source, options: ReadOptions): Promise<Sheet> {
  const zip = await source.slice(0, source.size);
  const main = relationsOf(zip, '').find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
  const workbook = main.endsWith('.bin') ? '' : readPart(zip, main);
  const sheets = elements(workbook, 'sheet');
  if (sheets.length === 0)
    throw new SummandError(
      'invalid-file',
      'The file is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx.',
    );
  const relations = relationsOf(zip, main);
  const paths = new Map(relations.map(({ id, path }) => [id, path]));
  const related = (kind: string): string =>
    readPart(zip, relations.find(({ type }) => type === kind)?.path ?? `xl/${kind}.xml`);
  const book: Book = {
    strings: sharedStrings(related('sharedStrings')),
    dateStyles: dateStyles(related('styles')),
    isUncalculated: /^(1|true)$/.test(elements(workbook, 'calcPr')[0]?.fullCalcOnLoad ?? ''),
    fileBytes: source.size,
    epoch: /^(1|true)$/.test(elements(workbook, 'workbookPr')[0]?.date1904 ?? '') ? 24_107 : 25_569,
  };
  const names = sheets.map(({ name }) => name!);
  const wanted = options.sheet === undefined ? undefined : checkChoice('sheet', options.sheet, names);
  const warnings = new Set<string>();
  let chosen: { name: string; rows: Row[] } | undefined;
  for (const { name = '', id, state = 'visible' } of sheets) {
    if (wanted === undefined ? state !== 'visible' : name !== wanted) continue;
    const rows = readRows(readPart(zip, paths.get(id) ?? ''), book, warnings);
    // A cover sheet has a few lines of text, each in one cell.
    const isTable =
      rows.length > 20 ||
      rows.filter(({ cells }) => Object.keys(cells).length > 1).length > 1 ||
      rows.some(({ cells }) => cells.some((cell) => typeof cell === 'number'));
    if (isTable || (!chosen && rows.length > 0)) chosen = { name, rows };
    if (isTable) break;
  }
  if (!chosen) throw new SummandError('invalid-file', 'The sheet is empty.');
  if (wanted === undefined && names.length > 1)
    warnings.add(`Read the sheet ${quote(chosen.name)} of ${quoteAll(names)}. --sheet chooses another.`);
  const { rows } = chosen;
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  async function* lines(): AsyncGenerator<Cursor> {
    yield new ValueCursor(
      rows.length,
      width,
      (i, j) => rows[i].cells[j],
      (i) => rows[i].line,
    );
  }
  return { format: 'xlsx', warnings, ...(await layOut(lines, warnings, options)) };
}

function unescape(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** Without phonetic guides. */
function sharedStrings(xml: string): string[] {
  const strings: string[] = [];
  let isGuide = false;
  walk(
    xml,
    (tag) => {
      if (tag === 'si') strings.push('');
      if (tag === 'rPh') isGuide = true;
    },
    (tag, text) => {
      if (tag === 't' && !isGuide) strings[strings.length - 1] += unescape(text);
      if (tag === 'rPh') isGuide = false;
    },
  );
  return strings;
}

/** Whether each cell style shows a calendar date. Durations and times of day stay numbers of days. */
function dateStyles(xml: string): boolean[] {
  const codes = new Map(elements(xml, 'numFmt').map(({ numFmtId, formatCode }) => [Number(numFmtId), formatCode]));
  const isDate = (id: number): boolean => {
    const code = codes.get(id)?.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
    if (code !== undefined) return /[dy]|mmm/i.test(code);
    return (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58);
  };
  const styles: boolean[] = [];
  let isInside = false;
  walk(
    xml,
    (tag, attributes) => {
      if (tag === 'cellXfs') isInside = true;
      if (tag === 'xf' && isInside) styles.push(isDate(Number(attributes().numFmtId)));
    },
    (tag) => (isInside &&= tag !== 'cellXfs'),
  );
  return styles;
}

function readRows(xml: string, book: Book, warnings: Set<string>): Row[] {
  const rows: Row[] = [];
  const merges: string[] = [];
  const zeros: { row: Row; position: number }[] = [];
  let formulaCount = 0;
  let row: Row = { line: 0, cells: [] };
  let cell = { attributes: {} as Attributes, value: '', inline: '', hasFormula: false };
  let position = -1;
  let isGuide = false;
  let width = 0;
  let characters = 0;
  const open = (tag: string, attributes: () => Attributes): void => {
    if (tag === 'row') [row, position] = [{ line: Number(attributes().r ?? row.line + 1), cells: [] }, -1];
    if (tag === 'f') cell.hasFormula = true;
    if (tag === 'rPh') isGuide = true;
    if (tag === 'mergeCell') merges.push(attributes().ref ?? '');
    if (tag !== 'c') return;
    cell = { attributes: attributes(), value: '', inline: '', hasFormula: false };
    position = cell.attributes.r === undefined ? position + 1 : columnPosition(cell.attributes.r);
    if (position >= MOST_COLUMNS) throw overLimit('The sheet has too many columns', MOST_COLUMNS);
  };
  const closeCell = (): void => {
    const { attributes, value, inline, hasFormula } = cell;
    if (inline === '' && value === '') {
      if (hasFormula && attributes.t !== 'str') warnings.add(UNSAVED);
      return;
    }
    const isInline = inline !== '' && (attributes.t === 'inlineStr' || value === '');
    const content = (row.cells[position] = isInline ? unescape(inline) : cellValue(value, attributes, book));
    if (hasFormula) formulaCount++;
    if (hasFormula && book.isUncalculated && value === '0') zeros.push({ row, position });
    if (typeof content === 'string') checkUnpacked((characters += content.length), book.fileBytes);
  };
  walk(xml, open, (tag, text) => {
    if (tag === 'v') cell.value += text;
    else if (tag === 't' && !isGuide) cell.inline += text;
    else if (tag === 'rPh') isGuide = false;
    else if (tag === 'c') closeCell();
    else if (tag === 'row' && row.cells.length > 0) {
      width = Math.max(width, row.cells.length);
      checkCells(rows.push(row) * width, book.fileBytes);
    }
  });
  // A writer that cannot calculate saves 0 for every formula.
  if (zeros.length > 0) warnings.add(zeros.length === formulaCount ? UNSAVED : DOUBTFUL);
  if (zeros.length === formulaCount) for (const zero of zeros) zero.row.cells[zero.position] = undefined;
  fillMerged(rows, merges, book.fileBytes);
  return rows;
}

/** A merged cell has its value in its first row, and stands for that value in the others. */
function fillMerged(rows: readonly Row[], merges: readonly string[], fileBytes: number): void {
  const indices = new Map(merges.length > 0 ? rows.map(({ line }, i) => [line, i]) : []);
  let filled = 0;
  for (const range of merges) {
    const [, column, top, bottom] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(range) ?? [];
    const first = indices.get(Number(top));
    if (first === undefined) continue;
    const position = columnPosition(column);
    const value = rows[first].cells[position];
    for (let i = first + 1; value !== undefined && rows[i]?.line <= Number(bottom); i++) {
      rows[i].cells[position] = value;
      checkCells(++filled, fileBytes);
    }
  }
}

function columnPosition(reference: string): number {
  return [...reference.replace(/[^A-Z]/g, '')].reduce((total, letter) => total * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function cellValue(content: string, { t: type = 'n', s: style = '0' }: Attributes, book: Book): unknown {
  if (type === 's') return book.strings[Number(content)];
  if (type === 'b') return content === '1' || content === 'true';
  if (type !== 'n') return unescape(content);
  const number = Number(content);
  if (!book.dateStyles[Number(style)]) return number;
  // The 1900 calendar counts a 29 February that never was.
  const days = book.epoch === 25_569 && number < 60 ? number + 1 : number;
  return new Date(Math.round((days - book.epoch) * 86_400_000));
}
