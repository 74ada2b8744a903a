import {
  dataOptionKeys,
  fitLinearOrNonlinear,
  gridOptionKeys,
  namedColumns,
  prepareData,
  type DataOptions,
  type LinearOrNonlinearOptions,
} from '@summand/additive';
import { checkKeys, runOptionKeys, type TableInput } from '@summand/kernel';
import { tuningKeys } from './options.js';
import type { PartiallyLinearModel } from './details.js';

export interface PartiallyLinearOptions extends DataOptions, LinearOrNonlinearOptions {}

/** Fits an additive model that leaves each column out, or gives it a straight line or a curve. See each term's `kind`. */
export async function partiallyLinear(
  data: TableInput,
  options: PartiallyLinearOptions,
): Promise<PartiallyLinearModel> {
  const own = ['basis', 'terms', 'df', 'ratio', 'tolerance', 'maxIterations'];
  checkKeys('partiallyLinear', options, [
    ...dataOptionKeys,
    ...gridOptionKeys,
    ...runOptionKeys,
    ...tuningKeys,
    ...own,
  ]);
  const settings = { reserved: options.tuner?.columns, named: namedColumns(options), levelsForCodes: true };
  return fitLinearOrNonlinear(prepareData(data, options, settings), options) as Promise<PartiallyLinearModel>;
}
