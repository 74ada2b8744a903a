// Turns a score of one numeric column into a screener: for chunks, threads, gaps, labels and classes.
import {
  checkpoint,
  inlineExecutor,
  quote,
  SummandError,
  type Column,
  type JsonObject,
  type Task,
} from '@summand/kernel';
import { isConstant } from '@summand/numerics/internal';
import { filled, indicator, isUseless, labelRows } from './columns.js';
import type { ScreenContext, Screener, ScreenTarget } from './screener.js';

/** Scores columns against one target. */
export interface ColumnScorer {
  /** The values are finite and not constant, and must not be changed. The score is at least 0. */
  score(values: Float64Array): number;
  /** Set if a column with at most this many distinct values is scored without regard to their order. */
  readonly mostLabels?: number;
}

/** What is special to one marginal screener. */
export interface MarginalDefinition<Options> {
  /** For a target of labels: score each class against the rest and take the best (the default), pass them on, or refuse. */
  readonly classes?: 'each' | 'together' | 'refuse';
  /** Does the work that depends on the target alone. */
  prepare(target: ScreenTarget, options: Options, seed: number): ColumnScorer;
}

/** What all chunks of one screening share. */
export interface MarginalShared<Options> {
  readonly target: ScreenTarget;
  readonly options: Options;
  readonly seed: number;
}

/** It is also the task that scores a chunk, so list it in a plugin's `tasks` to use it on other threads. */
export interface MarginalMethod<Options> extends Task<MarginalShared<Options>, readonly Column[], Float64Array> {
  screener(options: Options): Screener;
}

const BATCH_CELLS = 100_000;

/** Makes a screener that looks at one column at a time. */
export function marginalMethod<Options extends JsonObject>(
  name: string,
  definition: MarginalDefinition<Options>,
): MarginalMethod<Options> {
  const method: MarginalMethod<Options> = {
    name: `screen-${name}`,
    async run({ target, options, seed }, columns, signal) {
      const targets = definition.classes === 'together' ? [target] : eachClass(target);
      const scorers = targets.map((own) => definition.prepare(own, options, seed));
      const scores = new Float64Array(columns.length);
      for (let j = 0; j < columns.length; j++) {
        if (j % 16 === 0) await checkpoint(signal);
        for (const scorer of scorers) scores[j] = Math.max(scores[j], scoreColumn(scorer, columns[j]));
      }
      return scores;
    },
    screener: (options) => ({
      name,
      options,
      async rank(context) {
        if (definition.classes === 'refuse') refuseClasses(name, context.target);
        return { scores: await scoreChunks(method, options, context) };
      },
    }),
  };
  return method;
}

export function refuseClasses(name: string, target: ScreenTarget): void {
  if (!target.classes) return;
  throw new SummandError(
    'incompatible',
    `${name} needs a numeric target, and ${quote(target.name)} has classes. Use dcsis or mcsis.`,
  );
}

/** A column of many labels gets the score of its best label against the rest, which grows only slowly with their number. */
export function scoreColumn(scorer: ColumnScorer, column: Column): number {
  if (column.type === 'numeric') {
    const values = filled(column.values);
    return isConstant(values) ? 0 : scorer.score(values);
  }
  if (isUseless(column)) return 0;
  const { codes } = column;
  if (new Set(codes).size <= (scorer.mostLabels ?? 2)) return scorer.score(Float64Array.from(codes));
  return labelRows(column).reduce((best, rows) => Math.max(best, scorer.score(indicator(rows, codes.length))), 0);
}

function eachClass(target: ScreenTarget): ScreenTarget[] {
  const { name, values, classes = [] } = target;
  if (classes.length <= 2) return [target];
  return classes.map((label, k) => ({ name, values: values.map((y) => Number(y === k)), classes: ['', label] }));
}

async function scoreChunks<Options>(
  method: MarginalMethod<Options>,
  options: Options,
  context: ScreenContext,
): Promise<Float64Array> {
  const { target, seed = 1, signal, executor = inlineExecutor } = context;
  const size = Math.max(8, Math.ceil(BATCH_CELLS / target.values.length));
  const scores: number[] = [];
  for await (const chunk of context.chunks()) {
    const batches = Array.from({ length: Math.ceil(chunk.length / size) }, (_, k) =>
      chunk.slice(k * size, (k + 1) * size),
    );
    for (const part of await executor.map(method, { target, options, seed }, batches, { signal }))
      for (const score of part) scores.push(score);
  }
  return Float64Array.from(scores);
}
