// Where a path leads, and writing there without harm to what it holds.
import { randomUUID } from 'node:crypto';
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
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileError } from './file-error.js';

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
  const draft = join(dirname(path), `summand-${randomUUID()}.tmp`);
  holdInterrupt();
  try {
    writeFileSync(draft, text, { flush: true, flag: 'wx', mode: existing ? 0o600 : 0o666 });
    if (existing) inherit(draft, existing);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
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
