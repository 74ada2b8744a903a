// Sure independence screening (Fan and Lv, 2008): rank the columns, and keep few enough for a fit.
import { formatNumber, formatTable } from '@summand/additive';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  printable,
  quote,
  runOptionKeys,
  SummandError,
  summaryWith,
  type JsonObject,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { createRandom, extent, shuffle } from '@summand/numerics';
import { bestFirst } from './columns.js';
import { toScreener, type ScreenerName } from './registry.js';
import type { Ranking, ScreenContext, Screener } from './screener.js';
import { Source, type ColumnChunks, type SourceOptions } from './source.js';

/** Which screener, and how many columns it keeps. */
export interface ScreenRule {
  /** A screener, or the name of a built-in one. The default is `dcsis`. */
  readonly screener?: ScreenerName | Screener;
  /** The most columns to keep. The default is ⌊n/ln n⌋, or no limit with a threshold. */
  readonly keep?: number;
  /** Keep only scores above this. `permutation` is the best score that any column gets on a shuffled target. */
  readonly threshold?: number | 'permutation';
}

export interface ScreenOptions extends SourceOptions, ScreenRule, RunOptions {}

/** What the built-in screeners report: `knots` for `tunedMcsis`, and the rest for `aqfs`. A plugin's may report more. */
export type ScreenDetails = JsonObject & {
  readonly knots?: number;
  readonly tau?: number;
  readonly df?: number;
  readonly path?: { readonly loss: number; readonly parameters: number; readonly qbic: number }[];
  readonly chosen?: number;
};

/** The outcome of a screening. */
export interface Screening {
  readonly method: string;
  readonly target: string;
  /** The rows that were used. */
  readonly n: number;
  /** The columns that are kept, best first. */
  readonly selected: readonly string[];
  /** Every candidate, best first. Ranks count from 1. */
  readonly ranking: readonly { readonly name: string; readonly rank: number; readonly score: number }[];
  readonly threshold?: number;
  /** What only this screener reports. */
  readonly details: ScreenDetails;
  readonly warnings: readonly string[];
  summary(): string;
}

const MOST_LISTED = 100;

/**
 * Ranks the columns of a table by how much each says about the target.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 * import { screen } from '@summand/screening';
 *
 * const genes = await readTableFile('data/tumours.csv');
 * console.log((await screen(genes, { target: 'tumour', keep: 5 })).summary());
 * ```
 */
export async function screen(data: TableInput | ColumnChunks, options: ScreenOptions): Promise<Screening> {
  checkKeys('screen', options, ['target', 'columns', 'ignore', 'screener', 'keep', 'threshold', ...runOptionKeys]);
  const screener = toScreener(options.screener ?? 'dcsis');
  if (options.keep !== undefined) checkNumber('keep', options.keep, { integer: true, min: 1 });
  if (typeof options.threshold === 'string') checkChoice('threshold', options.threshold, ['permutation']);
  else if (options.threshold !== undefined) checkNumber('threshold', options.threshold);
  const source = new Source(data, options);
  const { target, names, useless } = source;
  const n = target.values.length;
  const { seed, signal, executor, onProgress, keep = Math.floor(n / Math.log(n)) } = options;
  const warnings = new Set<string>();
  const context: ScreenContext = {
    ...{ target, keep, seed, signal, executor, onProgress },
    chunks: () => source.chunks(),
    warn: (message) => warnings.add(message),
  };
  const result = await screener.rank(context);
  const order = orderOf(result, source, screener);
  const threshold = await thresholdOf(options.threshold, screener, result, context);
  const most = options.keep ?? (threshold === undefined ? (result.keep ?? keep) : Infinity);
  const kept = order.filter((j) => !useless.has(j) && result.scores[j] > (threshold ?? -Infinity)).slice(0, most);
  const fields = {
    method: screener.name,
    target: target.name,
    n,
    selected: kept.map((j) => names[j]),
    ranking: order.map((j, k) => ({ name: names[j], rank: k + 1, score: result.scores[j] })),
    ...(threshold !== undefined && { threshold }),
    details: result.details ?? {},
    warnings: [...source.warnings, ...warnings],
  };
  return Object.defineProperty(
    { ...fields, summary: () => summaryWith(summarize(fields), fields.warnings) },
    'summary',
    { enumerable: false },
  );
}

function orderOf({ scores, leaders = [] }: Ranking, { names, useless }: Source, { name }: Screener): number[] {
  if (scores?.length !== names.length || names.length === 0)
    throw new SummandError(
      'incompatible',
      `The screener ${quote(name)} must read every chunk, and score every column.`,
    );
  const bad = scores.findIndex((score) => !Number.isFinite(score));
  if (bad >= 0)
    throw new SummandError(
      'numerical-failure',
      `The ${quote(name)} score of ${quote(names[bad])} is not finite. Check it and the target for extreme values.`,
    );
  return [...new Set([...leaders, ...bestFirst(scores)].filter((j) => !useless.has(j))), ...useless];
}

/** The shuffled target is the random decoupling of Fan, Feng and Song (2011). */
async function thresholdOf(
  given: ScreenRule['threshold'],
  screener: Screener,
  { leaders }: Ranking,
  context: ScreenContext,
): Promise<number | undefined> {
  if (given !== undefined && leaders)
    throw new SummandError(
      'incompatible',
      `The screener ${quote(screener.name)} ranks in steps, so no one threshold fits. Use keep.`,
    );
  if (given !== 'permutation') return given;
  const values = shuffle(context.target.values.slice(), createRandom(context.seed));
  return extent((await screener.rank({ ...context, target: { ...context.target, values } })).scores)[1];
}

function summarize({ method, target, n, selected, ranking, threshold }: Omit<Screening, 'summary'>): string {
  const rows = ranking
    .slice(0, Math.min(MOST_LISTED, selected.length))
    .map(({ name, rank, score }) => [String(rank), printable(name), formatNumber(score, 4)]);
  return [
    `Screening for ${quote(target)} by ${printable(method)}, on ${n} rows`,
    `Kept: ${selected.length} of ${ranking.length} columns${threshold === undefined ? '' : `, with scores above ${formatNumber(threshold, 4)}`}`,
    ...(rows.length > 0 ? ['', ...formatTable([['Rank', 'Column', 'Score'], ...rows], [0, 2])] : []),
    ...(selected.length > rows.length ? [`and ${selected.length - rows.length} more`] : []),
  ].join('\n');
}
