// Cross-validation of the whole search, to choose a recipe and to estimate its error.
import { takeRows, type HeldOut, type TestError, type TrainingData } from '@summand/additive';
import { Scorer, totalWithError } from '@summand/additive/internal';
import { inlineExecutor, type Response, type RunOptions, type Task } from '@summand/kernel';
import { createRandom, extent } from '@summand/numerics';
import { dependentBlocks } from '@summand/numerics/internal';
import { dealFolds, describeFolds, type Split } from '@summand/standard/internal';
import { fitCandidates, type Candidates, type Settings } from './candidates.js';
import type { Coefficients } from './design/coefficients.js';
import { finish, type Finished } from './finish.js';
import { LASSO_STEPS } from './lasso.js';
import { chooseRecipe, listRecipes, mayNeedLasso, type Recipe } from './recipes.js';
import { keepDirections } from './search/monotone.js';
import type { Search } from './search/search.js';

interface Shared {
  readonly data: TrainingData;
  readonly settings: Settings;
  readonly recipes: readonly Recipe[];
}

/** The deviance of the held-out rows in a few batches, whose spread gives standard errors. */
interface FoldScore {
  readonly weight: number;
  readonly batchWeights: number[];
  readonly nullDeviance: number;
  /** For each recipe. */
  readonly deviances: number[][];
  readonly wrong: number[];
  readonly etas: Float64Array[];
}

const FOLDS = 5;
/** Of independent rows, only as many folds are run as it takes to hold out this many. */
const ENOUGH_HELD_OUT = 1000;

export interface Validated {
  readonly search: Search;
  readonly finished: Finished;
  readonly recipe: Recipe;
  readonly testError: TestError;
  readonly heldOut: readonly HeldOut[];
}

/** The search on all rows cannot be sent between threads. A job that runs on the thread which made it finds it here. */
const wholeFits = new WeakMap<Shared, { start(): Promise<Candidates>; stages?: number }>();

/**
 * The search on all rows, and its best recipe. The error is of that choice too: each fold is scored with the recipe that
 * the other folds pick. With `keepsPairs`, pairs that the search finds are not put to the folds.
 */
export async function validate(
  data: TrainingData,
  settings: Settings,
  keepsPairs: boolean,
  { seed, executor = inlineExecutor, signal, onProgress }: RunOptions,
): Promise<Validated> {
  const { response } = data;
  const needed = dependentBlocks(response) ? FOLDS : Math.ceil((FOLDS * ENOUGH_HELD_OUT) / response.values.length);
  const dealt = dealFolds(response, FOLDS, createRandom(seed));
  const folds = dealt.slice(0, needed);
  let whole: Promise<Candidates> | undefined;
  let likeliest: Finished | undefined;
  const mustWait = mayNeedLasso(settings.columns.length, response);
  // The folds mostly keep the last stage, so it is finished while other threads are still on them.
  async function searchAll(): Promise<Candidates> {
    const found = await fitCandidates(data, settings, signal);
    if (!mustWait) likeliest = await finish(found, listRecipes(stageCount(found), false).at(-1)!);
    return found;
  }
  const start = (): Promise<Candidates> => (whole ??= searchAll());

  // Unless the folds must wait to hear whether the lasso is wanted, the search on all rows runs beside them.
  const first = mustWait ? await start() : undefined;
  const hasPairs = first ? stageCount(first) > 1 : settings.pairs !== 'none';
  const shared = {
    data,
    settings: hasPairs ? settings : { ...settings, pairs: 'none' as const },
    recipes: listRecipes(hasPairs ? 2 : 1, first !== undefined && mayNeedLasso(first.lassoWidth, response)),
  };
  wholeFits.set(shared, { start });
  const jobs = first ? folds : [null, ...folds];
  const onDone = (count: number): void => onProgress?.({ stage: 'cross-validation', fraction: count / jobs.length });
  onDone(0);
  const scores = (await executor.map(validationTask, shared, jobs, { signal, onDone })).filter(
    (score) => score !== null,
  );
  const candidates = await start();

  const last = stageCount(candidates) - 1;
  const allowed = shared.recipes.filter(({ stage }) => stage === last || (stage < last && !keepsPairs));
  const pick = (among: readonly FoldScore[]): number => {
    const own = among.map(({ deviances }) => ({
      deviances: allowed.map((recipe) => deviances[shared.recipes.indexOf(recipe)]),
    }));
    return shared.recipes.indexOf(allowed[chooseRecipe(allowed, own)]);
  };
  const picks = scores.map((own) => pick(scores.length === 1 ? scores : scores.filter((other) => other !== own)));
  const method = `${folds.length < dealt.length ? `${folds.length} of the folds of ` : ''}${dealt.length}-fold cross-validation of the whole search${describeFolds(response)}`;
  const recipe = shared.recipes[pick(scores)];
  return {
    search: candidates.search,
    finished: likeliest && recipe.stage === last ? likeliest : await finish(candidates, recipe),
    recipe,
    testError: { method, ...pooledError(scores, picks, response) },
    heldOut: scores.map(({ etas }, k) => ({ rows: folds[k].testRows, eta: etas[picks[k]] })),
  };
}

