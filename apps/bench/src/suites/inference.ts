// False alarms, power and bands of `inference`, beside one plain split of the rows, on correlated columns with fanning noise.
import type { AdditiveModel } from '@summand/additive';
import { toTable, type Random, type Table } from '@summand/kernel';
import { createRandom, normalCdf, randomPoisson } from '@summand/numerics';
import { gam } from '@summand/smoothers';
import { fit } from 'summand';
import { testFunctions } from '../designs.js';
import { mean, meanWithError, printTable, timed, type Suite } from '../suite.js';

interface Design {
  readonly rows: number;
  readonly columns: number;
  /** The correlation of each column with the one before it, or else with all others. */
  readonly chain?: number;
  readonly common?: number;
  /** The standard deviation of each true term. That of the noise is 1 on average. */
  readonly size: number;
  readonly family?: 'binomial' | 'poisson';
  /** Rows come in groups of this size, which share half of the noise and every other column. */
  readonly groupSize?: number;
}

const DESIGNS: Record<string, Design> = {
  '70x500': { rows: 70, columns: 500, common: 0.2, size: 1.2 },
  '100x500': { rows: 100, columns: 500, chain: 0.7, size: 1 },
  '100x500-common': { rows: 100, columns: 500, common: 0.5, size: 1 },
  '100x500-noise': { rows: 100, columns: 500, chain: 0.7, size: 0 },
  '300x100': { rows: 300, columns: 100, chain: 0.9, size: 0.6 },
  '2000x20': { rows: 2000, columns: 20, chain: 0.7, size: 0.12 },
  '500x30-binomial': { rows: 500, columns: 30, chain: 0.7, size: 0.7, family: 'binomial' },
  '400x20-poisson': { rows: 400, columns: 20, common: 0.5, size: 0.2, family: 'poisson' },
  '600x20-groups': { rows: 600, columns: 20, chain: 0.5, size: 0.5, groupSize: 10 },
};

const LEVEL = 0.05;
const SHAPES: readonly ((u: number) => number)[] = [(u) => u, (u) => -u, testFunctions[1], testFunctions[2]];
/** The true columns, which have idle neighbours on each side. */
const TRUE = ['x2', 'x7', 'x12', 'x17'];

export const suite: Suite = {
  description: `p-values and bands after selection, beside a single split (${Object.keys(DESIGNS).join(', ')})`,
  async run({ runs = 100, wants }) {
    const rows = [];
    for (const [name, design] of Object.entries(DESIGNS).filter(([name]) => wants(name))) {
      const results: Record<string, number>[] = [];
      for (let run = 0; run < runs; run++) results.push(await measure(design, createRandom(run)));
      const columnOf = (key: string): number[] => results.map((result) => result[key]).filter(Number.isFinite);
      const keys = Object.keys(results[0]).filter((key) => columnOf(key).length > 1);
      rows.push({ Design: name, ...Object.fromEntries(keys.map((key) => [key, meanWithError(columnOf(key))])) });
    }
    printTable(`Means of ${runs} runs`, rows);
  },
};

async function measure(design: Design, random: Random): Promise<Record<string, number>> {
  const { table, truth } = simulate(design, random);
  const options = {
    target: 'y',
    family: design.family ?? 'gaussian',
    ...(design.groupSize && { groups: 'group' }),
  } as const;
  let fitted = 0;
  const start = performance.now();
  // The tests follow the last report of the fit itself.
  const onProgress = ({ stage }: { stage: string }): number =>
    stage === 'inference' ? 0 : (fitted = performance.now());
  const { result: model, seconds } = await timed(1, () => fit(table, { ...options, inference: true, onProgress }));
  const found = Object.entries(model.details.pValues as Record<string, number>).flatMap(([name, p]) =>
    p <= LEVEL ? name : [],
  );
  const bySplit = await splitOnce(table, options);
  const anyFalse = (names: string[]): number => Number(names.some((name) => !truth.has(name)));
  const power = (names: string[]): number => names.filter((name) => truth.has(name)).length / truth.size;
  return {
    'Any false': anyFalse(found),
    Power: power(found),
    'Band coverage': coverage(model, table, truth),
    'Split: any false': anyFalse(bySplit),
    'Split: power': power(bySplit),
    'Time ÷ fit': (1000 * seconds) / (fitted - start),
  };
}

