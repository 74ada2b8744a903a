// The flags that say which columns play which part in a fit.
import type { Component } from '@summand/kernel';
import { families } from '@summand/standard/internal';
import type { Command } from 'commander';
import { componentFlag, listFlag } from './flag-values.js';

export interface DataFlags {
  readonly target: string;
  readonly family?: Component;
  readonly positive?: string;
  readonly event?: string;
  readonly weights?: string;
  readonly weightsAre?: string;
  readonly groups?: string;
  readonly time?: string;
  readonly offset?: string;
  readonly columns?: string[];
  readonly ignore?: string[];
}

const FAMILIES = Object.keys(families);

export function addDataFlags(command: Command): Command {
  return command
    .option(
      '--family <name>',
      `the kind of target: ${FAMILIES.join(', ')}; quantile:tau=0.9 for another quantile (default: inferred)`,
      componentFlag,
    )
    .option(
      '--positive <label>',
      'of two classes, the one whose probability is modelled (default: the later in sort order)',
    )
    .option('--event <column>', 'for survival data, the column that marks events; the target is the time')
    .option('--weights <column>', 'a weight for each row')
    .option(
      '--weights-are <meaning>',
      'counts (of like rows), precision (trials or exposure) or sampling (of a survey) (default: inferred)',
    )
    .option('--groups <column>', 'labels of rows that belong together, such as those of one subject')
    .option('--time <column>', 'numbers or dates that order the rows; the fit is then tested on later rows')
    .option('--offset <column>', 'a column that enters with a slope of 1, such as the log of an exposure')
    .option('--columns <columns>', 'the only columns that may enter, separated by commas', listFlag);
}

/** The library's options for all but `--family`, which may need a plugin. */
export function dataOptions(flags: DataFlags): Omit<DataFlags, 'family'> {
  const { target, positive, event, weights, weightsAre, groups, time, offset, columns, ignore } = flags;
  return given({ target, positive, event, weights, weightsAre, groups, time, offset, columns, ignore });
}

/** The name of a built-in family with no options, which the library takes as it is. Any other needs a registry. */
export function plainFamily(loss: Component | undefined): string | undefined {
  return loss && !loss.options && FAMILIES.includes(loss.name) ? loss.name : undefined;
}

export function given<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}
