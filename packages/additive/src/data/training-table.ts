import { inferTable, type Table, type TableInput } from '@summand/kernel';

/** The options that say what a column's text must be. */
interface Roles {
  readonly target?: unknown;
  readonly family?: unknown;
  readonly event?: unknown;
  readonly weights?: unknown;
  readonly offset?: unknown;
}

const OF_NUMBERS: readonly unknown[] = ['gaussian', 'poisson', 'quantile', 'cox'];

/** `inferTable`, told what the options imply: weights, offsets and times are numbers, and classes are labels. */
export function trainingTable(data: TableInput, { target, family, event, weights, offset }: Roles): Table {
  const names = (roles: readonly unknown[]): string[] => roles.filter((role) => typeof role === 'string');
  const isNumber = event !== undefined || OF_NUMBERS.includes(family);
  return inferTable(data, {
    factor: names([family === 'multinomial' && target]),
    numeric: names([weights, offset, isNumber && target]),
  });
}
