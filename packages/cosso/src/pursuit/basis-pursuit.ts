// Likelihood basis pursuit (Zhang, Wahba, Lin, Voelker, Ferris, Klein and Klein, 2004): a lasso on a spline ANOVA
// dictionary, a ranking of the components by their norms, and a bootstrap test of how many to keep.
import {
  buildModel,
  dataOptionKeys,
  fitTuned,
  formatNumber,
  prepareData,
  type DataOptions,
  type PreparedData,
} from '@summand/additive';
import { checkFlag, independentKeys, likelihoodOf, withLearnedLoss } from '@summand/additive/internal';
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
import { createRandom } from '@summand/numerics';
import { asCounts } from '../common/gacv.js';
import { solveLasso } from '../common/lasso.js';
import { checkKnotsCanMove } from '../common/kernels.js';
import { centeredFit, listComponents, type InteractionOptions } from '../common/terms.js';
import { testInTurn } from './bootstrap.js';
import { KINDS, PursuitProblem, type PursuitSettings } from './problem.js';
import { CRITERIA, fitShare, linkOf, pursuitMethod, scorerFor, tuneLambdas } from './tuning.js';
import type { BasisPursuitModel } from '../details.js';

export interface BasisPursuitOptions
  extends Omit<DataOptions, 'event' | 'groups' | 'time'>, InteractionOptions, RunOptions {
  /** How many rows serve as knots (default 50), or their positions. */
  readonly knots?: number | readonly number[];
  /** Draw one knot from each of that many clusters of the rows. */
  readonly clusterKnots?: boolean;
  /** Fixes the λ of some kinds of function. The others are tuned. */
  readonly lambdas?: {
    readonly [Kind in 'linear' | 'smooth' | 'linearLinear' | 'linearSmooth' | 'smoothSmooth']?: number;
  };
  /** Whether the three kinds of function in a pair share one λ. The default is true. */
  readonly tied?: boolean;
  /** The default is `gacv`. `ckl` is for simulations, and needs `truth`. */
  readonly criterion?: 'gacv' | 'acv' | 'randomized-gacv' | 'ckl';
  /** In place of `criterion`, picks a point on the path along which all the tuned λ fall together. */
  readonly tuner?: Tuner;
  /** How many perturbations `randomized-gacv` averages. The default is 5. */
  readonly draws?: number;
  /** The column of true means. */
  readonly truth?: string;
  /** Components are ranked by their mean absolute value (1, the default) or root mean square (2). */
  readonly norm?: 1 | 2;
  /** Centre each component on the rows before taking its norm. The default is true; the paper does not. */
  readonly centered?: boolean;
  /** Bootstrap replicates for each test. The default is 50; 0 skips the tests, and keeps every non-zero component. */
  readonly replicates?: number;
  /** The level of each test. The default is 0.05. */
  readonly level?: number;
}

const GRID = { lambdaCount: 24, lambdaMinRatio: 1e-3 };
const LABELS = { method: 'basis-pursuit', title: 'Likelihood basis pursuit' };

/** Ranks main effects and pairs by importance, and keeps those that pass a sequential bootstrap test. */
export async function basisPursuit(source: TableInput, options: BasisPursuitOptions): Promise<BasisPursuitModel> {
  const { criterion, draws, replicates, level } = readOptions(options);
  const { tuner, signal } = options;
  const prepared = prepare(source, options, replicates);
  const settings = settingsOf(prepared, options);
  const path = { ...LABELS, data: prepared, settings, engine: pursuitMethod, firstGrid: GRID };
  const job = await withLearnedLoss(path, options);
  const { data } = job;
  const problem = new PursuitProblem(data, settings);
  const { likelihood, empty } = problem;
  const truth = options.truth === undefined ? undefined : data.table.numbers(options.truth);
  const picked = tuner && (await fitTuned(job, tuner, { ...options, lambdas: undefined })).statistics;
  const scorer = scorerFor(problem, { criterion, draws, truth, signal }, createRandom(options.seed).fork(1));
  const tuned = picked
    ? await fitShare(problem, picked.lambda!, empty, signal)
    : await tuneLambdas(problem, scorer, options);
  const tuning = picked?.tuning;

  const scores = problem.importance(problem.terms(tuned.fit));
  const ranking = [...scores.keys()].sort((a, b) => scores[b] - scores[a]);
  const pValues = replicates > 0 ? await testInTurn(problem, tuned, ranking, { ...options, replicates, level }) : [];
  const kept = ranking.filter((v, k) => (replicates > 0 ? pValues[k] < level : scores[v] > 0));
  const fit =
    replicates > 0
      ? await solveLasso(likelihood, problem.dictionary(tuned.lambdas, new Set(kept)), empty, signal)
      : tuned.fit;

  const importance = ranking.map((v, k) => ({
    term: settings.components[v].name,
    score: scores[v],
    pValue: pValues[k],
  }));
  const terms = problem.terms(fit).filter(({ coefficients }) => coefficients.length > 0);
  const tests = importance
    .slice(0, pValues.length)
    .map(({ term, score, pValue }) => `  ${term}: score ${formatNumber(score)}, p = ${formatNumber(pValue, 2)}`);
  const converged = fit.converged && tuned.fit.converged;
  const isSeparated = data.response.classes && fit.loss < 0.05 * empty.loss;
  return buildModel(data, centeredFit(data, fit.beta[0], terms), {
    ...LABELS,
    statistics: {
      deviance: 2 * fit.loss,
      nullDeviance: 2 * empty.loss,
      candidateCount: scores.length,
      converged,
      tuning,
    },
    details: {
      importance,
      threshold: kept.length > 0 ? scores[kept.at(-1)!] : undefined,
      lambdas: Object.fromEntries(
        KINDS.map((kind, k) => [kind, tuned.lambdas[k]] as const).filter(([, lambda]) => lambda < Infinity),
      ),
      criterion: tuning?.criterion ?? criterion,
      score: Number.isFinite(tuned.score) ? tuned.score / problem.total : undefined,
    },
    notes: tests.length > 0 ? [`Bootstrap tests in turn, with ${replicates} replicates each:`, ...tests] : [],
    warnings: [
      ...(converged ? [] : ['The fit did not converge. Use larger lambdas.']),
      ...(isSeparated
        ? ['The classes are all but separated, so the penalty alone limits how near 0 and 1 the probabilities go.']
        : []),
    ],
  }) as BasisPursuitModel;
}

