/**
 * After the fit: scores on new rows, comparisons of methods, and the reasons for a prediction.
 * @module @summand/evaluate
 */
export type { CalibrationBin, ClassScores } from './classes.js';
export { compare, type ComparedMethod, type CompareOptions, type Comparison, type MethodScore } from './compare.js';
export { reasons, type Reason } from './reasons.js';
export { score, type ScoreOptions, type ScoreResult } from './score.js';
export type { Scores } from './scores.js';
