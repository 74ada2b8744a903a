// What happens to the connections: restarts, passwords, databases, a full server and a slow network.
import { connect, createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { echo, plugin, probe } from '../../parallel/test/own-plugin.js';
import { clusterExecutor, startWorker } from '../dist/index.js';
import { isLeftOut, listen, processes, until } from './servers.js';

const { startRedis } = processes();
const OWN = new URL('../../parallel/test/own-plugin.js', import.meta.url);
const built = (name) => new URL(`../../${name}/dist/index.js`, import.meta.url);

function closed(resource) {
  onTestFinished(() => resource.close());
  return resource;
}

function client(...args) {
  const redis = new Redis(...args).on('error', () => {});
  onTestFinished(() => redis.disconnect());
  return redis;
}

async function work(url, plugins = [OWN]) {
  const log = [];
  closed(await startWorker({ url, plugins, threads: 1, onLog: (line) => log.push(line) }));
  return () => log.filter((line) => line.startsWith('Running')).length;
}

describe.skipIf(isLeftOut)('Redis', () => {
  test('may drop idle clients, or restart between two fits; in the middle of one, that is a clear error', async () => {
    const { spam, spamPlugin } = await import(built('spam').href);
    let server = await startRedis();
    const { url, port } = server;
    async function restart() {
      server.child.kill('SIGKILL');
      await server.ended;
      server = await startRedis({ port });
    }
    const runCount = await work(url, [OWN, built('spam')]);
    const executor = closed(await clusterExecutor({ url, plugins: [plugin, spamPlugin], patience: 30 }));
    const x = Array.from({ length: 60 }, (_, i) => Math.sin(i * i));
    const data = { x, y: x.map((value, i) => value ** 2 + 0.3 * Math.cos(i ** 3)) };
    const fit = async (options) => JSON.stringify(await spam(data, { target: 'y', ...options }));
    const expected = await fit();

    await client(url).call('client', 'kill', 'type', 'normal');
    expect(await fit({ executor })).toBe(expected);
    await restart();
    expect(await fit({ executor })).toBe(expected);

    const before = runCount();
    expect(before).toBeGreaterThan(1);
    const broken = executor.map(probe, {}, ['spin']).catch((error) => error);
    await until(() => expect(runCount()).toBe(before + 1));
    await restart();
    expect(await broken).toMatchObject({ code: 'unavailable', message: expect.stringMatching(/^Cannot reach Redis/) });
    expect(await fit({ executor })).toBe(expected);
  });

  test('takes a password with %, and refuses a wrong one or a database that it lacks', async () => {
    const { port } = await startRedis({ flags: ['--requirepass', '50%off', '--databases', '2'] });
    const open = (password, path = '') => clusterExecutor({ url: `redis://:${password}@127.0.0.1:${port}${path}` });
    closed(await open('50%off'));
    closed(await open('50%25off', '/1'));
    await expect(open('60%off')).rejects.toThrow(/^Redis at [\d.:]+ refused: WRONGPASS(?!.*off)/);
    await expect(open('50%off', '/2')).rejects.toThrow(/has no database 2/);
    await expect(open('50%off', '/first')).rejects.toMatchObject({ code: 'invalid-option' });
  });

  test('that is full says so', async () => {
    const { url } = await startRedis({ flags: ['--maxmemory', '2mb'] });
    const executor = closed(await clusterExecutor({ url, plugins: [plugin], patience: 0.3 }));
    await expect(executor.map(echo, new Float64Array(500_000), [1])).rejects.toThrow(/is full/);
    await client(url).config('SET', 'maxmemory', '1');
    await expect(startWorker({ url, threads: 1 })).rejects.toThrow(/is full/);
  });

  test('over TLS is told the name of the server', async () => {
    const names = [];
    const SNICallback = (name, done) => done(new Error(`No certificate: ${names.push(name)}`));
    const { server, port } = await listen(createTlsServer({ SNICallback }));
    closed(server);
    await expect(clusterExecutor({ url: `rediss://localhost:${port}` })).rejects.toThrow(/Cannot reach/);
    expect(names).toEqual(['localhost']);
  });

  test('keeps the lock of a job whose table is slow to arrive, and runs it once', async () => {
    const { url, port } = await startRedis();
    let held;
    // It holds back the answers on the connection that asks for the table.
    const proxy = await listen(
      createServer((near) => {
        const far = connect(port, '127.0.0.1');
        near.on('data', (bytes) => !held && /^\*4\r\n\$6\r\nlrange/.test(bytes) && (held = far.pause()));
        for (const socket of [near, far]) socket.on('error', () => {});
        near.pipe(far).pipe(near);
      }),
    );
    onTestFinished(() => void proxy.server.close());
    const runCount = await work(`redis://127.0.0.1:${proxy.port}`);
    const outputs = closed(await clusterExecutor({ url, plugins: [plugin] })).map(echo, 'table', [1]);
    await until(() => expect(held).toBeDefined());
    await pause(5000);
    expect(runCount()).toBe(0);
    expect(await client(url).keys('*:lock')).toHaveLength(1);
    held.resume();
    expect(await outputs).toEqual([{ shared: 'table', input: 1 }]);
    expect(runCount()).toBe(1);
  });
});
