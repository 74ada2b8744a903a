// The saved form of an additive model. Later releases must read every form that a release has written.
import {
  checkSaved,
  checkShape,
  type Component,
  type Json,
  type JsonObject,
  type ModelInput,
  type SavedModel,
  type Shape,
  type WeightMeaning,
} from '@summand/kernel';
import { calibrationShape, isWhole, type Calibration } from '../calibration/saved.js';
import type { FitRecord, RECORD } from '../calibration/unseen.js';
import type { Line, TermKind } from '../fit.js';

/** A column that a model reads, and what it looked like in training. */
export type InputProfile = ModelInput & {
  /** For a numeric column: the least value, the quantiles at each twentieth, and the greatest value. */
  readonly quantiles?: readonly number[];
  /** Whether any training row lacked a value. */
  readonly missing?: boolean;
  /** Codes among the numbers, each with a level of its own. The quantiles leave them out. */
  readonly special?: readonly number[];
  /** Set if every term that reads it repeats, so that no value is out of range. */
  readonly cyclic?: boolean;
};

/** What a model says about one of its terms. */
export type TermSummary = {
  /** The column's name, or `a:b` for a pair. */
  readonly name: string;
  readonly columns: readonly string[];
  readonly kind: TermKind;
  readonly degreesOfFreedom: number;
  /** The standard deviation of its contribution over the training rows, on the scale of the predictor. */
  readonly importance: number;
  /** The position of the one predictor that it moves, where a row's predictors were fitted separately. */
  readonly output?: number;
  /** If it repeats in any of its columns: the period for each, or 0. A cycle of dates has one in milliseconds. */
  readonly periods?: readonly number[];
  /** What only its method reports, such as a smoothing parameter or a p-value. */
  readonly details?: JsonObject;
};

/** How λ was chosen. A score is `null` where the tuner ruled that λ out. */
export type Tuning = {
  readonly criterion: string;
  readonly lambdas: readonly number[];
  readonly termCounts: readonly number[];
  /** The position chosen, unless the rule gave a λ of its own. */
  readonly index?: number;
  readonly scores?: readonly (number | null)[];
  readonly standardErrors?: readonly (number | null)[];
  readonly heldOut?: 'deviance' | 'error-rate';
};

/** An estimate of the error on new rows that takes selection and tuning into account. */
export type TestError = {
  /** How it was estimated, in words. */
  readonly method: string;
  /** The deviance for each unit of weight: the mean squared error, or twice the log loss. */
  readonly deviance: number;
  readonly standardError: number;
  /** The same for a model with no terms. */
  readonly nullDeviance: number;
  readonly errorRate?: number;
};

/** How a model fits its training rows. */
export type FitStatistics = {
  readonly rowCount: number;
  /** Rows of the user's table that had no target or no weight. */
  readonly droppedRowCount: number;
  /** How many terms the fit could choose from. */
  readonly candidateCount: number;
  readonly familyInferred: boolean;
  readonly weightsAre?: WeightMeaning;
  readonly weightsInferred?: boolean;
  /** With weights: the sum of counts, the effective size of a sample, or else the number of rows. */
  readonly observationCount?: number;
  readonly groupCount?: number;
  /** Set when the bands rest on the residuals, and not on the family's own variance. */
  readonly robust?: boolean;
  /** For proportions, twice the log loss of a perfect fit. The test error includes it, and other deviances and the standard errors do not. */
  readonly leastDeviance?: number;
  readonly deviance: number;
  readonly nullDeviance: number;
  /** Of the terms, without the intercept. */
  readonly degreesOfFreedom: number;
  readonly converged: boolean;
  /** The distance from optimality, where the method has one. */
  readonly gap?: number;
  readonly lambda?: number;
  /** The estimated dispersion: for a Gaussian fit, the variance of the noise. */
  readonly dispersion?: number;
  readonly tuning?: Tuning;
  readonly testError?: TestError;
};

