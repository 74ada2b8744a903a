import type { BasisReader, Block, Column, Json, Loss, NumericColumn, PathPoint, Table } from '@summand/kernel';
import { addScaled, dot, isZero } from '@summand/numerics';
import { plainBlock } from '@summand/standard';

/** How a term bends. */
export type TermKind = 'linear' | 'nonlinear' | 'factor' | 'interaction';

/** A basis that has learned its state from some columns. */
export interface LearnedTerm {
  /** The column's name, or `a:b` for a pair. */
  readonly name: string;
  readonly columns: readonly string[];
  readonly basis: BasisReader;
  readonly state: Json;
  /** The numeric columns whose missing values the basis takes. Where any other is missing, the term contributes zero. */
  readonly takesMissing?: readonly string[];
  /** Set for a straight term whose basis stops at the ends of the data. */
  readonly line?: Line;
}

/** A term that is straight from `from` to `to` goes on as far again on each side, and is then flat. */
export type Line = { readonly from: number; readonly to: number; readonly special?: readonly number[] };

/** A term of a fit. It adds Bβ less its mean to each predictor. */
export interface FittedTerm {
  readonly term: LearnedTerm;
  /** For each predictor, a coefficient for each function of the basis. */
  readonly coefficients: Float64Array;
  /** One for each predictor. */
  readonly means: Float64Array;
  readonly degreesOfFreedom: number;
}

/** The numbers that make an additive predictor. */
export interface AdditiveFit {
  /** One for each predictor. */
  readonly intercept: Float64Array;
  readonly terms: readonly FittedTerm[];
}

/** A fit at one λ. */
export interface PathFit extends AdditiveFit, PathPoint {
  readonly converged: boolean;
  /** The distance from optimality, on the scale of the method's `tolerance`. */
  readonly gap: number;
  /** For a fit that learns its own link: the loss that scores it and is saved with it, in place of the data's. */
  readonly loss?: Loss;
}

export type MakeBlock = (basis: BasisReader, state: Json, columns: readonly Column[]) => Block;

/** A term's basis on some rows, and the rows on which the term is zero for want of a value. */
export interface TermRows {
  readonly block: Block;
  readonly gaps: readonly number[];
}

export function termRows(term: LearnedTerm, table: Table, makeBlock: MakeBlock = plainBlock): TermRows {
  const gaps = new Set<number>();
  const columns = term.columns.map((name) => {
    const column = table.column(name);
    if (column.type !== 'numeric' || term.takesMissing?.includes(name) || !column.values.includes(NaN)) return column;
    const values = column.values.slice();
    const fill = values.find((value) => !Number.isNaN(value)) ?? 0;
    for (let i = 0; i < values.length; i++) {
      if (!Number.isNaN(values[i])) continue;
      values[i] = fill;
      gaps.add(i);
    }
    return { ...column, values };
  });
  const block = makeBlock(term.basis, term.state, columns);
  return { block: term.line ? extended(block, term, columns[0] as NumericColumn) : block, gaps: [...gaps] };
}

/** Beyond the data, each function goes on along its chord. */
function extended(block: Block, { basis, state, line }: LearnedTerm, { name, values }: NumericColumn): Block {
  const { from, to, special = [] } = line!;
  const beyond = values.map((x) => {
    const share = (x < from ? x - from : x > to ? x - to : 0) / (to - from);
    return special.includes(x) ? 0 : Math.min(1, Math.max(-1, share));
  });
  if (isZero(beyond)) return block;
  const rises = new Float64Array(block.size);
  const ends: Column = { type: 'numeric', name, values: Float64Array.of(from, to) };
  plainBlock(basis, state, [ends]).transposeMultiply(Float64Array.of(-1, 1), rises);
  return {
    size: block.size,
    multiply(beta, out) {
      block.multiply(beta, out);
      addScaled(out, dot(rises, beta), beyond);
    },
    transposeMultiply(r, out) {
      block.transposeMultiply(r, out);
      addScaled(out, dot(beyond, r), rises);
    },
  };
}

/** Adds the term to predictors that are laid out as one run of rows for each output. */
export function addTerm({ coefficients, means }: FittedTerm, { block, gaps }: TermRows, eta: Float64Array): void {
  const rowCount = eta.length / means.length;
  for (let k = 0; k < means.length; k++) {
    const run = eta.subarray(k * rowCount, (k + 1) * rowCount);
    const before = gaps.map((row) => run[row]);
    block.multiply(coefficients.subarray(k * block.size, (k + 1) * block.size), run);
    const mean = means[k];
    for (let i = 0; i < rowCount; i++) run[i] -= mean;
    gaps.forEach((row, g) => (run[row] = before[g]));
  }
}

/** The predictors η of a fit on a table. `rowsOf` supplies each term's basis there. The offset goes to `offsetOutputs`, or to all. */
export function linearPredictor(
  fit: AdditiveFit,
  table: Table,
  offset: string | undefined,
  rowsOf: (term: LearnedTerm) => TermRows,
  offsetOutputs?: readonly number[],
): Float64Array {
  const { rowCount } = table;
  const eta = new Float64Array(fit.intercept.length * rowCount);
  const offsets = offset === undefined ? undefined : table.numbers(offset);
  fit.intercept.forEach((intercept, k) => {
    eta.fill(intercept, k * rowCount, (k + 1) * rowCount);
    if (offsets && (offsetOutputs?.includes(k) ?? true))
      for (let i = 0; i < rowCount; i++) eta[k * rowCount + i] += offsets[i];
  });
  for (const fitted of fit.terms) addTerm(fitted, rowsOf(fitted.term), eta);
  return eta;
}

/** The class that each row's predictors favour: by the loss's probabilities, or their sign if there is one, or the largest. */
export function likeliestClasses(eta: Float64Array, rowCount: number, loss?: Loss): Float64Array {
  if (loss?.probabilities) return likeliestClasses(loss.probabilities(eta), rowCount);
  if (eta.length === rowCount) return eta.map((value) => Number(value > 0));
  const best = new Float64Array(rowCount);
  for (let at = rowCount; at < eta.length; at++) {
    const row = at % rowCount;
    if (eta[at] > eta[best[row] * rowCount + row]) best[row] = Math.floor(at / rowCount);
  }
  return best;
}
