// Adds parametric columns U to any linear smoother S: γ = Ay, and the fit is Sy + (I − S)Uγ (Eubank, 1999, Lemma 3.3).
// Speckman (1988) regresses (I − S)y on (I − S)U. The partial spline solves UᵀW(I − S)(y − Uγ) = 0.
import { dot } from '@summand/numerics';
import { combination, invert, matrixOf, type Rows } from '@summand/numerics/internal';

export type LinearMethod = 'speckman' | 'partial-spline';

export interface Operator {
  readonly weights: Float64Array;
  apply(y: Float64Array): Float64Array;
  transpose(v: Float64Array): Float64Array;
}

export interface Augmented {
  /** (I − S)U, by column. */
  readonly rough: Rows;
  /** The rows of A. */
  readonly influence: Rows;
  /** AW⁻¹Aᵀ, the covariance of γ for unit noise. */
  readonly covariance: Rows;
  /** What Bayesian intervals use in its place. For a partial spline it is the exact posterior covariance. */
  readonly posterior: Rows;
  readonly addedTrace: number;
  diagonal(own: Float64Array): Float64Array;
}

/** `undefined` if the smoother already fits some combination of the columns. */
export function augment(smoother: Operator, columns: Rows, method: LinearMethod): Augmented | undefined {
  const { weights } = smoother;
  const weighted = (v: Float64Array): Float64Array => v.map((value, i) => value * weights[i]);
  const rough = columns.map((column) => smoother.apply(column).map((fit, i) => column[i] - fit));
  if (rough.some((rest, k) => !(dot(rest, weighted(rest)) > 1e-14 * dot(columns[k], weighted(columns[k])))))
    return undefined;
  const instruments = (method === 'speckman' ? rough : columns).map(weighted);
  const inverse = invert(matrixOf(columns.length, (i, j) => dot(instruments[i], rough[j])));
  if (!inverse) return undefined;
  const pulled = instruments.map((v) => smoother.transpose(v).map((value, i) => v[i] - value));
  const influence = inverse.map((row) => combination(pulled, row));
  const unweighted = influence.map((row) => row.map((value, i) => value / weights[i]));
  const covariance = matrixOf(columns.length, (i, j) => dot(influence[i], unweighted[j]));
  return {
    rough,
    influence,
    covariance,
    posterior: method === 'speckman' ? covariance : inverse,
    addedTrace: rough.reduce((total, column, k) => total + dot(column, influence[k]), 0),
    diagonal: (own) =>
      own.map((value, i) => rough.reduce((total, column, k) => total + column[i] * influence[k][i], value)),
  };
}

/**
 * Adds to the variances of S's curve what estimating γ brings. `rough` is u − (Su)(t) for each column, and `cross` the
 * covariance of each γ with that curve.
 */
export function addLinearVariance(variances: Float64Array, covariance: Rows, rough: Rows, cross?: Rows): Float64Array {
  return variances.map((variance, i) => {
    for (let j = 0; j < rough.length; j++) {
      variance += 2 * rough[j][i] * (cross?.[j][i] ?? 0);
      for (let k = 0; k < rough.length; k++) variance += rough[j][i] * covariance[j][k] * rough[k][i];
    }
    return Math.max(0, variance);
  });
}