export type SavedTerm = TermSummary & {
  readonly basis: Component;
  readonly state: Json;
  readonly takesMissing?: readonly string[];
  /** From format version 2. */
  readonly line?: Line;
  readonly coefficients: readonly number[];
  readonly means: readonly number[];
  /** The training mean of each basis function. Present when the model has a covariance. */
  readonly center?: readonly number[];
  /** From format version 2: for each predictor, the standard errors of the last functions, which the covariance and `center` leave out. */
  readonly errors?: readonly number[];
  /** For a term that has passed a test: the multiple of it that an unshrunk fit finds, with a standard error. */
  readonly multiple?: { readonly value: number; readonly error: number };
};

/** Where two columns had no training rows: for each cell of the first, a 1 or a 0 for each cell of the second. */
export type Void = { readonly columns: readonly string[]; readonly rows: readonly string[] };

/** What a model that knows only the training targets would predict. From format version 2. */
export type Baseline = {
  /** The mean of each target, or the share of each class. */
  readonly average?: readonly number[];
  /** The best constant predictors, where the average does not give them: with an offset, or for a quantile. */
  readonly nullIntercept?: readonly number[];
  /** For ordered classes with an offset: the best thresholds of a model with no terms. */
  readonly nullThresholds?: readonly number[];
};

type Envelope = SavedModel & Baseline;

export type SavedAdditive = Envelope & {
  readonly method: string;
  readonly title: string;
  readonly loss: Component;
  readonly target: string;
  /** For survival data, the column of events. From format version 2. */
  readonly event?: string;
  readonly classes?: readonly string[];
  /** The name of each predictor, if there are several. */
  readonly outputs?: readonly string[];
  readonly offset?: string;
  /** The positions of the predictors that take the offset, unless all do. From format version 2. */
  readonly offsetOutputs?: readonly number[];
  readonly inputs: readonly InputProfile[];
  readonly intercept: readonly number[];
  readonly terms: readonly SavedTerm[];
  /** For each predictor, the lower triangle, row by row, of the covariance of its intercept and then its terms' coefficients. */
  readonly covariance?: readonly (readonly number[])[];
  /** Set when only the terms with a `multiple` have bands. It is the share of the candidate columns that passed their test. */
  readonly bandShare?: number;
  /** From format version 2, for a target of one number or class. */
  readonly calibration?: Calibration;
  /** The columns that only the calibration reads. */
  readonly spreadInputs?: readonly InputProfile[];
  /** From format version 2. */
  readonly voids?: readonly Void[];
  readonly statistics: FitStatistics;
  readonly details?: JsonObject;
  readonly [RECORD]?: FitRecord;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
};

const oneOf =
  (...choices: unknown[]): Shape =>
  (value) =>
    choices.includes(value);
const score: Shape = (value) => value === null || Number.isFinite(value);

/** Throws `invalid-model` unless the parts of a saved model fit together. The bases check their own states. */
export function checkSavedAdditive(saved: SavedModel): asserts saved is SavedAdditive {
  checkShape<SavedAdditive>(saved, modelShape(), 'model');
  const { intercept, terms, inputs, outputs, offset, covariance, statistics } = saved;
  const types = new Map(inputs.map(({ name, type }) => [name, type]));
  const hasRoom = (input: InputProfile): boolean =>
    input.type === 'factor' ? input.levels !== undefined : input.quantiles?.length === 21;
  checkSaved(types.size === inputs.length && inputs.every(hasRoom), 'its list of columns is incomplete');
  checkSaved(
    intercept.length === (outputs?.length ?? 1) && intercept.length > 0,
    'it has the wrong number of intercepts',
  );
  checkSaved(offset === undefined || types.get(offset) === 'numeric', 'its offset is not among its columns');
  checkSaved(new Set(terms.map(({ name }) => name)).size === terms.length, 'two terms have one name');
  for (const { name, columns, means, coefficients, center, errors = [], periods, line, output = 0 } of terms) {
    checkSaved(!line || (line.from < line.to && types.get(columns[0]) === 'numeric'), `the term ${name} is no line`);
    checkSaved(
      columns.length > 0 && columns.every((column) => types.has(column)),
      `the term ${name} reads an unknown column`,
    );
    checkSaved(means.length === intercept.length && output in means, `the term ${name} has the wrong number of means`);
    checkSaved(
      !covariance || center?.length === (coefficients.length - errors.length) / means.length,
      `the term ${name} has no centre`,
    );
    checkSaved(!periods || periods.length === columns.length, `the term ${name} has the wrong number of periods`);
  }
  const size = terms.reduce((total, { center = [] }) => total + center.length, 1);
  checkSaved(
    (saved.voids ?? []).every(({ columns }) => columns.length === 2 && columns.every((name) => types.has(name))),
    'a void reads an unknown column',
  );
  const isFull =
    covariance?.length === intercept.length && covariance.every(({ length }) => length === (size * (size + 1)) / 2);
  checkSaved(!covariance || isFull, 'its covariance has the wrong size');
  const { calibration, spreadInputs = [] } = saved;
  const allTypes = new Map([...inputs, ...spreadInputs].map(({ name, type }) => [name, type]));
  checkSaved(!calibration || isWhole(calibration, allTypes), 'its calibration is incomplete');
  const { index, lambdas = [] } = statistics.tuning ?? {};
  checkSaved(index === undefined || lambdas[index] !== undefined, 'its chosen λ is not on its path');
}

