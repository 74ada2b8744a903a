// Tasks run on threads of their own, so this one is always free to renew its locks and to notice a cancelled run.
import { checkKeys, checkNumber, SummandError } from '@summand/kernel';
import { Codec } from '@summand/parallel';
import { availableCores, importPlugins, threadExecutor } from '@summand/parallel/node';
import { Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { checkUrl, connect, redisError } from './connect.js';
import {
  ALIVE,
  BEAT_MS,
  dataKey,
  fromBytes,
  outcomeKey,
  PREFIX,
  QUEUE,
  RUN_MS,
  toBytes,
  type JobData,
  type Outcome,
} from './wire.js';

export interface ClusterWorkerOptions {
  readonly url: string;
  /** The modules whose plugins list the tasks and components, as for `threadExecutor`. */
  readonly plugins?: readonly (string | URL)[];
  /** How many jobs run at once. The default is the number of cores, within any CPU quota. */
  readonly threads?: number;
  /** Gets a line for each job, each fetch of data and each problem with Redis. */
  readonly onLog?: (line: string) => void;
}

export interface ClusterWorker {
  /** Stops at once. Other workers take over the jobs that were under way. */
  close(): Promise<void>;
}

/** The job of a dead worker goes to another after about this long. */
const LOCK_MS = 4000;
const KEPT_DATA = 2;

/** Serves the tasks of any executor on this Redis server, until it is closed. */
export async function startWorker(options: ClusterWorkerOptions): Promise<ClusterWorker> {
  checkKeys('startWorker', options, ['url', 'plugins', 'threads', 'onLog']);
  const { url, plugins = [], onLog = () => {} } = options;
  checkUrl(url);
  const concurrency = checkNumber('threads', options.threads ?? availableCores(), { integer: true, min: 1 });
  const codec = new Codec(await importPlugins(plugins));
  const { redis, bulk } = await connectTwice(url);
  const threads = Array.from({ length: concurrency }, () =>
    threadExecutor({ plugins, threads: 1, useThisThread: false }),
  );
  const idle = [...threads];
  const held = new Map<string, Promise<unknown>>();
  const running = new Map<AbortController, string>();
  let isClosed = false;

  function sharedOf({ run, hash }: JobData): Promise<unknown> {
    if (!held.has(hash)) {
      if (held.size >= KEPT_DATA) held.delete(held.keys().next().value!);
      onLog(`Fetching the data ${hash.slice(0, 8)}`);
      held.set(
        hash,
        fetchData(bulk, run).then((bytes) => codec.decode(fromBytes(bytes), true)),
      );
      held.get(hash)!.catch(() => held.delete(hash));
    }
    return held.get(hash)!;
  }

  async function outcomeOf(job: JobData): Promise<Outcome> {
    const [thread, stop] = [idle.pop()!, new AbortController()];
    running.set(stop, job.run);
    try {
      const inputs = codec.decode<unknown[]>(fromBytes(Buffer.from(job.inputs, 'base64')));
      const [task, shared] = [codec.task(job.task), await sharedOf(job)];
      onLog(`Running ${job.task} from input ${job.first}`);
      return {
        first: job.first,
        outputs: codec.encode(await thread.map(task, shared, inputs, { signal: stop.signal })),
      };
    } catch (error) {
      return { first: job.first, error: codec.encode(error) };
    } finally {
      running.delete(stop);
      idle.push(thread);
    }
  }

  async function serve({ data: job }: { data: JobData }): Promise<void> {
    if (!(await redis.exists(dataKey(job.run)))) return;
    const outcome = await outcomeOf(job);
    // A job that is never ended loses its lock, and goes to another worker.
    if (isClosed) return new Promise(() => {});
    if (await redis.exists(dataKey(job.run)))
      await bulk.multi().rpush(outcomeKey(job.run), toBytes(outcome)).pexpire(outcomeKey(job.run), RUN_MS).exec();
  }

  async function beat(): Promise<void> {
    if (redis.status !== 'ready') return;
    await redis.set(ALIVE, 1, 'PX', LOCK_MS);
    for (const [stop, run] of running) if (!(await redis.exists(dataKey(run)))) stop.abort();
  }

  const settings = {
    connection: redis,
    prefix: PREFIX,
    concurrency,
    lockDuration: LOCK_MS,
    stalledInterval: 2 * BEAT_MS,
    maxStalledCount: 3,
  };
  const worker = new Worker<JobData>(QUEUE, serve, settings);
  const report = ({ message }: Error): void => void (isClosed || onLog(`Redis: ${message}`));
  worker.on('error', report);
  const timer = setInterval(() => beat().catch(report), BEAT_MS);
  await worker.waitUntilReady();
  return {
    async close() {
      isClosed = true;
      clearInterval(timer);
      await Promise.all([worker.close(true), ...threads.map((thread) => thread.close())]);
      redis.disconnect();
      bulk.disconnect();
    },
  };
}

/** Tables and outcomes travel on `bulk`, so that no renewal of a lock waits behind them. */
async function connectTwice(url: string): Promise<{ redis: Redis; bulk: Redis }> {
  const redis = await connect(url, true);
  try {
    await redis.set(ALIVE, 1, 'PX', LOCK_MS);
    return { redis, bulk: await connect(url, true) };
  } catch (error) {
    redis.disconnect();
    throw error instanceof SummandError ? error : redisError(url, error as Error);
  }
}

async function fetchData(redis: Redis, run: string): Promise<Buffer> {
  const pieces = await redis.lrangeBuffer(dataKey(run), 0, -1);
  if (pieces.length === 0) throw new SummandError('unavailable', 'The data of the job is no longer in Redis.');
  return Buffer.concat(pieces);
}
