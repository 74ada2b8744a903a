/**
 * One-dimensional smoothers, smoothing-spline ANOVA and their intervals.
 * @module @summand/smoothers
 */
export * from './curves/index.js';
export * from './gam/index.js';
export { loadGeneralSpline, loadModel, loadProductKernel, smoothersPlugin } from './plugin.js';
