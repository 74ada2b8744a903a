// Reads the columns of a table in any of the three databases. They share no date functions, but all write a date as
// ISO 8601 text, so that is taken apart.
import type { Input } from '../program.js';
import { fold, MISSING, spellingsOf } from '../spellings.js';
import { added } from './arithmetic.js';
import { cases, identifier, literal, real } from './sql-text.js';

/** A column of a stage of the query. */
export interface Selected {
  readonly name: string;
  readonly sql: string;
  readonly uses: readonly string[];
  readonly comment?: string;
}

/** The column that counts a row's values which are neither numbers, dates nor missing. SQLite would read them as 0. */
export const FAULTS = 'faults';
export const MARGIN = '    ';

/** The two stages that give each input its variable. */
export function inputStages(inputs: readonly Input[]): Selected[][] {
  const numeric = inputs.filter(({ type }) => type !== 'label');
  const uses = numeric.map(textName);
  const faults = numeric.map(
    (input) => `CASE WHEN ${textName(input)} IS NULL OR ${isReadable(input)} THEN 0 ELSE 1 END`,
  );
  return [
    inputs.flatMap(fromTable),
    [
      ...numeric.map((input) => ({
        name: input.name,
        sql: valueOf(input),
        uses: [textName(input), `raw_${input.name}`],
      })),
      { name: FAULTS, sql: faults.length > 0 ? added(faults, `\n${MARGIN}  `) : '0', uses },
    ],
  ];
}

/** Named with its table, since SQLite takes a lone unknown name for a string. */
export function columnOf(name: string): string {
  return `source.${identifier(name)}`;
}

function fromTable(input: Input): Selected[] {
  const { name, column, type, levels } = input;
  const text = `CAST(${columnOf(column)} AS TEXT)`;
  const folded = `LOWER(TRIM(${text}))`;
  if (type === 'label') {
    // Databases differ on the case of letters beyond ASCII, so each folds those itself.
    const spelled = (own: string): string =>
      /^[ -~]*$/.test(own) ? literal(fold(own)) : `LOWER(TRIM(${literal(own)}))`;
    const branches = spellingsOf(levels).map(([own, level]) => [spelled(own), literal(level)] as const);
    return [{ name, sql: cases(branches, `COALESCE(${text}, '')`, MARGIN, folded), uses: [] }];
  }
  const sql = `CASE WHEN ${folded} NOT IN (${MISSING.map(literal).join(', ')}) THEN ${folded} END`;
  const raw = type === 'number' ? [{ name: `raw_${name}`, sql: columnOf(column), uses: [] }] : [];
  return [{ name: textName(input), sql, uses: [] }, ...raw];
}

function textName({ name }: Input): string {
  return `text_${name}`;
}

function isNumber(text: string): string {
  return `LTRIM(${text}, '0123456789.e+-') = '' AND REPLACE(SUBSTR(${text}, 2), 'e-', '') NOT LIKE '%-%'`;
}

function isDate(text: string): string {
  return `${text} LIKE '____-__%' AND LTRIM(${text}, '0123456789-:.+ tz') = ''`;
}

function isReadable(input: Input): string {
  const text = textName(input);
  return input.type === 'date' ? `(${isDate(text)}) OR (${isNumber(text)})` : `(${isNumber(text)})`;
}

function valueOf(input: Input): string {
  const text = textName(input);
  if (input.type === 'number') return `CASE WHEN ${isNumber(text)} THEN ${real(`raw_${input.name}`)} END`;
  return cases(
    [
      [isDate(text), instantOf(text)],
      [isNumber(text), real(text)],
    ],
    'NULL',
    MARGIN,
  );
}

/** Milliseconds since 1970. Years are counted from March, so that a leap day comes last. */
function instantOf(text: string): string {
  const field = (from: string, start: number, length: number | string): string =>
    real(`'0' || SUBSTR(${from}, ${start}, ${length})`);
  const month = field(text, 6, 2);
  const isEarly = `CASE WHEN ${month} < 3 THEN 1 ELSE 0 END`;
  const year = `(${field(text, 1, 4)} - ${isEarly})`;
  const day = `CASE WHEN LENGTH(${text}) > 7 THEN ${field(text, 9, 2)} ELSE 1 END`;
  const zone = `LTRIM(SUBSTR(${text}, 17), ':.0123456789')`;
  const seconds = `'0' || LTRIM(REPLACE(SUBSTR(${text}, 17) || '$', ${zone} || '$', ''), ':')`;
  const zoneMinutes = `60 * ${field(zone, 2, 2)} + ${field(`REPLACE(${zone}, ':', '')`, 4, 2)}`;
  const parts = [
    `86400000 * (FLOOR(1461 * ${year} / 4)`,
    `- FLOOR(${year} / 100)`,
    `+ FLOOR(${year} / 400)`,
    `+ FLOOR((153 * (${month} - 3 + 12 * ${isEarly}) + 2) / 5)`,
    `+ ${day} - 719469)`,
    `+ 3600000 * ${field(text, 12, 2)} + 60000 * ${field(text, 15, 2)}`,
    `+ FLOOR(1000 * ${real(seconds)} + 0.5e0)`,
    `+ CASE WHEN ${zone} LIKE '-%' THEN 60000 ELSE -60000 END`,
    `  * (${zoneMinutes})`,
  ];
  return parts.join(`\n${MARGIN}    `);
}
