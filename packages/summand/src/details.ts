// The automatic fit, with the type of what only it reports.
import type { DetailedModel } from '@summand/additive';
import type { TableInput } from '@summand/kernel';
import { fit as fitModel, type FitOptions } from './fit.js';
import type { Stability } from './stability.js';

export type FitModel = DetailedModel<
  {
    /** The share of the lasso in the blend that was chosen. */
    readonly lassoShare: number;
    /** For a selected column, the others that could take its place. */
    readonly standIns?: Readonly<Record<string, string[]>>;
    /** With the option `stability`. */
    readonly stability?: Stability;
    /** With the option `inference`: one for each candidate column. */
    readonly pValues?: Readonly<Record<string, number>>;
  },
  { readonly frequency?: number; readonly pValue?: number }
>;

/**
 * Finds which columns explain the target, in what shape, and how well. It needs no tuning.
 *
 * @example
 * ```js live
 * import { readTableFile } from '@summand/io/node';
 * import { fit } from 'summand';
 *
 * const data = await readTableFile('data/retinopathy.csv');
 * const model = await fit(data, { target: 'progressed' });
 * console.log(model.summary());
 * console.log(model.predict([{ hba1c: 9, years_diabetic: 5, bmi: 22 }]));
 * ```
 */
export function fit(source: TableInput, options: FitOptions): Promise<FitModel> {
  return fitModel(source, options) as Promise<FitModel>;
}
