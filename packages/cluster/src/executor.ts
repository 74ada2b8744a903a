import { createHash, randomUUID } from 'node:crypto';
import { checkKeys, checkNumber, checkpoint, SummandError, type Executor, type Plugin } from '@summand/kernel';
import { Codec, type WorkerExecutor } from '@summand/parallel';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { checkUrl, connect, redisError } from './connect.js';
import {
  ALIVE,
  BEAT_MS,
  dataKey,
  fromBytes,
  outcomeKey,
  PIECE_BYTES,
  PREFIX,
  QUEUE,
  RUN_MS,
  toBytes,
  type JobData,
  type Outcome,
} from './wire.js';

export interface ClusterOptions {
  /** Such as `redis://:password@host:6379/0`. */
  readonly url: string;
  /** The plugins that list the tasks and components. The workers need the same. */
  readonly plugins?: readonly Plugin[];
  /** How many seconds to wait while no worker is running. The default is 10. */
  readonly patience?: number;
}

type MapOptions = NonNullable<Parameters<Executor['map']>[3]>;

const MOST_JOBS = 256;

/**
 * Runs tasks on the workers that listen to a Redis server. It checks the server at once. Each `map` then has a
 * connection of its own, so nothing is lost if the server drops idle clients or restarts between two.
 */
export async function clusterExecutor(options: ClusterOptions): Promise<WorkerExecutor> {
  checkKeys('clusterExecutor', options, ['url', 'plugins', 'patience']);
  const { url, plugins = [] } = options;
  checkUrl(url);
  const patience = checkNumber('patience', options.patience ?? 10, { above: 0 });
  const codec = new Codec(plugins);
  (await connect(url, false)).disconnect();
  const closing = new AbortController();
  const pending = new Set<Promise<unknown>>();

  async function runOnce(
    name: string,
    shared: unknown,
    inputs: readonly unknown[],
    mapOptions: MapOptions,
  ): Promise<unknown[]> {
    const task = codec.task(name).name;
    const bytes = toBytes(codec.encode(shared));
    const encoded = codec.encode(inputs) as unknown[];
    checkOpen(closing.signal);
    const run = new Run(url, await connect(url, false, { commandTimeout: RUN_MS }), codec, closing.signal);
    try {
      await run.submit(task, bytes, encoded);
      return await run.collect(inputs.length, patience, mapOptions);
    } finally {
      await run.end();
    }
  }

  return {
    map<Output>({ name }: { name: string }, shared: unknown, inputs: readonly unknown[], mapOptions: MapOptions = {}) {
      const outputs = runOnce(name, shared, inputs, mapOptions).finally(() => pending.delete(outputs));
      pending.add(outputs);
      return outputs as Promise<Output[]>;
    },
    async close() {
      closing.abort();
      await Promise.allSettled(pending);
    },
  };
}

function checkOpen(closing: AbortSignal): void {
  if (closing.aborted) throw new SummandError('unavailable', 'The executor was closed.');
}

/** One call of `map`. A job that a dead worker held is run again, so an outcome may come twice. */
class Run {
  readonly #id: string = randomUUID();
  /** The first input of each job that has no outcome yet. */
  readonly #open: Set<number> = new Set();

  readonly #queue: Queue<JobData>;

  constructor(
    private readonly url: string,
    private readonly redis: Redis,
    private readonly codec: Codec,
    private readonly closing: AbortSignal,
  ) {
    this.#queue = new Queue(QUEUE, { connection: redis, prefix: PREFIX, streams: { events: { maxLen: 100 } } });
    this.#queue.on('error', () => {});
  }

  submit(task: string, shared: Buffer, inputs: readonly unknown[]): Promise<void> {
    return this.#guard(this.#send(task, shared, inputs));
  }

