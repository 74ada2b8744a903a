import { checkChoice, checkKeys, checkNumber, quote, SummandError, type ModelInput } from '@summand/kernel';

/** How to read a file. Whatever is left out is detected. Messages name these by their flags: `dateOrder` is `--date-order`. */
export interface ReadOptions {
  /** The only columns to read. No other can cause a refusal. */
  readonly columns?: readonly string[];
  /** The types of some columns, such as a model's `inputs`. The rest are inferred. */
  readonly types?: readonly ModelInput[];
  /** Columns to read as labels. */
  readonly factor?: readonly string[];
  /** Columns to read as numbers, in which anything else is missing. */
  readonly numeric?: readonly string[];
  /** Names that the caller will ask for. A header that differs from one only by case or spaces takes its spelling. */
  readonly spellings?: readonly string[];
  /** Marks columns that stay in the table but will not be used. They give no warning, and are labels if in doubt. */
  readonly isUnused?: (name: string) => boolean;
  /** More texts that mean a missing value. */
  readonly na?: readonly string[];
  /** One character. A space means any run of spaces and tabs. */
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  /** Whether 12% is 0.12 (`fraction`, the default) or 12 (`points`). */
  readonly percent?: 'fraction' | 'points';
  /** A label that `TextDecoder` knows, such as `shift_jis`. */
  readonly encoding?: string;
  /** The name of a workbook's sheet. */
  readonly sheet?: string;
  /** Whether the outer keys of a JSON object of objects name the `columns`, or the rows (`index`), as in pandas. */
  readonly orient?: 'columns' | 'index';
  /** The line of the column names, from 1. With 0 there is none, and the columns are `x1`, `x2`, … */
  readonly headerLine?: number;
  /** Lines to leave out, from 1. */
  readonly skipLines?: readonly number[];
  /** Completes short rows with missing values. */
  readonly fill?: boolean;
  /** Names the second `a` `a_2`, and so on. */
  readonly renameDuplicates?: boolean;
  /** Keeps labels apart that differ only by case or spaces. */
  readonly exactLabels?: boolean;
  /**
   * Keeps each numeric column as at most 255 bins, in an eighth of the memory. `auto` does so for a table of over
   * 200,000 rows whose numbers would take over 600 MB. The default is `false`.
   */
  readonly bins?: boolean | 'auto';
  /** Columns that are never put in bins, such as the target and the weights. */
  readonly exact?: readonly string[];
  /** The most MB that the typed columns may take. The default is 8,000. */
  readonly maxMemory?: number;
  readonly signal?: AbortSignal;
}

export interface ChunkOptions extends Omit<ReadOptions, 'bins' | 'exact'> {
  /** The rows in each chunk but the last. The default makes about a million cells. */
  readonly chunkRows?: number;
}

const LISTS = ['columns', 'types', 'factor', 'numeric', 'spellings', 'na', 'skipLines', 'exact'] as const;
const CHOICES = {
  decimal: ['.', ','],
  dateOrder: ['dmy', 'mdy'],
  percent: ['fraction', 'points'],
  orient: ['columns', 'index'],
} as const;
const OTHERS = ['isUnused', 'delimiter', 'encoding', 'sheet', 'headerLine', 'fill', 'renameDuplicates', 'exactLabels'];

export function checkOptions(options: ReadOptions & ChunkOptions, moreKeys: readonly string[] = []): void {
  const keys = [...LISTS, ...Object.keys(CHOICES), ...OTHERS, 'bins', 'maxMemory', 'signal', ...moreKeys];
  checkKeys('The table reader', options, keys);
  for (const key of LISTS) {
    if (!Array.isArray(options[key] ?? [])) throw new SummandError('invalid-option', `${key} must be an array.`);
  }
  for (const key of Object.keys(CHOICES) as (keyof typeof CHOICES)[]) {
    if (options[key] !== undefined) checkChoice(key, options[key], CHOICES[key]);
  }
  const { delimiter = ',', headerLine = 0, maxMemory = 1, chunkRows = 1, skipLines = [] } = options;
  if (!/^[^"\r\n]$/.test(delimiter))
    throw new SummandError('invalid-option', `The delimiter must be one character; it is ${quote(String(delimiter))}.`);
  if (typeof options.bins !== 'boolean') checkChoice('bins', options.bins ?? 'auto', ['auto']);
  checkNumber('headerLine', headerLine, { integer: true, min: 0 });
  checkNumber('maxMemory', maxMemory, { above: 0 });
  checkNumber('chunkRows', chunkRows, { integer: true, min: 1 });
  for (const line of skipLines) checkNumber('A line to skip', line, { integer: true, min: 1 });
}
