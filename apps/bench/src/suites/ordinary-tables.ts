// Every method that predicts, on small public tables that none was designed for, beside the constant and a linear model.
import { additiveGp, bann } from '@summand/bayes';
import { basisPursuit, cosso, garrote, patternSearch, svm } from '@summand/cosso';
import { conditionalDensity, densityGraph, jointDensity, kernelDensity, tvDensity } from '@summand/density-anova';
import { readTable } from '@summand/io';
import type { Table, WithWarnings } from '@summand/kernel';
import { distinctValues } from '@summand/numerics';
import { additiveQuantile, forwardQuantile, mekro, memsel, messo, regressionForest, skda } from '@summand/screening';
import {
  gam,
  localPolynomial,
  productKernel,
  regressionSpline,
  seriesSmoother,
  smooth,
  thinPlate,
} from '@summand/smoothers';
import { partiallyLinear, smalr, spam, spot } from '@summand/spam';
import { amlet, sramlet } from '@summand/wavelets';
import { fit } from 'summand';
import { hasPeer, runPeer } from '../peer.js';
import { mean, median, printTable, type Suite } from '../suite.js';

type Fitted = {
  readonly warnings: readonly string[];
  predict(table: Table): WithWarnings<Float64Array> | Float64Array;
};

/** `x` are the numeric columns with five values or more, from the one that has most. */
type Method = (table: Table, options: { target: 'y' }, x: string[]) => Promise<Fitted>;

interface Split {
  readonly name: string;
  readonly train: Table;
  readonly test: Table;
  readonly isBinary: boolean;
  readonly linear: readonly number[];
}

const FOR_BOTH: Record<string, Method> = {
  auto: fit,
  spam,
  gam,
  cosso,
  garrote,
  'basis-pursuit': basisPursuit,
  'partially-linear': partiallyLinear,
  amlet,
  sramlet,
  bann,
  'conditional-density': (table, options) =>
    conditionalDensity(table, { ...options, size: 12, ...(isBinary(table) && { response: 'multinomial' }) }),
};
const FOR_NUMBERS: Record<string, Method> = {
  ramlet: (table, options) => amlet(table, { ...options, family: 'gaussian', robust: true }),
  spot,
  aqfs: forwardQuantile,
  'aqfs-boost': (table, options) => forwardQuantile(table, { ...options, boost: true }),
  'exact-quantile': additiveQuantile,
  mekro,
  messo,
  memsel: (table, options) => memsel(table, { ...options, learner: regressionForest() }),
  'additive-gp': (table, options) => additiveGp(table, { ...options, chains: 1, iterations: 100 }),
  'low-rank-gp': (table, options) =>
    additiveGp(table, { ...options, chains: 1, iterations: 100, approximation: 'low-rank' }),
};
const FOR_CURVES: Record<string, Method> = {
  smooth: (table, options, [x]) => smooth(table, { ...options, x }),
  series: (table, options, [x]) => smooth(table, { ...options, x, smoother: seriesSmoother() }),
  'local-polynomial': (table, options, [x]) => smooth(table, { ...options, x, smoother: localPolynomial() }),
  'regression-spline': (table, options, [x]) => smooth(table, { ...options, x, smoother: regressionSpline() }),
  'thin-plate': (table, options, x) => thinPlate(table, { ...options, x: x.slice(0, 2) }),
  'product-kernel': (table, options, x) => productKernel(table, { ...options, x: x.slice(0, 3) }),
};
/** The support vector machine predicts a class, which is scored as a probability of 0 or 1. */
const FOR_CLASSES: Record<string, Method> = { svm, skda, smalr, 'pattern-search': patternSearch };
/** These predict no target, and are only checked for refusals. */
const DENSITIES: Record<string, Method> = {
  density: (table) => jointDensity(table, { columns: ['y'] }),
  'tv-density': (table) => tvDensity(table, { columns: ['y'] }),
  'kernel-density': (table) => kernelDensity(table, { columns: ['y'] }),
  graph: (table, _, x) => densityGraph(table, { columns: ['y', ...x.slice(0, 2)] }),
};

