import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRandom } from '@summand/numerics';
import { gam } from '@summand/smoothers';
import { peakMemory } from '../memory.js';
import { printTable, type Suite } from '../suite.js';

const COMMAND = new URL('../../../cli/dist/main.js', import.meta.url).href;
const SIZES = { million: 1e6, 'ten-million': 1e7 };
const BLOCK_ROWS = 10_000;

export const suite: Suite = {
  description: 'The peak memory of "summand predict" on files of 1 and 10 million rows',
  async run({ wants }) {
    const random = createRandom(1);
    const block = Array.from({ length: BLOCK_ROWS }, (_, i) => {
      const [a, b, c, d, e] = [0, 1, 2, 3, 4].map(() => Number(random.normal().toFixed(4)));
      return { a, b, c, d, e, g: `level${i % 7}`, y: Math.sin(a) + b * c + d - e + (i % 7) + random.normal() };
    });
    const text = block.map((row) => `${Object.values(row).join(',')}\n`).join('');
    const folder = mkdtempSync(join(tmpdir(), 'summand-bench-'));
    const [model, file, out] = ['model.json', 'rows.csv', 'out.csv'].map((name) => join(folder, name));
    try {
      writeFileSync(model, JSON.stringify(await gam(block, { target: 'y', interactions: [['b', 'c']] })));
      const rows = Object.entries(SIZES)
        .filter(([name]) => wants(name))
        .map(([, count]) => {
          writeFileSync(file, `${Object.keys(block[0]).join(',')}\n`);
          for (let done = 0; done < count; done += BLOCK_ROWS) appendFileSync(file, text);
          const start = performance.now();
          const peak = peakMemory(COMMAND, 'main', ['predict', model, file, '--out', out]);
          const seconds = (performance.now() - start) / 1000;
          return {
            rows: count,
            'file MB': statSync(file).size / 1e6,
            'written MB': statSync(out).size / 1e6,
            seconds,
            'peak MB': peak,
          };
        });
      printTable('Predicting from a file', rows);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};
