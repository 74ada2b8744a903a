import type { Component } from './component.js';
import type { Json } from './json.js';
import type { Column } from './table.js';

/** The matrix B of one term on given rows, as an operator. It has `size` columns and need never be stored. */
export interface Block {
  readonly size: number;
  /** Adds Bβ to `out`. */
  multiply(beta: Float64Array, out: Float64Array): void;
  /** Writes Bᵀr to `out`. */
  transposeMultiply(r: Float64Array, out: Float64Array): void;
  /** BᵀWB as `size` × `size` numbers. Without it the solver gets the same from the two products. */
  gram?(weights: Float64Array): Float64Array;
  /**
   * The diagonal of BᵀWB if the rest of it is zero for these weights, otherwise `undefined`.
   * It lets a large block, such as a many-level factor or a wavelet transform, do without its Gram matrix.
   */
  diagonalGram?(weights: Float64Array): Float64Array | undefined;
}

/** What a Basis or Smoother may use while it learns. */
export interface LearnContext {
  /** Positive row weights. */
  readonly weights: Float64Array;
  /** Adds a sentence to the warnings of the result. */
  warn(message: string): void;
}

/** The part of a Basis that prediction needs. It has `evaluate`, `block` or both. */
export interface BasisReader<State = Json> extends Component {
  /** Set when the basis reads each value as a label, a missing one too. Its term is then a factor, even of numbers. */
  readonly categorical?: boolean;
  /** The basis functions at the given rows, one vector for each function. */
  evaluate?(state: State, columns: readonly Column[]): Float64Array[];
  /** The same matrix as an operator, where that is faster or smaller. */
  block?(state: State, columns: readonly Column[]): Block;
  /** Throws if a state read from a file is not one that `learn` could have returned. */
  checkState?(state: unknown): void;
}

/**
 * Turns one or more columns into the functions of which a term is a weighted sum.
 * Numeric columns arrive with no missing value. The solver centres and scales the functions itself.
 */
export interface Basis<State = Json> extends BasisReader<State> {
  /** Learns knots, ranges or levels from training rows. The state must be plain JSON: it is saved with the model. */
  learn(columns: readonly Column[], context: LearnContext): State;
  /** The matrix S for which βᵀSβ is the roughness of the term, as `size` × `size` numbers. */
  roughness?(state: State): Float64Array;
}
