import { SummandError } from './errors.js';

/** How far a fit has come. */
export interface Progress {
  /** What is being done, in a word or two. */
  readonly stage: string;
  /** The share of this stage that is done, from 0 to 1. */
  readonly fraction: number;
}

/** The options of every iterative fit. */
export interface RunOptions {
  /** The same seed gives the same result, on any executor. The default is 1. */
  readonly seed?: number;
  /** Stops the fit, which then rejects with the code `aborted`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Where independent pieces of work run. The default is this thread. */
  readonly executor?: Executor;
}

/** The keys of {@link RunOptions}, for `checkKeys`. */
export const runOptionKeys: readonly string[] = ['seed', 'signal', 'onProgress', 'executor'];

/** Named work that an executor can run elsewhere. Its arguments hold only data, Tables and components. */
export interface Task<Shared = never, Input = never, Output = unknown> {
  readonly name: string;
  run(shared: Shared, input: Input, signal?: AbortSignal): Output | Promise<Output>;
}

/** Runs a task once for each input, and returns the outputs in the order of the inputs. */
export interface Executor {
  map<Shared, Input, Output>(
    task: Task<Shared, Input, Output>,
    shared: Shared,
    inputs: readonly Input[],
    options?: { readonly signal?: AbortSignal; readonly onDone?: (count: number) => void },
  ): Promise<Output[]>;
}

/** Runs tasks one after another on this thread. */
export const inlineExecutor: Executor = {
  async map(task, shared, inputs, { signal, onDone } = {}) {
    const outputs = [];
    for (const input of inputs) {
      await checkpoint(signal);
      outputs.push(await task.run(shared, input, signal));
      onDone?.(outputs.length);
    }
    return outputs;
  },
};

const PAUSE_EVERY_MS = 100;
/** Where `setImmediate` exists, messages are answered this often, so that other threads seldom wait for this one. */
const ANSWER_EVERY_MS = 10;
const { setImmediate } = globalThis as { setImmediate?: (resume: (value?: unknown) => void) => unknown };
let lastPause = 0;
let lastAnswer = 0;

/** Await this in a long loop. It lets other events run at least ten times a second, and throws once the signal is aborted. */
export async function checkpoint(signal?: AbortSignal): Promise<void> {
  if (Math.abs(Date.now() - lastPause) > PAUSE_EVERY_MS) {
    await new Promise((resume) => setTimeout(resume, 0));
    lastPause = lastAnswer = Date.now();
  } else if (setImmediate && Math.abs(Date.now() - lastAnswer) > ANSWER_EVERY_MS) {
    await new Promise((resume) => setImmediate(resume));
    lastAnswer = Date.now();
  }
  if (signal?.aborted) throw new SummandError('aborted', 'The computation was cancelled.', { cause: signal.reason });
}
