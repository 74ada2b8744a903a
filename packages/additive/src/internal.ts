// What Summand's own packages share. It is no promise to users, and may change in any release.
export { independentKeys, likelihoodOf, offsetOf, prepareRows, readWeights, takeResponse } from './data/prepare.js';
export { checkClassSizes, codeEvents, codeTarget, resolveLoss } from './data/target.js';
export {
  checkFinite,
  checkFlag,
  counted,
  hasMissing,
  isMissingAt,
  levelCounts,
  measured,
  usedLevels,
} from './data/values.js';
export { addTerm, likeliestClasses, termRows } from './fit.js';
export { fitSeparately } from './model/separately.js';
export { checkTuner, choosePoint, describeChoice, toPoint, type TunablePath } from './path/choose.js';
export { withLearnedLoss } from './path/path.js';
export { predictorFor } from './predictor.js';
export { Scorer, totalWithError } from './scorer.js';
export { trainingTable } from './data/training-table.js';
export { learnFromPilots } from './pilot.js';
export { isStraight } from './lines.js';
export { refitOnFolds, thinned } from './calibration/held-out.js';
export { calibrationOf, heldOutOf } from './model/build.js';
export type { Calibration } from './calibration/saved.js';
export { cyclesOf, cycleWith, phaseText, type Cycle } from './cycles.js';
export { checkKnowledge, knowledgeKeys, knownColumns, type Knowledge } from './knowledge.js';
export type { SavedAdditive } from './model/saved.js';
export { readDependence } from './data/dependence.js';
export { applyWeights } from './data/weights.js';
export { averageOf, baselineOf, chancesByOffset } from './model/baseline.js';
export type { Baseline } from './model/saved.js';
export { chancesOf, expectedOf } from './calibration/limits.js';
export { spanOf } from './model/grid.js';
export { unusualRows } from './model/voids.js';
export { turningPoints } from './model/summary.js';
