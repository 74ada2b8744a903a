import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeWholeFile } from '@summand/io/node';
import { afterAll, describe, expect, test } from 'vitest';

const folder = fs.mkdtempSync(join(tmpdir(), 'summand-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);
const text = (name) => fs.readFileSync(at(name), 'utf8');

describe.skipIf(process.platform === 'win32')('writing a file', () => {
  test('follows links, even to a file that is not there yet, and keeps the mode', () => {
    fs.writeFileSync(at('private'), 'old', { mode: 0o600 });
    for (const name of ['private', 'absent']) {
      fs.symlinkSync(name, at(`to-${name}`));
      writeWholeFile(at(`to-${name}`), 'new');
      expect([fs.readlinkSync(at(`to-${name}`)), text(name)]).toEqual([name, 'new']);
    }
    expect(fs.statSync(at('private')).mode & 0o777).toBe(0o600);
  });

  test('writes straight into a pipe', () => {
    execFileSync('mkfifo', [at('pipe')]);
    const reader = fs.openSync(at('pipe'), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    writeWholeFile(at('pipe'), 'through');
    expect([fs.readFileSync(reader, 'utf8'), fs.statSync(at('pipe')).isFIFO()]).toEqual(['through', true]);
    fs.closeSync(reader);
  });

  test('refuses what cannot be written, and leaves no draft', () => {
    fs.writeFileSync(at('kept'), 'old', { mode: 0o444 });
    fs.symlinkSync('loop', at('loop'));
    const reasons = {
      kept: /read-only/,
      'kept/below': /is a file, not a folder/,
      loop: /loop\.$/,
      'no/such': /does not exist/,
      '.': /is a folder/,
    };
    for (const [name, reason] of Object.entries(reasons)) expect(() => writeWholeFile(at(name), 'new')).toThrow(reason);
    expect(text('kept')).toBe('old');
    expect(fs.readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });
});
