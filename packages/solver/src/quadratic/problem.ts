import type { Basis, Column, Json, Loss, Response, RunOptions } from '@summand/kernel';
import type { SolvedTerm } from '../problem.js';

/** One summand λ·βᵀSβ of the objective. */
export interface QuadraticPenalty {
  /**
   * S, positive semi-definite, as `size` × `size` numbers; or the `roughness` of the basis (the default); or `ridge`,
   * the identity; or `null-space`, the mean square of the part of the term that its other penalties leave free.
   */
  readonly matrix?: Float64Array | 'roughness' | 'ridge' | 'null-space';
  /** Fixes λ. Otherwise the criterion chooses it. */
  readonly lambda?: number;
  /** Where the search for λ starts. */
  readonly start?: number;
}

/** One block of coefficients: a basis that has learned its state, on the training columns. */
export interface QuadraticTerm {
  readonly basis: Basis;
  readonly state: Json;
  readonly columns: readonly Column[];
  /**
   * The default is the roughness of the basis, if it has one. Three or more matrices must be diagonal in one common
   * set of coordinates, as Kronecker sums and penalties on separate coefficients are.
   */
  readonly penalties?: readonly QuadraticPenalty[];
  /** Adds a `null-space` penalty after the others, so that the whole term can shrink to zero. */
  readonly shrink?: boolean;
}

/** Minimise deviance(offset + intercept + ΣBⱼβⱼ) + Σλₖ·βᵀSₖβ. The predictors of a row share each λ. */
export interface QuadraticProblem {
  readonly terms: readonly QuadraticTerm[];
  readonly response: Response;
  readonly loss: Loss;
  /** Added to the predictors that take one: see `Predictor.takesOffset`. */
  readonly offset?: Float64Array;
  /**
   * Whether second derivatives come from binned columns. The default is to bin from 20,000 rows up. Values and gradients
   * stay exact, so at given λ the coefficients do too; the chosen λ and the covariance are approximate.
   */
  readonly binned?: boolean;
}

/** Restricted likelihood, generalised cross-validation, or the unbiased risk estimate. */
export type SmoothingCriterion = 'reml' | 'gcv' | 'ubr';

export interface QuadraticOptions extends Pick<RunOptions, 'signal' | 'onProgress'> {
  /** The default is `reml`. */
  readonly criterion?: SmoothingCriterion;
  /** A known dispersion. The default is that of the loss, or else an estimate. `ubr` needs it known. */
  readonly dispersion?: number;
  /** An estimated dispersion divides by tr(I − A), which is `usual`, or by tr[(I − A)²] (Carter and Eagleson, 1992). */
  readonly dispersionEstimator?: 'usual' | 'carter-eagleson';
  /** What a degree of freedom costs in `gcv` and `ubr`. The default is 1; 1.4 guards against undersmoothing. */
  readonly dfCost?: number;
  /**
   * Whether the covariance trusts the family's variance (`model`) or the residuals (`robust`). The default, `auto`, is
   * robust with groups, time or sampling weights, and where a test finds the noise uneven.
   */
  readonly bands?: 'auto' | 'model' | 'robust';
  /** The most reweightings. The default is 100. */
  readonly maxIterations?: number;
}

export interface QuadraticTermFit extends SolvedTerm {
  /** One for each penalty, in order. It is 0 for a free one that has nothing to act on. */
  readonly lambdas: readonly number[];
  /** tr(2F − F²) over the term, where tr F is its degrees of freedom. A test of the term has this rank (Wood, 2013). */
  readonly referenceDegreesOfFreedom: number;
  /** Set when the data leave some unpenalised part of the term open: it repeats other terms, or separates the classes. */
  readonly undetermined: boolean;
}

export interface QuadraticSolution {
  /** One for each predictor. */
  readonly intercept: Float64Array;
  /** Every term of the problem, in order. Degrees of freedom are effective ones, summed over the predictors. */
  readonly terms: readonly QuadraticTermFit[];
  /** The predictors of the training rows, offset included. */
  readonly eta: Float64Array;
  readonly deviance: number;
  readonly nullDeviance: number;
  /** Effective, with the intercept. */
  readonly degreesOfFreedom: number;
  readonly dispersion: number;
  /** The criterion on the scale of −2 log likelihood, less a constant that is the same for models with the same unpenalised part. */
  readonly score: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly binned: boolean;
  /** Whether the covariance rests on the residuals. */
  readonly robust: boolean;
  /** For each predictor, the Bayesian covariance of its intercept and then each term's coefficients, on centred bases. */
  readonly covariance: readonly Float64Array[];
}
