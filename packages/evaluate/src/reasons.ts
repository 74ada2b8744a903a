// The largest contributions to each row's prediction, in the target's own terms.
import { AdditiveModel, formatNumber, matchInputs, type TermSummary } from '@summand/additive';
import { cycleWith, isMissingAt } from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  quote,
  SummandError,
  withWarnings,
  type Column,
  type Model,
  type TableInput,
  type WithWarnings,
} from '@summand/kernel';
import { columnsOf, range } from '@summand/numerics/internal';
import { valueText } from './value-text.js';

/** What one term does to one row's prediction, against the term's average over the training rows. */
export interface Reason {
  readonly term: string;
  /** On the scale of the predictor. For more than two classes, on the log odds of the likeliest against the rest. */
  readonly contribution: number;
  /** Such as "age 67: 1.8 times the odds". */
  readonly text: string;
}

/** A part of a prediction that reasons are given for. `parts` has what each term adds to each of a row's predictors. */
interface Explained {
  contribution(parts: readonly number[], eta: readonly number[]): number;
  words(contribution: number, eta: readonly number[]): string;
}

/** Labels that mean nothing without the name of their column. */
const SAYS_LITTLE = /^([-\d.]+|.|yes|no|true|false)$/i;

/**
 * For each row, its `count` largest contributions (3 by default), the largest first. With several targets, as many for each.
 *
 * @example
 * ```js live
 * import { reasons } from '@summand/evaluate';
 * import { readTableFile } from '@summand/io/node';
 * import { gam } from '@summand/smoothers';
 *
 * const model = await gam(await readTableFile('data/retinopathy.csv'), { target: 'progressed' });
 * const [first] = reasons(model, [{ hba1c: 15, years_diabetic: 8, bmi: 19 }]);
 * for (const { text } of first) console.log(text);
 * ```
 */
export function reasons(
  model: Model,
  data: TableInput,
  options: { readonly count?: number } = {},
): WithWarnings<Reason[][]> {
  checkKeys('reasons', options, ['count']);
  const count = checkNumber('count', options.count ?? 3, { integer: true, min: 1 });
  if (!(model instanceof AdditiveModel))
    throw new SummandError(
      'incompatible',
      `A model fitted by ${quote(String(model?.method))} is no sum of terms, so it gives no reasons.`,
    );
  const { table, warnings } = matchInputs(data, model.inputs);
  if (table.rowCount === 0) return withWarnings([], warnings);
  const predictors = columnsOf(model.predict(table, { scale: 'link' }), table.rowCount);
  const runs = model.contributions(table).columns.map((column) => (column as Column & { type: 'numeric' }).values);
  const explained = explainedOf(model);
  const valuesOf = ({ columns, periods }: TermSummary, row: number): string =>
    columns.map((name, k) => `${name} ${cellText(table.column(name), row)}${cycleText(periods?.[k])}`).join(' with ');
  const all = range(table.rowCount).map((row) => {
    const eta = predictors.map((run) => run[row]);
    return explained.flatMap((own) =>
      model.terms
        .map((term, j) => ({
          term,
          contribution: own.contribution(
            eta.map((_, k) => runs[j * eta.length + k][row]),
            eta,
          ),
        }))
        .filter(({ contribution }) => contribution !== 0)
        .sort((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution))
        .slice(0, count)
        .map(({ term, contribution }) => ({
          term: term.name,
          contribution,
          text: `${valuesOf(term, row)}: ${own.words(contribution, eta)}`,
        })),
    );
  });
  return withWarnings(all, warnings);
}

function explainedOf(model: AdditiveModel): Explained[] {
  const { loss, outputs, target } = model;
  const classes = model.classes?.map((label) => (SAYS_LITTLE.test(label) ? `${target} = ${label}` : label));
  if (classes && outputs) return [likeliestClass(classes)];
  const scale = loss.predictors?.[0].scale;
  const isSeveral = outputs && !loss.predictors;
  const subject = classes && !loss.probabilities ? `the probability of ${classes[1]}` : target;
  return (isSeveral ? outputs : [subject]).map((name, k) => ({
    contribution: (parts) => parts[k],
    words(contribution, eta) {
      if (scale?.startsWith('log '))
        return `${times(contribution)} the ${scale.slice(4)}${classes && !loss.probabilities ? ` of ${classes[1]}` : ''}`;
      const meanAt = (shift: number): number =>
        loss.mean!(
          Float64Array.from(eta, (value, j) => value - (j === k ? shift : 0)),
          eta.length,
        )[k];
      const change = loss.mean ? meanAt(0) - meanAt(contribution) : contribution;
      return `${change < 0 ? 'lowers' : 'raises'} ${name} by ${formatNumber(Math.abs(change))}`;
    },
  }));
}

function likeliestClass(classes: readonly string[]): Explained {
  const likeliest = (eta: readonly number[]): number => eta.indexOf(Math.max(...eta));
  function logOdds(eta: readonly number[], k: number): number {
    const others = eta.toSpliced(k, 1);
    const top = Math.max(...others);
    return eta[k] - top - Math.log(others.reduce((total, value) => total + Math.exp(value - top), 0));
  }
  return {
    contribution: (parts, eta) =>
      logOdds(eta, likeliest(eta)) -
      logOdds(
        eta.map((value, k) => value - parts[k]),
        likeliest(eta),
      ),
    words: (contribution, eta) => `${times(contribution)} the odds of ${classes[likeliest(eta)]}`,
  };
}

/** A ratio near 1 needs a third digit to show which way it goes. */
function times(logarithm: number): string {
  return `${formatNumber(Math.exp(logarithm), logarithm > 0 && logarithm < 0.2 ? 3 : 2)} times`;
}

/** A date has a term for its trend and one for each cycle, which would otherwise read alike. */
function cycleText(period: number = 0): string {
  const cycle = cycleWith(period);
  return cycle ? ` (${cycle.name})` : '';
}

function cellText(column: Column, row: number): string {
  if (isMissingAt(column, row)) return 'missing';
  return column.type === 'factor' ? column.levels[column.codes[row]] : valueText(column.values[row], column.time);
}
