import {
  checkChoice,
  checkKeys,
  checkNumber,
  SummandError,
  type Choice,
  type Tuner,
  type TuningContext,
  type TuningRows,
} from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';
import { dealFolds, describeFolds, givenFolds, type Split } from './folds.js';
import { copyLabels, readLabels, type RowLabels } from './labels.js';
import { checkMeasure, readScore, type Measure } from './scores.js';

export interface KFoldOptions {
  /** How many folds (default 10, or 5 above 10,000 rows), or each row's fold. */
  readonly folds?: number | RowLabels | ArrayLike<number>;
  /** Rows with the same label stay in one fold. */
  readonly groups?: RowLabels | ArrayLike<number>;
  /** Balance the response across folds. The default is to do so for classes and for targets that are mostly zero. */
  readonly stratify?: boolean;
  /** The lowest score (the default), or the sparsest fit within one standard error of it. */
  readonly rule?: 'min' | 'one-standard-error';
  readonly measure?: Measure;
}

/** K-fold cross-validation (Stone, 1974). */
export function kFold(options: KFoldOptions = {}): Tuner {
  checkKeys('kFold', options, ['folds', 'groups', 'stratify', 'rule', 'measure']);
  const rule = checkChoice('rule', options.rule ?? 'min', ['min', 'one-standard-error']);
  const measure = checkChoice<Measure>('measure', options.measure ?? 'deviance', ['deviance', 'error-rate']);
  const count =
    typeof options.folds === 'number' ? checkNumber('folds', options.folds, { integer: true, min: 2 }) : undefined;
  const given =
    options.folds === undefined || typeof options.folds === 'number' ? undefined : copyLabels('folds', options.folds);
  const groups = options.groups === undefined ? undefined : copyLabels('groups', options.groups);
  const { stratify } = options;
  if (Number(given !== undefined) + Number(groups !== undefined) + Number(stratify === true) > 1) {
    throw new SummandError('invalid-option', 'Folds can be given, grouped or stratified, but only one of these.');
  }
  const plan = (rows: TuningRows): Split[] =>
    given === undefined
      ? dealFolds(rows.response, count, rows.random, {
          stratify,
          groups: groups === undefined ? undefined : readLabels('groups', groups, rows),
        })
      : givenFolds(readLabels('folds', given, rows));
  return {
    name: 'k-fold',
    options: { folds: given ?? count, groups, stratify, rule, measure },
    columns: [given, groups].filter((labels) => typeof labels === 'string'),
    check: (loss) => checkMeasure(measure, loss),
    plan,
    async choose(context) {
      const folds = plan(context);
      const { scores, standardErrors } = await crossValidate(folds, measure, context);
      const best = lowest(scores);
      const index =
        rule === 'min'
          ? best
          : Math.max(
              0,
              scores.findIndex((score) => score <= scores[best] + standardErrors[best]),
            );
      const tested = (given ?? groups) ? '' : describeFolds(context.response);
      const criterion = `${folds.length}-fold cross-validation${tested}${rule === 'min' ? '' : ', one-standard-error rule'}`;
      return { index, criterion, scores, standardErrors, heldOut: measure };
    },
  };
}

/** The mean of the folds' scores, weighted by their sizes, and its standard error. */
async function crossValidate(
  folds: readonly Split[],
  measure: Measure,
  context: TuningContext,
): Promise<Required<Pick<Choice, 'scores' | 'standardErrors'>>> {
  const { weights } = context.response;
  const refits = await context.refit(folds);
  const sizes = folds.map(({ testRows }) => testRows.reduce((total, row) => total + weights[row], 0));
  const total = sizes.reduce((a, b) => a + b);
  const average = (values: number[]): number => values.reduce((mean, value, k) => mean + (value * sizes[k]) / total, 0);
  const byPoint = context.points.map((_, index) => refits.map((refit) => readScore(refit.scores[index], measure)));
  const scores = byPoint.map(average);
  const standardErrors = byPoint.map((values, index) =>
    Number.isFinite(scores[index])
      ? Math.sqrt(average(values.map((value) => (value - scores[index]) ** 2)) / Math.max(1, folds.length - 1))
      : Infinity,
  );
  return { scores, standardErrors };
}
