// Starts the refits that a tuner plans as soon as the values of λ are known, so that no thread waits for the path.
import type { Executor, Refit, RefitRequest, Task } from '@summand/kernel';

/** An executor that has begun one job. It gives that job's outputs if it is asked for the same, and else drops it. */
export interface HeadStart extends Executor {
  /** Drops the job, unless it was asked for. */
  cancel(): void;
}

export function headStart<Shared>(
  executor: Executor,
  task: Task<Shared, RefitRequest, Refit>,
  shared: Shared,
  requests: readonly RefitRequest[],
  signal?: AbortSignal,
): HeadStart {
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  signal?.addEventListener('abort', abort);
  let report: ((count: number) => void) | undefined;
  let begun: Promise<unknown[]> | undefined = executor.map(task, shared, requests, {
    signal: controller.signal,
    onDone: (count) => report?.(count),
  });
  begun.catch(() => {}).then(() => signal?.removeEventListener('abort', abort));
  if (signal?.aborted) abort();
  const cancel = (): void => {
    if (begun) abort();
    begun = undefined;
  };
  return {
    cancel,
    map(asked, given, inputs, options) {
      if (!areSame(inputs, requests)) cancel();
      const outputs = begun as Promise<never[]> | undefined;
      begun = undefined;
      if (outputs) report = options?.onDone;
      return outputs ?? executor.map(asked, given, inputs, options);
    },
  };
}

/** Whether two values of plain data are equal, in depth. */
function areSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  if (ArrayBuffer.isView(a)) {
    const [left, right] = [a, b] as Float64Array[];
    return left.length === right.length && left.every((value, i) => value === right[i]);
  }
  const [left, right] = [a, b] as Record<string, unknown>[];
  return Object.keys({ ...a, ...b }).every((key) => areSame(left[key], right[key]));
}
