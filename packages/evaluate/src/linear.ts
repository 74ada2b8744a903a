// The linear model that every comparison includes.
import {
  fitTuned,
  planTerms,
  prepareData,
  sparseMethod,
  type AdditiveModel,
  type DataOptions,
} from '@summand/additive';
import type { RunOptions, Table } from '@summand/kernel';
import { groupLasso, kFold, linear } from '@summand/standard';

/** A line for each number and an effect for each level, under a cross-validated lasso, so that it suits wide tables too. */
export function fitLinear(table: Table, options: DataOptions & RunOptions): Promise<AdditiveModel> {
  const data = prepareData(table, options, { levelsForCodes: true });
  const settings = { terms: planTerms(data, { basis: linear() }), penalty: groupLasso() };
  const job = { data, engine: sparseMethod, settings, method: 'linear', title: 'Linear model' };
  const { seed, signal, executor } = options;
  return fitTuned(job, kFold({ folds: 5 }), { seed, signal, executor });
}
