/**
 * The contracts that every other package is written against.
 * @module @summand/kernel
 */
export type { Basis, BasisReader, Block, LearnContext } from './basis.js';
export { describeComponent, type Component } from './component.js';
export { SummandError, type ErrorCode } from './errors.js';
export { inferenceWarnings, inferTable, type InferOptions } from './infer-table.js';
export type { Json, JsonObject } from './json.js';
export type { ErrorMeasure, Loss, Objective, PilotFit, Predictor, Response, WeightMeaning } from './loss.js';
export {
  MODEL_FORMAT_VERSION,
  withWarnings,
  type Model,
  type ModelInput,
  type SavedModel,
  type WithWarnings,
} from './model.js';
export { checkChoice, checkKeys, checkNumber, type NumberLimits } from './options.js';
export { parseColumn, parseText, toTableFor } from './parse-column.js';
export type { BlockShape, Penalty } from './penalty.js';
export { Registry, type Factory, type Plugin } from './plugin.js';
export type { Random } from './random.js';
export { readModel } from './read-model.js';
export {
  checkpoint,
  inlineExecutor,
  runOptionKeys,
  type Executor,
  type Progress,
  type RunOptions,
  type Task,
} from './run.js';
export { checkSaved, checkShape, type Shape } from './shape.js';
export type { Smoother, SmootherContext, SmootherOperator } from './smoother.js';
export { summaryWith, summaryWithout } from './summary.js';
export {
  columnLength,
  Table,
  takeColumn,
  takeValues,
  type Bins,
  type Column,
  type FactorColumn,
  type NumericColumn,
} from './table.js';
export { printable, quote, quoteAll, suggest } from './text.js';
export { toColumn, type Cell } from './to-column.js';
export { toTable, type ArqueroTableLike, type ArrowTableLike, type MatrixLike, type TableInput } from './to-table.js';
export type { Choice, PathPoint, Refit, RefitRequest, TestScore, Tuner, TuningContext, TuningRows } from './tuner.js';
