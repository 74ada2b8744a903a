// Step 1 of the pattern search: a lasso path over all patterns, scored by GACV or BGACV.
import type { RunOptions } from '@summand/kernel';
import { dot, sum } from '@summand/numerics';
import { optimism } from '../common/gacv.js';
import { SLACK, solveLasso, type Dictionary, type LassoFit } from '../common/lasso.js';
import { withIntercept, type Point } from '../common/dense-fit.js';
import { patternColumn, strongestPatterns, type Pattern } from './bits.js';
import type { Sample } from './sample.js';

export interface SearchSettings {
  readonly order: number;
  readonly criterion: 'bgacv' | 'gacv';
  readonly lambda?: number;
  readonly screen?: number;
  readonly eliminate: boolean;
}

export interface LassoStep {
  readonly patterns: Pattern[];
  readonly fit: LassoFit<string>;
  readonly lambda: number;
  readonly score: number;
}

/** Fifty values of λ span a factor of 100. The path goes on for as long as it finds better scores. */
const RATIO = 0.01 ** (1 / 49);
const MOST_STEPS = 100;
export const MOST_PATTERNS = 200;
/** The path ends once this many patterns have entered since the best score. */
const PATIENCE = 25;
const POOL = 200;

/** The mean loss, plus γ/n for GACV or ½·log(n)·γ/n for BGACV. */
export function scoreOf(
  { response }: Sample,
  matrix: Float64Array,
  point: Point,
  criterion: SearchSettings['criterion'],
): number {
  const n = sum(response.weights);
  return (point.loss + (criterion === 'bgacv' ? Math.log(n) / 2 : 1) * optimism(matrix, point, response, 'logit')) / n;
}

/** The best point on the path, or the one at the given λ. */
export async function lassoStep(
  sample: Sample,
  settings: SearchSettings,
  { signal, onProgress }: RunOptions,
): Promise<LassoStep> {
  const { first, next } = await openLasso(sample, settings, signal);
  if (settings.lambda !== undefined) return next(settings.lambda);
  let best = first;
  for (
    let step = 1, bestStep = 0;
    first.lambda > 0 && step < MOST_STEPS && (step < 50 || step <= bestStep + 3);
    step++
  ) {
    onProgress?.({ stage: 'path', fraction: Math.min(1, step / 50) });
    const last = await next(first.lambda * RATIO ** step);
    if (last.score < best.score) [best, bestStep] = [last, step];
    if (last.patterns.length > Math.min(MOST_PATTERNS, best.patterns.length + PATIENCE)) break;
  }
  return best;
}

/** The empty fit at λ_max, and the way to each later one. */
export async function openLasso(
  sample: Sample,
  settings: SearchSettings,
  signal?: AbortSignal,
): Promise<{ first: LassoStep; next(lambda: number): Promise<LassoStep> }> {
  const { bits, empty } = sample;
  const n = sum(sample.response.weights);
  const patternOf = (key: string): Pattern => key.split(',').map(Number);
  const column = (key: string): Float64Array => patternColumn(bits, patternOf(key));
  // The strongest patterns of the last full walk. They are tried first, so that one walk at each λ usually suffices.
  let pool: { key: string; values: Float64Array }[] = [];
  // The gradient of that walk, and a bound on the size of every pattern that it left out.
  let walked = { gradient: empty.gradient, bound: Infinity };
  async function walk(gradient: Float64Array, least: number): Promise<number> {
    const found = await strongestPatterns(bits, settings.order, gradient, least, POOL, signal);
    pool = found
      .map(({ pattern }) => ({ key: pattern.join(), values: patternColumn(bits, pattern) }))
      .filter(({ values }, k, all) => k === 0 || values.some((value, i) => value !== all[k - 1].values[i]));
    walked = { gradient, bound: found[POOL - 1]?.size ?? least };
    return found[0]?.size ?? 0;
  }
  /** No pattern's sum can have moved by more than all the rises, or all the falls. */
  function boundAt(gradient: Float64Array): number {
    const change = gradient.map((value, i) => value - walked.gradient[i]);
    return walked.bound + (sum(change.map(Math.abs)) + Math.abs(sum(change))) / 2;
  }
  const dictionary = (penalty: number): Dictionary<string> => ({
    column,
    penalty: () => penalty,
    async violators(gradient) {
      const inPool = (): string[] =>
        pool
          .map(({ key, values }) => ({ key, size: Math.abs(dot(values, gradient)) }))
          .filter(({ size }) => size > SLACK * penalty)
          .sort((a, b) => b.size - a.size)
          .map(({ key }) => key);
      if (inPool().length === 0 && boundAt(gradient) > penalty) await walk(gradient, penalty / 4);
      return inPool();
    },
  });
  const stepOf = (fit: LassoFit<string>, lambda: number): LassoStep => {
    const matrix = withIntercept(fit.keys.map(column), bits.rowCount);
    return { patterns: fit.keys.map(patternOf), fit, lambda, score: scoreOf(sample, matrix, fit, settings.criterion) };
  };
  let last = stepOf({ ...empty, keys: [] }, (await walk(empty.gradient, 1e-9 * n)) / n);
  return {
    first: last,
    next: async (lambda) => (last = stepOf(await solveLasso(sample, dictionary(n * lambda), last.fit, signal), lambda)),
  };
}
