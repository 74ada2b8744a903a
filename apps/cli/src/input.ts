import type { ReadOptions } from '@summand/io';
import { checkChoice, quote, SummandError, type ModelInput, type Table, type WithWarnings } from '@summand/kernel';
import type { Command } from 'commander';
import { listFlag, numberFlag, repeatedFlag } from './flag-values.js';
import { FILE_FLAGS } from './help.js';

const PASSED = [
  'factor',
  'numeric',
  'na',
  'delimiter',
  'decimal',
  'dateOrder',
  'percent',
  'encoding',
  'sheet',
  'orient',
  'headerLine',
  'skipLines',
  'fill',
  'renameDuplicates',
  'exactLabels',
  'maxMemory',
] as const;

/** The flags of any command whose values are names of columns. */
const NAMING = [
  'target',
  'columns',
  'x',
  'by',
  'site',
  'event',
  'weights',
  'groups',
  'time',
  'offset',
  'given',
  'covariate',
  'strata',
  'confounders',
];

/** The flags that say how to read a file. */
export interface InputFlags extends Pick<ReadOptions, (typeof PASSED)[number]> {
  readonly ignore?: readonly string[];
}

export function addInputFlags(command: Command): Command {
  const words = new Map([
    ['tab', '\t'],
    ['\\t', '\t'],
    ['space', ' '],
    ['comma', ','],
    ['semicolon', ';'],
    ['point', '.'],
  ]);
  const character = (text: string): string => words.get(text) ?? text;
  return command
    .optionsGroup(FILE_FLAGS)
    .option('--factor <columns>', 'read these columns as labels, even if they hold numbers', listFlag)
    .option('--numeric <columns>', 'read these columns as numbers, and any text in them as missing', listFlag)
    .option('--na <text>', 'another text that means a missing value; may be repeated', repeatedFlag)
    .option('--delimiter <character>', 'what separates fields: a character, tab or space', character)
    .option('--decimal <mark>', 'the decimal mark, . or , where the file leaves it open', character)
    .option('--date-order <order>', 'dmy or mdy, where the file leaves it open', (text) =>
      checkChoice('--date-order', text, ['dmy', 'mdy']),
    )
    .option('--percent <reading>', 'fraction (12% is 0.12; the default) or points (12% is 12)')
    .option('--encoding <name>', 'the encoding of the text, such as windows-1250 or shift_jis')
    .option('--sheet <name>', 'the sheet of a workbook')
    .option('--orient <keys>', 'columns or index (rows): what the outer keys of a JSON object of objects name')
    .option('--header-line <number>', 'the line of the column names; 0 if there is none', numberFlag)
    .option('--skip-lines <numbers>', 'lines of the file to leave out', (text, before: number[] = []) => [
      ...before,
      ...listFlag(text).map(numberFlag),
    ])
    .option('--fill', 'complete short rows with missing values')
    .option('--rename-duplicates', 'call a second column "a" "a_2"')
    .option('--exact-labels', 'keep labels apart that differ only by case or spaces')
    .option('--max-memory <MB>', 'the most memory that the table may take (default: 8000)', numberFlag)
    .optionsGroup('Options:');
}

/**
 * Reads the table of a command; `-` is standard input. `inputs` are the columns of a saved model, which keep their
 * training types. A column that the flags or the model rule out stays in the table, but cannot cause a refusal.
 */
export async function readInput(
  file: string,
  flags: InputFlags,
  inputs: readonly ModelInput[] = [],
  more: ReadOptions = {},
): Promise<WithWarnings<Table>> {
  const { readTableFile } = await import('@summand/io/node');
  return readTableFile(file, { ...readOptions(flags, inputs), ...more });
}

/** The library's options for these flags. */
export function readOptions(flags: InputFlags, inputs: readonly ModelInput[] = []): ReadOptions {
  const texts = (keep: (key: string) => boolean): string[] =>
    Object.entries(flags)
      .flatMap(([key, value]): unknown => (keep(key) ? value : []))
      .filter((value) => typeof value === 'string');
  const named = texts((key) => NAMING.includes(key));
  const ignored = new Set(flags.ignore);
  const needed = new Set([...named, ...inputs.map(({ name }) => name)]);
  const mentioned = texts((key) => key !== 'ignore').join('\n') + JSON.stringify('set' in flags ? flags.set : '');
  const isNarrowed = inputs.length > 0 || texts((key) => key === 'columns').length > 0;
  return {
    ...Object.fromEntries(PASSED.map((key) => [key, flags[key]])),
    types: inputs,
    spellings: [...named, ...ignored],
    isUnused: (name) => !needed.has(name) && (ignored.has(name) || (isNarrowed && !mentioned.includes(name))),
  };
}

/** Refuses `--ignore` of a column that a saved model reads. */
export function checkNotIgnored(inputs: readonly ModelInput[], { ignore }: InputFlags): void {
  const needed = inputs.find(({ name }) => ignore?.includes(name));
  if (needed)
    throw new SummandError(
      'invalid-option',
      `The model needs the column ${quote(needed.name)}, so it cannot be ignored.`,
    );
}
