/**
 * Additive models: opening a saved one, and the parts that every method which fits one shares.
 * @module @summand/additive
 */
export type { HeldOut } from './calibration/held-out.js';
export {
  dataOptionKeys,
  prepareData,
  takeRows,
  type DataOptions,
  type PreparedData,
  type PrepareSettings,
  type TrainingData,
} from './data/prepare.js';
export type { Family } from './data/target.js';
export type { AdditiveFit, FittedTerm, LearnedTerm, Line, PathFit, TermKind } from './fit.js';
export type { KnowledgeOptions } from './knowledge.js';
export type { Interval } from './model/bands.js';
export { buildModel, type ModelLabels, type ModelReport, type TermReport } from './model/build.js';
export type { DetailedModel } from './model/detailed.js';
export { formatNumber, formatTable } from './model/format.js';
export { matchInputs } from './model/inputs.js';
export { loadModel } from './model/load.js';
export { AdditiveModel, type Effect, type EffectOptions, type LevelEffect } from './model/model.js';
export type { FitStatistics, InputProfile, TermSummary, TestError, Tuning } from './model/saved.js';
export { fitBest } from './path/best.js';
export { fitLinearOrNonlinear, type LinearOrNonlinearOptions } from './path/linear-or-nonlinear.js';
export { pathMethod, type OpenPath, type PathMethod, type RefitShared } from './path/method.js';
export { fitPath, type AdditivePath, type PathJob } from './path/path.js';
export { sparseMethod, type SparseSettings } from './path/sparse.js';
export { fitTuned } from './path/tune.js';
export { gridOptionKeys, lambdaGrid, type GridOptions, type PathFitter } from './path/walk.js';
export { additivePlugin } from './plugin.js';
export { predictorOn } from './predictor.js';
export {
  learnTerm,
  namedColumns,
  planColumn,
  planTerms,
  termOptionKeys,
  type TermOptions,
  type TermPlan,
  type TermSettings,
} from './terms.js';
export { drawNull, type DrawBatch } from './testing/draws.js';
export { monteCarloPValue, testResult, type Reference, type TestFields, type TestResult } from './testing/result.js';
export { completeRows, linearColumns, rowsByLabel } from './testing/rows.js';
