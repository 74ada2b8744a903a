// The loss of a black-box learner when the columns carry false measurement error of precision λᵐ (White, 2017, section 4.3).
import { SummandError } from '@summand/kernel';
import { addScaled, centredBasis, createRandom, extendOrthonormal } from '@summand/numerics';
import { gramOfColumns } from '@summand/numerics/internal';
import type { Learner } from './learner.js';
import { shrinkage } from './linear.js';
import { supportOf } from './simplex.js';

/**
 * The first letter is what the learner is trained on, and the second what it is scored on. X is the columns as they are, and W
 * the columns with noise added. M is each column's best linear guess from noisy columns, and D each column shrunk to its mean.
 */
export const VARIANTS = ['XM', 'XD', 'WW', 'WX'] as const;
export type Variant = (typeof VARIANTS)[number];

export interface Contamination {
  /** Standardised, dividing by n. */
  readonly x: readonly Float64Array[];
  readonly y: Float64Array;
  readonly variant: Variant;
  readonly copies: number;
  readonly seed?: number;
}

/** The mean squared error as a function of each column's precision. */
export function contaminatedLoss(learner: Learner, problem: Contamination): (precisions: Float64Array) => number {
  const { x, y, variant, copies, seed } = problem;
  const n = y.length;
  const fit = (columns: readonly Float64Array[]): ((at: readonly Float64Array[]) => number) => {
    const predict = learner.predictor(learner.train(columns, y, createRandom(seed)), columns.length);
    return (at) => {
      const fitted = predict(at);
      const error = y.reduce((total, value, i) => total + (value - fitted[i]) ** 2, 0) / n;
      if (Number.isFinite(error)) return error;
      throw new SummandError('numerical-failure', 'The learner must give a finite prediction for every row.');
    };
  };
  if (variant === 'XM' || variant === 'XD') {
    const errorAt = fit(x);
    const blur =
      variant === 'XM'
        ? calibration(x)
        : (precisions: Float64Array) =>
            x.map((column, k) => column.map((value) => value - value / (1 + precisions[k])));
    return (precisions) => errorAt(blur(precisions));
  }
  const noises = Array.from({ length: 2 * copies }, (_, k) => whiteNoise(problem, k));
  return (precisions) => {
    const support = supportOf(precisions);
    const noisy = (z: readonly Float64Array[]): Float64Array[] =>
      support.map((k) => x[k].map((value, i) => value + z[k][i] / Math.sqrt(precisions[k])));
    const tests = variant === 'WW' ? noises.slice(copies).map(noisy) : [support.map((k) => x[k])];
    const errors = noises.slice(0, copies).flatMap((z) => tests.map(fit(noisy(z))));
    return errors.reduce((total, error) => total + error, 0) / errors.length;
  };
}

/** M = XΛ(I + VΛ)⁻¹V. A column of precision zero becomes its regression on the others. */
function calibration(x: readonly Float64Array[]): (precisions: Float64Array) => Float64Array[] {
  const [n, size] = [x[0].length, x.length];
  const covariance = gramOfColumns(x, n);
  const calibrated = x.map(() => new Float64Array(n));
  return (precisions) => {
    const { apply } = shrinkage(covariance, precisions);
    calibrated.forEach((column, k) => {
      const shares = apply(covariance.subarray(k * size, (k + 1) * size));
      column.fill(0);
      for (let j = 0; j < size; j++) if (shares[j] !== 0) addScaled(column, shares[j], x[j]);
    });
    return calibrated;
  };
}

/** Normal noise that is made orthogonal to the constant, the columns and the target, with ZᵀZ = nI. */
function whiteNoise({ x, y, seed }: Contamination, copy: number): Float64Array[] {
  const n = y.length;
  if (n < 2 * x.length + 2)
    throw new SummandError(
      'too-few-rows',
      `Noisy copies of ${x.length} columns need ${2 * x.length + 2} rows. Use the variant XM.`,
    );
  const random = createRandom(seed).fork(copy + 1);
  const basis = [new Float64Array(n).fill(n ** -0.5), ...centredBasis([...x, y])];
  return x.map(() => {
    extendOrthonormal(
      basis,
      y.map(() => random.normal()),
    );
    return basis.at(-1)!.map((value) => value * Math.sqrt(n));
  });
}
