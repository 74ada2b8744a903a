/**
 * Sparse additive models: for one response or many, with a transformed response, partly linear, and for time series.
 * @module @summand/spam
 */
export type { PartiallyLinearModel, SmalrModel, SpotModel } from './details.js';
export type { JointPathOptions } from './joint/engine.js';
export { multiTaskGcv } from './joint/gcv.js';
export { multiResponseSpam, multiResponseSpamPath, type MultiResponseOptions } from './joint/multi-response.js';
export { multiTaskSpam, multiTaskSpamPath, type MultiTaskOptions } from './joint/multi-task.js';
export { smalr, smalrPath, type SmalrOptions } from './joint/smalr.js';
export { supNorm } from './joint/sup-norm.js';
export { clusterNetwork, type ClusterOptions } from './network/cluster.js';
export {
  additiveNetwork,
  additiveNetworkPath,
  type NetworkOptions,
  type NetworkPath,
  type NetworkPathOptions,
} from './network/fit.js';
export type { Forecast, ForecastOptions } from './network/forecast.js';
export { kernelBasis, type KernelBasisOptions } from './network/kernel-basis.js';
export type { AdditiveNetwork, NetworkEdge, NetworkTuning } from './network/model.js';
export { rollingOrigin, type RollingOriginOptions } from './network/rolling-origin.js';
export type { AnySeriesOptions, SeriesOptions } from './network/series.js';
export type { CommonPathOptions, TuningOptions } from './options.js';
export { partiallyLinear, type PartiallyLinearOptions } from './partially-linear.js';
export { loadModel, loadNetwork, spamPlugin } from './plugin.js';
export { spam, spamPath, type SpamOptions, type SpamPathOptions } from './spam.js';
export { spotBootstrap, type BootstrapCurve, type SpotBootstrap } from './spot/bootstrap.js';
export { responseTransformation, spot, spotPath, type SpotOptions } from './spot/spot.js';
export type { Transformation } from './spot/transformation.js';
