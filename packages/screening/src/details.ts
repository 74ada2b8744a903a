// What each method reports beyond what all additive models do.
import type { DetailedModel } from '@summand/additive';
import type { SelectionStep } from './memsel/model.js';
import type { AqfsStep } from './quantile/aqfs.js';

/** Each term has its share λ of τ. */
export type MessoModel = DetailedModel<
  { readonly tau: number; readonly objective: string; readonly power: number; readonly path: SelectionStep[] },
  { readonly lambda: number }
>;

/** Of `additiveQuantile` and `forwardQuantile`. */
export type QuantileModel = DetailedModel<{
  readonly tau: number;
  /** Of an exact fit: the functions of each column, and the check loss. */
  readonly df?: number;
  readonly loss?: number;
  /** Of forward selection. */
  readonly path?: AqfsStep[];
  readonly qbic?: number;
  /** Of boosting. */
  readonly screened?: string[];
  readonly iterations?: number;
  readonly heldOutLoss?: number;
}>;

/** `ratio` is the λ₂/λ₁ that was chosen. */
export type ScreenedModel = DetailedModel<{
  readonly ratio: number;
  readonly screening: { readonly method: string; readonly selected: string[]; readonly candidateCount: number };
}>;
