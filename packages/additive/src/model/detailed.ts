import type { JsonObject } from '@summand/kernel';
import type { AdditiveModel } from './model.js';
import type { TermSummary } from './saved.js';

/** An additive model with the `details` of one method, and those of its terms. A model that was loaded can be cast to it. */
export type DetailedModel<Details, TermDetails = JsonObject> = {
  readonly details: Details;
  readonly terms: readonly (TermSummary & { readonly details?: TermDetails })[];
} & AdditiveModel;