function settingsOf(data: PreparedData, options: BasisPursuitOptions): PursuitSettings {
  const { knots = 50, norm = 1, lambdas = {}, seed } = options;
  if (!Array.isArray(knots)) checkNumber('knots', knots, { integer: true, min: 1, max: 500 });
  checkNumber('norm', norm, { integer: true, min: 1, max: 2 });
  checkKeys('lambdas', lambdas, KINDS);
  for (const kind of KINDS)
    if (lambdas[kind] !== undefined) checkNumber(`The ${kind} lambda`, lambdas[kind], { above: 0 });
  return {
    components: listComponents(data, options),
    knots,
    clusterKnots: checkFlag('clusterKnots', options.clusterKnots),
    seed,
    groups: checkFlag('tied', options.tied ?? true) ? [[0], [1], [2, 3, 4]] : KINDS.map((_, kind) => [kind]),
    given: KINDS.map((kind) => lambdas[kind]),
    norm,
    centered: checkFlag('centered', options.centered ?? true),
  };
}

function readOptions(
  options: BasisPursuitOptions,
): Required<Pick<BasisPursuitOptions, 'criterion' | 'draws' | 'replicates' | 'level'>> {
  checkKeys('basisPursuit', options, [
    ...independentKeys(dataOptionKeys).filter((key) => key !== 'event'),
    ...runOptionKeys,
    ...['interactions', 'knots', 'clusterKnots', 'lambdas', 'tied', 'criterion', 'tuner', 'draws', 'truth'],
    ...['norm', 'centered', 'replicates', 'level'],
  ]);
  if (options.tuner && options.criterion)
    throw new SummandError('invalid-option', 'Give tuner or criterion, not both.');
  if (options.tuner) checkKnotsCanMove(options);
  const criterion = checkChoice('criterion', options.criterion ?? 'gacv', CRITERIA);
  if ((criterion === 'ckl') !== (options.truth !== undefined))
    throw new SummandError('invalid-option', 'The criterion "ckl" and the option "truth" go together.');
  const replicates = checkNumber('replicates', options.replicates ?? 50, { integer: true, min: 0, max: 100_000 });
  const level = checkNumber('level', options.level ?? 0.05, { above: 0, below: 1 });
  if (replicates > 0 && 1 / (replicates + 1) >= level)
    throw new SummandError(
      'invalid-option',
      `No test can pass at level ${level} with ${replicates} replicates. Use at least ${Math.floor(1 / level)}.`,
    );
  const draws = checkNumber('draws', options.draws ?? 5, { integer: true, min: 1, max: 1000 });
  return { criterion, replicates, level, draws };
}

function prepare(source: TableInput, options: BasisPursuitOptions, replicates: number): PreparedData {
  const { truth, tuner, columns } = options;
  const data = prepareData(source, options, {
    reserved: truth === undefined ? tuner?.columns : [truth],
    named: columns,
  });
  const { loss } = likelihoodOf(data, { method: 'basis pursuit', smoothedKink: false });
  const refusal = (problem: string): SummandError =>
    new SummandError('incompatible', `The loss ${quote(loss.name)} ${problem}.`);
  if (replicates > 0 && !loss.simulate)
    throw refusal('cannot simulate, which the bootstrap needs. Set replicates to 0');
  if (truth !== undefined && linkOf(loss) === 'other')
    throw refusal('is not binomial, gaussian or poisson, as "ckl" needs');
  if (truth !== undefined && data.table.numbers(truth).includes(NaN))
    throw new SummandError('invalid-data', `Column ${quote(truth)} has missing values.`);
  return { ...data, response: asCounts(data.response) };
}
