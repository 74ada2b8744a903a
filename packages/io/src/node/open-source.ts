// A file on disk, or a pipe, as bytes that can be read more than once.
import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { fileError } from '../file-error.js';
import { collect, toSource, type Source } from '../source.js';

/** A pipe can be read only once, so its bytes are kept. */
export async function openSource(path: string): Promise<Source> {
  try {
    const stats = path === '-' || path === '/dev/stdin' ? undefined : statSync(path);
    if (!stats?.isFile()) return toSource(await collect(stats ? createReadStream(path) : process.stdin));
    const { size, mtimeMs } = stats;
    return { size, slice: (start, end) => readSlice(path, mtimeMs, start, Math.min(end, size)) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function readSlice(path: string, modified: number, start: number, end: number): Promise<Uint8Array> {
  await setImmediate();
  let descriptor: number | undefined;
  try {
    if (statSync(path).mtimeMs !== modified) throw new Error('it changed while it was being read');
    descriptor = openSync(path, 'r');
    const bytes = new Uint8Array(end - start);
    for (let at = 0; at < bytes.length;) {
      const count = readSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30), start + at);
      if (count === 0) throw new Error('it ends too soon');
      at += count;
    }
    return bytes;
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
