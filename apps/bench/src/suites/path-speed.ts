import type { AdditivePath } from '@summand/additive';
import type { Table } from '@summand/kernel';
import { spamPath } from '@summand/spam';
import { bspline } from '@summand/standard';
import { workload } from '../designs.js';
import { peakMemory } from '../memory.js';
import { hasPeer, runPeer } from '../peer.js';
import { median, printTable, timed, type Suite } from '../suite.js';

type Family = 'gaussian' | 'binomial';
type PeerResult = { seconds: number; solverSeconds: number[]; lambda: number; deviance: number; selected: string[] };

const WORKLOADS: Record<string, [rows: number, columns: number, family: Family]> = {
  wide: [1000, 5000, 'gaussian'],
  tall: [200_000, 50, 'gaussian'],
  logistic: [5000, 500, 'binomial'],
};

export const suite: Suite = {
  description: 'group-lasso paths beside adelie: wide, tall, logistic, scaling; grpreg adds that peer',
  async run({ runs = 5, wants }) {
    const peers = ['adelie', 'grpreg'].filter((peer) => (peer === 'adelie' || wants(peer)) && hasPeer(peer));
    const rows = [];
    for (const [name, [n, p, family]] of Object.entries(WORKLOADS).filter(([name]) => wants(name))) {
      const table = workload(n, p, family);
      const { seconds, result } = await timed(runs, () => fit(table, family));
      const row: Record<string, string | number> = { Workload: `${name}, ${n} × ${p}`, 'Summand (s)': seconds };
      for (const peer of peers) {
        const theirs = runPeer<PeerResult>('path.R', table, { peer, family, runs: 3 });
        row[`${peer} (s)`] = theirs.seconds;
        row[`× ${peer}`] = theirs.seconds / seconds;
        if (theirs.solverSeconds.length > 0) {
          row['Its solver (s)'] = median(theirs.solverSeconds);
          row['× its solver'] = median(theirs.solverSeconds) / seconds;
        }
        row[`${peer} agrees`] = agreement(result, theirs);
      }
      rows.push({
        ...row,
        'Peak MB': peakMemory(import.meta.url, 'fitWorkload', n, p, family),
        'Data MB': (8 * n * (p + 1)) / 1e6,
      });
    }
    printTable('Paths of 50 values of λ', rows);
    if (wants('scaling')) await scaling(runs);
  },
};

export function fitWorkload(rowCount: number, columnCount: number, family: Family): Promise<AdditivePath> {
  return fit(workload(rowCount, columnCount, family), family);
}

function fit(table: Table, family: Family): Promise<AdditivePath> {
  return spamPath(table, { target: 'y', family, basis: bspline({ df: 6 }), lambdaCount: 50, lambdaMinRatio: 0.05 });
}

function agreement(ours: AdditivePath, theirs: PeerResult): string {
  const selected = ours.selected[49];
  const shared = selected.filter((name) => theirs.selected.includes(name)).length;
  const apart = Math.abs(ours.deviances[49] / theirs.deviance - 1);
  return `${shared} of ${new Set([...selected, ...theirs.selected]).size} terms; deviance to ${apart.toExponential(0)}`;
}

async function scaling(runs: number): Promise<void> {
  const seconds = async (n: number, p: number, family: Family): Promise<number> => {
    const table = workload(n, p, family);
    return (await timed(runs, () => fit(table, family))).seconds;
  };
  const rows = [];
  for (const [name, [n, p, family]] of Object.entries(WORKLOADS)) {
    const base = await seconds(n, p, family);
    const [moreRows, moreColumns] = [await seconds(10 * n, p, family), await seconds(n, 10 * p, family)];
    rows.push({ Workload: name, '10 × rows': moreRows / base, '10 × columns': moreColumns / base });
  }
  printTable('Time as a multiple of the workload', rows);
}
