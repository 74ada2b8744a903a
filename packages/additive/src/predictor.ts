import type { Table } from '@summand/kernel';
import { blockOf } from '@summand/numerics';
import { offsetOutputs } from '@summand/solver/internal';
import type { TrainingData } from './data/prepare.js';
import { linearPredictor, termRows, type AdditiveFit, type LearnedTerm, type TermRows } from './fit.js';

/** Gives the predictors η of many fits on one table, building each term's basis there only once. */
export function predictorOn(table: Table, offset?: string): (fit: AdditiveFit) => Float64Array {
  const rowsOf = termRowsOn(table);
  return (fit) => linearPredictor(fit, table, offset, rowsOf);
}

/** The same on training data, whose loss says which predictors take the offset. */
export function predictorFor({ table, offset, loss, response }: TrainingData): (fit: AdditiveFit) => Float64Array {
  const rowsOf = termRowsOn(table);
  return (fit) => linearPredictor(fit, table, offset, rowsOf, offsetOutputs(loss, response, fit.intercept.length));
}

function termRowsOn(table: Table): (term: LearnedTerm) => TermRows {
  const built = new WeakMap<LearnedTerm, TermRows>();
  return (term) => {
    if (!built.has(term)) built.set(term, termRows(term, table, blockOf));
    return built.get(term)!;
  };
}
