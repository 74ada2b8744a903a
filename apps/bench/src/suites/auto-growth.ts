import { inNewProcess } from '../memory.js';
import { printTable, type Suite } from '../suite.js';

/** They straddle the sizes at which the fit changes its ways. */
const ROW_COUNTS = [1000, 3000, 10_000, 19_000, 21_000, 59_000, 61_000, 99_000, 101_000, 300_000, 1_000_000];
const SCALE = new URL('scale.js', import.meta.url).href;

export const suite: Suite = {
  description: 'the time, memory and test loss of the automatic fit of 20 columns, from 1,000 to 1,000,000 rows',
  async run({ runs = 3, wants }) {
    const rows = ROW_COUNTS.filter((count) => wants(String(count))).map((count) => {
      const trials = Array.from({ length: runs }, () =>
        inNewProcess<{ 'Fit (s)': number; 'Test loss': number }>(SCALE, 'fitInMemory', count, 20),
      ).sort((a, b) => a.result['Fit (s)'] - b.result['Fit (s)']);
      const { result, megabytes } = trials[runs >> 1];
      return { Rows: String(count), ...result, 'Test loss': result['Test loss'].toFixed(4), 'Peak MB': megabytes };
    });
    printTable(`The median of ${runs} new processes`, rows);
  },
};