  async #send(task: string, shared: Buffer, inputs: readonly unknown[]): Promise<void> {
    const run = this.#id;
    for (let at = 0; at < shared.length; at += PIECE_BYTES)
      await this.redis
        .multi()
        .rpush(dataKey(run), shared.subarray(at, at + PIECE_BYTES))
        .pexpire(dataKey(run), RUN_MS)
        .exec()
        .then(checkReplies);
    const hash = createHash('sha256').update(shared).digest('hex');
    const size = Math.ceil(inputs.length / MOST_JOBS);
    for (let first = 0; first < inputs.length; first += size) {
      const data = { run, task, hash, first, inputs: toBytes(inputs.slice(first, first + size)).toString('base64') };
      this.#open.add(first);
      await this.#queue.add(task, data, { jobId: this.#jobId(first), removeOnComplete: true, removeOnFail: true });
      await this.redis.pexpire(dataKey(run), RUN_MS);
    }
  }

  async collect(count: number, patience: number, { signal, onDone }: MapOptions): Promise<unknown[]> {
    const outputs = new Array<unknown>(count);
    let done = 0;
    while (this.#open.size > 0) {
      const outcome = await this.#guard(this.#nextOutcome(patience, signal));
      if ('error' in outcome) throw this.codec.decode(outcome.error);
      if (!this.#open.delete(outcome.first)) continue;
      const batch = this.codec.decode<unknown[]>(outcome.outputs);
      batch.forEach((output, k) => (outputs[outcome.first + k] = output));
      done += batch.length;
      onDone?.(done);
    }
    return outputs;
  }

  /** Jobs that wait are removed. Workers see that the data is gone, and drop those that they hold. */
  async end(): Promise<void> {
    try {
      await this.redis.del(dataKey(this.#id), outcomeKey(this.#id));
      await Promise.all([...this.#open].map((first) => this.#queue.remove(this.#jobId(first))));
    } catch {
      // What Redis still holds will expire.
    }
    await this.#queue.close().catch(() => {});
    this.redis.disconnect();
  }

  async #nextOutcome(patience: number, signal: AbortSignal | undefined): Promise<Outcome> {
    for (let lastWorker = Date.now(); ;) {
      await checkpoint(signal);
      checkOpen(this.closing);
      if (!(await this.redis.pexpire(dataKey(this.#id), RUN_MS)))
        await this.#fail(
          'Redis has lost the data of this run. It may be full and evicting keys, or have been flushed.',
        );
      const popped = await this.redis.blpopBuffer(outcomeKey(this.#id), BEAT_MS / 2000);
      if (popped) return fromBytes<Outcome>(popped[1]);
      if (await this.redis.exists(ALIVE)) lastWorker = Date.now();
      if (Date.now() - lastWorker > 1000 * patience)
        await this.#fail(
          `No worker has been running for ${patience} seconds. Start one with "summand worker --redis URL".`,
        );
      if (await this.#isAnyLost())
        await this.#fail('A job was given up, since each worker that took it stopped. They may lack memory.');
    }
  }

  /** A worker reports before it ends a job, so a job that is gone with no outcome has been given up. */
  async #isAnyLost(): Promise<boolean> {
    const left = await this.redis.exists([...this.#open].map((first) => this.#queue.toKey(this.#jobId(first))));
    return left < this.#open.size && !(await this.redis.exists(outcomeKey(this.#id)));
  }

  /** Workers cannot write to a full server, and so seem absent. A write of our own tells the two apart. */
  async #fail(message: string): Promise<never> {
    await this.redis.set(`${dataKey(this.#id)}:probe`, 1, 'PX', 1, 'XX');
    throw new SummandError('unavailable', message);
  }

  /** Names the cause of a failure of Redis. A server that has stopped answering is not waited for again. */
  #guard<T>(work: Promise<T>): Promise<T> {
    return work.catch((error: Error) => {
      if (error instanceof SummandError) throw error;
      if (/timed out/.test(error.message)) this.redis.disconnect();
      throw redisError(this.url, error);
    });
  }

  #jobId(first: number): string {
    return `${this.#id}-${first}`;
  }
}

function checkReplies(replies: [Error | null, unknown][] | null): void {
  for (const [error] of replies ?? []) if (error) throw error;
}
