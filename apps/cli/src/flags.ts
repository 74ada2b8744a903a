// The flags that every command takes.
import { checkNumber } from '@summand/kernel';
import type { Command } from 'commander';
import { listFlag, numberFlag, repeatedFlag } from './flag-values.js';
import { addInputFlags, type InputFlags } from './input.js';

export interface CommonFlags extends InputFlags {
  readonly ignore?: string[];
  readonly seed?: number;
  readonly threads?: number;
  readonly cluster?: string;
  readonly json?: boolean;
  readonly plugin?: string[];
}

/** Call it last, so that a command's own flags come first in its help. */
export function addCommonFlags(command: Command): Command {
  addRunFlags(command)
    .option('--cluster <url>', 'run folds and resamples on the workers of this Redis server')
    .option('--json', 'print one JSON object');
  return addInputFlags(command);
}

/** Those that make sense without a table. */
export function addRunFlags(command: Command): Command {
  return command
    .option('--ignore <columns>', 'columns to leave out, separated by commas', listFlag)
    .option('--seed <number>', 'the seed of all random choices (default: 1)', (text) =>
      checkNumber('--seed', numberFlag(text), { integer: true }),
    )
    .option('--threads <count>', 'the most threads to use (default: all cores, for a job that gains by it)', (text) =>
      checkNumber('--threads', numberFlag(text), { integer: true, min: 1 }),
    )
    .option('--plugin <module>', 'a package or file that exports plugins; may be repeated', repeatedFlag);
}
