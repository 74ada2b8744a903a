/**
 * The everyday bases, penalties, losses, tuners and smoothers, written as any plugin would be.
 * @module @summand/standard
 */
export {
  anovaKernel,
  type AnovaKernel,
  type AnovaKernelBlock,
  type AnovaKernelOptions,
  type AnovaKernelState,
} from './bases/anova-kernel.js';
export { factor } from './bases/factor.js';
export { fourier } from './bases/fourier.js';
export { linear } from './bases/linear.js';
export { plainBlock } from './bases/plain-block.js';
export { recombined } from './bases/recombined.js';
export { cosine, polynomial } from './bases/series.js';
export { bspline, naturalSpline, type SplineOptions } from './bases/splines.js';
export { tensor } from './bases/tensor.js';
export { withMissing } from './bases/with-missing.js';
export { cox } from './losses/cox.js';
export { binomial, gaussian, poisson, type PoissonOptions } from './losses/families.js';
export { gamma } from './losses/gamma.js';
export { huber, type HuberOptions } from './losses/huber.js';
export { locationScale } from './losses/location-scale.js';
export { multinomial } from './losses/multinomial.js';
export { negativeBinomial, type NegativeBinomialOptions } from './losses/negative-binomial.js';
export { ordinal, type OrdinalOptions } from './losses/ordinal.js';
export { quantile, type QuantileOptions } from './losses/quantile.js';
export { tweedie, type TweedieOptions } from './losses/tweedie.js';
export { elasticNet, lasso } from './penalties/elastic-net.js';
export { doublePenalty } from './penalties/double.js';
export { groupLasso, groupMcp, groupScad, groupSica } from './penalties/group.js';
export { standardPlugin } from './plugin.js';
export { standardReaders } from './readers.js';
export { kernelSmoother, type KernelSmootherOptions } from './smoothers/kernel-smoother.js';
export { projectionSmoother } from './smoothers/projection-smoother.js';
export { aic, bic, cp, ebic, gcv } from './tuners/criteria.js';
export type { RowLabels } from './tuners/labels.js';
export { holdOut, type HoldOutOptions } from './tuners/hold-out.js';
export { kFold, type KFoldOptions } from './tuners/k-fold.js';
export type { Measure } from './tuners/scores.js';
