// From a column's survey to how it is read. Where two readings are possible, the user is asked.
import { quote, SummandError, type ModelInput } from '@summand/kernel';
import type { ReadOptions } from '../options.js';
import { MARK, type Sheet } from '../sheet.js';
import type { Example, Survey } from './survey.js';

export type Reading =
  | { readonly type: 'factor'; readonly levels?: readonly string[] }
  | { readonly type: 'time'; readonly order: 'dmy' | 'mdy' }
  | {
      readonly type: 'numeric';
      readonly decimal: '.' | ',';
      readonly isFraction: boolean;
      readonly takesUnits: boolean;
      readonly takesBooleans: boolean;
      /** Whether the numbers that the survey returned are the final ones. */
      readonly isPlain: boolean;
    };

export interface Context {
  readonly name: string;
  readonly survey: Survey;
  readonly sheet: Sheet;
  readonly options: ReadOptions;
  readonly input: ModelInput | undefined;
  /** The decimal mark that the whole file shows, if it shows just one. */
  readonly fileDecimal: '.' | ',' | undefined;
  readonly warnings: string[];
}

export const BOOLEAN = /^(?:(true|yes)|false|no)$/i;

export function decide(context: Context): Reading {
  const { name, survey, options, input, warnings } = context;
  const { error } = survey.first;
  const isCategorical = context.sheet.categorical?.has(survey.position);
  if (error && !context.sheet.categorical)
    warnings.push(`Column ${quote(name)} has spreadsheet errors, read as missing: ${cite(context, error)}.`);
  if (input?.type === 'factor' || options.factor?.includes(name)) return { type: 'factor', levels: input?.levels };
  if (input?.time) return asTime(context);
  if (input || options.numeric?.includes(name)) return asNumbers(context);
  if (isCategorical || hasTypedCodes(context)) return { type: 'factor' };
  const { numberCount, measureCount, dateCount, wordCount, presentCount, words, units, marks } = survey;
  if (numberCount === presentCount) {
    reportDisguises(context);
    return asNumbers(context);
  }
  // Many different words are codes, such as ticket numbers, and not slips in a column of numbers.
  const isCodes =
    words.length + units.length > 20 && wordCount + (units.length > 1 ? measureCount : 0) > presentCount / 10;
  const hasFractions = marks.slice(MARK.point, MARK.code).some(Boolean);
  const quantityCount = numberCount + (units.length === 1 || hasFractions ? measureCount : 0);
  const isSparse = hasFractions && numberCount >= 10 && words.length <= 2;
  if (!isCodes && dateCount >= presentCount / 2) return asTime(context);
  if (!isCodes && (quantityCount >= presentCount / 2 || isSparse)) return asNumbers(context);
  const example = survey.first.number ?? survey.first.date ?? (measureCount > presentCount / 2 ? units[0] : undefined);
  if (example) {
    const contrast = words.length > 0 ? ` beside text such as ${cite(context, words[0])}` : '';
    warnings.push(
      `Column ${quote(name)} was read as labels, though it has ${cite(context, example)}${contrast}. ` +
        `--factor confirms that; --numeric reads only its numbers.`,
    );
  }
  return { type: 'factor' };
}

/** Whether a typed file has text or 64-bit integers that would lose something as numbers. If so, it warns. */
function hasTypedCodes(context: Context): boolean {
  const { name, survey, warnings } = context;
  const { padded, long, twin } = survey.textNumbers ?? {};
  const code = padded ?? (survey.hasFraction ? undefined : (long ?? twin));
  if (!code || survey.numberCount < survey.presentCount / 2) return false;
  const reason = code === twin ? 'is the same number as another of its texts' : 'looks like a code';
  warnings.push(
    `Column ${quote(name)} was read as labels, since ${cite(context, code)} ${reason}. --factor confirms that; --numeric reads it as numbers.`,
  );
  return true;
}

/** Numbers that may be codes or a spreadsheet's dates. */
function reportDisguises(context: Context): void {
  const { name, survey, warnings } = context;
  const [code, first] = [survey.marks[MARK.code], survey.first.number];
  if (code && !survey.marks.slice(MARK.point, MARK.code).some(Boolean))
    warnings.push(
      `Column ${quote(name)} was read as numbers, though ${cite(context, code)} looks like a code. --factor reads it as labels.`,
    );
  if (first && survey.textNumbers?.count === survey.numberCount)
    warnings.push(
      `Column ${quote(name)} was read as numbers, though it is stored as text, such as ${cite(context, first)}. --numeric confirms that; --factor reads it as labels.`,
    );
  if (first && /^[345]\d{4}$/.test(first.text) && /date|datum|fecha|(^|[\W_])day$/i.test(name))
    warnings.push(
      `Column ${quote(name)} was read as numbers, though ${cite(context, first)} may be a spreadsheet's count of days. Format it as a date to read it as time.`,
    );
}

function cite({ sheet }: Context, { text, line }: Example): string {
  return `${quote(text)} on ${sheet.unit} ${line}`;
}

