// The layout of `--help`: commands and flags under headings, the commonest first, and examples.
import { Help, Option, type Command } from 'commander';

type Sections = Readonly<Record<string, readonly string[]>>;

const COMMANDS: Sections = {
  'Fit a model and use it:': ['fit', 'predict', 'score', 'compare', 'show', 'export', 'inspect'],
  'Curves, densities and time series:': ['smooth', 'density', 'graph', 'network', 'spot-bootstrap'],
  'Wide tables and tests:': ['screen', 'reduce', 'test', 'select-groups'],
  'Data from several sites:': ['harmonize', 'identify', 'pool', 'multi-site-lasso'],
};

/** For every command. A flag that is not listed comes before these, under "Options". */
const FLAGS: Sections = {
  'What to write:': ['out', 'report', 'plot', 'json'],
  'Which columns may enter:': ['columns', 'ignore'],
  'What the rows are:': ['weights', 'weights-are', 'groups', 'time', 'offset'],
  'What you know about the columns:': ['force', 'increasing', 'decreasing', 'cyclic', 'interactions'],
  'How sure the selection is:': ['inference', 'stability'],
  'Parts and settings of a method:': ['basis', 'penalty', 'loss', 'tuner', 'smoother', 'lambda', 'set'],
  'Very wide or tall tables:': ['screen', 'keep', 'screen-folds', 'bins', 'no-bins'],
  'Running:': ['seed', 'threads', 'cluster', 'plugin'],
};

/** The heading of the flags that say how to read a file. Only `inspect` lists them. */
export const FILE_FLAGS = 'Reading the file (every command that reads a table takes these):';

const EXAMPLES: Sections = {
  summand: [
    'summand fit data.csv --target price --out model.json --report report.html',
    'summand predict model.json new.csv',
    'summand fit --help',
  ],
  fit: [
    'summand fit data.csv --target price --out model.json --report report.html',
    'summand fit loans.csv --target status --positive bad --decreasing income',
    'summand fit visits.csv --target pressure --groups patient',
  ],
  predict: ['summand predict model.json new.csv --interval 0.9 --predictive'],
  score: ['summand score model.json test.csv --by region'],
  compare: ['summand compare data.csv --target price --methods auto,spam,gam'],
  show: ['summand show model.json --report report.html'],
  export: ['summand export model.json --to sql --table orders > model.sql'],
  inspect: ['summand inspect data.csv --delimiter semicolon --decimal comma'],
};

export const helpLayout: Partial<Help> = {
  commandDescription(command) {
    const examples = EXAMPLES[command.name()] ?? [];
    const heading = examples.length > 1 ? 'Examples:' : 'Example:';
    const shown = examples.length > 0 ? `\n\n${heading}\n${examples.map((line) => `  ${line}`).join('\n')}` : '';
    return command.description() + shown;
  },

  subcommandTerm: (command) => command.name(),

  visibleOptions(command) {
    const all = Help.prototype.visibleOptions.call(this, command);
    return command.name() === 'inspect' ? all : all.filter((option) => option.helpGroupHeading !== FILE_FLAGS);
  },

  groupItems<T extends Command | Option>(_: T[], items: T[], ownHeading: (item: T) => string) {
    const isFlags = items[0] instanceof Option;
    const sections = isFlags ? FLAGS : COMMANDS;
    const groups = new Map<string, T[]>(isFlags ? [['Options:', []]] : []);
    const unlisted = new Set(items);
    for (const [heading, names] of Object.entries(sections)) {
      const listed = names.flatMap((name) => items.filter((item) => item.name() === name));
      listed.forEach((item) => unlisted.delete(item));
      groups.set(heading, listed);
    }
    for (const item of unlisted) {
      const isRest = !isFlags && unlisted.size < items.length;
      const heading = isRest ? 'Other commands:' : ownHeading(item);
      groups.set(heading, [...(groups.get(heading) ?? []), item]);
    }
    return groups;
  },

  formatHelp(command, helper) {
    const text = Help.prototype.formatHelp.call(this, command, helper);
    const isTucked = command.options.some((option) => !helper.visibleOptions(command).includes(option));
    return isTucked
      ? `${text}\nFor the flags that say how to read a file, such as --delimiter, --na and\n--sheet, run "summand inspect --help".\n`
      : text;
  },
};

/** A titled list of names with their descriptions, to follow a command's flags. */
export function helpList(heading: string, items: readonly (readonly [string, string])[]): string {
  const help = new Help();
  const width = Math.max(...items.map(([name]) => name.length));
  return `\n${heading}\n${items.map(([name, text]) => help.formatItem(name, width, text, help)).join('\n')}`;
}