function stageCount({ sparse }: Candidates): number {
  return new Set(sparse).size;
}

function pooledError(
  scores: readonly FoldScore[],
  picks: readonly number[],
  response: Response,
): Omit<TestError, 'method'> {
  const weight = scores.reduce((total, fold) => total + fold.weight, 0);
  const average = (value: (fold: FoldScore, k: number) => number): number =>
    scores.reduce((total, fold, k) => total + value(fold, k), 0) / weight;
  const { total, error } = totalWithError(
    scores.flatMap(({ deviances }, k) => deviances[picks[k]]),
    scores.flatMap(({ batchWeights }) => batchWeights),
  );
  return {
    deviance: total / weight,
    standardError: error / weight,
    nullDeviance: average((fold) => fold.nullDeviance),
    errorRate: response.classes && average((fold, k) => fold.wrong[picks[k]]),
  };
}

/** Scores a fold. An input of `null` stands for the search on all rows, which only the thread that wants it runs. */
export const validationTask: Task<Shared, Split | null, FoldScore | null> = {
  name: 'auto-validation',
  async run(shared, split, signal) {
    const whole = wholeFits.get(shared);
    if (split === null) {
      if (whole) whole.stages = stageCount(await whole.start());
      return null;
    }
    const { data, recipes } = shared;
    const settings = whole?.stages === 1 ? { ...shared.settings, pairs: 'none' as const } : shared.settings;
    const training = takeRows(data, split.rows);
    // If the target varies only in the held-out rows, there is nothing to learn but its level.
    const isFlat = spreadOf(training.response) <= 1e-15 * spreadOf(data.response);
    const { search, sparse, lasso } = await fitCandidates(
      training,
      isFlat ? { ...settings, columns: [] } : settings,
      signal,
    );
    const path = recipes.some(({ lassoShare }) => lassoShare > 0) ? await lasso(LASSO_STEPS.length) : [];
    const scorer = new Scorer(data, split);
    const predict = (coefficients: Coefficients): Float64Array => scorer.predict(search.toFit(coefficients));
    const [bySparse, byLasso] = [
      sparse.map((found) => predict(keepDirections(search, found).point)),
      path.map(predict),
    ];
    const etas = recipes.map(({ stage, lassoShare, lassoStep }) =>
      (bySparse[stage] ?? bySparse[0]).map((value, i) =>
        lassoShare === 0 ? value : value + lassoShare * (byLasso[lassoStep][i] - value),
      ),
    );
    return {
      weight: scorer.weight,
      batchWeights: scorer.batchWeights,
      nullDeviance: scorer.deviances(predict(search.start.point)).reduce((a, b) => a + b),
      deviances: etas.map((eta) => scorer.deviances(eta)),
      etas: etas.map((eta) => scorer.heldOut(eta)),
      wrong: etas.map((eta) => (data.response.classes ? scorer.wrong(eta) : 0)),
    };
  },
};

function spreadOf({ values }: Response): number {
  const [least, greatest] = extent(values);
  return greatest - least;
}
