// What each method reports beyond what all additive models do.
import type { DetailedModel } from '@summand/additive';
import type { Condition } from './patterns/conditions.js';

/** Of `cosso` and `svm`. Each term has its multiplier θ, and `budget` is their sum. */
export type CossoModel = DetailedModel<
  { readonly lambda0?: number; readonly budget: number },
  { readonly theta: number }
>;

/** Each term has the factor that the garrote shrank it by. */
export type GarroteModel = DetailedModel<unknown, { readonly factor: number }>;

export type BasisPursuitModel = DetailedModel<{
  /** Every candidate, the most important first. Those that were tested have a p-value. */
  readonly importance: { readonly term: string; readonly score: number; readonly pValue?: number }[];
  /** The least score of a term that was kept. */
  readonly threshold?: number;
  readonly lambdas: Readonly<
    Partial<Record<'linear' | 'smooth' | 'linearLinear' | 'linearSmooth' | 'smoothSmooth', number>>
  >;
  readonly criterion: string;
  readonly score?: number;
}>;

export type PatternModel = DetailedModel<
  {
    /** The log odds where no pattern holds. */
    readonly constant: number;
    readonly patterns: {
      readonly rule: string;
      readonly conditions: Condition[];
      readonly coefficient: number;
      readonly rowCount: number;
      /** Other rules that pick the same training rows. */
      readonly aliases: string[];
    }[];
    readonly order: number;
    readonly criterion: string;
    readonly score?: number;
    /** The rules before any were eliminated. */
    readonly lassoPatterns: string[];
    readonly scrambled?: { readonly runs: number; readonly countsByOrder: number[] };
  },
  { readonly coefficient: number }
>;
