import { printable, SummandError } from '@summand/kernel';

/** A failure of the file system as our own error. */
export function fileError(verb: string, path: string, cause: unknown): SummandError {
  if (cause instanceof SummandError) return cause;
  const reasons: Record<string, string> = {
    ENOENT: 'there is no such file or folder',
    EISDIR: 'it is a folder',
    ENOTDIR: 'a part of its path is a file, not a folder',
    ELOOP: 'its links form a loop',
    ENOSPC: 'the disk is full',
    EACCES: 'permission is denied',
  };
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new SummandError('invalid-file', printable(`Cannot ${verb} "${path}": ${reasons[code] ?? message}.`), {
    cause,
  });
}
