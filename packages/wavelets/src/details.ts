// What each method reports beyond what all additive models do.
import type { DetailedModel } from '@summand/additive';
import type { WaveletName } from './transform/filters.js';

/** Of `amlet` and `sramlet`. A fit that a tuner chose on a path may have none of these. */
export type WaveletModel = DetailedModel<
  {
    readonly wavelet?: WaveletName;
    readonly threshold?: number;
    /** The columns that got a line beside their wavelets. */
    readonly trends?: string[];
    /** The noise level behind the threshold. */
    readonly sigma?: number;
    /** In a robust fit, the rows whose pull was limited. */
    readonly outliers?: number[];
  },
  { readonly thresholds: number[] }
>;
