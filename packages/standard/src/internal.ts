// What Summand's own packages share. It is no promise to users, and may change in any release.
export { families } from './losses/index.js';
export { evidentOrder } from './losses/label-order.js';
export { ordinalReader, thresholdsFor } from './losses/ordinal.js';
export { checkSupport } from './losses/support.js';
export { radialPenalty } from './penalties/group.js';
export {
  dealFolds,
  dealHoldOut,
  dealParts,
  describeFolds,
  splitRows,
  type DealOptions,
  type Dealt,
  type Split,
} from './tuners/folds.js';
export { joined } from './bases/joined.js';
export {
  cornerBlock,
  cornersOf,
  lattice,
  nodeCount,
  placeOn,
  type Axis,
  type Corners,
  type Placement,
} from './bases/lattice.js';
