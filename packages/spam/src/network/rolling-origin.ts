import { checkKeys, checkNumber, SummandError, type Tuner } from '@summand/kernel';
import { lowest } from '@summand/numerics/internal';
import type { Split } from '@summand/standard/internal';

export type RollingOriginOptions = {
  /** How many windows. The default is 3. */
  readonly splits?: number;
  /** The rows that each is tested on. By default the tests together take the last three tenths of the rows. */
  readonly testSize?: number;
};

const FEWEST_TRAINING_ROWS = 10;

/** Validation for rows in order of time. Each window is trained on rows that all come before those it is tested on. */
export function rollingOrigin(options: RollingOriginOptions = {}): Tuner {
  checkKeys('rollingOrigin', options, ['splits', 'testSize']);
  checkWindows(options);
  return {
    name: 'rolling-origin',
    options: { ...options },
    async choose(context) {
      const refits = await context.refit(rollingWindows(context.table.rowCount, options));
      const scores = context.points.map((_, k) => {
        const score = refits.reduce((total, refit) => total + refit.scores[k].deviance, 0) / refits.length;
        return Number.isNaN(score) ? Infinity : score;
      });
      const criterion = `rolling-origin validation in ${refits.length} windows`;
      return { index: lowest(scores), criterion, scores, heldOut: 'deviance' };
    },
  };
}

/** Windows of one length, the earliest first, each a test's length after the one before. */
export function rollingWindows(rowCount: number, options: RollingOriginOptions): Split[] {
  checkWindows(options);
  const { splits = 3, testSize = Math.max(1, Math.floor((0.3 * rowCount) / splits)) } = options;
  const length = rowCount - splits * testSize;
  if (length < FEWEST_TRAINING_ROWS) {
    const needs = `${splits} tests of ${testSize} rows need at least ${splits * testSize + FEWEST_TRAINING_ROWS} rows`;
    throw new SummandError(
      'too-few-rows',
      `${needs}, and there are ${rowCount}. Lower splits or testSize, or give lambda.`,
    );
  }
  const run = (first: number, count: number): Int32Array => Int32Array.from({ length: count }, (_, k) => first + k);
  return Array.from({ length: splits }, (_, k) => ({
    rows: run(k * testSize, length),
    testRows: run(k * testSize + length, testSize),
  }));
}

function checkWindows({ splits = 3, testSize = 1 }: RollingOriginOptions): void {
  checkNumber('splits', splits, { integer: true, min: 1 });
  checkNumber('testSize', testSize, { integer: true, min: 1 });
}
