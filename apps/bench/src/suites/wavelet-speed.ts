import type { AdditiveModel } from '@summand/additive';
import { amlet, sramlet } from '@summand/wavelets';
import { peakMemory } from '../memory.js';
import { hasPeer, runPeer } from '../peer.js';
import { printTable, timed, type Suite } from '../suite.js';
import { curveTable, ROUGH } from '../wavelet-designs.js';

type PeerResult = { seconds: number; buildSeconds: number; fitted: number[] };

export const suite: Suite = {
  description: 'sramlet beside glmnet on the explicit matrix, and how it grows: glmnet, growth',
  async run({ runs = 5, wants }) {
    if (wants('glmnet') && hasPeer('glmnet', 'wavethresh')) await besideGlmnet(runs);
    if (wants('growth')) await growth();
  },
};

async function besideGlmnet(runs: number): Promise<void> {
  const table = curveTable(1024, 10, Object.values(ROUGH), 1);
  const lambda = (await sramlet(table, { target: 'y', dictionary: 'single' })).details.threshold as number;
  const { seconds, result } = await timed(20 * runs, () => amlet(table, { target: 'y', lambda }));
  const theirs = runPeer<PeerResult>('wavelet-glmnet.R', table, { lambda, runs });
  const apart = Math.max(...result.predict(table).map((value, i) => Math.abs(value - theirs.fitted[i])));
  printTable('One λ, 1024 × 10; our time includes sorting and building the model', [
    {
      'Summand (s)': seconds,
      'glmnet (s)': theirs.seconds,
      '× glmnet': theirs.seconds / seconds,
      '× glmnet and its matrix': (theirs.seconds + theirs.buildSeconds) / seconds,
      'Fits apart': apart.toExponential(0),
    },
  ]);
}

async function growth(): Promise<void> {
  const rows = [];
  for (const [n, p] of [
    [4096, 100],
    [4096, 400],
    [16_384, 100],
    [65_536, 100],
  ]) {
    const table = curveTable(n, p, Object.values(ROUGH), 1);
    const { seconds, result } = await timed(1, () => sramlet(table, { target: 'y' }));
    rows.push({
      Size: `${n} × ${p}`,
      Seconds: seconds,
      'ns for each cell': (1e9 * seconds) / (n * p),
      Gap: result.statistics.gap!.toExponential(0),
      'Peak MB': peakMemory(import.meta.url, 'fitWorkload', n, p),
    });
  }
  printTable('A whole sramlet fit', rows);
}

export function fitWorkload(n: number, p: number): Promise<AdditiveModel> {
  return sramlet(curveTable(n, p, Object.values(ROUGH), 1), { target: 'y' });
}
