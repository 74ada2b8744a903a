import {
  checkChoice,
  checkNumber,
  checkpoint,
  quote,
  SummandError,
  type Penalty,
  type RunOptions,
  type Table,
  type Tuner,
} from '@summand/kernel';
import { fewDistinct } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { checkCombination } from '@summand/solver';
import { gaussian } from '@summand/standard';
import { basesOf, learnBasis, type BasisOptions } from '../common/basis.js';
import { checkDomains, type ColumnOptions, type Interval } from '../common/input.js';
import { meanLogStretch, scalesOf, unitOf, type Scale, type ScaleOptions } from '../common/scale.js';
import { checkDensityTuner } from '../common/tuning.js';
import { BASELINES, fitBaseline } from './baseline.js';
import type { Job } from './path.js';
import type { PenaltyKind } from './penalties.js';

export interface JointDensityOptions extends ColumnOptions, BasisOptions, ScaleOptions, RunOptions {
  /** Intervals by column. By default the data fill the middle 90% of each. */
  readonly domain?: Readonly<Record<string, Interval>>;
  /** The pairs that may interact. The default is all of them. */
  readonly pairs?: readonly (readonly string[])[];
  /** The family of each margin of the baseline. The default is `spline`. */
  readonly baseline?: 'spline' | 'beta' | 'uniform';
  /** The default is `likelihood` for up to two columns, and `exponential`, the loss of Jeon and Lin, for more. */
  readonly loss?: 'likelihood' | 'exponential';
  /** λΣ‖g‖², τΣ‖g‖, or (λ/budget)(Σ‖g‖)²; or any Penalty, on each term. The default is `group-lasso`. */
  readonly penalty?: 'ridge' | 'group-lasso' | 'cosso' | Penalty;
  /** The weight of the penalty, for columns scaled to [0, 1]. By default it is cross-validated. */
  readonly lambda?: number;
  /** COSSO's bound M on Σθ. By default it is cross-validated, after λ. */
  readonly budget?: number;
  /** Chooses λ and the budget, in place of `folds` and `rule`. */
  readonly tuner?: Tuner;
  /** The default is 5. */
  readonly folds?: number;
  /** The held-out score. The default is `likelihood` for up to eight columns, and `pseudo-likelihood` for more. */
  readonly score?: 'likelihood' | 'pseudo-likelihood';
  /** Takes the best score, or the largest penalty within a standard error of it. */
  readonly rule?: 'best' | 'one-standard-error';
  /** The functions of each column in a pair. A main effect has twice as many. The default is from 8 down to 4. */
  readonly size?: number;
  /** Whether the chosen terms are fitted again by likelihood. By default a tuned fit with a named penalty is, if it is small or its dependence is strong. */
  readonly refit?: boolean;
}

export const JOINT_KEYS: readonly string[] = [
  ...['columns', 'ignore', 'domain', 'pairs', 'baseline', 'loss', 'penalty', 'basis', 'terms'],
  ...['lambda', 'budget', 'tuner', 'folds', 'score', 'rule', 'size', 'refit', 'rounding', 'transform'],
];

export type Settings = Required<Pick<JointDensityOptions, 'folds' | 'rule'>> &
  Pick<JointDensityOptions, 'lambda' | 'budget' | 'tuner'> & { readonly kind: PenaltyKind };

const OBJECTIVES = ['likelihood', 'exponential'] as const;
const SCORES = ['likelihood', 'pseudo-likelihood'] as const;
const KINDS = { ridge: 'ridge', 'group-lasso': 'norms', cosso: 'squared-norms' } as const;
const MOST_COLUMNS = 200;
/** A column that a transformation makes more normal by less than this log-likelihood a row is not tried with one. */
const LEAST_GAIN = 0.03;