/** Selects on one half, tests those columns on the other by `gam`, and corrects for their number (Wasserman and Roeder, 2009). */
async function splitOnce(
  table: Table,
  options: { target: string; family: 'gaussian' | 'binomial' | 'poisson' },
): Promise<string[]> {
  const all = [...Array(table.rowCount).keys()];
  const [first, second] = [all.slice(0, all.length / 2), all.slice(all.length / 2)].map((rows) => table.take(rows));
  const { terms } = await fit(first, { ...options, interactions: 'none' });
  const columns = terms.slice(0, second.rowCount / 8).map(({ name }) => name);
  if (columns.length === 0) return [];
  const { tests } = (await gam(second, { ...options, columns, k: 6 })).details;
  return tests.filter(({ pValue }) => pValue * columns.length <= LEVEL).map(({ term }) => term);
}

/** At the training rows, over every term that has a band, true or not. */
function coverage(model: AdditiveModel, table: Table, truth: ReadonlyMap<string, Float64Array>): number {
  return mean(
    model.selected.flatMap((name) => {
      const { lower, upper } = model.effect(name, { at: table });
      const values = [...(truth.get(name) ?? new Float64Array(table.rowCount))];
      const center = mean(values);
      return lower && upper ? mean(values.map((f, i) => Number(lower[i] <= f - center && f - center <= upper[i]))) : [];
    }),
  );
}

/** Every third column is very skewed. The noise is skewed too, and grows fivefold along a true column and an idle one. */
function simulate(design: Design, random: Random): { table: Table; truth: Map<string, Float64Array> } {
  const { rows, chain = 0, common = 0, size, family, groupSize } = design;
  const draw = (): Float64Array => new Float64Array(rows).map(() => random.normal());
  const group = draw().map((_, i) => Math.floor(i / (groupSize ?? 1)));
  const shared = (values: Float64Array): Float64Array => group.map((g) => values[g * (groupSize ?? 1)]);
  const factor = draw();
  let last = draw();
  const uniforms = Array.from({ length: design.columns }, (_, j) => {
    last = last.map((z) => chain * z + Math.sqrt(1 - chain ** 2) * random.normal());
    const own = last.map((z, i) => normalCdf(Math.sqrt(common) * factor[i] + Math.sqrt(1 - common) * z));
    return j % 2 === 0 ? shared(own) : own;
  });
  const standardised = (shape: (u: number) => number, us: Float64Array): Float64Array => {
    const grid = Array.from({ length: 200 }, (_, k) => shape((k + 0.5) / 200));
    const center = mean(grid);
    const deviation = Math.sqrt(mean(grid.map((f) => (f - center) ** 2)));
    return us.map((u) => (size * (shape(u) - center)) / deviation);
  };
  const truth = new Map(
    size > 0 ? TRUE.map((name, k) => [name, standardised(SHAPES[k], uniforms[Number(name.slice(1))])]) : [],
  );
  const groupNoise = shared(draw());
  const y = group.map((_, i) => {
    const signal = [...truth.values()].reduce((total, values) => total + values[i], 0);
    if (family === 'binomial') return Number(random.uniform() < 1 / (1 + Math.exp(1 - signal)));
    if (family === 'poisson') return randomPoisson(Math.exp(1 + signal + 0.4 * random.normal()), random);
    const skewed =
      (random.normal() ** 2 + random.normal() ** 2 + random.normal() ** 2 + random.normal() ** 2 - 4) / Math.sqrt(8);
    const noise = skewed * 5 ** (uniforms[2][i] + uniforms[4][i] - 1) * 0.62;
    return signal + (groupSize ? (noise + groupNoise[i]) / Math.SQRT2 : noise);
  });
  const columns = uniforms.map((us, j) => [`x${j}`, j % 3 === 0 && j !== 12 ? us.map((u) => u ** 8) : us]);
  return { table: toTable({ ...Object.fromEntries(columns), ...(groupSize && { group }), y }), truth };
}
