// The variance of the noise from differences of neighbours, without a fit (Eubank, 1999, sections 2.4, 3.3 and 4.8).
import { checkChoice, checkKeys, SummandError, takeValues, type TableInput } from '@summand/kernel';
import { dot, extendOrthonormal, pseudoResiduals, residualFrom, sortOrder } from '@summand/numerics';
import { curveDataKeys, readSample, type CurveData, type Sample } from './fit/sample.js';

export const DIFFERENCE_METHODS = ['gsjs', 'rice', 'hall'] as const;
export type DifferenceMethod = (typeof DIFFERENCE_METHODS)[number];

export interface NoiseVarianceOptions extends CurveData {
  /** Gasser, Sroka and Jennen-Steinmetz's (the default, which no line affects), Rice's, or Hall, Kay and Titterington's. */
  readonly method?: DifferenceMethod;
}

const STENCILS = { rice: [1, -1], hall: [0.809, -0.5, -0.309] };

/** The variance of y about a smooth curve, at unit weight. Tied rows are taken in their order in the table. */
export function noiseVariance(data: TableInput, options: NoiseVarianceOptions): number {
  checkKeys('noiseVariance', options, [...curveDataKeys, 'method']);
  const method = checkChoice('method', options.method ?? 'gsjs', DIFFERENCE_METHODS);
  return differenceVariance(readSample(data, [options.x], options), method);
}

/** Linear columns are regressed out of the differences, and the divisor is the trace of the quadratic form. */
export function differenceVariance(sample: Sample, method: DifferenceMethod): number {
  const { differences, transposedSquare } = differencesOf(sample, method);
  const basis: Float64Array[] = [];
  for (const column of sample.linearValues) extendOrthonormal(basis, differences(column));
  const rest = residualFrom(basis, differences(sample.response.values));
  if (rest.length <= basis.length)
    throw new SummandError('too-few-rows', 'There are too few rows to estimate the variance.');
  return dot(rest, rest) / basis.reduce((trace, direction) => trace - transposedSquare(direction), rest.length);
}

/** The map A from rows to differences of unit variance, and the variance of vᵀAy. */
export function differencesOf(
  sample: Sample,
  method: DifferenceMethod,
): { differences(y: Float64Array): Float64Array; transposedSquare(v: Float64Array): number } {
  const order = sortOrder(sample.x[0]);
  const [x, weights] = [takeValues(sample.x[0], order), takeValues(sample.response.weights, order)];
  function ofSorted(y: Float64Array): Float64Array {
    if (method === 'gsjs') return pseudoResiduals(x, y, weights);
    const stencil = STENCILS[method];
    return y.slice(stencil.length - 1).map((_, i) => {
      const variance = stencil.reduce((total, factor, k) => total + (factor * factor) / weights[i + k], 0);
      return stencil.reduce((total, factor, k) => total + factor * (y[i + k] - y[i]), 0) / Math.sqrt(variance);
    });
  }
  return {
    differences: (y) => ofSorted(takeValues(y, order)),
    transposedSquare(v) {
      // A difference reads at most three rows in a run, so three combs reveal every entry of A.
      const combs = [0, 1, 2].map((phase) => ofSorted(x.map((_, i) => Number(i % 3 === phase))));
      return weights.reduce((total, weight, i) => {
        let entry = 0;
        for (let k = Math.max(0, i - 2); k <= Math.min(i, v.length - 1); k++) entry += v[k] * combs[i % 3][k];
        return total + (entry * entry) / weight;
      }, 0);
    },
  };
}
