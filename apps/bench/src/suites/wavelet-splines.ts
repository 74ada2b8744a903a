import type { Model, Table } from '@summand/kernel';
import { gam } from '@summand/smoothers';
import { amlet, minimax, sramlet } from '@summand/wavelets';
import { meanWithError, printTable, type Suite } from '../suite.js';
import { curveTable, ROUGH, squaredError, type Curve } from '../wavelet-designs.js';

const smooth: Curve[] = [(x) => 4 * Math.sin(2 * Math.PI * x), (x) => 10 * x * x];
const CASES: [name: string, rows: number, curves: Curve[]][] = [
  ['blocks', 4096, [ROUGH.blocks]],
  ['bumps', 4096, [ROUGH.bumps]],
  ['all four', 512, Object.values(ROUGH)],
  ['all four', 8192, Object.values(ROUGH)],
  ['sine and parabola', 1024, smooth],
];

const splines = (k: number) => (table: Table) => {
  const terms = table.names.slice(0, -1).map((name) => `s(${name}, k = ${k})`);
  return gam(table, { formula: `y ~ ${terms.join(' + ')}` });
};
const METHODS: Record<string, (table: Table) => Promise<Model>> = {
  sramlet: (table) => sramlet(table, { target: 'y', dictionary: 'single' }),
  'amlet, minimax': (table) => amlet(table, { target: 'y', tuner: minimax() }),
  'the same, three-part': (table) => amlet(table, { target: 'y', tuner: minimax(), dictionary: 'three-part' }),
  'gam, k = 10': splines(10),
  'gam, k = 80': splines(80),
};

export const suite: Suite = {
  description: 'where wavelets beat splines, and where they lose',
  async run({ runs = 10, wants }) {
    const rows = [];
    for (const [name, n, curves] of CASES.filter(([name]) => wants(name))) {
      const row: Record<string, string> = { Curves: name, Rows: String(n) };
      for (const [label, fit] of Object.entries(METHODS)) {
        const errors = [];
        for (let run = 0; run < runs; run++) {
          const test = curveTable(4096, curves.length, curves, 2 * run + 1, 0);
          errors.push(squaredError((await fit(curveTable(n, curves.length, curves, 2 * run))).predict(test), test));
        }
        row[label] = meanWithError(errors);
      }
      rows.push(row);
    }
    printTable(`Mean squared error against the true mean at new points, ${runs} runs`, rows);
  },
};