function doubt({ name }: Context, rest: string): SummandError {
  return new SummandError('ambiguous-input', `Column ${quote(name)} ${rest}`);
}

function stray(context: Context, holds: string, example: Example): SummandError {
  const { name, input } = context;
  const remedies = [
    `--na ${quote(example.text)} to read that as missing`,
    ...(holds === 'numbers' ? [`--numeric ${quote(name)} to read all its text as missing`] : []),
    ...(input ? [] : [`--factor ${quote(name)} to read the column as labels`]),
    `or --skip-lines ${example.line} if the line holds units or notes`,
  ];
  const verb = input ? `held ${holds} in training` : `holds ${holds}`;
  return doubt(context, `${verb}, but has ${cite(context, example)}. Give ${remedies.join(', ')}.`);
}

function asTime(context: Context): Reading {
  const { first, words, units } = context.survey;
  const other = words[0] ?? first.number ?? units[0];
  if (other && !first.date && other === first.number)
    throw doubt(
      context,
      `held dates in training, but has the number ${cite(context, other)}. Write dates like 2024-01-31.`,
    );
  if (other) throw stray(context, 'dates', other);
  if (first.dmy && first.mdy)
    throw doubt(
      context,
      `has the day first in ${cite(context, first.dmy)}, and the month first in ${cite(context, first.mdy)}. Write its dates one way, or give --factor.`,
    );
  const order = first.dmy ? 'dmy' : first.mdy ? 'mdy' : context.options.dateOrder;
  if (!order && first.eitherOrder)
    throw doubt(
      context,
      `has ${cite(context, first.eitherOrder)}, in which the day or the month may be first. Give --date-order dmy or --date-order mdy.`,
    );
  return { type: 'time', order: order ?? 'dmy' };
}

function asNumbers(context: Context): Reading {
  const { name, survey, options, input, warnings } = context;
  const { numberCount, writtenCount, percentCount, words, units, symbols, marks, first } = survey;
  const takesUnits = units.length === 1 && numberCount === 0;
  const takesBooleans = input !== undefined && words.length > 0 && words.every(({ text }) => BOOLEAN.test(text));
  const other = (takesBooleans ? undefined : words[0]) ?? first.date ?? (takesUnits ? undefined : units.at(-1));
  if (other && !options.numeric?.includes(name)) throw stray(context, 'numbers', other);
  if (other) warnings.push(`Column ${quote(name)} has text that was read as missing, such as ${cite(context, other)}.`);
  if (takesUnits) warnings.push(`Column ${quote(name)} was read as numbers, without the unit ${quote(units[0].key)}.`);
  if (symbols.length > 1)
    throw doubt(
      context,
      `mixes ${cite(context, symbols[0])} with ${cite(context, symbols[1])}. Convert it to one unit, or give --factor.`,
    );
  if (percentCount > 0 && options.percent === undefined) {
    if (percentCount < numberCount)
      throw doubt(
        context,
        `has ${cite(context, symbols[0])} among numbers with no percent sign. Give --percent fraction if 12% is 0.12, or --percent points if it is 12.`,
      );
    warnings.push(`Column ${quote(name)} has percentages, and 12% was read as 0.12. --percent points reads it as 12.`);
  }
  const decimal = decimalOf(context);
  const isPlain = writtenCount === 0 && !takesBooleans && !marks[decimal === '.' ? MARK.maybeComma : MARK.maybePoint];
  return { type: 'numeric', decimal, isFraction: options.percent !== 'points', takesUnits, takesBooleans, isPlain };
}

/** From the column's own numbers, then the option, then the rest of the file. */
function decimalOf(context: Context): '.' | ',' {
  const { name, survey, options, sheet, fileDecimal, warnings } = context;
  const [, point, comma, maybePoint, maybeComma] = survey.marks;
  if (point && comma)
    throw doubt(
      context,
      `has a decimal point in ${cite(context, point)}, and a decimal comma in ${cite(context, comma)}. Write its numbers one way, or give --factor.`,
    );
  if (comma && !fileDecimal && options.decimal !== ',')
    warnings.push(
      `In column ${quote(name)}, ${cite(context, comma)} was read with a decimal comma, though other columns have points. --factor reads it as labels.`,
    );
  if (point || comma) return point ? '.' : ',';
  const unsure = maybeComma ?? maybePoint;
  if (options.decimal || !unsure) return options.decimal ?? '.';
  const pointIsUsual = sheet.delimiter === ',' || (sheet.delimiter !== ';' && fileDecimal !== ',');
  if (!maybeComma && pointIsUsual) return '.';
  if (!fileDecimal)
    throw doubt(
      context,
      `has ${cite(context, unsure)}, in which the mark may be decimal or may separate thousands. Give the decimal mark: --decimal . or --decimal ,`,
    );
  if (fileDecimal === '.' ? maybeComma : maybePoint)
    warnings.push(
      `In column ${quote(name)}, ${cite(context, unsure)} was read with the decimal mark of the other columns, "${fileDecimal}". --decimal sets it.`,
    );
  return fileDecimal;
}
