// Sets of flags that several tests and commands share. Each flag has the name of the library's option.
import type { Command } from 'commander';
import { listFlag, numberFlag } from './flag-values.js';

export const ONE_WAY = ['target', 'by', 'bandwidth', 'reference', 'draws'] as const;
export const WINDOW = [
  'window',
  'threshold',
  'extra',
  'minimum',
  'standardize',
  'degree',
  'bandwidth',
  'reference',
  'draws',
] as const;
export const KERNEL = ['columns', 'bandwidth', 'standardize', 'approximation', 'frequencies', 'draws'] as const;
export const MATCH = [
  ...KERNEL,
  'site',
  'referenceSite',
  'transform',
  'increasing',
  'referenceTransform',
  'leastSlope',
  'strata',
  'bins',
] as const;
export const POOLING = [
  'target',
  'site',
  'columns',
  'confounders',
  'referenceSite',
  'covariance',
  'reference',
] as const;

export function pick<Flags, Key extends keyof Flags>(flags: Flags, keys: readonly Key[]): Pick<Flags, Key> {
  return Object.fromEntries(keys.map((key) => [key, flags[key]])) as Pick<Flags, Key>;
}

export function addOneWayFlags(command: Command): Command {
  return command
    .requiredOption('--target <column>', 'the response')
    .requiredOption('--by <column>', 'the column whose labels are the groups')
    .option('--bandwidth <number>', 'of the kernel, in the units of the target', numberFlag)
    .option('--reference <name>', 'permutation or asymptotic (default: permutation in small groups)')
    .option('--draws <count>', 'permutations (default: 999)', numberFlag);
}

export function addWindowFlags(command: Command): Command {
  return command
    .option('--window <rows>', 'the odd number of rows in each window (default: 11)', numberFlag)
    .option('--threshold <p>', 'the p-value below which a column passes the screen (default: 0.05)', numberFlag)
    .option('--extra', 'also keep the best column that did not pass')
    .option('--minimum <count>', 'the fewest columns to keep (default: 1, or 2 if asymptotic)', numberFlag)
    .option('--standardize', 'give the columns unit variance before taking their component')
    .option('--degree <number>', 'of the local polynomial of the null model (default: 1)', numberFlag)
    .option('--bandwidth <number>', 'of that fit, in standard deviations (default: validated)', numberFlag)
    .option('--reference <name>', 'bootstrap (default) or asymptotic')
    .option('--draws <count>', 'of the bootstrap (default: 999)', numberFlag);
}

export function addKernelFlags(command: Command): Command {
  return command
    .option('--columns <columns>', 'the measurements (default: every other numeric column)', listFlag)
    .option('--bandwidth <number>', 'of the kernel (default: the median distance)', numberFlag)
    .option('--no-standardize', 'leave the columns in their own units')
    .option('--approximation <name>', 'auto (default: Fourier features above 3,000 rows), none or fourier')
    .option('--frequencies <count>', 'of the Fourier features (default: 128)', numberFlag)
    .option('--draws <count>', 'under the null hypothesis (default: 999)', numberFlag);
}

export function addMatchFlags(command: Command): Command {
  return addKernelFlags(
    command
      .option('--reference-site <label>', 'the site whose scale is kept (default: the largest)')
      .option('--transform <name>', 'affine (default), quadratic, cubic, log or matrix')
      .option('--increasing', 'keep each slope positive (the default, except for matrix)')
      .option('--no-increasing', 'allow negative slopes')
      .option('--reference-transform <name>', 'quadratic or cubic: transform the reference site too')
      .option('--least-slope <number>', "of the reference site's map (default: 0.25)", numberFlag)
      .option('--strata <columns>', 'covariates in which the populations differ', listFlag)
      .option('--bins <count>', 'how many bins a numeric covariate is cut into (default: 3)', numberFlag),
  );
}

export function addPoolingFlags(command: Command): Command {
  return command
    .option('--columns <columns>', 'the covariates whose coefficients are shared (default: all others)', listFlag)
    .option('--confounders <columns>', 'covariates with their own coefficients at each site', listFlag)
    .option('--reference-site <label>', 'the site whose gain is reported (default: the first)')
    .option('--covariance <name>', 'sandwich (default), or classical for noise of constant variance')
    .option('--reference <name>', 'F (the default with a sandwich) or chi-squared');
}
