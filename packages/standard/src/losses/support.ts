import { quote, SummandError, type Loss, type Response } from '@summand/kernel';

export type Support = NonNullable<Loss['support']>;

export const NOT_NEGATIVE: Support = { needs: 'values of 0 or more', includes: (y) => y >= 0 };

/** Throws unless the family can take every value. `rows` are their places in the user's table, if those are known. */
export function checkSupport(
  family: string,
  { needs, includes }: Support,
  { name, values }: Pick<Response, 'name' | 'values'>,
  rows?: ArrayLike<number>,
): void {
  const at = values.findIndex((y) => !includes(y));
  if (at < 0) return;
  const found = `${values[at]}${rows ? ` in row ${rows[at] + 1}` : ''}`;
  throw new SummandError(
    'invalid-target',
    `The ${family} family needs ${needs}, but the target ${quote(name)} has ${found}.`,
  );
}
