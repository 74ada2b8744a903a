// Conditions on single columns, and the patterns that join them.
import type { PreparedData } from '@summand/additive';
import {
  checkKeys,
  checkNumber,
  checkSaved,
  checkShape,
  quote,
  quoteAll,
  suggest,
  SummandError,
  type BasisReader,
  type Column,
} from '@summand/kernel';
import { fewDistinct, quantiles } from '@summand/numerics';

/** A test of one column. A missing value fails it. */
export type Condition = {
  readonly column: string;
  readonly is?: string | number;
  readonly above?: number;
  readonly atMost?: number;
};

/** The risky side of a column: one of its values, or a side of a cut point. */
export type RiskySide = string | number | boolean | { readonly above: number } | { readonly atMost: number };

/** A numeric column with at most this many values is read as levels, as a genotype is. */
const MOST_LEVELS = 3;

/** The conditions of each predictor. Without a risky side, there is one for each level but the first. */
export function listConditions(
  data: Pick<PreparedData, 'table' | 'response' | 'predictors'>,
  risky: Readonly<Record<string, RiskySide>>,
  warnings: string[],
): Condition[][] {
  const [cut, gappy]: string[][] = [[], []];
  const groups = data.predictors.map((name): Condition[] => {
    const column = data.table.column(name);
    if (column.type === 'numeric' ? column.values.includes(NaN) : column.codes.includes(-1)) gappy.push(name);
    if (Object.hasOwn(risky, name)) return [readSide(column, risky[name])];
    if (column.type === 'factor')
      return levelsOf(column)
        .slice(1)
        .map((is) => ({ column: name, is }));
    const seen = column.values.filter((value) => !Number.isNaN(value));
    const few = fewDistinct(seen, MOST_LEVELS);
    if (few) return few.slice(1).map((is) => ({ column: name, is }));
    cut.push(name);
    const [median] = quantiles(seen, [0.5]);
    const isTop = !seen.some((value) => value > median);
    return [
      {
        column: name,
        above: seen.reduce(
          (most, value) => (value < median || (value === median && !isTop) ? Math.max(most, value) : most),
          -Infinity,
        ),
      },
    ];
  });
  if (cut.length > 0)
    warnings.push(
      `Cut at the median, with the upper side as the risky one: ${quoteAll(cut)}. Give other cut points in the option "risky".`,
    );
  if (gappy.length > 0) warnings.push(`A missing value counts as the safe side in ${quoteAll(gappy)}.`);
  return groups.filter((group) => group.length > 0);
}

/** 1 on the rows that meet the condition, and 0 on the others. */
export function meets({ is, above, atMost }: Condition, column: Column): Uint8Array {
  if (column.type === 'factor') {
    const code = column.levels.indexOf(String(is));
    return new Uint8Array(column.codes.length).map((_, i) => Number(code >= 0 && column.codes[i] === code));
  }
  const { values } = column;
  const passes = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++)
    passes[i] = Number(
      above !== undefined ? values[i] > above : atMost !== undefined ? values[i] <= atMost : values[i] === is,
    );
  return passes;
}

/** Such as `smokes = yes AND age > 60`. */
export function ruleText(conditions: readonly Condition[]): string {
  return conditions
    .map(
      ({ column, is, above, atMost }) =>
        `${column} ${above !== undefined ? `> ${above}` : atMost !== undefined ? `≤ ${atMost}` : `= ${is}`}`,
    )
    .join(' AND ');
}

/** The indicator of a pattern, which has one condition for each column of its term. */
export function patternReader(): BasisReader<readonly Condition[]> {
  return {
    name: 'pattern',
    evaluate(conditions, columns) {
      checkSaved(conditions.length === columns.length, 'a pattern does not match its columns');
      const passes = conditions.map((condition, k) => meets(condition, columns[k]));
      return [Float64Array.from(passes.reduce((all, own) => all.map((pass, i) => pass & own[i])))];
    },
    checkState(state) {
      const is = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value);
      checkShape<Condition[]>(
        state,
        [{ column: 'string', 'is?': is, 'above?': 'number', 'atMost?': 'number' }],
        'state',
      );
      const hasOneTest = (own: Condition): boolean =>
        [own.is, own.above, own.atMost].filter((test) => test !== undefined).length === 1;
      checkSaved(state.length > 0 && state.every(hasOneTest), 'a condition of a pattern needs exactly one test');
    },
  };
}

function levelsOf({ codes, levels }: Column & { type: 'factor' }): string[] {
  return [...new Set(codes)].flatMap((code) => (code < 0 ? [] : [levels[code]])).sort();
}

function readSide(column: Column, side: RiskySide): Condition {
  const owner = `The risky side of ${quote(column.name)}`;
  if (typeof side === 'object') {
    checkKeys(owner, side, ['above', 'atMost']);
    const tests = Object.entries(side);
    if (tests.length !== 1 || column.type === 'factor')
      throw new SummandError(
        'invalid-option',
        `${owner} must be one of its values or, for numbers, one of "above" and "atMost".`,
      );
    return { column: column.name, [tests[0][0]]: checkNumber(owner, tests[0][1]) };
  }
  const condition = { column: column.name, is: column.type === 'factor' ? String(side) : Number(side) };
  if (meets(condition, column).includes(1)) return condition;
  const hint = column.type === 'factor' ? ` ${suggest(String(side), levelsOf(column))}` : '';
  throw new SummandError('invalid-option', `${owner} is ${quote(String(side))}, which no row has.${hint}`);
}
