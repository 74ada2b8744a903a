// The contract of a black-box predictor.
import { checkKeys, checkSaved, checkShape, type Component, type Json, type Random } from '@summand/kernel';
import { addScaled, sum } from '@summand/numerics';
import { leastSquaresOn } from '../design.js';

/** Anything that learns to predict a number from numeric columns. Columns and target arrive standardised, with no gaps. */
export interface Learner<State = Json> extends Component {
  /** Set for ordinary least squares, on which the variant `WW` at power 1 is the lasso. */
  readonly leastSquares?: boolean;
  /** The state is saved with the model, so it must be plain JSON. There is at least one column. */
  train(columns: readonly Float64Array[], target: Float64Array, random: Random): State;
  /** A function that predicts rows of `width` columns. The state may come from a file, so throw if it is damaged. */
  predictor(state: State, width: number): (columns: readonly Float64Array[]) => Float64Array;
}

/** Ordinary least squares with an intercept. */
export function leastSquares(options: Record<string, never> = {}): Learner {
  checkKeys('leastSquares', options, []);
  return {
    name: 'least-squares',
    leastSquares: true,
    train(columns, target) {
      const means = columns.map((column) => sum(column) / target.length);
      const beta = leastSquaresOn(columns.map((column, j) => column.map((value) => value - means[j])))(target);
      return [means.reduce((rest, mean, j) => rest - mean * beta[j], sum(target) / target.length), ...beta];
    },
    predictor(state, width) {
      checkShape<number[]>(state, ['number'], 'the coefficients');
      checkSaved(state.length === width + 1, 'it has the wrong number of coefficients');
      return (columns) => {
        const fitted = new Float64Array(columns[0].length).fill(state[0]);
        columns.forEach((column, j) => addScaled(fitted, state[j + 1], column));
        return fitted;
      };
    },
  };
}
