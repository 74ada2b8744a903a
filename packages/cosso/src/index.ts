/**
 * Component selection in smoothing-spline ANOVA: COSSO, the garrote, the SVM, basis pursuit and pattern search.
 * @module @summand/cosso
 */
export { cosso, cossoPath, type AlgorithmOptions, type CossoOptions, type CossoPathOptions } from './cosso/cosso.js';
export {
  garrote,
  garroteFactors,
  garrotePath,
  type GarroteFactors,
  type GarroteOptions,
  type GarrotePathOptions,
} from './garrote/garrote.js';
export type { BasisPursuitModel, CossoModel, GarroteModel, PatternModel } from './details.js';
export type { Condition, RiskySide } from './patterns/conditions.js';
export { flipPatterns } from './patterns/flip.js';
export { patternSearch, type PatternSearchOptions } from './patterns/pattern-search.js';
export { cossoPlugin, loadModel } from './plugin.js';
export { basisPursuit, type BasisPursuitOptions } from './pursuit/basis-pursuit.js';
export type { KernelOptions } from './common/kernels.js';
export type { InteractionOptions } from './common/terms.js';
export type { TuningOptions } from './common/tuning.js';
export { gckl } from './svm/hinge.js';
export { svm, type SvmOptions } from './svm/svm.js';
