import { dataOptionKeys, type DataOptions, type KnowledgeOptions } from '@summand/additive';
import { knowledgeKeys } from '@summand/additive/internal';
import { runOptionKeys, type Basis, type RunOptions } from '@summand/kernel';
import type { QuadraticOptions } from '@summand/solver';
import type { GamTerm } from './term.js';

export interface GamOptions extends Partial<DataOptions>, KnowledgeOptions, RunOptions, QuadraticOptions {
  /** The target and the terms, such as `y ~ s(a) + s(a, b) + c`. */
  readonly formula?: string;
  /** The terms as objects, in place of a formula. With neither, each numeric column gets a curve and each factor its levels. */
  readonly terms?: readonly GamTerm[];
  /** Smooth interactions to add. The default is `none`. */
  readonly interactions?: 'none' | 'all' | readonly (readonly [string, string])[];
  /** Penalises the straight part of each term too, and leaves out the terms that shrink to nothing (Marra and Wood, 2011). */
  readonly select?: boolean;
  /** The knots of each curve that does not set its own. The default is 10. */
  readonly k?: number;
  /** The basis of each curve that does not set its own, in place of `k`. */
  readonly basis?: Basis;
  /** The smoothing parameter of each penalised term that does not set its own. */
  readonly lambda?: number;
  /** AR(1) noise along `time`, or the rows, within any `groups`: the correlation one step apart, or true to estimate it. */
  readonly ar1?: number | boolean;
  /** Whether second derivatives come from binned columns. The default is to bin from 20,000 rows up. */
  readonly binned?: boolean;
}

export function gamOptionKeys(): string[] {
  const model = ['formula', 'terms', 'interactions', 'select', 'k', 'basis', 'lambda', 'binned'];
  return [...dataOptionKeys, ...knowledgeKeys, ...runOptionKeys, ...model, ...Object.keys(solverOptions({}))];
}

/** The settings of the solver, as plain data. */
export function solverOptions({
  criterion,
  dispersion,
  dispersionEstimator,
  dfCost,
  bands,
  maxIterations,
}: GamOptions): QuadraticOptions {
  return { criterion, dispersion, dispersionEstimator, dfCost, bands, maxIterations };
}
