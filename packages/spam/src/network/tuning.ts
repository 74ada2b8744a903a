// The one λ of a network: by rolling windows, or by any Tuner.
import { checkTuner, choosePoint } from '@summand/additive/internal';
import { inlineExecutor, SummandError, type RunOptions, type Tuner } from '@summand/kernel';
import { lowest, range } from '@summand/numerics/internal';
import { computesSame } from '@summand/solver/internal';
import { poisson } from '@summand/standard';
import { multiResponse } from '../joint/loss.js';
import type { NetworkTuning } from './model.js';
import { networkWindow, type WindowShared } from './nodes.js';
import { rollingWindows, type RollingOriginOptions } from './rolling-origin.js';
import type { Transitions } from './series.js';

type Options = RollingOriginOptions & RunOptions & { readonly tuner?: Tuner };
type Chosen = { readonly lambda: number; readonly tuning: NetworkTuning };

/** Series in one piece of work. It is fixed, so that sums do not depend on the number of threads. */
const BATCH = 50;

/** Refuses a loss that the series cannot share, and a tuner that cannot work with it. */
export function checkNetwork({ loss }: Transitions, { tuner, splits, testSize }: Options): void {
  const shared = multiResponse(loss);
  if (tuner === undefined) return;
  checkTuner(tuner, shared);
  if ((splits ?? testSize ?? tuner.columns?.[0]) !== undefined)
    throw new SummandError(
      'incompatible',
      'The tuner of a network can read no column, and takes no splits or testSize.',
    );
}

export async function validate(shared: WindowShared, lambdas: number[], options: Options): Promise<Chosen> {
  const { executor = inlineExecutor, signal, onProgress } = options;
  const { names, rowCount } = shared.next;
  const windows = rollingWindows(rowCount, options);
  const batches = range(Math.ceil(names.length / BATCH)).map((k) => names.slice(k * BATCH, (k + 1) * BATCH));
  const inputs = windows.flatMap((window) => batches.map((series) => ({ ...window, series, lambdas })));
  const pearson = computesSame(shared.loss, poisson());
  const refits = await executor.map(networkWindow, { ...shared, pearson }, inputs, {
    signal,
    onDone: (count) => onProgress?.({ stage: 'tuning', fraction: count / inputs.length }),
  });
  const windowScore = (w: number, k: number): number =>
    batches.reduce((total, { length }, b) => total + length * refits[w * batches.length + b].scores[k].deviance, 0);
  const windowScores = windows.map((_, w) => lambdas.map((_, k) => finite(windowScore(w, k) / names.length)));
  const scores = lambdas.map((_, k) => finite(windowScores.reduce((total, own) => total + own[k] / windows.length, 0)));
  const index = lowest(scores);
  return { lambda: lambdas[index], tuning: { lambdas, scores, windowScores, index } };
}

/** The tuner sees one response for each series. */
export async function tune(
  shared: WindowShared,
  lambdas: number[],
  options: Options,
  warnings: string[],
): Promise<Chosen> {
  const { past, next } = shared;
  const rows = Int32Array.from(range(past.rowCount));
  const path = await networkWindow.run(shared, { lambdas, testRows: rows, keepPredictors: true }, options.signal);
  const [first, ...extra] = next.names.map((name) => ({ name, values: next.numbers(name) }));
  const choice = await choosePoint(
    options.tuner!,
    {
      points: path.points,
      table: past,
      response: { ...first, extra, weights: first.values.map(() => 1) },
      loss: multiResponse(shared.loss),
      candidateCount: past.names.length,
      sourceRows: rows,
      sourceRowCount: rows.length,
      predictor: (index) => path.scores[index].predictor!,
      task: networkWindow,
      shared,
    },
    options,
  );
  const { index, lambda = lambdas[index], scores = [], criterion = options.tuner!.name } = choice;
  warnings.push(...(choice.warnings ?? []));
  return { lambda, tuning: { criterion, lambdas, scores: scores.map(finite), windowScores: [], index } };
}

function finite(score: number): number {
  return Number.isFinite(score) ? score : Number.MAX_VALUE;
}
