// The three-step tuning of MC-SIS (Huang, 2016, section 2.3).
import { checkKeys, checkNumber, SummandError, type Column } from '@summand/kernel';
import {
  cholesky,
  choleskySolve,
  createRandom,
  dot,
  meanAndVariance,
  norm,
  quantiles,
  scale,
  squaredCorrelations,
  sum,
} from '@summand/numerics';
import { combination, dotEach } from '@summand/numerics/internal';
import { dealFolds } from '@summand/standard/internal';
import { bestFirst, collect } from '../screen/columns.js';
import { marginalMethod } from '../screen/marginal.js';
import type { ScreenContext, Screener } from '../screen/screener.js';
import { mcsis, splineBasis, targetBasis } from './mcsis.js';

export type TunedMcsisOptions = {
  /** The numbers of interior knots to try. The default is 3 to 6, or 1 to 4 below 100 rows. */
  readonly knots?: readonly number[];
  /** How many columns pass the first and the second step. The default is 200 and 50, or 100 and 30 below 100 rows. */
  readonly survivors?: readonly number[];
  /** The default is 10, or 3 below 100 rows. */
  readonly folds?: number;
};

type StepOptions = { readonly degree: number; readonly knots: readonly number[]; readonly folds: number };

/** MC-SIS that picks one basis for all columns, and then by cross-validation one for each of the best. */
export function tunedMcsis(options: TunedMcsisOptions = {}): Screener {
  checkKeys('mcsis-tuned', options, ['knots', 'survivors', 'folds']);
  const { knots: counts = [0], survivors: sizes = [1, 1] } = options;
  if (!Array.isArray(counts) || counts.length === 0 || !Array.isArray(sizes) || sizes.length !== 2)
    throw new SummandError('invalid-option', 'knots must be a list of numbers, and survivors a list of two.');
  for (const count of counts) checkNumber('knots', count, { integer: true, min: 0, max: 50 });
  for (const size of sizes) checkNumber('survivors', size, { integer: true, min: 1 });
  checkNumber('folds', options.folds ?? 10, { integer: true, min: 2 });
  return {
    name: 'mcsis-tuned',
    options: { ...options },
    async rank(context) {
      const isSmall = context.target.values.length < 100;
      const {
        knots = isSmall ? [1, 2, 3, 4] : [3, 4, 5, 6],
        survivors = isSmall ? [100, 30] : [200, 50],
        folds = isSmall ? 3 : 10,
      } = options;
      const { scores, count } = await firstStep(context, knots);
      let leaders = bestFirst(scores);
      const positions = leaders.slice(0, Math.max(...survivors)).sort((a, b) => a - b);
      const columns = await collect(context, new Set(positions));
      // Scores of different bases have different null means, so each step reorders only its own survivors.
      for (const [step, size] of survivors.entries()) {
        const kept = leaders.slice(0, size);
        const chunk = kept.map((position) => columns[positions.indexOf(position)]);
        const own = await stepMethod.screener({ degree: step + 2, knots, folds }).rank(withColumns(context, chunk));
        kept.forEach((position, k) => (scores[position] = own.scores[k]));
        leaders = [...bestFirst(own.scores).map((k) => kept[k]), ...leaders.slice(size)];
      }
      return { scores, leaders, details: { knots: count } };
    },
  };
}

export function withColumns(context: ScreenContext, columns: readonly Column[]): ScreenContext {
  return {
    ...context,
    async *chunks() {
      yield columns;
    },
  };
}

/** The linear splines under which the correlations fall most clearly into two groups. */
async function firstStep(
  context: ScreenContext,
  knots: readonly number[],
): Promise<{ scores: Float64Array; count: number }> {
  const trials = [];
  for (const count of knots) {
    const { scores } = await mcsis({ knots: count }).rank(context);
    trials.push({ scores, count, gap: mixtureGap(scores.filter((score) => score > 0).map(Math.sqrt)) });
  }
  return trials.reduce((best, trial) => (trial.gap > best.gap ? trial : best));
}

