// The options that the methods of this package have in common.
import {
  gridOptionKeys,
  termOptionKeys,
  type DataOptions,
  type GridOptions,
  type TermOptions,
} from '@summand/additive';
import { runOptionKeys, type RunOptions, type Tuner } from '@summand/kernel';

/** What every path in this package takes. */
export interface CommonPathOptions
  extends
    Pick<DataOptions, 'weights' | 'weightsAre' | 'groups' | 'time' | 'columns' | 'ignore'>,
    TermOptions,
    GridOptions,
    RunOptions {
  /** The largest optimality gap that counts as converged. The default is 1e-4. */
  readonly tolerance?: number;
  /** The most sweeps at one λ. The default is 10,000. */
  readonly maxIterations?: number;
}

/** How one fit is picked from a path. */
export interface TuningOptions {
  /** How λ is chosen. The default is 10-fold cross-validation. */
  readonly tuner?: Tuner;
  /** Fit at this λ, with no tuning. */
  readonly lambda?: number;
}

export const tuningKeys: readonly string[] = ['tuner', 'lambda'];

/** The keys of {@link CommonPathOptions}, after a method's own. */
export function withCommonKeys(...own: string[]): string[] {
  const rest = [...termOptionKeys, ...gridOptionKeys, ...runOptionKeys, 'tolerance', 'maxIterations'];
  return [...own, 'weights', 'weightsAre', 'groups', 'time', 'columns', 'ignore', ...rest];
}
