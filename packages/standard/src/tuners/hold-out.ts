import { checkChoice, checkKeys, checkNumber, SummandError, type Tuner, type TuningContext } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';
import { dealHoldOut, splitRows, type Split } from './folds.js';
import { copyLabels, readLabels, type RowLabels } from './labels.js';
import { checkMeasure, readScore, type Measure } from './scores.js';

export interface HoldOutOptions {
  /** The share of rows to hold out, at random. The default is 0.25. */
  readonly fraction?: number;
  /** In place of `fraction`: true or 1 for each row to hold out, and false or 0 for the others. */
  readonly test?: RowLabels | ArrayLike<number>;
  /** The default is the error rate for classes, and the deviance otherwise. */
  readonly measure?: Measure;
}

/** Picks the λ that does best on rows left out of the fit. The model is then fitted to all rows at that λ. */
export function holdOut(options: HoldOutOptions = {}): Tuner {
  checkKeys('holdOut', options, ['fraction', 'test', 'measure']);
  if (options.fraction !== undefined && options.test !== undefined) {
    throw new SummandError('invalid-option', 'Give holdOut a fraction or test rows, not both.');
  }
  const fraction = checkNumber('fraction', options.fraction ?? 0.25, { above: 0, below: 1 });
  const test = options.test === undefined ? undefined : copyLabels('test', options.test);
  const asked = checkChoice<Measure>('measure', options.measure ?? 'deviance', ['deviance', 'error-rate']);
  return {
    name: 'hold-out',
    options: { ...options, test },
    columns: typeof test === 'string' ? [test] : [],
    check: (loss) => checkMeasure(asked, loss),
    async choose(context) {
      const measure = options.measure ?? (context.response.classes ? 'error-rate' : 'deviance');
      const split =
        test === undefined ? dealHoldOut(context.response, fraction, context.random) : givenSplit(test, context);
      if (split.testRows.length === 0 || split.rows.length < 2) {
        const counts = `${split.rows.length} to train on and ${split.testRows.length} to test on`;
        throw new SummandError('too-few-rows', `The hold-out needs rows on both sides, and has ${counts}.`);
      }
      const [refit] = await context.refit([split]);
      const scores = refit.scores.map((score) => readScore(score, measure));
      return {
        index: lowest(scores),
        criterion: `hold-out of ${split.testRows.length} rows`,
        scores,
        heldOut: measure,
      };
    },
  };
}

function givenSplit(test: RowLabels, context: TuningContext): Split {
  const labels = readLabels('test', test, context).map((label) =>
    checkChoice('test value', String(label).toLowerCase(), ['true', 'false', '1', '0']),
  );
  return splitRows(labels.length, (row) => labels[row] === 'true' || labels[row] === '1');
}
