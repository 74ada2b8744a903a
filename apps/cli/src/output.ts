import { statSync, type Stats } from 'node:fs';
import { destinationOf, isStandardOutput } from '@summand/io/internal';
import { printable, quote, SummandError, summaryWithout } from '@summand/kernel';

/** The flags whose values are files to write. */
const OUTPUTS = ['out', 'report', 'corrected', 'sample'];

/**
 * Prints a result: warnings to standard error, then text for people or, with `--json`, one object that has the warnings too.
 * If a file is being written to standard output, all of this goes to standard error.
 */
export function report(
  flags: { readonly json?: boolean },
  result: { readonly text: () => string; readonly json: () => object; readonly warnings: readonly string[] },
): void {
  const { warnings } = result;
  warn(warnings);
  const text = flags.json
    ? JSON.stringify({ ...result.json(), warnings }, plainArrays)
    : summaryWithout(result.text(), warnings).trimEnd();
  const isTaken = Object.entries(flags).some(([key, value]) => OUTPUTS.includes(key) && isStandardOutput(value));
  const stream = isTaken ? process.stderr : process.stdout;
  stream.write(`${stream.isTTY ? text.split('\n').map(printable).join('\n') : text}\n`);
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
}

/** Refuses, before any work is done, an output path that cannot be written or that would replace another of the command's files. */
export function checkOutputPath(path: string | undefined, others: readonly (string | undefined)[]): void {
  if (path === undefined) return;
  const own = destinationOf(path);
  if (own.kind === 'file' && others.some((other) => other !== undefined && isSameFile(own, other)))
    throw new SummandError('invalid-file', `Cannot write ${quote(path)}: the command already uses that file.`);
}

function isSameFile({ path, existing }: { path: string; existing: Stats | undefined }, other: string): boolean {
  try {
    if (existing) {
      const { ino, dev } = statSync(other);
      return ino === existing.ino && dev === existing.dev;
    }
    const destination = destinationOf(other);
    return destination.kind === 'file' && destination.path === path;
  } catch {
    // What is wrong with the other path is reported where it is used.
    return false;
  }
}

function plainArrays(_key: string, value: unknown): unknown {
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}
