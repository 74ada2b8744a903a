// The whole procedure on one response, and again on scrambled ones.
import { SummandError, takeValues, type Response, type RunOptions, type Task } from '@summand/kernel';
import { createRandom, shuffle } from '@summand/numerics';
import { aliasesOf, countPatterns, type Pattern } from './bits.js';
import { eliminate, type Eliminated } from './eliminate.js';
import { lassoStep, type LassoStep, type SearchSettings } from './lasso-step.js';
import { mergeRows, screenColumns, type Passes, type Sample } from './sample.js';

export interface SearchJob {
  readonly passes: Passes;
  readonly response: Response;
  /** Without an order, it is chosen from the number of columns that pass the screen. */
  readonly settings: Omit<SearchSettings, 'order'> & { readonly order?: number; readonly maxPatterns: number };
}

export interface Found {
  /** The positions of the columns that passed the screen. Patterns count only their conditions. */
  readonly columns: readonly number[];
  readonly sample: Sample;
  readonly order: number;
  readonly patternCount: number;
  readonly lasso: LassoStep;
  readonly final: Eliminated;
  /** For each final pattern, its shortest form and then its other forms. */
  readonly forms: readonly (readonly Pattern[])[];
}

const USUAL_PATTERNS = 100_000;
const MOST_ALIASES = 10;

export async function search(job: SearchJob, run: RunOptions): Promise<Found> {
  const { columns, sample, order, patternCount } = narrow(job);
  const settings = { ...job.settings, order };
  const lasso = await lassoStep(sample, settings, run);
  const final = settings.eliminate ? await eliminate(sample, lasso, settings, run.signal) : lasso;
  const forms = final.patterns.map((pattern) => aliasesOf(sample.bits, pattern, order, MOST_ALIASES));
  return { columns, sample, order, patternCount, lasso, final, forms };
}

/** Screens the columns, settles the order and merges the rows. */
export function narrow({ passes, response, settings }: SearchJob): Omit<Found, 'lasso' | 'final' | 'forms'> {
  const columns = screenColumns(passes, response, settings.screen);
  const sizes = columns.map((column) => passes[column].length);
  const order = Math.max(1, Math.min(settings.order ?? usualOrder(sizes), sizes.length));
  const patternCount = checkCount(sizes, order, settings.maxPatterns);
  const sample = mergeRows(
    columns.map((column) => passes[column]),
    response,
  );
  return { columns, sample, order, patternCount };
}

/** The orders of the patterns found once the response is permuted. */
export const scrambleTask: Task<SearchJob, number, number[]> = {
  name: 'pattern-scramble',
  async run(job, seed, signal) {
    const { values, weights } = job.response;
    const rows = shuffle(Int32Array.from(values.keys()), createRandom(seed));
    const response = { ...job.response, values: takeValues(values, rows), weights: takeValues(weights, rows) };
    return (await search({ ...job, response }, { signal })).forms.map(([shortest]) => shortest.length);
  },
};

/** The number of patterns, unless it is too large. */
export function checkCount(sizes: readonly number[], order: number, most: number): number {
  const count = countPatterns(sizes, Math.min(order, sizes.length));
  if (count <= most) return count;
  const text = (value: number): string =>
    value < 1e15 ? value.toLocaleString('en-US') : value < Infinity ? value.toExponential(2) : 'over 1e308';
  const found = `Order ${order} on ${sizes.length} columns makes ${text(count)} patterns, and the most is ${text(most)}`;
  throw new SummandError('limit-exceeded', `${found}. Lower the order, screen the columns, or raise maxPatterns.`);
}

function usualOrder(sizes: readonly number[]): number {
  return (
    [sizes.length <= 8 ? sizes.length : 4, 4, 3].find((order) => countPatterns(sizes, order) <= USUAL_PATTERNS) ?? 2
  );
}