/** The distance between the means of a two-component normal mixture, fitted by EM from a fixed start. */
function mixtureGap(values: Float64Array): number {
  if (values.length < 4) return 0;
  const [cut] = quantiles(values, [0.95]);
  let upper = values.map((value) => Number(value > cut));
  let gap = 0;
  for (let round = 0; round < 200; round++) {
    const parts = [upper.map((share) => 1 - share), upper].map((shares) => {
      const size = sum(shares);
      const [mean, variance] = meanAndVariance(values, shares);
      return { size, mean, variance: Math.max(1e-4, variance) };
    });
    const before = gap;
    if (parts.some(({ size }) => size < 1e-6)) break;
    gap = Math.abs(parts[1].mean - parts[0].mean);
    if (Math.abs(gap - before) < 1e-6) break;
    const [low, high] = parts.map(({ size, mean, variance }) => {
      const height = Math.log(size / Math.sqrt(variance));
      return values.map((value) => height - (value - mean) ** 2 / (2 * variance));
    });
    upper = low.map((value, j) => 1 / (1 + Math.exp(value - high[j])));
  }
  return gap;
}

/** Scores a column with the basis whose transformations correlate best on held-out rows. */
export const stepMethod = /* @__PURE__ */ marginalMethod<StepOptions>('mcsis-step', {
  classes: 'together',
  prepare(target, { degree: most, knots, folds }, seed) {
    const n = target.values.length;
    const count = Math.max(2, Math.min(folds, Math.floor(n / 3)));
    const dealt = dealFolds({ weights: new Float64Array(n).fill(1) }, count, createRandom(seed));
    const tests = dealt.map(({ testRows }) => testRows);
    const bases = Array.from({ length: most }, (_, k) => k + 1)
      .flatMap((degree) => knots.map((size) => ({ degree, size, y: targetBasis(target, degree, size) })))
      .filter(({ degree, size, y }) => degree === 1 || y.length + degree + size < n - tests[0].length)
      .map((basis) => ({ ...basis, parts: tests.map((test) => partOf(basis.y, test)) }));
    return {
      mostLabels: Math.min(...knots) + 2,
      score(values) {
        const trials = bases.map(({ degree, size, y, parts }) => {
          const x = splineBasis(values, degree, size);
          const overlaps = y.map((q) => Float64Array.from(x, (own) => dot(own, q)));
          const merit = tests.reduce(
            (total, test, k) => total + heldOutCorrelation(partOf(x, test), parts[k], overlaps, n),
            0,
          );
          return { x, y, merit };
        });
        const { x, y } = trials.reduce((best, trial) => (trial.merit > best.merit ? trial : best));
        return squaredCorrelations(x, y)[0] ?? 0;
      },
    };
  },
});

/** An orthonormal basis on the rows of one fold, and the Cholesky factor of its centred Gram matrix on the others. */
interface Part {
  readonly held: Float64Array[];
  readonly sums: number[];
  readonly factor: Float64Array;
}

function partOf(basis: readonly Float64Array[], test: Int32Array): Part {
  const size = basis.length;
  const flat = new Float64Array(size * (test.length + size));
  const held = basis.map((q, j) => {
    for (let i = 0; i < test.length; i++) flat[j * test.length + i] = q[test[i]];
    return flat.subarray(j * test.length, (j + 1) * test.length);
  });
  const sums = held.map(sum);
  const rest = basis[0].length - test.length;
  const gram = flat.subarray(size * test.length);
  for (let j = 0; j < size; j++)
    for (let k = 0; k <= j; k++)
      gram[j * size + k] = gram[k * size + j] =
        (j === k ? 1 + 1e-8 : 0) - dot(held[j], held[k]) - (sums[j] * sums[k]) / rest;
  return { held, sums, factor: cholesky(gram, size)! };
}

/** Finds the first canonical pair of the training rows by alternating regressions on their moments. */
function heldOutCorrelation(x: Part, y: Part, overlaps: readonly Float64Array[], n: number): number {
  const count = x.held[0].length;
  const cross = overlaps.map((row, k) =>
    row.map((all, j) => all - dot(x.held[j], y.held[k]) - (x.sums[j] * y.sums[k]) / (n - count)),
  );
  const toX = cross.map((row) => choleskySolve(x.factor, row));
  const cycle = toX.map((image) => choleskySolve(y.factor, dotEach(cross, image)));
  let u: Float64Array = new Float64Array(cross.length).fill(1);
  for (let round = 0; round < 100; round++) {
    const next = combination(cycle, u);
    scale(next, 1 / norm(next));
    const agreement = dot(next, u);
    u = next;
    if (round > 0 && !(agreement < 1 - 1e-8)) break;
  }
  const [left, right] = [combination(x.held, combination(toX, u)), combination(y.held, u)].map((values) => {
    const mean = sum(values) / count;
    return values.map((value) => value - mean);
  });
  return dot(left, right) / (norm(left) * norm(right)) || 0;
}
