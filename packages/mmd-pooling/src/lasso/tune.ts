// Chooses λ by any Tuner. The default is cross-validation, with each site's rows spread evenly over the folds.
import { choosePoint, Scorer, toPoint } from '@summand/additive/internal';
import {
  checkpoint,
  SummandError,
  type Choice,
  type PathPoint,
  type Refit,
  type RefitRequest,
  type RunOptions,
  type Task,
  type TestScore,
  type Tuner,
  type TuningContext,
} from '@summand/kernel';
import { addScaled, createRandom } from '@summand/numerics';
import { kFold } from '@summand/standard';
import { dealFolds } from '@summand/standard/internal';
import { valuesAt } from '../sites.js';
import { lambdasDown, LOOSE, siteSolver, type Problem, type SiteSolution } from './solver.js';

/** A number of folds, or the user's tuner with the rows that it may read. */
export type Tuning =
  number | ({ readonly tuner: Tuner } & Pick<TuningContext, 'table' | 'sourceRows' | 'sourceRowCount'>);

const TALL_RATIO = 0.0001;
/** A penalty that drops nothing, such as a ridge, is tried between these multiples of the number of rows. */
const RIDGE_ENDS = [2e3, 2e-4] as const;

/** The path ends at `wideRatio` of its first λ if some site has fewer rows than features. */
export async function tune(
  problem: Problem,
  tuning: Tuning,
  wideRatio: number,
  run: RunOptions,
): Promise<Choice & { lambda: number; lambdas: number[] }> {
  const { table, response, loss, sites } = problem;
  const solver = await siteSolver(problem, LOOSE / 10);
  if (!(solver.lambdaMax > 0))
    throw new SummandError('invalid-target', 'Within a site, the target or every feature is constant.');
  const ratio = sites.some((rows) => table.columns.length >= rows.length) ? wideRatio : TALL_RATIO;
  const lambdas =
    solver.lambdaMax < Infinity
      ? lambdasDown(solver.lambdaMax, ratio * solver.lambdaMax)
      : lambdasDown(RIDGE_ENDS[0] * table.rowCount, RIDGE_ENDS[1] * table.rowCount);
  // Cross-validation reads only held-out scores, and so is spared the path on all rows.
  const fits: SiteSolution[] = [];
  for (const lambda of typeof tuning === 'number' ? [] : lambdas) {
    await checkpoint(run.signal);
    fits.push(solver.solve(lambda));
  }
  const { tuner, ...rows } = typeof tuning === 'number' ? siteFolds(problem, tuning, run) : tuning;
  const path = {
    ...rows,
    response,
    loss,
    points: lambdas.map((lambda, l) => fits[l] ?? { lambda, deviance: NaN, degreesOfFreedom: NaN, termCount: NaN }),
    candidateCount: table.columns.length,
    predictor: (index: number) => predictorAt(problem)(fits[index]),
  };
  const choice = await choosePoint(tuner, { ...path, task: lassoRefit, shared: problem }, run);
  return { ...choice, lambda: choice.lambda ?? lambdas[choice.index], lambdas };
}

function siteFolds(problem: Problem, count: number, { seed }: RunOptions): Exclude<Tuning, number> {
  const { table, response } = problem;
  const strata = Float64Array.from(
    siteOfRows(problem),
    (i, row) => 2 * i + (response.classes ? response.values[row] : 0),
  );
  const folds = new Int32Array(table.rowCount);
  dealFolds(response, Math.min(count, table.rowCount), createRandom(seed), { strata }).forEach(({ testRows }, fold) =>
    testRows.forEach((row) => (folds[row] = fold)),
  );
  return { tuner: kFold({ folds }), table, sourceRows: folds.map((_, row) => row), sourceRowCount: table.rowCount };
}

/** The loss is a sum, so λ shrinks with the share of rows that is trained on. */
export const lassoRefit: Task<Problem, RefitRequest, Refit> = {
  name: 'multi-site-lasso-fold',
  async run(whole, { rows, testRows, lambdas = [], keepPredictors, response: values }, signal) {
    const problem = values ? { ...whole, response: { ...whole.response, values } } : whole;
    const siteOf = siteOfRows(problem);
    const sites = problem.sites.map((all, i) => (rows ? [...rows.filter((row) => siteOf[row] === i)] : all));
    if (sites.some(({ length }) => length === 0))
      throw new SummandError(
        'incompatible',
        'The tuner holds out every row of a site. Use folds that divide each site.',
      );
    const share = (rows?.length ?? siteOf.length) / siteOf.length;
    const solver = await siteSolver({ ...problem, sites }, LOOSE);
    const scorer = testRows && new Scorer(problem, { rows, testRows });
    const predict = testRows && predictorAt(problem, testRows);
    const points: PathPoint[] = [];
    const scores: TestScore[] = [];
    for (const lambda of lambdas) {
      await checkpoint(signal);
      const fit = solver.solve(lambda * share);
      points.push({ ...toPoint(fit), lambda });
      const predictor = predict?.(fit);
      if (predictor) scores.push({ ...scorer!.score(predictor), ...(keepPredictors && { predictor }) });
    }
    return { lambdaMax: solver.lambdaMax / share, points, scores };
  },
};

/** Gives the predictors η of many fits on some rows, by default all. */
export function predictorAt(problem: Problem, rows?: Int32Array): (fit: SiteSolution) => Float64Array {
  const { table } = problem;
  const siteOf = siteOfRows(problem);
  const wanted = Array.from(rows ?? siteOf.keys());
  const places = problem.sites.map((_, i) => [...wanted.keys()].filter((at) => siteOf[wanted[at]] === i));
  const x = places.map((own) =>
    valuesAt(
      table,
      table.names,
      own.map((at) => wanted[at]),
    ),
  );
  return (fit) => {
    const eta = new Float64Array(wanted.length);
    fit.sites.forEach(({ intercept, support, slopes }, i) => {
      const own = new Float64Array(places[i].length).fill(intercept);
      support.forEach((j, a) => addScaled(own, slopes[a], x[i][j]));
      places[i].forEach((at, k) => (eta[at] = own[k]));
    });
    return eta;
  };
}

function siteOfRows({ table, sites }: Problem): Int32Array {
  const siteOf = new Int32Array(table.rowCount);
  sites.forEach((rows, i) => rows.forEach((row) => (siteOf[row] = i)));
  return siteOf;
}
