// A JSON object of objects. pandas writes one either way round: by columns, or with orient="index" by rows.
import { quoteAll, SummandError } from '@summand/kernel';
import type { ReadOptions } from '../options.js';

/** From the option, then the side that alone has row numbers, then the side that alone has the columns asked for. */
export function orientOf(
  outer: readonly string[],
  inner: readonly string[],
  options: ReadOptions,
): 'columns' | 'index' {
  if (options.orient) return options.orient;
  const { columns = [], types = [], spellings = [] } = options;
  const asked = new Set([...columns, ...types.map(({ name }) => name), ...spellings]);
  // An inner key may hold a nested object, whose columns are named by their path.
  const stems = new Set([...asked].map((name) => name.split('.')[0]));
  const isAsked = (keys: readonly string[]): boolean => keys.some((key) => asked.has(key) || stems.has(key));
  if (areRowNumbers(outer) && !areDigits(inner)) return 'index';
  if (areRowNumbers(inner) && !areDigits(outer)) return 'columns';
  if (isAsked(outer) !== isAsked(inner)) return isAsked(outer) ? 'columns' : 'index';
  throw new SummandError(
    'ambiguous-input',
    `The JSON is an object of objects, which can be read either way round. Give --orient columns if its columns are ` +
      `${quoteAll(outer, 3)}, or --orient index if they are ${quoteAll(inner, 3)}.`,
  );
}

function areDigits(keys: readonly string[]): boolean {
  return keys.every((key) => /^\d+$/.test(key));
}

/** Years name columns as often as rows. */
function areRowNumbers(keys: readonly string[]): boolean {
  return areDigits(keys) && !keys.every((key) => /^(19|20)\d\d$/.test(key));
}
