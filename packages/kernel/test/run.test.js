import { checkpoint, inlineExecutor } from '@summand/kernel';
import { expect, test, vi } from 'vitest';
import { expectRejection } from './helpers.js';

test('the inline executor keeps the order, and counts what is done', async () => {
  const counts = [];
  const task = { name: 'add', run: async (shared, input) => shared + input };
  expect(await inlineExecutor.map(task, 10, [3, 1, 2], { onDone: (count) => counts.push(count) })).toEqual([
    13, 11, 12,
  ]);
  expect(counts).toEqual([1, 2, 3]);
  expect(await inlineExecutor.map(task, 1, [1])).toEqual([2]);
});

test('an aborted signal stops it before the next input', async () => {
  const controller = new AbortController();
  const run = vi.fn(() => controller.abort('enough'));
  const work = inlineExecutor.map({ name: 'stop', run }, 0, [1, 2], { signal: controller.signal });
  await expectRejection(work, 'aborted', 'cancelled');
  await expect(work).rejects.toMatchObject({ cause: 'enough' });
  expect(run.mock.calls).toEqual([[0, 1, controller.signal]]);
});

test('a checkpoint lets timers run once the clock has moved, and only then', async () => {
  const now = vi.spyOn(Date, 'now');
  async function pausesAt(time) {
    now.mockReturnValue(time);
    const timer = vi.fn();
    setTimeout(timer, 0);
    await checkpoint();
    return timer.mock.calls.length > 0;
  }
  try {
    expect([await pausesAt(5000), await pausesAt(5005), await pausesAt(5200)]).toEqual([true, false, true]);
  } finally {
    now.mockRestore();
  }
});

test('between those pauses, a checkpoint lets waiting events run', async () => {
  const now = vi.spyOn(Date, 'now').mockReturnValue(9000);
  try {
    await checkpoint();
    now.mockReturnValue(9020);
    const event = vi.fn();
    setImmediate(event);
    await checkpoint();
    expect(event).toHaveBeenCalled();
  } finally {
    now.mockRestore();
  }
});
