import { freemem } from 'node:os';
import { Worker } from 'node:worker_threads';
import { checkKeys, checkNumber, Table } from '@summand/kernel';
import { backend } from '@summand/numerics';
import { Codec } from '../codec.js';
import { Pool, type WorkerExecutor } from '../pool.js';
import { availableCores } from './cores.js';
import { importPlugins, locate } from './plugins.js';

export interface ThreadOptions {
  /** The modules whose plugins list the tasks and components, such as `@summand/spam`. Each thread imports them. */
  readonly plugins?: readonly (string | URL)[];
  /** How many threads compute. The default is one for each core, as far as a CPU quota and free memory allow. */
  readonly threads?: number;
  /** Whether the calling thread is one of them, which is the default. With `false` it stays free, as a server needs. */
  readonly useThisThread?: boolean;
  /** Starts threads only for a job that lasts, and runs a job that cannot be sent on this thread in place of failing. */
  readonly opportunistic?: boolean;
}

/** What a fit needs beside its table, as a multiple of the table's size and in bytes. */
const WORKING_COPIES = 3;
const THREAD_BYTES = 200e6;

/** Runs tasks on worker threads, which share one copy of the data. Idle threads do not keep the process alive. */
export function threadExecutor(options: ThreadOptions = {}): WorkerExecutor {
  checkKeys('threadExecutor', options, ['plugins', 'threads', 'useThisThread', 'opportunistic']);
  const { plugins = [], threads, useThisThread = true, opportunistic = false } = options;
  if (threads !== undefined) checkNumber('threads', threads, { integer: true, min: 1 });
  let codec: Promise<Codec> | undefined;
  return new Pool({
    open(onReply, onFailure) {
      const workerData = { plugins: plugins.map((module) => locate(String(module))), backend: backend() };
      const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData, execArgv: [] });
      worker
        .on('message', onReply)
        .on('error', ({ message }) => onFailure(message))
        .on('exit', (code) => onFailure(`it exited with status ${code}`));
      return {
        send: (request) => worker.postMessage(request),
        hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
        end: () => void worker.terminate(),
      };
    },
    codec: () => (codec ??= importPlugins(plugins).then((loaded) => new Codec(loaded))),
    workerCount: (shared) => (threads ?? affordable(shared)) - Number(useThisThread),
    usesThisThread: useThisThread,
    opportunistic: opportunistic && useThisThread,
  });
}

function affordable(shared: unknown): number {
  const free = Math.min(freemem(), process.constrainedMemory() || Infinity);
  return Math.max(
    1,
    Math.min(availableCores(), Math.floor(free / (THREAD_BYTES + WORKING_COPIES * bytesOf(shared, 3)))),
  );
}

function bytesOf(value: unknown, depth: number): number {
  if (value instanceof Table)
    return value.rowCount * value.columns.reduce((total, column) => total + ('bins' in column ? 1 : 8), 40);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return typeof value === 'object' && value && depth > 0
    ? Object.values(value).reduce((total: number, item) => total + bytesOf(item, depth - 1), 0)
    : 0;
}
