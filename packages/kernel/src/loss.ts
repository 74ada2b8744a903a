import type { Component } from './component.js';
import type { Json } from './json.js';
import type { Random } from './random.js';

/**
 * What a weight means: how many observations a row stands for; the trials, exposure or size of a mean behind it; or
 * how much of a population it represents.
 */
export type WeightMeaning = 'counts' | 'precision' | 'sampling';

/** The target of a fit, with no missing value. */
export interface Response {
  readonly name: string;
  /** One number for each row; with `classes`, a position in that list (or, for two classes, a proportion). */
  readonly values: Float64Array;
  /** Positive row weights; all ones unless the user gave some. */
  readonly weights: Float64Array;
  /** Set if the user gave weights. Sampling weights arrive scaled so that they sum to the effective number of rows. */
  readonly weightsAre?: WeightMeaning;
  /** Set for precision weights whose scale says nothing, so that even a fixed dispersion has to be estimated. */
  readonly relativeWeights?: boolean;
  /** Rows with the same number belong together. */
  readonly groups?: Int32Array;
  /** The order of the rows in time. */
  readonly time?: Float64Array;
  /** Sets of rows that may be taken as independent of each other: the groups, stretches of time, or shares of large counts. */
  readonly blocks?: Int32Array;
  /** The size of each row's noise, if a pilot fit found it uneven. The solvers divide residuals by it; a Loss need not read it. */
  readonly noise?: Float64Array;
  readonly classes?: readonly string[];
  /** Further columns of the target, such as an event indicator or more responses. */
  readonly extra?: readonly { readonly name: string; readonly values: Float64Array }[];
}

/** A Loss tied to one response. Predictors η are `outputs` runs of one number for each row. */
export interface Objective {
  /** Predictors for each row. The default is 1. */
  readonly outputs?: number;
  /** What was taken from the loss to make it half a deviance, if its `measure` includes that: the entropy of proportions. */
  readonly saturated?: number;
  /**
   * The weighted sum of the losses: half the deviance, for a likelihood. If the arrays are given, it also fills
   * `gradient` with the derivatives in η, and `curvature` with the second derivatives or a stand-in for them.
   * Rows may be coupled: the solver only assumes that value and gradient are exact.
   */
  evaluate(eta: Float64Array, gradient?: Float64Array, curvature?: Float64Array): number;
  /** The vector c of an added term cᵀβ in the coefficients of one basis, on the scale of the mean loss. */
  linearTerm?(basis: Component, state: Json, columns: readonly string[]): Float64Array | undefined;
}

/** What one of a row's predictors means. */
export interface Predictor {
  /** What it is called where a row has several, such as "mean" or "spread". */
  readonly name?: string;
  /** Its scale in words, such as "log odds". The default is the target's own units, if the loss has no `mean`. */
  readonly scale?: string;
  /** Whether an offset is added to it. The default is the first predictor; for classes or several responses, all. */
  readonly takesOffset?: boolean;
  /** Set on a later predictor that describes the noise about the first, such as a spread. `predict` leaves it out. */
  readonly describesNoise?: boolean;
}

/** How the error of a fit is reported. */
export interface ErrorMeasure {
  /** Such as "log loss". */
  readonly name: string;
  /** The measure, from the deviance for each unit of weight. It must rise with the deviance. */
  fromDeviance(deviance: number): number;
}

/** A first fit, from which a Loss may learn. */
export interface PilotFit {
  readonly response: Response;
  /** The fitted predictors, with any offset. */
  readonly eta: Float64Array;
  /** With the intercept. */
  readonly degreesOfFreedom: number;
}

/** How far predictors are from a response, and what they mean on the scale of that response. */
export interface Loss extends Component {
  /** How the target is coded: as it is (the default), as two classes, as any number of classes, or as classes in an `order`. */
  readonly target?: 'numeric' | 'binary' | 'classes' | 'ordered';
  /** The numbers that the target may hold, and those in words. A fit names the row of any other. */
  readonly support?: { readonly needs: string; includes(value: number): boolean };
  /** Set when the curvature does not depend on η. One Newton step is then exact. */
  readonly quadratic?: boolean;
  /** Set when the loss has kinks (check, hinge, square root). Solvers that need a gradient refuse it by name. */
  readonly nonSmooth?: boolean;
  /** Set when adding a constant to η changes nothing, as in Cox regression. The model then has no intercept. */
  readonly shiftInvariant?: boolean;
  /** Set when the loss is not a sum over rows. A held-out score is then the loss on all rows less that on the training rows. */
  readonly coupled?: boolean;
  /** The dispersion, if the family fixes it (1 for binomial and Poisson). Otherwise tuners estimate it. */
  readonly dispersion?: number;
  /**
   * Set when the loss is a narrow smoothing of one with a kink, and `learn` only widens it for the sake of standard
   * errors. A fit that gives none keeps the narrow form, and one that smooths by the curvature of each row refuses it.
   */
  readonly smoothedKink?: boolean;
  /** The loss that this one smooths. Held-out rows are scored by it. */
  readonly unsmoothed?: Loss;
  /** What each predictor means. One entry stands for all of them. */
  readonly predictors?: readonly Predictor[];
  /** The default is the mean deviance. */
  readonly measure?: ErrorMeasure;
  /** Checks the response and prepares to evaluate it. */
  bind(response: Response): Objective;
  /** Predictions on the scale of the response: the inverse link. The default is η itself. */
  mean?(eta: Float64Array, outputs: number): Float64Array;
  /** The predictors that give these means: the inverse of `mean`. */
  link?(mean: Float64Array, outputs: number): Float64Array;
  /** The variance of a response of weight 1 at each mean, for a dispersion of 1. Pearson residuals need it. */
  variance?(mean: Float64Array): Float64Array;
  /** A rough intercept for each predictor, where the loss is finite. The default is the link of the average, or else zero. */
  start?(response: Response): ArrayLike<number>;
  /**
   * Learns a parameter of the loss's own, such as a shape or a bandwidth. It returns the loss with that parameter in
   * its `options`, and with no `learn`. Fits and calls alternate until the options settle, so `bind` needs a default.
   */
  learn?(fit: PilotFit): Loss;
  /** How many parameters `learn` estimated for this loss. AIC counts them. */
  readonly learned?: number;
  /** The log likelihood of a perfect fit. Less the loss over the dispersion, it is that of any fit, which AIC needs. */
  saturated?(response: Response, dispersion: number): number;
  /** For an `ordered` target called `name`: its classes from the lowest up, given the labels that occur. */
  order?(labels: readonly string[], name: string): readonly string[];
  /** For an `ordered` target: the probability of each class, as one run of rows for each. */
  probabilities?(eta: Float64Array): Float64Array;
  /**
   * The fit of one of several unlike predictors with the others held, as a problem of its own, whose predictor times
   * `multiplier` is the one wanted. Methods then select and smooth each separately. It needs `start` and `predictors`.
   */
  separate?(output: number, others: PilotFit): { loss: Loss; response: Response; multiplier: number };
  /** Draws new response values from the model with predictors η. */
  simulate?(eta: Float64Array, response: Response, dispersion: number, random: Random): Float64Array;
}
