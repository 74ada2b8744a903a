// Stability selection (Meinshausen and Bühlmann, 2010), on complementary halves (Shah and Samworth, 2013).
import { takeRows, type TrainingData } from '@summand/additive';
import { checkKeys, checkNumber, inlineExecutor, type RunOptions, type Task } from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { dealParts } from '@summand/standard/internal';
import { fitCandidates, type Settings } from './candidates.js';
import { termsOf } from './design/terms.js';

export interface StabilityOptions {
  /** How many halves of the rows to search. The default is 100. */
  readonly subsamples?: number;
  /** The share of them in which a stable term is selected: above a half. The default is 0.75. */
  readonly threshold?: number;
}

/** What `fit` puts in `details.stability`. */
export type Stability = {
  readonly subsamples: number;
  readonly threshold: number;
  /** Every term that was ever selected, the most frequent first. */
  readonly frequencies: readonly { readonly term: string; readonly frequency: number }[];
  readonly stable: readonly string[];
  /** A bound on the expected number of stable columns that do not matter. It does not cover pairs. */
  readonly falseSelectionBound: number;
};

export function checkStability(options: StabilityOptions | true): Required<StabilityOptions> {
  const given = options === true ? {} : options;
  checkKeys('stability', given, ['subsamples', 'threshold']);
  const subsamples = checkNumber('subsamples', given.subsamples ?? 100, { integer: true, min: 2, max: 10_000 });
  return {
    subsamples: subsamples + (subsamples % 2),
    threshold: checkNumber('threshold', given.threshold ?? 0.75, { above: 0.5, max: 1 }),
  };
}

export async function selectStably(
  shared: Shared,
  { subsamples, threshold }: Required<StabilityOptions>,
  { executor = inlineExecutor, signal, onProgress }: RunOptions,
): Promise<Stability> {
  const onDone = (count: number): void => onProgress?.({ stage: 'stability', fraction: count / subsamples });
  const runs = await executor.map(
    stabilityTask,
    shared,
    Array.from({ length: subsamples }, (_, k) => k),
    { signal, onDone },
  );
  const counts = new Map<string, number>();
  for (const name of runs.flat()) counts.set(name, (counts.get(name) ?? 0) + 1);
  const frequencies = [...counts]
    .map(([term, count]) => ({ term, frequency: count / subsamples }))
    .sort((a, b) => b.frequency - a.frequency);
  const columns = new Set(shared.settings.columns);
  const average = runs.flat().filter((name) => columns.has(name)).length / subsamples;
  const stable = frequencies.filter(({ frequency }) => frequency >= threshold).map(({ term }) => term);
  return {
    subsamples,
    threshold,
    frequencies,
    stable,
    falseSelectionBound: average ** 2 / ((2 * threshold - 1) * columns.size),
  };
}

interface Shared {
  readonly data: TrainingData;
  readonly settings: Settings;
  readonly seed: number | undefined;
}

export const stabilityTask: Task<Shared, number, string[]> = {
  name: 'auto-stability',
  async run({ data, settings, seed }, index, signal) {
    const halves = dealParts(data.response, 2, createRandom(seed).fork(1 + (index >> 1)));
    const { sparse } = await fitCandidates(takeRows(data, halves[index % 2].rows), settings, signal);
    return termsOf(sparse[sparse.length - 1].point).map(({ name }) => name);
  },
};
