// Processes and servers that the tests start on loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { afterAll, expect, vi } from 'vitest';

export const isLeftOut = spawnSync('redis-server', ['--version']).status !== 0 && !process.env.CI;

export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

export async function listen(server = createServer()) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: server.address().port };
}

/** Starts processes that are killed after the calling file's tests. */
export function processes() {
  const children = [];
  afterAll(() => children.forEach((child) => child.kill('SIGKILL')));

  function start(program, args) {
    const child = spawn(program, args);
    const handle = { child, out: '', log: '', ended: once(child, 'close') };
    child.stdout.on('data', (text) => (handle.out += text));
    child.stderr.on('data', (text) => (handle.log += text));
    children.push(child);
    return handle;
  }

  async function startRedis({ port, flags = [] } = {}) {
    if (!port) {
      const spare = await listen();
      await once(spare.server.close(), 'close');
      port = spare.port;
    }
    const place = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', tmpdir()];
    const server = start('redis-server', [...place, '--dbfilename', `summand-${port}.rdb`, ...flags]);
    await until(() => expect(server.out).toContain('Ready to accept'));
    return { ...server, port, url: `redis://127.0.0.1:${port}` };
  }

  return { start, startRedis };
}
