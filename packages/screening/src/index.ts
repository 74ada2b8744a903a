/**
 * Screening and model-free variable selection, for tables with far more columns than rows.
 * @module @summand/screening
 */
export {
  additiveDirections,
  type AdditiveDirection,
  type AdditiveDirectionsOptions,
} from './correlation/directions.js';
export { iterativeMcsis, type IterativeMcsisOptions } from './correlation/iterative.js';
export { mcsis, type McsisOptions } from './correlation/mcsis.js';
export { tunedMcsis, type TunedMcsisOptions } from './correlation/tuned.js';
export type { MessoModel, QuantileModel, ScreenedModel } from './details.js';
export { hhg, type HhgOptions } from './marginal/hhg.js';
export { ncrs, nis, type SplineScreenOptions } from './marginal/spline.js';
export { findLearner, memsel, type MemselOptions } from './memsel/black-box.js';
export { sic, type SelectionCriterion } from './memsel/criteria.js';
export { regressionForest, type ForestOptions } from './memsel/forest.js';
export { mekro, skda, type MekroOptions, type SelectionOptions, type SkdaOptions } from './memsel/kernel-fits.js';
export { leastSquares, type Learner } from './memsel/learner.js';
export { messo, type MessoOptions } from './memsel/linear.js';
export type { SelectionModel, SelectionStep } from './memsel/model.js';
export { loadModel, screeningPlugin } from './plugin.js';
export { aqfs, type AqfsOptions, type AqfsStep } from './quantile/aqfs.js';
export type { BoostOptions } from './quantile/boost.js';
export {
  additiveQuantile,
  forwardQuantile,
  type AdditiveQuantileOptions,
  type ForwardQuantileOptions,
} from './quantile/fit.js';
export { qasis, qsis, type QuantileScreenOptions } from './quantile/marginal.js';
export { marginalMethod, type ColumnScorer, type MarginalDefinition, type MarginalMethod } from './screen/marginal.js';
export { findScreener, type ScreenerName, type ScreeningPlugin } from './screen/registry.js';
export { screen, type ScreenDetails, type Screening, type ScreenOptions, type ScreenRule } from './screen/screen.js';
export type { Ranking, ScreenContext, Screener, ScreenTarget } from './screen/screener.js';
export type { ColumnChunks } from './screen/source.js';
export {
  screenedPartiallyLinear,
  screenThenFit,
  type ScreenedFit,
  type ScreenedOptions,
  type ScreenThenFitOptions,
} from './screen/then-fit.js';
