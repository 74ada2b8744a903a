import type { AdditiveModel } from '@summand/additive';
import type { Model } from '@summand/kernel';

/** What `--json` says of a model. `rowCount` stands in where the model does not count its rows. */
export function describeModel(model: Model & Partial<Omit<AdditiveModel, keyof Model>>, rowCount?: number): object {
  const { method, family, target, classes, selected, terms, intercept, statistics, details } = model;
  const n = statistics?.rowCount ?? rowCount;
  return {
    n,
    family,
    method,
    target,
    classes,
    selected,
    terms,
    intercept,
    statistics,
    pValues: details?.pValues,
    details,
  };
}
