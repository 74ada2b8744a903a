// The features that matter at one site, with the family-wise error held at 5% by repeated sample splitting
// (Meinshausen, Meier and Bühlmann, 2009). It works by least squares, whatever the loss.
import { inlineExecutor, takeValues, type RunOptions, type Task } from '@summand/kernel';
import { createRandom, extendOrthonormal, norm, residualFrom, studentT } from '@summand/numerics';
import { centred, range } from '@summand/numerics/internal';
import { gaussian } from '@summand/standard';
import { dealHoldOut } from '@summand/standard/internal';
import { leastSquares } from '../pooling/least-squares.js';
import { siteSolver, solveAlong, type Problem } from './solver.js';

const SPLITS = 50;
const LEVEL = 0.05;
/** The screen only has to be independent of the other half, not exact. */
const SCREEN_TOLERANCE = 0.05;

/** Those whose median adjusted p-value, doubled, is at most the level. */
export async function siteActive(
  site: Problem,
  { seed = 1, signal, onProgress, executor = inlineExecutor }: RunOptions,
): Promise<number[]> {
  const onDone = (count: number): void => onProgress?.({ stage: 'splitting', fraction: count / SPLITS });
  const passed = (await executor.map(lassoSplit, { site, seed }, range(SPLITS), { signal, onDone })).flat();
  return [...new Set(passed)]
    .filter((j) => passed.filter((other) => other === j).length > SPLITS / 2)
    .sort((a, b) => a - b);
}

/** Screens by the lasso on one half, and returns the features that pass Bonferroni's test at half the level on the other. */
export const lassoSplit: Task<{ site: Problem; seed: number }, number, number[]> = {
  name: 'multi-site-lasso-split',
  async run({ site, seed }, split) {
    const { table, response } = site;
    const { rows, testRows } = dealHoldOut(response, 0.5, createRandom(seed).fork(-1).fork(split));
    const screened = await screen({ ...site, loss: gaussian(), sites: [[...rows]] }, rows.length >> 1);
    const y = centred(takeValues(response.values, testRows));
    const basis: Float64Array[] = [];
    const kept = screened
      .map((feature) => ({ feature, column: centred(takeValues(table.numbers(table.names[feature]), testRows)) }))
      .filter(({ column }) => extendOrthonormal(basis, column));
    const fit = leastSquares(
      kept.map(({ column }) => column),
      y,
    );
    if (!fit || kept.length === 0) return [];
    const df = y.length - 1 - kept.length;
    const critical = (-studentT(df).quantile(LEVEL / 4 / kept.length) * norm(residualFrom(basis, y))) / Math.sqrt(df);
    const variances = fit.variances();
    return kept
      .filter((_, a) => Math.abs(fit.slopes[a]) > critical * Math.sqrt(variances[a]))
      .map(({ feature }) => feature);
  },
};

/** The `most` features that are largest at the end of the lasso path. Those that enter first are often mere proxies. */
async function screen(site: Problem, most: number): Promise<number[]> {
  if (site.table.columns.length <= most) return range(site.table.columns.length);
  const solver = await siteSolver(site, SCREEN_TOLERANCE);
  if (solver.lambdaMax === 0) return [];
  const [{ support, slopes }] = (await solveAlong(solver, solver.lambdaMax / 200)).sites;
  const order = range(support.length).sort((a, b) => Math.abs(slopes[b]) - Math.abs(slopes[a]));
  return order.slice(0, most).map((a) => support[a]);
}
