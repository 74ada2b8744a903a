import { join } from 'node:path';
import { fit } from 'summand';
import { runPython } from '../peer.js';
import { geometricMean, score, scoredTables, type Score } from '../scored.js';
import { mean, printTable, type Suite } from '../suite.js';

export const suite: Suite = {
  description: 'the automatic fit on real tables beside xgboost, run now, and EBM, from peers.json (needs --data)',
  async run({ data, wants }) {
    const rows: (Score & { name: string; toTrees: number; toEbm: number; theirs: number })[] = [];
    for (const { name, table, peers } of (await scoredTables(data)).filter(({ name }) => wants(name))) {
      const ours = await score(table, (train) => fit(train, { target: 'y' }));
      const trees = runPython<{ loss: number; seconds: number }>('boosted-trees.py', join(data!, `${name}.csv`));
      rows.push({
        ...ours,
        name,
        toTrees: ours.loss / (trees ?? peers.xgboost)?.loss,
        toEbm: ours.loss / peers.ebm?.loss,
        theirs: trees?.seconds ?? NaN,
      });
    }
    const all = (key: Exclude<keyof (typeof rows)[number], 'name'>): number[] => rows.map((row) => row[key]);
    const total = {
      name: 'all',
      toTrees: geometricMean(all('toTrees')),
      toEbm: geometricMean(all('toEbm')),
      terms: mean(all('terms')),
      noiseKept: mean(all('noiseKept')),
      seconds: rows.length * mean(all('seconds')),
      theirs: rows.length * mean(all('theirs')),
    };
    printTable(
      "Test loss over the peers', and the seconds of all folds",
      [...rows, total].map((row) => ({
        Table: row.name,
        '÷ xgboost': row.toTrees,
        '÷ EBM': row.toEbm,
        Terms: row.terms,
        'Noise kept': row.noiseKept,
        Seconds: row.seconds,
        "xgboost's": row.theirs,
        'Time ÷ xgboost': row.seconds / row.theirs,
      })),
    );
  },
};
