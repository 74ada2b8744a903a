// What each method reports beyond what all additive models do.
import type { DetailedModel } from '@summand/additive';

/** `ratio` is the λ₂/λ₁ that was chosen. */
export type PartiallyLinearModel = DetailedModel<{ readonly ratio: number }>;

/** The curves are log odds against the class `baseline`. */
export type SmalrModel = DetailedModel<{ readonly baseline: string }>;

/** The name of the penalty that was chosen, and its options, such as the a of SICA. */
export type SpotModel = DetailedModel<{ readonly penalty: string; readonly a?: number }>;
