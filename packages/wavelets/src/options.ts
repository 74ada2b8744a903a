// What the user may ask of a wavelet model, and the checks that come before any computing.
import { prepareData, type DataOptions, type PreparedData } from '@summand/additive';
import { checkFlag, resolveLoss } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  quote,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
  type Tuner,
} from '@summand/kernel';
import { isSquaredError } from '@summand/solver/internal';
import { poissonIdentity, poissonLink } from './poisson-identity.js';
import type { Settings } from './problem.js';
import { isWeighted, waveletLikelihood } from './solver/data-term.js';
import { requireGaussian, ruleOf } from './thresholds/tuners.js';
import { checkWavelet } from './transform/filters.js';
import type { TransformOptions } from './transform/transform.js';

export interface SramletOptions extends Omit<DataOptions, 'groups' | 'time' | 'event'>, TransformOptions, RunOptions {
  /**
   * `single`, the papers', has wavelets alone. `trend` adds a free line to each column with a clear trend, and `three-part`
   * a penalised line and Haar wavelets to every column. The default is `trend` with `qut()`, and otherwise `single`.
   */
  readonly dictionary?: 'single' | 'trend' | 'three-part';
  /** How many of each column's coarsest functions are unpenalised. The default, 1, is the constant alone. */
  readonly fathers?: number;
  /** Numeric columns that enter as unpenalised straight lines. */
  readonly linear?: readonly string[];
  /** Lets single rows leave the fit, at a price: Huber's loss. */
  readonly robust?: boolean;
  /** Of the solutions with the same fit, return the one whose coefficients have the least length. */
  readonly leastNorm?: boolean;
  /** How λ is chosen. The default is `qut()`. */
  readonly tuner?: Tuner;
  /** Fit at this λ, on the scale of the papers: the loss is a sum, and each wavelet has length 1. */
  readonly lambda?: number;
  /** The largest optimality gap that counts as converged. The default is 1e-5. */
  readonly tolerance?: number;
  /** The most sweeps. The default is 10,000. */
  readonly maxIterations?: number;
}

export interface AmletOptions extends SramletOptions {
  /** `identity` makes the terms of a Poisson model add up to its mean. The default is `canonical`. */
  readonly link?: 'canonical' | 'identity';
  /** With `robust`, where Huber's loss turns straight, in units of σ. The default is 2. */
  readonly cut?: number;
}

export function readOptions(
  method: 'amlet' | 'sramlet',
  source: TableInput,
  options: AmletOptions,
): { data: PreparedData; settings: Settings; cut: number } {
  checkKeys(method, options, [
    ...[
      'target',
      'weights',
      'weightsAre',
      'family',
      'positive',
      'offset',
      'columns',
      'ignore',
      'wavelet',
      'dictionary',
      'fathers',
      'linear',
      'robust',
    ],
    ...['leastNorm', 'tuner', 'lambda', 'tolerance', 'maxIterations', ...runOptionKeys],
    ...(method === 'amlet' ? ['link', 'cut'] : []),
  ]);
  const { lambda, tuner, columns, linear = [] } = options;
  const [robust, leastNorm] = [checkFlag('robust', options.robust), checkFlag('leastNorm', options.leastNorm)];
  if (lambda !== undefined && tuner !== undefined) throw invalid('Give lambda or tuner, not both.');
  if (lambda !== undefined) checkNumber('lambda', lambda, robust ? { above: 0 } : { min: 0 });
  if (options.seed !== undefined) checkNumber('seed', options.seed, { integer: true });
  if (options.cut !== undefined && !robust) throw invalid('cut is for a robust fit. Set robust too.');
  if (!Array.isArray(linear)) throw invalid('linear must be an array of column names.');

  const named = [...linear, ...(Array.isArray(columns) ? columns : [])];
  const data = prepareData(source, { ...options, family: familyOf(options) }, { reserved: tuner?.columns, named });
  waveletLikelihood(data);
  if (robust) requireGaussian('robust', data.loss);
  for (const name of linear) {
    data.table.numbers(name);
    if (!data.predictors.includes(name)) throw invalid(`Column ${quote(name)} is in linear, but is not a predictor.`);
  }
  if (isWeighted(data) && (robust || poissonLink(data.loss) === 'identity'))
    throw new SummandError('incompatible', 'Neither robust nor the identity link takes weights. Leave one out.');
  const usual = lambda === undefined && (tuner === undefined || ruleOf(tuner)?.kind === 'qut') ? 'trend' : 'single';
  const dictionary = checkChoice('dictionary', options.dictionary ?? usual, ['single', 'trend', 'three-part']);
  const settings: Settings = {
    predictors: data.predictors,
    wavelet: checkWavelet(options.wavelet),
    fathers: checkNumber('fathers', options.fathers ?? 1, { integer: true, min: 1 }),
    seeksTrends: dictionary === 'trend',
    threePart: dictionary === 'three-part',
    linear,
    robust,
    leastNorm,
    squareRoot: method === 'sramlet' && isSquaredError(data.loss),
    tolerance: checkNumber('tolerance', options.tolerance ?? 1e-5, { above: 0 }),
    maxIterations: checkNumber('maxIterations', options.maxIterations ?? 10_000, { integer: true, min: 1 }),
  };
  checkRoom(data, settings);
  return { data, settings, cut: checkNumber('cut', options.cut ?? 2, { above: 0 }) };
}

function familyOf({ link = 'canonical', family }: AmletOptions): DataOptions['family'] {
  if (checkChoice('link', link, ['canonical', 'identity']) === 'canonical') return family;
  if (family !== undefined && poissonLink(resolveLoss(family))) return poissonIdentity();
  throw invalid('The identity link is for counts. Set family to "poisson" too.');
}

function checkRoom({ table }: PreparedData, { predictors, linear, fathers }: Settings): void {
  const curves = predictors.filter((name) => table.column(name).type === 'numeric' && !linear.includes(name));
  const free = curves.length * (fathers - 1) + linear.length;
  if (2 * free <= table.rowCount) return;
  throw invalid(
    `${free} unpenalised coefficients are too many for ${table.rowCount} rows. Lower fathers, or shorten linear.`,
  );
}

function invalid(message: string): SummandError {
  return new SummandError('invalid-option', message);
}