function modelShape(): Shape {
  const component = { name: 'string', 'options?': 'object' } as const;
  const input: Shape = {
    name: 'string',
    type: oneOf('numeric', 'factor'),
    'time?': 'boolean',
    'levels?': ['string'],
    'quantiles?': ['number'],
    'missing?': 'boolean',
    'special?': ['number'],
    'cyclic?': 'boolean',
  };
  const term: Shape = {
    name: 'string',
    columns: ['string'],
    kind: oneOf('linear', 'nonlinear', 'factor', 'interaction'),
    degreesOfFreedom: 'number',
    importance: 'number',
    'output?': 'number',
    'details?': 'object',
    basis: component,
    state: 'any',
    'takesMissing?': ['string'],
    'line?': { from: 'number', to: 'number', 'special?': ['number'] },
    coefficients: ['number'],
    means: ['number'],
    'center?': ['number'],
    'errors?': ['number'],
    'periods?': ['number'],
    'multiple?': { value: 'number', error: 'number' },
  };
  const statistics: Shape = {
    rowCount: 'number',
    droppedRowCount: 'number',
    candidateCount: 'number',
    familyInferred: 'boolean',
    'weightsAre?': oneOf('counts', 'precision', 'sampling'),
    'observationCount?': 'number',
    'groupCount?': 'number',
    'leastDeviance?': 'number',
    deviance: 'number',
    nullDeviance: 'number',
    degreesOfFreedom: 'number',
    converged: 'boolean',
    'gap?': 'number',
    'lambda?': 'number',
    'dispersion?': 'number',
    'tuning?': {
      criterion: 'string',
      lambdas: ['number'],
      termCounts: ['number'],
      'index?': 'number',
      'scores?': [score],
      'standardErrors?': [score],
      'heldOut?': oneOf('deviance', 'error-rate'),
    },
    'testError?': {
      method: 'string',
      deviance: 'number',
      standardError: 'number',
      nullDeviance: 'number',
      'errorRate?': 'number',
    },
  };
  return {
    method: 'string',
    title: 'string',
    loss: component,
    target: 'string',
    'event?': 'string',
    'average?': ['number'],
    'nullIntercept?': ['number'],
    'nullThresholds?': ['number'],
    'classes?': ['string'],
    'outputs?': ['string'],
    'offset?': 'string',
    'offsetOutputs?': ['number'],
    inputs: [input],
    intercept: ['number'],
    terms: [term],
    'covariance?': [['number']],
    'bandShare?': (share) => typeof share === 'number' && share > 0 && share <= 1,
    'calibration?': calibrationShape(),
    'spreadInputs?': [input],
    'voids?': [{ columns: ['string'], rows: ['string'] }],
    statistics,
    'details?': 'object',
    notes: ['string'],
    warnings: ['string'],
  };
}
