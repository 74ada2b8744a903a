import { readFileSync } from 'node:fs';
import { printable, SummandError } from '@summand/kernel';
import { CommanderError, type Command } from 'commander';
import { helpLayout } from './help.js';
import { modulesIn, namesIn } from './modules.js';
import { Program } from './program.js';

/** Each file in `commands` exports one of these as `register`. */
export type Register = (program: Command) => void | Promise<void>;

const INTERRUPTED = 130;

/** Runs the command line, and returns its exit status: 0, 2 for bad input or usage, and 1 for any other failure. */
export async function main(args: readonly string[]): Promise<number> {
  // A reader that has had enough, such as `head`, is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const program = new Program('summand')
    .description('Finds which columns of a table matter, in what shape, and how sure we can be.')
    .version(version)
    .configureHelp(helpLayout)
    .configureOutput({ outputError: (text, write) => write(text.split('\n').map(printable).join('\n')) })
    .exitOverride();
  try {
    const commands = await modulesIn<{ register: Register }>('commands', commandsFor(args[0]));
    for (const { register } of commands.values()) await register(program);
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const lines = (error instanceof SummandError ? error.message : String((error as Error)?.stack ?? error)).split(
      '\n',
    );
    process.stderr.write(`error: ${lines.map(printable).join('\n')}\n`);
    if (!(error instanceof SummandError) || ['numerical-failure', 'unavailable'].includes(error.code)) return 1;
    return error.code === 'aborted' ? INTERRUPTED : 2;
  }
}

/** Only the help, and the hint for a misspelt command, need every command. */
function commandsFor(first: string | undefined): string[] {
  if (first === '--version' || first === '-V') return [];
  const names = namesIn('commands');
  return first !== undefined && names.includes(first) ? [first] : names;
}
