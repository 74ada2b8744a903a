/**
 * The automatic fit: which columns of a table matter, in what shape, and how surely.
 * @module summand
 */
export { AdditiveModel, loadModel } from '@summand/additive';
export { compare, reasons, score } from '@summand/evaluate';
export { fit, type FitModel } from './details.js';
export type { FitOptions } from './fit.js';
export { summandPlugin } from './plugin.js';
export type { Stability, StabilityOptions } from './stability.js';
