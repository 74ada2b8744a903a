import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { printable, quote, SummandError, summaryWithout } from '@summand/kernel';

/** Prints a result: warnings to standard error, then text for people or, with `--json`, one object that has the warnings too. */
export function report(
  flags: { readonly json?: boolean },
  result: { readonly text: () => string; readonly json: () => object; readonly warnings: readonly string[] },
): void {
  const { warnings } = result;
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  const text = flags.json
    ? JSON.stringify({ ...result.json(), warnings }, plainArrays)
    : summaryWithout(result.text(), warnings).trimEnd();
  process.stdout.write(`${process.stdout.isTTY ? text.split('\n').map(printable).join('\n') : text}\n`);
}

/** Refuses, before any work is done, an output path that cannot be written or that would replace another of the command's files. */
export function checkOutputPath(path: string | undefined, others: readonly (string | undefined)[]): void {
  if (path === undefined) return;
  const refusal = (reason: string): SummandError =>
    new SummandError('invalid-file', `Cannot write ${quote(path)}: ${reason}.`);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw refusal('its folder does not exist, or cannot be written to');
  }
  const own = statSync(path, { throwIfNoEntry: false });
  if (own?.isDirectory()) throw refusal('it is a folder');
  for (const other of others.filter((other) => other !== undefined)) {
    const stats = statSync(other, { throwIfNoEntry: false });
    if (other === path || (own && stats?.ino === own.ino && stats.dev === own.dev))
      throw refusal('the command already uses that file');
  }
}

function plainArrays(_key: string, value: unknown): unknown {
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}
