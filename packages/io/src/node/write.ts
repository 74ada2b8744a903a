// Where a path leads, and writing there without harm to what it holds.
import { once } from 'node:events';
import {
  accessSync,
  appendFileSync,
  chmodSync,
  chownSync,
  constants,
  lstatSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileError } from '../file-error.js';

/** A `stream` is a pipe, a device or a file that is already open. A `file` is named by its path with no links in it. */
export type Destination =
  | { readonly kind: 'stdout' | 'stream' }
  | { readonly kind: 'file'; readonly path: string; readonly existing: Stats | undefined };

const DESCRIPTOR = /^\/(dev\/(stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/**
 * Writes a regular file whole or not at all: the text goes to a new file beside it, which then takes its name and
 * its mode. Links are followed, a pipe or device is written to directly, and `-` is standard output.
 */
export function writeWholeFile(path: string, text: string): void {
  const destination = destinationOf(path);
  try {
    if (destination.kind === 'file') replace(destination.path, destination.existing, text);
    else if (destination.kind === 'stream') appendFileSync(path, text);
    else process.stdout.write(text);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** The same for text that comes in pieces, none of which is kept. If they fail, a regular file stays as it was. */
export async function writeWholeStream(path: string, pieces: AsyncIterable<string>): Promise<void> {
  const destination = destinationOf(path);
  try {
    if (destination.kind === 'file') await replaceByPieces(destination.path, destination.existing, pieces);
    else if (destination.kind === 'stream') await writeFile(path, pieces, { flag: 'a' });
    else for await (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? fileError('write', path, error) : error;
  }
}

export function isStandardOutput(path: unknown): boolean {
  return ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'].includes(path as string);
}

/** Refuses a path that cannot be written. */
export function destinationOf(path: string): Destination {
  if (isStandardOutput(path)) return { kind: 'stdout' };
  try {
    if (path === '') throw new Error('the path is empty');
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith(sep)) throw new Error('it is a folder');
    // The mode is asked as well, since the superuser has access to any file.
    if (existing && ((existing.mode & 0o222) === 0 || !isWritable(path))) throw new Error('it is read-only');
    if (existing && (!existing.isFile() || DESCRIPTOR.test(path))) return { kind: 'stream' };
    return { kind: 'file', path: followLinks(path), existing };
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Unlike `realpath`, it also follows a link to a file that does not exist yet. */
function followLinks(path: string): string {
  const folder = dirname(path);
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
    const target = readlinkSync(path);
    return followLinks(isAbsolute(target) ? target : folder + sep + target);
  }
  if (!isWritable(folder)) throw new Error('its folder does not exist, or cannot be written to');
  if (!statSync(folder).isDirectory()) throw new Error('a part of its path is a file, not a folder');
  return join(realpathSync.native(folder), basename(path));
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function replace(path: string, existing: Stats | undefined, text: string): void {
  const draft = draftFor(path);
  holdInterrupt();
  try {
    writeFileSync(draft, text, draftOptions(existing));
    if (existing) inherit(draft, existing);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

async function replaceByPieces(
  path: string,
  existing: Stats | undefined,
  pieces: AsyncIterable<string>,
): Promise<void> {
  const draft = draftFor(path);
  const discard = (): void => rmSync(draft, { force: true });
  function stop(signal: NodeJS.Signals): void {
    discard();
    process.kill(process.pid, signal);
  }
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    await writeFile(draft, pieces, draftOptions(existing));
    if (existing) inherit(draft, existing);
    renameSync(draft, path);
  } finally {
    discard();
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

function draftFor(path: string): string {
  return join(dirname(path), `summand-${crypto.randomUUID()}.tmp`);
}

/** A draft is private until it has the mode of the file that it replaces. */
function draftOptions(existing: Stats | undefined): { flush: true; flag: string; mode: number } {
  return { flush: true, flag: 'wx', mode: existing ? 0o600 : 0o666 };
}

function inherit(draft: string, { uid, gid, mode }: Stats): void {
  const changes = [
    () => chownSync(draft, -1, gid),
    () => chownSync(draft, uid, -1),
    () => chmodSync(draft, mode & 0o777),
  ];
  for (const change of changes) {
    try {
      change();
    } catch {
      // Only the superuser may give a file away, and some file systems have neither owners nor modes.
    }
  }
}

/** Makes Ctrl-C wait until the present step is over, so that it leaves no draft behind. */
function holdInterrupt(): void {
  if (process.listenerCount('SIGINT') > 0) return;
  const raise = (): boolean => process.kill(process.pid, 'SIGINT');
  process.once('SIGINT', raise);
  void setImmediate()
    .then(() => setImmediate())
    .then(() => process.off('SIGINT', raise));
}
