// The component selection and smoothing operator (Lin and Zhang, 2006), with the elastic net of Shin and Park:
// deviance/n + λ₀Σ‖fᵥ‖²/θᵥ + λ[γΣθᵥ + (1 − γ)Σθᵥ²], over θ ≥ 0.
import {
  dataOptionKeys,
  fitPath,
  gridOptionKeys,
  prepareData,
  type AdditivePath,
  type DataOptions,
  type GridOptions,
  type PathJob,
} from '@summand/additive';
import { checkFlag } from '@summand/additive/internal';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  runOptionKeys,
  SummandError,
  type RunOptions,
  type TableInput,
} from '@summand/kernel';
import { checkKnotsCanMove, kernelOptionKeys, planKernels, type KernelOptions } from '../common/kernels.js';
import { fitOrTune, type TuningOptions } from '../common/tuning.js';
import { exactMethod } from './exact.js';
import { oneStepMethod, type CossoSettings } from './one-step.js';
import type { CossoModel } from '../details.js';

/** How the θ of the components are found. */
export interface AlgorithmOptions {
  /** `one-step` (the default), or `exact`: the minimiser of the mean loss plus λΣ‖fᵥ‖, which keeps more components. */
  readonly algorithm?: 'one-step' | 'exact';
  /** The smoothing parameter of the splines. The default is chosen at θ = 1. */
  readonly lambda0?: number;
  /** How often the one-step algorithm takes its θ step. The default is 1. */
  readonly steps?: number;
  /** The largest optimality gap of an exact fit that counts as converged. */
  readonly tolerance?: number;
  /** The most sweeps of an exact fit at one λ. The default is 10,000. */
  readonly maxIterations?: number;
}

export interface CossoPathOptions extends DataOptions, KernelOptions, AlgorithmOptions, GridOptions, RunOptions {
  /** γ. The default, 1, is COSSO; a little less, such as 0.95, keeps correlated components together. */
  readonly mix?: number;
  /** Hold the intercept during the θ step, as the papers do. The default is to let it move. */
  readonly fixedIntercept?: boolean;
  /** Choose λ₀ again for the last spline, which the papers do not. The default is to, unless `lambda0` is given. */
  readonly retune?: boolean;
}

export interface CossoOptions extends CossoPathOptions, TuningOptions {
  /** Fit under Σθ ≤ budget, with no tuning. */
  readonly budget?: number;
}

/**
 * Fits a smoothing-spline ANOVA model that drops whole main effects and pairs, and chooses λ.
 *
 * @example
 * ```js live
 * import { cosso } from '@summand/cosso';
 * import { readTableFile } from '@summand/io/node';
 * import { gcv } from '@summand/standard';
 *
 * const data = await readTableFile('data/penguins.csv');
 * console.log((await cosso(data, { target: 'body_mass_g', tuner: gcv() })).selected);
 * ```
 */
export async function cosso(data: TableInput, options: CossoOptions): Promise<CossoModel> {
  checkKeys('cosso', options, [...sharedKeys(), 'mix', 'fixedIntercept', 'retune', 'tuner', 'lambda', 'budget']);
  const job = cossoJob(data, options);
  const lambda = options.budget === undefined ? options.lambda : 0;
  if (lambda === undefined) checkKnotsCanMove(options);
  return fitOrTune(job, { ...options, lambda }) as Promise<CossoModel>;
}

/** Fits COSSO along a path of decreasing λ. */
export async function cossoPath(data: TableInput, options: CossoPathOptions): Promise<AdditivePath> {
  checkKeys('cossoPath', options, [...sharedKeys(), 'mix', 'fixedIntercept', 'retune']);
  const job = cossoJob(data, options);
  const lambdaMinRatio = options.lambdas
    ? options.lambdaMinRatio
    : (options.lambdaMinRatio ?? job.firstGrid!.lambdaMinRatio);
  return fitPath(job, { ...options, lambdaMinRatio });
}

export function sharedKeys(): string[] {
  const own = ['algorithm', 'lambda0', 'steps', 'tolerance', 'maxIterations'];
  return [...dataOptionKeys, ...kernelOptionKeys, ...gridOptionKeys, ...runOptionKeys, ...own];
}

export function readAlgorithm(
  options: AlgorithmOptions & Pick<CossoOptions, 'budget' | 'fixedIntercept' | 'retune'>,
  tolerance: number,
): Omit<CossoSettings, 'kernels' | 'mix' | 'fixedIntercept' | 'retune'> & { isExact: boolean } {
  const algorithm = checkChoice('algorithm', options.algorithm ?? 'one-step', ['one-step', 'exact']);
  const isExact = algorithm === 'exact';
  const others = isExact
    ? (['budget', 'steps', 'fixedIntercept', 'retune'] as const)
    : (['tolerance', 'maxIterations'] as const);
  const idle = others.find((key) => options[key] !== undefined);
  if (idle) throw new SummandError('invalid-option', `The ${algorithm} algorithm has no use for ${idle}.`);
  const { lambda0, budget } = options;
  const clash = ['lambda', 'tuner', ...gridOptionKeys].find(
    (key) => options[key as keyof typeof options] !== undefined,
  );
  if (budget !== undefined && clash) throw new SummandError('invalid-option', `Give budget or ${clash}, not both.`);
  return {
    isExact,
    lambda0: lambda0 === undefined ? undefined : checkNumber('lambda0', lambda0, { above: 0 }),
    budget: budget === undefined ? undefined : checkNumber('budget', budget, { above: 0 }),
    steps: checkNumber('steps', options.steps ?? 1, { integer: true, min: 1, max: 1000 }),
    tolerance: checkNumber('tolerance', options.tolerance ?? tolerance, { above: 0, below: 1 }),
    maxIterations: checkNumber('maxIterations', options.maxIterations ?? 10_000, { integer: true, min: 1 }),
  };
}

function cossoJob(source: TableInput, options: CossoOptions): PathJob<CossoSettings> {
  const { isExact, ...algorithm } = readAlgorithm(options, 1e-3);
  const mix = checkNumber('mix', options.mix ?? 1, { above: 0, max: 1 });
  const data = prepareData(source, options, { reserved: options.tuner?.columns, named: options.columns });
  return {
    data,
    method: 'cosso',
    title: mix < 1 ? 'Elastic-net COSSO' : 'COSSO',
    engine: isExact ? exactMethod : oneStepMethod,
    settings: {
      ...algorithm,
      mix,
      kernels: planKernels(data, options),
      fixedIntercept: checkFlag('fixedIntercept', options.fixedIntercept),
      retune: checkFlag('retune', options.retune ?? options.lambda0 === undefined),
    },
    relative: !isExact,
    firstGrid: { lambdaCount: 15, lambdaMinRatio: 1e-3 },
  };
}
