// The sparse multi-site lasso (Zhou, 2019, section 3.3): a linear model at each site, with a penalty that favours the same
// features at all of them.
import { rowsByLabel, type Family } from '@summand/additive';
import {
  averageOf,
  checkClassSizes,
  checkTuner,
  codeTarget,
  likelihoodOf,
  resolveLoss,
} from '@summand/additive/internal';
import {
  checkKeys,
  checkNumber,
  inferTable,
  quote,
  runOptionKeys,
  SummandError,
  takeValues,
  type Loss,
  type Penalty,
  type RunOptions,
  type Table,
  type TableInput,
  type Tuner,
} from '@summand/kernel';
import { createRandom } from '@summand/numerics';
import { isConstant } from '@summand/numerics/internal';
import { checkCombination } from '@summand/solver';
import { isSquaredError, learnLoss } from '@summand/solver/internal';
import { dealHoldOut } from '@summand/standard/internal';
import { poolingTest, type PoolingResult } from '../pooling/pool.js';
import { checkSites, readSites, type Site } from '../sites.js';
import { chooseAlpha } from './alpha.js';
import { MultiSiteLasso } from './model.js';
import { LOOSE, siteSolver, solveAlong, type Problem } from './solver.js';
import { predictorAt, tune } from './tune.js';

export interface MultiSiteLassoOptions extends RunOptions {
  readonly target: string;
  readonly site: string;
  /** The features. The default is every other numeric column. */
  readonly columns?: readonly string[];
  /** A family by name, or any smooth Loss of one predictor. The default is `gaussian`. */
  readonly family?: Family | Loss;
  /** Of two classes, the one whose probability is modelled. The default is the later in sort order. */
  readonly positive?: string | number | boolean;
  /** Any Penalty, on each feature's coefficients at all the sites, in place of the one that `alpha` mixes. */
  readonly penalty?: Penalty;
  /** Chooses λ, in place of cross-validation within sites. */
  readonly tuner?: Tuner;
  /** From 0, the same features at every site, to 1, a separate lasso at each. By default the thesis's rule chooses. */
  readonly alpha?: number;
  /** On the scale of the sum of squares, or of the deviance. By default cross-validation chooses. */
  readonly lambda?: number;
  /** The default is 10. */
  readonly folds?: number;
  /** Whether the penalty sees each feature in units of its standard deviation within sites. The default is true. */
  readonly standardize?: boolean;
  /** The mean Jaccard index at which the rule takes the sites' active features to be alike. The default, 1/3, is that of sets which share half. */
  readonly alike?: number;
  /** A share of each site's rows to keep out of the fit, and to test the pooling of the selected features on. */
  readonly holdOut?: number;
}

const KEYS = [
  ...['target', 'site', 'columns', 'family', 'positive', 'penalty', 'tuner'],
  ...['alpha', 'lambda', 'folds', 'standardize', 'alike', 'holdOut'],
];
const TOLERANCE = 1e-6;
const WIDE_RATIO = 0.002;

/** Fits sparse linear models to several sites at once. With `holdOut`, the result has the pooling test in `pooling`. */
export async function multiSiteLasso(
  data: TableInput,
  options: MultiSiteLassoOptions,
): Promise<MultiSiteLasso & { readonly pooling?: PoolingResult }> {
  checkKeys('multiSiteLasso', options, [...KEYS, ...runOptionKeys]);
  const { target, site, penalty, tuner, signal } = options;
  const { folds, alike, holdOut } = readOptions(options);
  const source = inferTable(data);
  const others = [target, ...(tuner?.columns ?? []).filter((name) => name !== site && name !== target)];
  const { table: whole, columns, sites: all, warnings, ...read } = readSites(source, site, options.columns, others);
  const strata = new Int32Array(whole.rowCount);
  all.forEach(({ rows }, i) => rows.forEach((row) => (strata[row] = i)));
  const weights = new Float64Array(whole.rowCount).fill(1);
  const { rows, testRows } = dealHoldOut({ weights }, holdOut, createRandom(options.seed).fork(-2), { strata });
  const table = holdOut > 0 ? whole.take(rows) : whole;
  const groups = rowsByLabel(table.column(site));
  const sites = all.map(({ label }) => ({ label, rows: groups.get(label) ?? [] }));
  const needsRule = options.alpha === undefined && !penalty;
  checkSites(site, sites, needsRule ? 10 : 3);
  const first = await withLearnedLoss(problemOf(table, columns, sites, options, warnings), folds, options);

  const rule = needsRule ? await chooseAlpha(first, folds, alike, options) : undefined;
  const alpha = options.alpha ?? rule?.alpha;
  const problem = rule ? { ...first, penalty: { alpha: rule.alpha } } : first;
  const sourceRows = rows.map((row) => read.sourceRows[row]);
  const tuning = tuner ? { tuner, table: source.take(sourceRows), sourceRows, sourceRowCount: source.rowCount } : folds;
  const choice = options.lambda === undefined ? await tune(problem, tuning, WIDE_RATIO, options) : undefined;
  const lambda = options.lambda ?? choice!.lambda;
  const solution = await solveAlong(await siteSolver(problem, TOLERANCE), lambda, signal);
  warnings.push(...(choice?.warnings ?? []));
  if (!solution.converged) warnings.push('The fit did not converge.');
  if (lambda === choice?.lambdas.at(-1))
    warnings.push('Validation chose the least λ that it tried. A smaller one may predict better.');

  const fits = solution.sites.map(({ intercept, support, slopes }, i) => {
    const coefficients = Object.fromEntries(support.map((j, a) => [columns[j], slopes[a]]));
    return { site: sites[i].label, n: sites[i].rows.length, intercept, coefficients };
  });
  const selected = columns.filter((name) => fits.some(({ coefficients }) => Object.hasOwn(coefficients, name)));
  const pooling =
    holdOut > 0 ? heldOutTest(whole.take(testRows), { target, site, columns: selected }, warnings) : undefined;
  const isScored = (_: number, l: number): boolean => Number.isFinite(choice!.scores![l]);
  const model = new MultiSiteLasso({
    target,
    site,
    average: averageOf(problem.response),
    siteType: table.column(site).type,
    ...(!isSquaredError(problem.loss) && { loss: problem.loss, classes: problem.response.classes }),
    selected,
    sites: fits,
    ...(penalty ? { penalty: penalty.name } : { alpha }),
    lambda,
    converged: solution.converged,
    gap: solution.gap,
    ...(choice?.scores && {
      tuning: { lambdas: choice.lambdas.filter(isScored), errors: choice.scores.filter(isScored) },
    }),
    ...(rule && {
      alphaRule: {
        lambda: rule.lambda,
        similarity: rule.similarity,
        counts: rule.counts,
        siteActive: rule.siteActive.map((set) => set.map((j) => columns[j])),
      },
    }),
    warnings,
  });
  return Object.assign(model, pooling && { pooling });
}

