// Cross-validation of the whole search, to choose a recipe and to estimate its error.
import { takeRows, type HeldOut, type TestError, type TrainingData } from '@summand/additive';
import { Scorer, totalWithError } from '@summand/additive/internal';
import { inlineExecutor, type Response, type RunOptions, type Task } from '@summand/kernel';
import { createRandom, extent } from '@summand/numerics';
import { dependentBlocks } from '@summand/numerics/internal';
import { dealFolds, describeFolds, type Split } from '@summand/standard/internal';
import { fitCandidates, type Settings } from './candidates.js';
import type { Coefficients } from './design/coefficients.js';
import { LASSO_STEPS } from './lasso.js';
import { keepDirections } from './search/monotone.js';

/** A sparse model, moved some share of the way to one fit on the lasso path. */
export interface Recipe {
  /** 0 for no pairs, 1 for pairs. */
  readonly stage: number;
  readonly lassoShare: number;
  readonly lassoStep: number;
}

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

/** The lasso must win by this many standard errors to be worth its longer list. */
const MARGIN = 0.5;
/** The largest λ within this many standard errors of the best is taken. */
const SHRINK_MARGIN = 0.5;
const FOLDS = 5;
/** Of independent rows, only as many folds are run as it takes to hold out this many. */
const ENOUGH_HELD_OUT = 1000;

export function listRecipes(stages: number, withLasso: boolean): Recipe[] {
  const sparse = Array.from({ length: stages }, (_, stage) => ({ stage, lassoShare: 0, lassoStep: 0 }));
  if (!withLasso) return sparse;
  return [
    ...sparse,
    ...LASSO_STEPS.flatMap((_, lassoStep) => [
      ...sparse.map(({ stage }) => ({ stage, lassoShare: 0.5, lassoStep })),
      { stage: 0, lassoShare: 1, lassoStep },
    ]),
  ];
}

/** The best recipe. The error is of that choice too: each fold is scored with the recipe that the other folds pick. */
export async function validate(
  shared: Shared,
  { seed, executor = inlineExecutor, signal, onProgress }: RunOptions,
): Promise<{ recipe: Recipe; testError: TestError; heldOut: HeldOut[] }> {
  const { response } = shared.data;
  const needed = dependentBlocks(response) ? FOLDS : Math.ceil((FOLDS * ENOUGH_HELD_OUT) / response.values.length);
  const dealt = dealFolds(response, FOLDS, createRandom(seed));
  const folds = dealt.slice(0, needed);
  const onDone = (count: number): void => onProgress?.({ stage: 'cross-validation', fraction: count / folds.length });
  onDone(0);
  const scores = await executor.map(validationTask, shared, folds, { signal, onDone });
  const picks = scores.map((own) =>
    choose(shared.recipes, scores.length === 1 ? scores : scores.filter((other) => other !== own)),
  );
  const weight = scores.reduce((total, fold) => total + fold.weight, 0);
  const average = (value: (fold: FoldScore, k: number) => number): number =>
    scores.reduce((total, fold, k) => total + value(fold, k), 0) / weight;
  const { total, error } = totalWithError(
    scores.flatMap(({ deviances }, k) => deviances[picks[k]]),
    scores.flatMap(({ batchWeights }) => batchWeights),
  );
  const testError = {
    method: `${folds.length < dealt.length ? `${folds.length} of the folds of ` : ''}${dealt.length}-fold cross-validation of the whole search${describeFolds(response)}`,
    deviance: total / weight,
    standardError: error / weight,
    nullDeviance: average((fold) => fold.nullDeviance),
    errorRate: response.classes && average((fold, k) => fold.wrong[picks[k]]),
  };
  const heldOut = scores.map(({ etas }, k) => ({ rows: folds[k].testRows, eta: etas[picks[k]] }));
  return { recipe: shared.recipes[choose(shared.recipes, scores)], testError, heldOut };
}

export const validationTask: Task<Shared, Split, FoldScore> = {
  name: 'auto-validation',
  async run({ data, settings, recipes }, split, signal) {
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
      bySparse[stage].map((value, i) =>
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

/** The best sparse recipe, unless one that takes in the lasso is better by a clear margin. */
function choose(recipes: readonly Recipe[], scores: readonly FoldScore[]): number {
  const batches = recipes.map((_, r) => scores.flatMap(({ deviances }) => deviances[r]));
  const totals = batches
    .map((values) => values.reduce((a, b) => a + b, 0))
    .map((total) => (Number.isNaN(total) ? Infinity : total));
  const bestOf = (allowed: (recipe: Recipe) => boolean): number =>
    totals.reduce((best, total, r) => (allowed(recipes[r]) && total < totals[best] ? r : best), 0);
  const [sparse, any] = [bestOf(({ lassoShare }) => lassoShare === 0), bestOf(() => true)];
  const isWithin = (margin: number, r: number): boolean => {
    const { total, error } = totalWithError(batches[r].map((value, b) => value - batches[any][b]));
    return total <= margin * error;
  };
  if (isWithin(MARGIN, sparse)) return sparse;
  const { stage, lassoShare } = recipes[any];
  return recipes.findIndex(
    (recipe, r) => recipe.stage === stage && recipe.lassoShare === lassoShare && isWithin(SHRINK_MARGIN, r),
  );
}
