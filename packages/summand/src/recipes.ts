// The few ways to make the final model from the search and the lasso, and how held-out scores choose among them.
import { totalWithError } from '@summand/additive/internal';
import type { Response } from '@summand/kernel';
import { LASSO_STEPS } from './lasso.js';

/** A sparse model, moved some share of the way to one fit on the lasso path. */
export interface Recipe {
  /** 0 for no pairs, 1 for pairs. */
  readonly stage: number;
  readonly lassoShare: number;
  readonly lassoStep: number;
}

/** The lasso must win by this many standard errors to be worth its longer list. */
const MARGIN = 0.5;
/** The largest λ within this many standard errors of the best is taken. */
const SHRINK_MARGIN = 0.5;
/** With more rows than this for each column that the lasso would use, it has nothing to add. */
const FEW_ROWS = 30;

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

/** With classes, what limits a model is the number of rows outside the commonest. */
export function mayNeedLasso(columnCount: number, { values, classes }: Response): boolean {
  const counts = new Int32Array(classes?.length ?? 1);
  if (classes) for (const value of values) counts[value]++;
  return columnCount * FEW_ROWS > values.length - Math.max(...counts);
}

/** The best sparse recipe, unless one that takes in the lasso is better by a clear margin. */
export function chooseRecipe(
  recipes: readonly Recipe[],
  scores: readonly { readonly deviances: number[][] }[],
): number {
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
