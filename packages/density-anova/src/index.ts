/**
 * Densities: joint, conditional, clustered and total-variation, and conditional-independence graphs.
 * @module @summand/density-anova
 */
export { conditionalDensity, type ConditionalDensityOptions } from './conditional/fit.js';
export type { ConditionalDensity } from './conditional/model.js';
export type { ResponseOptions } from './conditional/plan.js';
export type { ResponseDensity } from './conditional/response.js';
export type { DensityTerm } from './conditional/smoothing.js';
export { densityGraph, jointDensity } from './joint/fit.js';
export type { Normalizer } from './joint/integrate.js';
export type { DensityEdge, JointDensity } from './joint/model.js';
export type { JointDensityOptions } from './joint/options.js';
export { kernelDensity, type KernelDensityOptions } from './kernel/fit.js';
export type { KernelDensity } from './kernel/model.js';
export { mixedDensity, type MixedDensityOptions } from './mixed/fit.js';
export type { MixedDensity } from './mixed/model.js';
export { densityPlugin, loadKernelDensity, loadModel } from './plugin.js';
export type { BasisOptions } from './common/basis.js';
export type { ScaleOptions } from './common/scale.js';
export type { Density } from './common/density.js';
export type { ColumnOptions, Interval, Points } from './common/input.js';
export { tvDensity, type TvDensityOptions } from './tv/fit.js';
export type { DensityBand, TvDensity } from './tv/model.js';
