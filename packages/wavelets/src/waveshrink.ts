// Soft thresholding of one evenly spaced signal (Donoho and Johnstone, 1994), and its square-root form (Sardy and Ma, 2022).
import { checkFlag } from '@summand/additive/internal';
import { checkKeys, checkNumber, SummandError, type Tuner } from '@summand/kernel';
import { norm } from '@summand/numerics';
import { plainBands } from './dictionary.js';
import { rootResidual, shrink } from './solver/shrink.js';
import { classicThreshold, medianScale, sidakThreshold, sureThreshold } from './thresholds/rules.js';
import { DEFAULT_ALPHA, qut, ruleOf, universal, type Rule } from './thresholds/tuners.js';
import { inverseWaveletTransform, waveletTransform, type TransformOptions } from './transform/transform.js';

export interface WaveshrinkOptions extends TransformOptions {
  /** How many of the coarsest functions are not shrunk. The default, 1, is the constant alone. */
  readonly fathers?: number;
  /** Minimise ‖y − μ‖₂ + λ‖β‖₁, in place of ‖y − μ‖²/2 + λ‖β‖₁. */
  readonly squareRoot?: boolean;
  /** `universal()`, `minimax()`, `qut()` or `sure()`. The default is the first, or `qut()` with `squareRoot`. */
  readonly tuner?: Tuner;
  /** Fit at this λ. */
  readonly lambda?: number;
}

export interface Waveshrink {
  readonly fitted: Float64Array;
  /** After shrinking, in the order of `waveletTransform`. */
  readonly coefficients: Float64Array;
  readonly lambda: number;
  /** What was taken off each coefficient's size. */
  readonly threshold: number;
  /** The noise level that was given, or else that of the finest coefficients. */
  readonly sigma: number;
}

/** Denoises a signal of any length, in closed form. */
export function waveshrink(signal: ArrayLike<number>, options: WaveshrinkOptions = {}): Waveshrink {
  checkKeys('waveshrink', options, ['wavelet', 'fathers', 'squareRoot', 'tuner', 'lambda']);
  const { wavelet } = options;
  const squareRoot = checkFlag('squareRoot', options.squareRoot);
  const coefficients = waveletTransform(signal, { wavelet });
  const { length } = coefficients;
  if (length < 4) throw new SummandError('too-few-rows', `waveshrink needs at least 4 values, and has ${length}.`);
  const fathers = checkNumber('fathers', options.fathers ?? 1, { integer: true, min: 1, max: length >> 1 });
  const rule = readRule(options, squareRoot);
  const z = coefficients.subarray(fathers);
  const bands = plainBands(0, z.length);
  const sigma = rule.sigma ?? medianScale(coefficients.subarray(length >> 1, 2 * (length >> 1)));

  let { lambda } = options;
  if (lambda === undefined && rule.kind === 'sure') {
    const best = sureThreshold(z, sigma);
    lambda = squareRoot && best > 0 ? best / norm(z.map((value) => Math.min(Math.abs(value), best))) : best;
  }
  lambda ??=
    rule.kind === 'qut'
      ? sidakThreshold([bands], rule.alpha ?? DEFAULT_ALPHA, squareRoot ? z.length : undefined) *
        (squareRoot ? 1 : sigma)
      : classicThreshold(rule.kind, length) * (squareRoot ? 1 / Math.sqrt(length) : sigma);
  const threshold = squareRoot ? lambda * rootResidual(z, bands, lambda, 0) : lambda;
  shrink(z, bands, threshold);
  return { fitted: inverseWaveletTransform(coefficients, { wavelet }), coefficients, lambda, threshold, sigma };
}

function readRule({ tuner, lambda }: WaveshrinkOptions, squareRoot: boolean): Rule {
  if (lambda !== undefined && tuner) throw new SummandError('invalid-option', 'Give lambda or tuner, not both.');
  if (lambda !== undefined) checkNumber('lambda', lambda, { min: 0 });
  const rule = ruleOf(tuner ?? (squareRoot ? qut() : universal()));
  if (!rule || rule.draws !== undefined)
    throw new SummandError(
      'incompatible',
      'waveshrink takes universal(), minimax(), sure() or qut() without draws. Use amlet for others.',
    );
  if (squareRoot && rule.sigma !== undefined && rule.kind !== 'sure')
    throw new SummandError(
      'invalid-option',
      'A square-root threshold has no noise level to set, so it cannot take sigma.',
    );
  return rule;
}
