// Against a real Redis on loopback, which the tests start, and real worker processes.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { plugin, probe } from '../../parallel/test/own-plugin.js';
import { clusterExecutor } from '../dist/index.js';
import { isLeftOut, listen, processes, until } from './servers.js';

if (isLeftOut) process.stderr.write('\nThe cluster tests were left out: redis-server is not on the PATH.\n');

const path = (name) => fileURLToPath(new URL(`../../../${name}`, import.meta.url));
const PLUGIN = ['--plugin', path('packages/parallel/test/own-plugin.js')];
const fitWith = (ms) => [
  'fit',
  path('data/concrete.csv'),
  '--target',
  'strength',
  '--columns',
  'age,cement',
  '--basis',
  `steps:ms=${ms}`,
  '--json',
  ...PLUGIN,
];
const { start, startRedis } = processes();
const summand = (...args) => start(process.execPath, [path('apps/cli/bin/summand.js'), ...args]);

describe.skipIf(isLeftOut)('a cluster', () => {
  const folder = mkdtempSync(join(tmpdir(), 'summand-'));
  let [url, redis, server] = [];
  const leftovers = async () =>
    (await redis.keys('*')).filter((key) => /:(data|outcomes):|-\d+$|:(wait|active)$/.test(key));

  async function startWorker() {
    const worker = summand('worker', '--redis', url, '--threads', '1', ...PLUGIN);
    await until(() => expect(worker.log).toContain('Waiting for jobs'));
    return worker;
  }

  beforeAll(async () => {
    server = await startRedis();
    url = server.url;
    redis = new Redis(url, { retryStrategy: null }).on('error', () => {});
  }, 60_000);
  afterAll(() => {
    redis?.disconnect();
    rmSync(folder, { recursive: true });
  });

  test('with no worker, says so and leaves nothing', async () => {
    const executor = await clusterExecutor({ url, plugins: [plugin], patience: 0.3 });
    await expect(executor.map(probe, {}, [1, 2])).rejects.toThrow(/No worker has been running/);
    await executor.close();
    expect(await leftovers()).toEqual([]);
  });

  test('gives the result of one thread, though a worker is killed in mid-job', async () => {
    const [doomed, survivor] = await Promise.all([startWorker(), startWorker()]);
    const runs = [
      ['--cluster', url],
      ['--threads', '1'],
      ['--threads', '2'],
    ].map((flags) => summand(...fitWith(100), ...flags));
    await until(() => expect(doomed.log).toContain('Running'));
    doomed.child.kill('SIGKILL');
    await Promise.all(runs.map(({ ended }) => ended));
    expect(JSON.parse(runs[0].out).selected).toHaveLength(2);
    expect(new Set(runs.map(({ out }) => out)).size).toBe(1);
    expect(survivor.log).toContain(/Running.*\n/.exec(doomed.log)[0]);
    expect(survivor.log.match(/Fetching/g)).toHaveLength(1);
    expect(await leftovers()).toEqual([]);
  });

  test('passes errors on, and stops a cancelled task', async () => {
    const executor = await clusterExecutor({ url, plugins: [plugin] });
    await expect(executor.map(probe, {}, [1, 'throw'])).rejects.toMatchObject({ code: 'invalid-data' });
    await expect(executor.map(probe, {}, ['spin'], { signal: AbortSignal.timeout(500) })).rejects.toMatchObject({
      code: 'aborted',
    });
    expect(await executor.map(probe, {}, [7])).toMatchObject([{ input: 7 }]);
    await executor.close();
  });

  test('on Ctrl-C, leaves no file and no job', async () => {
    const run = summand(...fitWith(400), '--cluster', url, '--out', join(folder, 'model.json'));
    await until(async () => expect(await redis.llen('summand:tasks:wait')).toBeGreaterThan(3));
    run.child.kill('SIGINT');
    expect(await run.ended).toEqual([130, null]);
    expect(await redis.llen('summand:tasks:wait')).toBe(0);
    await until(async () => expect(await leftovers()).toEqual([]));
    expect(readdirSync(folder)).toEqual([]);
  });

  test('says when Redis goes away, refuses, or never answers', async () => {
    const executor = await clusterExecutor({ url, plugins: [plugin] });
    const job = executor.map(probe, {}, ['spin']);
    setTimeout(() => server.child.kill('SIGKILL'), 300);
    await expect(job).rejects.toThrow(/Cannot reach Redis/);
    await executor.close();

    const silent = await listen();
    const hung = expect(clusterExecutor({ url: `redis://127.0.0.1:${silent.port}` })).rejects.toThrow(/no answer/);
    const refused = summand(...fitWith(0), '--cluster', url.replace('//', '//:secret@'));
    expect(await refused.ended).toEqual([1, null]);
    expect(refused.log).toMatch(/^error: Cannot reach Redis at 127/);
    expect(refused.log).not.toContain('secret');
    await hung;
    silent.server.close();
  });
});
