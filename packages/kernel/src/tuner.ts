import type { Component } from './component.js';
import type { Loss, Response } from './loss.js';
import type { Random } from './random.js';
import type { Table } from './table.js';

/** What is known of one fit on a path. */
export interface PathPoint {
  readonly lambda: number;
  /** Twice the summed loss on the training rows: for a Gaussian fit, the residual sum of squares. */
  readonly deviance: number;
  /** Degrees of freedom, without the intercept. */
  readonly degreesOfFreedom: number;
  /** How many terms are in the model. */
  readonly termCount: number;
}

/** A request to fit the same method again. Everything learned from data, knots included, is learned anew. */
export interface RefitRequest {
  /** The rows to train on. The default is all of them. */
  readonly rows?: Int32Array;
  /** Response values for all rows of the table, in place of the observed ones. */
  readonly response?: Float64Array;
  /** The rows to score. */
  readonly testRows?: Int32Array;
  /** The default is the λ of each point of the path. Pass `[]` to get `lambdaMax` alone. */
  readonly lambdas?: readonly number[];
  /** Also return the predictors on the test rows. */
  readonly keepPredictors?: boolean;
}

/** How a refit did on its test rows at one λ. */
export interface TestScore {
  /** Deviance for each unit of weight: the mean squared error, or twice the log loss. */
  readonly deviance: number;
  /** The weighted share of rows put in the wrong class, if the target has classes. */
  readonly errorRate?: number;
  readonly predictor?: Float64Array;
}

export interface Refit {
  /** The least λ that drops every penalised term. */
  readonly lambdaMax: number;
  /** One for each λ asked for. Where a path ends early, its last fit stands for the rest. */
  readonly points: readonly PathPoint[];
  /** One for each λ if there were test rows, otherwise empty. */
  readonly scores: readonly TestScore[];
}

/** What a Tuner can see and do. */
export interface TuningContext {
  /** From the sparsest fit to the densest. */
  readonly points: readonly PathPoint[];
  /** The training rows, with every column that the user passed. */
  readonly table: Table;
  readonly response: Response;
  readonly loss: Loss;
  /** How many terms the fit could choose from. */
  readonly candidateCount: number;
  /** For each training row, its position in the user's table. They differ when rows were dropped. */
  readonly sourceRows: Int32Array;
  /** How many rows the user's table had. */
  readonly sourceRowCount: number;
  readonly random: Random;
  /** The fitted predictors η at one point. */
  predictor(index: number): Float64Array;
  /** Runs the requests, in parallel if the executor allows. */
  refit(requests: readonly RefitRequest[]): Promise<Refit[]>;
}

/** What a Tuner can know before there is a path. */
export type TuningRows = Pick<TuningContext, 'table' | 'response' | 'sourceRows' | 'sourceRowCount' | 'random'>;

/** A Tuner's answer. */
export interface Choice {
  /** The position of the chosen point. */
  readonly index: number;
  /** A λ to fit exactly, for a rule whose answer need not be on the grid. It overrides `index`. */
  readonly lambda?: number;
  /** The rule in words, such as "10-fold cross-validation". */
  readonly criterion?: string;
  /** One for each point; lower is better, and Infinity rules a point out. */
  readonly scores?: readonly number[];
  readonly standardErrors?: readonly number[];
  /** Set when the scores were measured on rows that the fit had not seen, and says what they are. */
  readonly heldOut?: 'deviance' | 'error-rate';
  readonly warnings?: readonly string[];
}

/** Picks one point on a path. */
export interface Tuner extends Component {
  /** Columns that the tuner reads, such as fold numbers. They are not used as predictors. */
  readonly columns?: readonly string[];
  /** Throws if the tuner cannot work with this loss. It is called before any computing. */
  check?(loss: Loss): void;
  /**
   * The refits that `choose` will ask for first, if they depend on the rows alone. Other threads can then run them while
   * the path on all rows is still being fitted.
   */
  plan?(rows: TuningRows): readonly RefitRequest[];
  choose(context: TuningContext): Choice | Promise<Choice>;
}