export const suite: Suite = {
  description: 'every method on 13 small public tables, beside the constant and a linear model; --only takes methods',
  async run({ wants }) {
    if (!hasPeer('MASS')) return;
    const splits = await readSplits();
    const numbers = splits.filter((split) => !split.isBinary);
    const curves = numbers.filter(({ train }) => curvedColumns(train).length > 0);
    const groups: [Record<string, Method>, Split[]][] = [
      [FOR_BOTH, splits],
      [FOR_NUMBERS, numbers],
      [FOR_CURVES, curves],
      [FOR_CLASSES, splits.filter((split) => split.isBinary)],
      [DENSITIES, curves],
    ];
    const faults: Record<string, string>[] = [];
    const linear = splits.map((split) => compare(split, split.linear).ratio);
    const rows: Record<string, string | number>[] = [
      { Method: 'linear model', Tables: splits.length, Median: median(linear), Worst: Math.max(...linear) },
    ];
    for (const [methods, own] of groups)
      for (const [name, method] of Object.entries(methods).filter(([name]) => wants(name)))
        rows.push(await assess(name, method, own, methods !== DENSITIES, faults));
    printTable("Held-out squared error as a share of the constant's", rows);
    if (faults.length > 0) printTable('Refusals, and clear losses to the constant', faults);
  },
};

async function assess(
  name: string,
  method: Method,
  splits: readonly Split[],
  isScored: boolean,
  faults: Record<string, string>[],
): Promise<Record<string, string | number>> {
  const start = performance.now();
  const ratios: number[] = [];
  let fitted = 0;
  for (const split of splits) {
    const note = (Fault: string): number => faults.push({ Method: name, Table: split.name, Fault });
    try {
      const model = await method(split.train, { target: 'y' }, curvedColumns(split.train));
      fitted++;
      if (!isScored) continue;
      const { ratio, isWorse } = compare(split, model.predict(split.test));
      ratios.push(ratio);
      if (isWorse)
        note(`${ratio.toFixed(2)} times the constant's error. Warnings: ${model.warnings.join(' ') || 'none'}`);
    } catch (error) {
      note((error as Error).message);
    }
  }
  const scores = ratios.length > 0 && { Median: median(ratios), Worst: Math.max(...ratios) };
  return {
    Method: name,
    Tables: `${fitted} of ${splits.length}`,
    ...scores,
    Seconds: (performance.now() - start) / 1000,
  };
}

/** A loss is clear if it is by a fifth and by two standard errors, or by a factor of two. A row with no prediction gets the constant. */
function compare({ train, test }: Split, predictions: ArrayLike<number>): { ratio: number; isWorse: boolean } {
  const level = mean([...train.numbers('y')]);
  const y = [...test.numbers('y')];
  const plain = mean(y.map((value) => (value - level) ** 2));
  const excess = y.map(
    (value, i) => (value - (Number.isNaN(predictions[i]) ? level : predictions[i])) ** 2 - (value - level) ** 2,
  );
  const gap = mean(excess);
  const error = Math.sqrt(mean(excess.map((value) => (value - gap) ** 2)) / y.length);
  return { ratio: 1 + gap / plain, isWorse: gap > plain || (gap > 0.2 * plain && gap > 2 * error) };
}

function readSplits(): Promise<Split[]> {
  const splits = Object.entries(runPeer<Record<string, { csv: string; linear: number[] }>>('ordinary-tables.R')).map(
    async ([name, { csv, linear }]) => {
      const table = await readTable(csv);
      const rows = Array.from({ length: table.rowCount }, (_, row) => row);
      const [train, test] = [false, true].map((held) => table.take(rows.filter((row) => (row % 3 === 2) === held)));
      return { name, train, test, linear, isBinary: isBinary(table) };
    },
  );
  return Promise.all(splits);
}

function isBinary(table: Table): boolean {
  return table.numbers('y').every((y) => y === 0 || y === 1);
}

function curvedColumns(table: Table): string[] {
  return table.columns
    .flatMap((column) =>
      column.type === 'numeric' && column.name !== 'y'
        ? [{ name: column.name, count: distinctValues(column.values.filter(Number.isFinite)).length }]
        : [],
    )
    .filter(({ count }) => count >= 5)
    .sort((a, b) => b.count - a.count)
    .map(({ name }) => name);
}
