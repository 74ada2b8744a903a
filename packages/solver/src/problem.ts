import {
  quote,
  SummandError,
  type Basis,
  type Column,
  type Json,
  type Loss,
  type PathPoint,
  type Penalty,
  type Response,
} from '@summand/kernel';
import { requireMethods } from './likelihood/needs.js';

/** One block of coefficients: a basis that has learned its state, on the training columns. */
export interface SolverTerm {
  readonly basis: Basis;
  readonly state: Json;
  readonly columns: readonly Column[];
  /** Multiplies λ for this term. Zero leaves it unpenalised. The default is 1. */
  readonly weight?: number;
  /** Overrides the penalty of the problem. */
  readonly penalty?: Penalty;
}

/** Minimise loss(offset + intercept + ΣBⱼβⱼ)/Σw + ΣP(βⱼ; weightⱼ·λ). */
export interface PathProblem {
  readonly terms: readonly SolverTerm[];
  readonly response: Response;
  readonly loss: Loss;
  readonly penalty: Penalty;
  /** Added to the predictors that take one: see `Predictor.takesOffset`. */
  readonly offset?: Float64Array;
  /** The largest optimality gap that counts as converged. The default is 1e-4. */
  readonly tolerance?: number;
  /** The most sweeps over the working set at one λ. The default is 10,000. */
  readonly maxIterations?: number;
}

/** A term that is in the model. Its contribution to each predictor is Bβ less that predictor's entry of `means`. */
export interface SolvedTerm {
  /** Its position among the terms of the problem. */
  readonly index: number;
  /** For each predictor, a coefficient for each function of the basis. */
  readonly coefficients: Float64Array;
  readonly means: Float64Array;
  readonly degreesOfFreedom: number;
}

export interface Solution extends PathPoint {
  /** One for each predictor. */
  readonly intercept: Float64Array;
  readonly terms: readonly SolvedTerm[];
  readonly objective: number;
  /**
   * The largest distance of any block, or the intercept, from its optimality condition. It is relative to the size of
   * gradient at which a term enters at this λ, or at λ_max/1000 if that is larger.
   */
  readonly gap: number;
  readonly converged: boolean;
  /** Sweeps over the working set. */
  readonly iterations: number;
}

/** Refuses, by name, a combination that the path solver cannot work with. It needs no data. */
export function checkCombination(loss: Loss, penalties: Iterable<Penalty>, bases: Iterable<Basis>): void {
  requireMethods('loss', loss, ['bind']);
  if (loss.nonSmooth) {
    const reason =
      'and the path solver needs a gradient. Use a smoothed version of it, or a method with its own solver';
    throw new SummandError('incompatible', `The loss ${quote(loss.name)} is not smooth, ${reason}.`);
  }
  for (const penalty of new Set(penalties)) {
    requireMethods('penalty', penalty, ['value', 'prox', 'distance']);
    if (['orthonormal', 'standardized', 'none'].includes(penalty.scaling)) continue;
    throw new SummandError(
      'incompatible',
      `The penalty ${quote(penalty.name)} needs a scaling: "orthonormal", "standardized" or "none".`,
    );
  }
  for (const basis of new Set(bases)) requireMethods('basis', basis, ['learn', basis?.block ? 'block' : 'evaluate']);
}
