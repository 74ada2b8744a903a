/**
 * Wavelet additive models, for components with jumps and spikes.
 * @module @summand/wavelets
 */
export { amlet, sramlet } from './amlet.js';
export { wavelet, type WaveletOptions } from './basis.js';
export type { WaveletModel } from './details.js';
export type { AmletOptions, SramletOptions } from './options.js';
export { loadModel, waveletsPlugin } from './plugin.js';
export {
  minimax,
  qut,
  sure,
  universal,
  type NoiseOptions,
  type QutOptions,
  type UniversalOptions,
} from './thresholds/tuners.js';
export type { WaveletName } from './transform/filters.js';
export { inverseWaveletTransform, waveletTransform, type TransformOptions } from './transform/transform.js';
export { waveshrink, type Waveshrink, type WaveshrinkOptions } from './waveshrink.js';
