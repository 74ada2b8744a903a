// What the user has chosen, and the options of the library that it stands for.
import type { Family } from '@summand/additive';

export interface ColumnInfo {
  readonly name: string;
  readonly kind: 'number' | 'date' | 'label';
  /** Its values, if it has just two. */
  readonly pair?: readonly string[];
}

export type Direction = 'increasing' | 'decreasing';

/** The parts that a column can play, beside being a predictor. */
export const ROLES = ['target', 'event', 'groups', 'weights', 'offset'] as const;
export type Role = (typeof ROLES)[number];

export interface Choices extends Partial<Readonly<Record<Role, string>>> {
  readonly family?: Family;
  readonly positive?: string;
  readonly leftOut: ReadonlySet<string>;
  readonly directions: ReadonlyMap<string, Direction>;
}

/** Options of `fit`, with no key that is not needed. */
export type Request = Partial<Readonly<Record<Role | 'positive', string>>> &
  Partial<Readonly<Record<Direction | 'columns' | 'ignore', readonly string[]>>> & {
    readonly target: string;
    readonly family?: Family;
  };

export function requestOf(choices: Choices, columns: readonly ColumnInfo[]): Request {
  const { target, family, groups, weights, offset, leftOut, directions } = choices;
  const free = columns.filter(({ name }) => !roleOf(choices, name)).map(({ name }) => name);
  const [used, unused] = [false, true].map((isOut) => free.filter((name) => leftOut.has(name) === isOut));
  const shaped = (direction: Direction): string[] | undefined => {
    const names = used.filter((name) => directions.get(name) === direction);
    return names.length > 0 ? names : undefined;
  };
  const others = {
    family,
    positive: classesToChoose(choices, columns)?.find((label) => label === choices.positive),
    event: family === 'cox' ? choices.event : undefined,
    groups,
    weights,
    offset,
    // Whichever list is the shorter.
    columns: used.length < unused.length ? used : undefined,
    ignore: used.length >= unused.length && unused.length > 0 ? unused : undefined,
    increasing: shaped('increasing'),
    decreasing: shaped('decreasing'),
  };
  return { target: target!, ...Object.fromEntries(Object.entries(others).filter(([, value]) => value !== undefined)) };
}

export function roleOf(choices: Choices, name: string): Role | undefined {
  return ROLES.find((role) => choices[role] === name && (role !== 'event' || choices.family === 'cox'));
}

/** The two classes of the target, of which either may be the one that is modelled. */
export function classesToChoose(
  { target, family }: Choices,
  columns: readonly ColumnInfo[],
): readonly string[] | undefined {
  return (family ?? 'binomial') === 'binomial' ? columns.find(({ name }) => name === target)?.pair : undefined;
}

/** For the methods that cannot keep a curve monotone. */
export function withoutDirections(request: Request): Omit<Request, Direction> {
  const kept = Object.entries(request).filter(([key]) => key !== 'increasing' && key !== 'decreasing');
  return Object.fromEntries(kept) as Request;
}
