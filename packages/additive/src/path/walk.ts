import { checkNumber, checkpoint, SummandError } from '@summand/kernel';
import type { TrainingData } from '../data/prepare.js';
import type { PathFit } from '../fit.js';
import type { ModelReport } from '../model/build.js';

/** Fits one set of rows at any λ, each from the fit before. */
export interface PathFitter {
  /** The least λ that drops every penalised term. */
  readonly lambdaMax: number;
  readonly nullDeviance: number;
  /** How many terms the fit can choose from. */
  readonly candidateCount: number;
  readonly warnings: readonly string[];
  fit(lambda: number): PathFit | Promise<PathFit>;
  /** What the model of one of these fits should report beyond the usual. */
  describe?(fit: PathFit): Pick<ModelReport, 'terms' | 'details' | 'notes'>;
  /** Turns the fit that a tuner chose into the final one, as by a refit. */
  finish?(fit: PathFit): Promise<PathFit>;
}

/** The values of λ on a path. */
export interface GridOptions {
  /** How many values, evenly spaced on a log scale from λ_max. The default is 50. */
  readonly lambdaCount?: number;
  /** The least λ as a share of λ_max. The default is 0.01; a tuned fit goes lower if its best λ is at the end. */
  readonly lambdaMinRatio?: number;
  /** The values themselves, in place of the two options above. */
  readonly lambdas?: ArrayLike<number>;
}

/** The keys of {@link GridOptions}, for `checkKeys`. */
export const gridOptionKeys: readonly string[] = ['lambdaCount', 'lambdaMinRatio', 'lambdas'];

/** Classes that are this well separated have coefficients on their way to infinity. */
const SEPARATED = 0.99;
/** Stands in for λ_max where no λ drops every term. On a standardised basis it shrinks a ridge fit a thousandfold. */
const RIDGE_START = 1000;

/** Checks the options, and returns what makes the decreasing grid once λ_max is known. */
export function lambdaGrid({ lambdaCount, lambdaMinRatio, lambdas }: GridOptions): (lambdaMax: number) => number[] {
  if (lambdas !== undefined) {
    if (lambdaCount !== undefined || lambdaMinRatio !== undefined || !(lambdas?.length > 0)) {
      throw new SummandError(
        'invalid-option',
        'lambdas must be an array of one or more numbers, and replaces lambdaCount and lambdaMinRatio.',
      );
    }
    const listed = Array.from(lambdas, (lambda) => checkNumber('Each lambda', lambda, { min: 0 })).sort(
      (a, b) => b - a,
    );
    return () => listed;
  }
  const count = checkNumber('lambdaCount', lambdaCount ?? 50, { integer: true, min: 1, max: 10_000 });
  if (lambdaMinRatio !== undefined) checkNumber('lambdaMinRatio', lambdaMinRatio, { above: 0, below: 1 });
  return (lambdaMax) => {
    if (lambdaMax === 0) return [0];
    const [top, ratio] =
      lambdaMax === Infinity ? [RIDGE_START, lambdaMinRatio ?? 1e-6] : [lambdaMax, lambdaMinRatio ?? 0.01];
    return Array.from({ length: count }, (_, k) => top * ratio ** (k / Math.max(1, count - 1)));
  };
}

export interface WalkOptions {
  /** Stop once the classes are separated. */
  readonly endEarly: boolean;
  readonly signal?: AbortSignal;
  readonly onFit?: (count: number) => void;
}

/** The fits at each λ in turn. */
export async function walkPath(
  fitter: PathFitter,
  lambdas: readonly number[],
  data: TrainingData,
  { endEarly, signal, onFit }: WalkOptions,
): Promise<PathFit[]> {
  const fits: PathFit[] = [];
  for (const lambda of lambdas) {
    await checkpoint(signal);
    const fit = await fitter.fit(lambda);
    fits.push(fit);
    onFit?.(fits.length);
    if (endEarly && isSeparated(fit, fitter, data)) break;
  }
  return fits;
}

export function isSeparated(fit: PathFit, fitter: PathFitter, { response }: TrainingData): boolean {
  return response.classes !== undefined && fit.deviance < (1 - SEPARATED) * fitter.nullDeviance;
}
