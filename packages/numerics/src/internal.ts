// What Summand's own packages share. It is no promise to users, and may change in any release.
export { choleskyInverse, factorise, inverseTranspose } from './cholesky.js';
export * from './matrices.js';
export { shrunkLength } from './shrink.js';
export { rowSoftmax, softmax } from './softmax.js';
export { centred, difference, isConstant, lowest, range, stepFrom } from './vector.js';
export { clampedKnots, fillSplines } from './b-splines.js';
export * from './row-matrices.js';
export { welchRatio } from './welch.js';
export { dependentBlocks, observationCount } from './observations.js';
export { Band, BandFactor } from './band.js';
export { columnQuantiles, extremes, hasNaN, twoWayTable, type Coded } from './column-scans.js';
export { findCells } from './find-cells.js';
export { dotsWithRuns, filledBlock } from './dense-block.js';
