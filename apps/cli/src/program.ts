import { suggest } from '@summand/kernel';
import { Command, type ParseOptionsResult } from 'commander';

const HELP_FLAGS = ['-h', '--help'];

/** A command that reports a mistyped flag before a missing one, since the first is usually the cause of the second. */
export class Program extends Command {
  override createCommand(name?: string): Command {
    return new Program(name);
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    const parsed = super.parseOptions(args);
    const { unknown } = parsed;
    if (this.commands.length > 0 || unknown.length === 0 || unknown.some((word) => HELP_FLAGS.includes(word)))
      return parsed;
    const [flag] = unknown[0].split('=');
    const known = this.options.map((option) => option.name());
    const nearest = /^Did you mean "(.*)"/.exec(suggest(flag.replace(/^-+/, ''), known))?.[1];
    const advice = nearest ? `Did you mean --${nearest}?` : 'Add --help to list the options.';
    return this.error(`error: unknown option '${unknown[0]}'. ${advice}`, { code: 'commander.unknownOption' });
  }
}