export async function readJob(table: Table, options: JointDensityOptions, warnings: string[]): Promise<Job> {
  const { names } = table;
  const d = names.length;
  if (d > MOST_COLUMNS)
    throw new SummandError('limit-exceeded', `There are ${d} columns, and the limit is ${MOST_COLUMNS}.`);
  checkDomains(options.domain, names);
  const baseline = checkChoice('baseline', options.baseline ?? 'spline', BASELINES);
  const bases = basesOf(options, names);
  const columns: Job['columns'][number][] = [];
  const points: Float64Array[] = [];
  for (const [j, name] of names.entries()) {
    await checkpoint(options.signal);
    // A basis is learned in the column's own units, and the paper's baselines keep them too.
    const transform = baseline === 'spline' && !bases[j] && options.transform;
    const { scale, values } = await chooseScale(table, name, { ...options, transform });
    columns.push({ name, ...scale, basis: bases[j] });
    points.push(values.map((value) => unitOf(value, scale)));
  }
  names.forEach((name, j) => {
    if (baseline === 'beta' && points[j].some((u) => u <= 0 || u >= 1))
      throw new SummandError(
        'invalid-data',
        `Column ${quote(name)} touches an end of its domain, which a Beta baseline cannot. Widen it.`,
      );
    const distinct = fewDistinct(table.numbers(name), Math.min(12, Math.floor(table.rowCount / 3)))?.length;
    if (distinct)
      warnings.push(`Column ${quote(name)} has only ${distinct} values, which a smooth density describes poorly.`);
  });
  const rank = checkNumber('size', options.size ?? (d <= 2 ? 8 : d <= 8 ? 5 : 4), { integer: true, min: 1, max: 16 });
  // A main effect keeps all the functions of its basis.
  const sizes = columns.map(({ name, domain, basis }) =>
    basis ? learnBasis(basis, { name, domain, values: table.numbers(name) }, warnings).means.length : 0,
  );
  return {
    points,
    columns,
    terms: { columnCount: d, mainSize: Math.max(2 * rank, ...sizes), rank, pairs: pairsOf(names, options.pairs) },
    baseline,
    // eslint-disable-next-line summand/no-component-name -- This option is a word, never a Loss.
    objective: checkChoice('loss', options.loss ?? (d <= 2 ? 'likelihood' : 'exponential'), OBJECTIVES),
    score: checkChoice('score', options.score ?? (d <= 8 ? 'likelihood' : 'pseudo-likelihood'), SCORES),
    seed: options.seed ?? 1,
  };
}

/** A transformation is kept if the margin's cross-validation score prefers it. */
async function chooseScale(
  table: Table,
  name: string,
  options: JointDensityOptions,
): Promise<{ scale: Scale; values: Float64Array }> {
  const { values, linear, transformed } = scalesOf(table, name, options, { margin: 1 / 18, leastGain: LEAST_GAIN });
  if (!transformed) return { scale: linear, values };
  const scoreOf = async (scale: Scale): Promise<number> => {
    const { score } = await fitBaseline(
      'spline',
      values.map((value) => unitOf(value, scale)),
    );
    return score! + meanLogStretch(values, scale);
  };
  return { scale: (await scoreOf(transformed)) < (await scoreOf(linear)) ? transformed : linear, values };
}

export function readSettings(table: Table, options: JointDensityOptions): Settings {
  const { lambda, budget, tuner, folds = 5, rule = 'best' } = options;
  const kind = kindOf(options);
  const isFixed = kind !== 'squared-norms' || budget !== undefined;
  checkDensityTuner(tuner, { folds: options.folds, rule: options.rule, lambda: isFixed ? lambda : undefined });
  if (lambda !== undefined) checkNumber('lambda', lambda, { above: 0 });
  if (budget !== undefined) checkNumber('budget', budget, { min: 0 });
  if (budget !== undefined && kind !== 'squared-norms')
    throw new SummandError('incompatible', 'A budget is for the cosso penalty.');
  checkNumber('folds', folds, { integer: true, min: 2, max: table.rowCount });
  return { kind, lambda, budget, tuner, folds, rule: checkChoice('rule', rule, ['best', 'one-standard-error']) };
}

export function kindOf({
  budget,
  penalty = budget === undefined ? 'group-lasso' : 'cosso',
}: JointDensityOptions): PenaltyKind {
  if (typeof penalty === 'string')
    return KINDS[checkChoice('penalty', penalty, Object.keys(KINDS) as (keyof typeof KINDS)[])];
  checkCombination(gaussian(), [penalty], []);
  return penalty;
}

function pairsOf(names: string[], given: JointDensityOptions['pairs']): number[][] {
  const all = range(names.length).flatMap((j) => range(names.length - j - 1).map((k) => [j, j + k + 1]));
  if (given === undefined) return all;
  if (!Array.isArray(given) || !given.every((pair) => Array.isArray(pair) && pair.length === 2 && pair[0] !== pair[1]))
    throw new SummandError('invalid-option', 'Each of the pairs must name two columns.');
  for (const name of given.flat()) checkChoice('column', name, names);
  return all.filter(([j, k]) => given.some((pair) => pair.includes(names[j]) && pair.includes(names[k])));
}
