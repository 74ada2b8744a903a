export { gam } from './gam.js';
export { gamIntervals, type GamBands, type GamIntervalOptions, type GamIntervals } from './intervals.js';
export type { GamIntervalKind } from './limits.js';
export type { GamDetails, GamModel } from './model.js';
export type { GamOptions } from './options.js';
export type { GamBasisCheck, GamCoefficient, GamTables, GamTermTest } from './tables.js';
export type { GamTerm } from './term.js';
