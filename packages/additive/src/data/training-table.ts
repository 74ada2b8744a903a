import { inferTable, type Loss, type Table, type TableInput } from '@summand/kernel';
import { families } from '@summand/standard/internal';

/** The options that say what a column's text must be. */
interface Roles {
  readonly target?: unknown;
  readonly family?: unknown;
  readonly event?: unknown;
  readonly weights?: unknown;
  readonly offset?: unknown;
}

/** `inferTable`, told what the options imply: weights, offsets and times are numbers, and classes are labels. */
export function trainingTable(data: TableInput, { target, family, event, weights, offset }: Roles): Table {
  const names = (roles: readonly unknown[]): string[] => roles.filter((role) => typeof role === 'string');
  const loss = lossOf(family);
  const isNumber = event !== undefined || (loss !== undefined && (loss.target ?? 'numeric') === 'numeric');
  return inferTable(data, {
    factor: names([loss?.target === 'classes' && target]),
    numeric: names([weights, offset, isNumber && target]),
  });
}

/** A family that is none is refused later, by the method. */
function lossOf(family: unknown): Loss | undefined {
  if (typeof family === 'string')
    return Object.hasOwn(families, family) ? families[family as keyof typeof families]() : undefined;
  return typeof family === 'object' && family !== null ? (family as Loss) : undefined;
}
