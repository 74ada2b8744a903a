import { checkKeys, checkNumber, checkSaved, checkShape, type Basis, type BasisReader } from '@summand/kernel';
import { fewDistinct } from '@summand/numerics';
import { isSize, MAX_BASIS_SIZE, numericValues } from './columns.js';

type FourierState = { readonly period: number; readonly size: number };

/**
 * A curve that repeats with the `period`: √2·cos(2πjx / period) and √2·sin(2πjx / period) for j = 1, 2, …, which are
 * `df` functions in all (default 10), or as many as the column's distinct phases can tell apart.
 */
export function fourier(options: { readonly period: number; readonly df?: number }): Basis {
  checkKeys('fourier', options, ['period', 'df']);
  const period = checkNumber('period', options.period, { above: 0 });
  const df = checkNumber('df', options.df ?? 10, { integer: true, min: 1, max: MAX_BASIS_SIZE });
  return {
    ...fourierReader(),
    options: { period, df },
    learn(columns): FourierState {
      const phases = numericValues('fourier', columns).map((x) => x - period * Math.floor(x / period));
      const count = fewDistinct(phases, df)?.length ?? df + 1;
      // A cosine and its sine go together, so that no phase is favoured.
      return { period, size: Math.min(df, 2 * Math.floor(count / 2)) };
    },
    roughness({ size }: FourierState) {
      const matrix = new Float64Array(size * size);
      for (let j = 0; j < size; j++) matrix[j * size + j] = (2 * Math.PI * harmonic(j)) ** 4;
      return matrix;
    },
  };
}

export function fourierReader(): BasisReader<FourierState> {
  return {
    name: 'fourier',
    evaluate({ period, size }, columns) {
      const angles = numericValues('fourier', columns).map((x) => 2 * Math.PI * (x / period - Math.floor(x / period)));
      return Array.from({ length: size }, (_, j) => {
        const wave = j % 2 === 0 ? Math.cos : Math.sin;
        return angles.map((angle) => Math.SQRT2 * wave(harmonic(j) * angle));
      });
    },
    checkState(state) {
      checkShape<FourierState>(state, { period: 'number', size: isSize }, 'state');
      checkSaved(state.period > 0, 'a cycle has no period');
    },
  };
}

function harmonic(j: number): number {
  return 1 + Math.floor(j / 2);
}
