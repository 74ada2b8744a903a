// One prediction for each of many training rows, by fits that had not seen it. They calibrate a model, and check it.
import type { SetAside } from '../data/predictors.js';
import { takeRows, type PreparedData, type TrainingData } from '../data/prepare.js';
import type { AdditiveFit } from '../fit.js';
import { canCalibrate, leaveOneOut, thinned, type HeldOut } from './held-out.js';

export interface UnseenRows extends HeldOut {
  /** Set if no fit left them out, and {@link leaveOneOut} stands in. */
  readonly isApproximate?: boolean;
  readonly widening?: number;
}

/** What a model remembers of its fit until it is saved. */
export interface FitRecord {
  /** The columns that could have entered. */
  readonly candidates: readonly string[];
  readonly setAside: readonly SetAside[];
  /** `data` has the targets of the rows, and no column but an offset. */
  readonly unseen?: Omit<UnseenRows, 'rows'> & { readonly data: TrainingData };
}

/** The key of a model's record. JSON leaves out a symbol, so no row is ever saved. */
export const RECORD: unique symbol = /* @__PURE__ */ Symbol('record');

/** Without `heldOut`, it approximates the fits that leave out each row, if the loss allows. */
export function unseenRows(all: TrainingData, fit: AdditiveFit, heldOut?: readonly HeldOut[]): UnseenRows | undefined {
  const outputs = fit.intercept.length;
  // A stranger's method may ignore the request for predictors.
  const folds = heldOut?.filter(({ rows, eta }) => eta?.length === rows.length * outputs) ?? [];
  if (folds.length > 0) return gather(folds, outputs);
  if (!canCalibrate(all, outputs)) return undefined;
  const standIn = leaveOneOut(all, fit);
  return { ...gather([standIn], outputs), widening: standIn.widening, isApproximate: true };
}

export function recordOf(
  all: TrainingData & Pick<PreparedData, 'predictors' | 'setAside'>,
  unseen?: UnseenRows,
): FitRecord {
  const columns = { candidates: all.predictors, setAside: all.setAside ?? [] };
  if (!unseen || unseen.rows.length < 2) return columns;
  const { rows, ...predictions } = unseen;
  const { table, response, loss, offset } = takeRows(all, rows, all.offset === undefined ? [] : [all.offset]);
  return { ...columns, unseen: { ...predictions, data: { table, response, loss, offset } } };
}

/** The folds as one, without any row whose predictor is not finite. */
function gather(folds: readonly HeldOut[], outputs: number): HeldOut {
  const total = folds.reduce((count, { rows }) => count + rows.length, 0);
  const places: [fold: HeldOut, at: number][] = [];
  let [fold, first] = [0, 0];
  for (const position of thinned(total)) {
    while (position - first >= folds[fold].rows.length) first += folds[fold++].rows.length;
    if (Number.isFinite(folds[fold].eta[position - first])) places.push([folds[fold], position - first]);
  }
  const eta = new Float64Array(outputs * places.length);
  for (let k = 0; k < outputs; k++)
    places.forEach(([own, at], i) => (eta[k * places.length + i] = own.eta[k * own.rows.length + at]));
  return { rows: new Int32Array(places.map(([{ rows }, at]) => rows[at])), eta };
}
