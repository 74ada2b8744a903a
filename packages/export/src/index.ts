/**
 * An additive model as code that runs where the data lives.
 * @module @summand/export
 */
export { exportModel, type ExportOptions } from './export.js';