function readOptions(options: MultiSiteLassoOptions): { folds: number; alike: number; holdOut: number } {
  const { alpha, lambda, penalty, tuner, family = 'gaussian' } = options;
  const refuse = (isClash: unknown, message: string): void => {
    if (isClash) throw new SummandError('incompatible', message);
  };
  const loss = resolveLoss(family);
  checkCombination(loss, penalty === undefined ? [] : [penalty], []);
  if (tuner !== undefined) checkTuner(tuner, loss);
  if (alpha !== undefined) checkNumber('alpha', alpha, { min: 0, max: 1 });
  if (lambda !== undefined) checkNumber('lambda', lambda, { above: 0 });
  const holdOut = checkNumber('holdOut', options.holdOut ?? 0, { min: 0, below: 1 });
  refuse(
    penalty && (alpha ?? options.alike) !== undefined,
    'alpha and alike are for the default penalty. Leave them out.',
  );
  refuse(
    tuner && (lambda ?? options.folds) !== undefined,
    'A tuner takes the place of lambda and folds. Leave them out.',
  );
  const scalesItself = penalty && penalty.scaling !== 'none';
  refuse(
    scalesItself && options.standardize === false,
    'This penalty scales the features itself. Leave out standardize.',
  );
  refuse(holdOut > 0 && !isSquaredError(loss), 'The pooling test of holdOut is for the gaussian family.');
  return {
    folds: checkNumber('folds', options.folds ?? 10, { integer: true, min: 2, max: 1000 }),
    alike: checkNumber('alike', options.alike ?? 1 / 3, { min: 0, max: 1 }),
    holdOut,
  };
}

/** Until the rule has chosen, α is 1. */
function problemOf(
  table: Table,
  columns: readonly string[],
  sites: readonly Site[],
  { target, family = 'gaussian', positive, alpha = 1, penalty, standardize }: MultiSiteLassoOptions,
  warnings: string[],
): Problem {
  const { loss, ...coded } = codeTarget(table.column(target), family, undefined, positive);
  checkClassSizes(coded, warnings);
  const response = { ...coded, weights: coded.values.map(() => 1) };
  likelihoodOf({ table, response, loss }, { method: 'the multi-site lasso', ordered: false });
  const flat = sites.find(({ rows }) => isConstant(takeValues(response.values, rows)));
  if (flat) throw new SummandError('invalid-target', `The target is constant at site ${quote(flat.label)}.`);
  return {
    table: table.select(columns),
    response,
    loss,
    sites: sites.map(({ rows }) => rows),
    standardize: standardize !== false,
    penalty: penalty ?? { alpha },
  };
}

/** A smoothed kink stays narrow, since this fit gives no standard errors. */
async function withLearnedLoss(problem: Problem, folds: number, options: MultiSiteLassoOptions): Promise<Problem> {
  if (problem.loss.smoothedKink) return problem;
  const learned = await learnLoss(problem.loss, async (loss) => {
    const pilot = { ...problem, loss };
    const lambda = options.lambda ?? (await tune(pilot, folds, WIDE_RATIO, options)).lambda;
    const fit = await solveAlong(await siteSolver(pilot, LOOSE), lambda, options.signal);
    return { response: problem.response, eta: predictorAt(pilot)(fit), degreesOfFreedom: fit.degreesOfFreedom + 1 };
  });
  return { ...problem, loss: learned };
}

/** Too few held-out rows for the selected features must not cost the user the fit. */
function heldOutTest(
  table: Table,
  options: Parameters<typeof poolingTest>[1],
  warnings: string[],
): PoolingResult | undefined {
  try {
    return poolingTest(table, { ...options, reference: 'F' });
  } catch (error) {
    if (!(error instanceof SummandError)) throw error;
    warnings.push(`Pooling could not be tested on the held-out rows. ${error.message}`);
    return undefined;
  }
}
