// A fixed basis in which every component's kernel is diagonal. Along a numeric variable, exp(−κd²) is replaced by the
// periodic kernel with the same curvature (MacKay, 1998), whose functions are sines and cosines whatever κ is. The product
// over variables is then cut to its constant, its main effects and some pairs.
import { range } from '@summand/numerics/internal';
import type { Design } from '../data.js';
import { rateOf } from './covariance.js';
import type { Parameters } from './prior.js';

/** A product of functions, each given as a variable and a position among that variable's functions. */
export type Feature = readonly (readonly [variable: number, position: number])[];

/** In ranges of a variable. It is long enough that the two ends of a curve are free of each other. */
const PERIOD = 2.5;
const HARMONICS = 16;
/** The two harmonics of a product add up to at most this. */
const PAIR_HARMONICS = 6;

/** `widths` are the numbers of coded columns: 1 for a number, and the levels of a factor. */
export function featuresOf(widths: readonly number[], pairs: readonly (readonly number[])[]): Feature[] {
  const positions = widths.map((width) => range(width > 1 ? width : 2 * HARMONICS));
  const order = (j: number, position: number): number => (widths[j] > 1 ? 1 : 1 + (position >> 1));
  const products = pairs.flatMap(([j, k]) =>
    positions[j].flatMap((a) =>
      positions[k]
        .filter((b) => order(j, a) + order(k, b) <= PAIR_HARMONICS)
        .map((b): Feature => [
          [j, a],
          [k, b],
        ]),
    ),
  );
  return [[], ...positions.flatMap((own, j) => own.map((a): Feature => [[j, a]])), ...products];
}

/** A variable's functions: the indicators of a factor's levels, or a sine and a cosine for each harmonic. */
export function functionsOf(columns: readonly Float64Array[], harmonics: number = HARMONICS): Float64Array[] {
  if (columns.length > 1) return columns.map((column) => column.map((value) => Math.SQRT2 * value));
  // Further out than this a periodic function would turn back towards the other end.
  const reach = PERIOD / 2;
  const angles = columns[0].map((x) => (2 * Math.PI * Math.max(-reach, Math.min(reach, x))) / PERIOD);
  return range(harmonics).flatMap((k) => [
    angles.map((t) => Math.sin((k + 1) * t)),
    angles.map((t) => Math.cos((k + 1) * t)),
  ]);
}

/** The features at some rows, with a column for each. */
export function featureMatrix(
  features: readonly Feature[],
  design: Design,
  first: number,
  count: number,
): Float64Array {
  const functions = design.map((columns) =>
    functionsOf(columns.map((column) => column.subarray(first, first + count))),
  );
  const matrix = new Float64Array(count * features.length).fill(1);
  features.forEach((feature, f) => {
    for (const [j, position] of feature)
      for (let i = 0, own = functions[j][position]; i < count; i++) matrix[f * count + i] *= own[i];
  });
  return matrix;
}

/** The prior variance of each feature's coefficient, under a component of amplitude 1. */
export function featureVariances(
  features: readonly Feature[],
  widths: readonly number[],
  { logRates }: Parameters,
): Float64Array {
  const spectra = widths.map((width, j) => spectrumOf(rateOf(logRates[j]), width));
  const constant = spectra.reduce((all, { mean }) => all * mean, 1);
  const variances = new Float64Array(features.length).fill(constant);
  for (let f = 0; f < features.length; f++)
    for (const [j, position] of features[f]) variances[f] *= spectra[j].ratios[widths[j] > 1 ? 0 : position >> 1];
  return variances;
}

/** The weight of the constant in one variable's kernel, and that of each harmonic or level relative to it. */
function spectrumOf(rate: number, width: number): { mean: number; ratios: Float64Array } {
  if (width > 1)
    return { mean: Math.exp(-Math.min(rate, 30)), ratios: Float64Array.of(Math.expm1(Math.min(rate, 30))) };
  // exp(z(cos t − 1)) has the weights e⁻ᶻI₀(z) and 2e⁻ᶻIₖ(z). Ratios of those Bessel functions come from a continued fraction.
  const z = (rate * PERIOD ** 2) / (2 * Math.PI ** 2);
  const steps = new Float64Array(HARMONICS + Math.ceil(8 * Math.sqrt(z)));
  for (let k = steps.length, ratio = 0; k > 0; k--) steps[k - 1] = ratio = z / (2 * k + z * ratio);
  let total = 1;
  for (let k = 0, product = 2; k < steps.length; k++) total += steps[k] = product *= steps[k];
  return { mean: 1 / total, ratios: steps };
}
