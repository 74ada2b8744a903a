// What the user knows about columns before the fit.
import { checkNumber, quote, SummandError } from '@summand/kernel';
import type { PreparedData } from './data/prepare.js';

export interface KnowledgeOptions {
  /** Columns that stay in the model whatever the evidence. */
  readonly force?: readonly string[];
  /** Numeric columns in which the prediction never falls, all else being equal. */
  readonly increasing?: readonly string[];
  /** Numeric columns in which it never rises. */
  readonly decreasing?: readonly string[];
  /** The period of each column that repeats, such as `{ hour: 24 }`. */
  readonly cyclic?: Readonly<Record<string, number>>;
}

export const knowledgeKeys: readonly string[] = ['force', 'increasing', 'decreasing', 'cyclic'];

/** The same, checked, as plain data. */
export interface Knowledge {
  readonly force: readonly string[];
  /** 1 for a column that is increasing, and −1 for one that is decreasing. */
  readonly directions: readonly (readonly [string, number])[];
  readonly periods: readonly (readonly [string, number])[];
}

/** The columns that the options mention. */
export function knownColumns(options: KnowledgeOptions): string[] {
  const { force = [], increasing = [], decreasing = [], cyclic = {} } = options;
  for (const [key, names] of Object.entries({ force, increasing, decreasing }))
    if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
      throw new SummandError('invalid-option', `${key} must be a list of column names, such as ["age"].`);
  if (typeof cyclic !== 'object' || cyclic === null || Array.isArray(cyclic))
    throw new SummandError('invalid-option', 'cyclic must give the period of each column, such as { hour: 24 }.');
  return [...force, ...increasing, ...decreasing, ...Object.keys(cyclic)];
}

export function checkKnowledge(
  options: KnowledgeOptions,
  { table, predictors, loss, response }: PreparedData,
): Knowledge {
  const { force = [], increasing = [], decreasing = [], cyclic = {} } = options;
  const refuse = (name: string, reason: string): never => {
    throw new SummandError('invalid-option', `Column ${quote(name)} ${reason}.`);
  };
  for (const name of knownColumns(options))
    if (!predictors.includes(table.column(name).name))
      refuse(name, 'is not a predictor: it is constant, ignored or has another part in the fit');
  const shaped = [increasing, decreasing, Object.keys(cyclic)].flatMap((names) => [...new Set(names)]);
  shaped.forEach((name, k) => {
    if (table.column(name).type !== 'numeric') refuse(name, 'holds labels, which can be neither monotone nor cyclic');
    if (shaped.indexOf(name) < k) refuse(name, 'can be only one of increasing, decreasing and cyclic');
  });
  const directions = [
    ...increasing.map((name) => [name, 1] as const),
    ...decreasing.map((name) => [name, -1] as const),
  ];
  if (directions.length > 0 && !loss.separate && (loss.bind(response).outputs ?? 1) > 1)
    refuse(directions[0][0], `cannot be monotone, since the ${loss.name} family has several predictors for a row`);
  const periods = Object.entries(cyclic).map(
    ([name, period]) => [name, checkNumber(`The period of ${quote(name)}`, period, { above: 0 })] as const,
  );
  return { force, directions, periods };
}
