// The rule for α (Zhou, 2019, sections 3.3 and 3.4): it asks how alike the sites' own active features are, and counts
// the features that are active everywhere as α falls from 1.
import { takeRows } from '@summand/additive';
import { checkpoint, Table, takeValues, type RunOptions } from '@summand/kernel';
import { centred, range } from '@summand/numerics/internal';
import { siteActive } from './site-active.js';
import { pooledScale, siteSolver, solveAlong, type Problem } from './solver.js';
import { tune } from './tune.js';

export interface AlphaChoice {
  readonly alpha: number;
  /** The least of the sites' own cross-validated λ, at which the features were counted. */
  readonly lambda: number;
  readonly siteActive: number[][];
  /** The mean Jaccard index of those sets, over pairs of sites. */
  readonly similarity: number;
  /** How many features are active at every site, for α = 0, 0.01, …, 1. */
  readonly counts: number[];
}

const STEPS = 100;
/** Where the path of an everyday cross-validated lasso ends. */
const WIDE_RATIO = 0.01;

export async function chooseAlpha(
  problem: Problem,
  folds: number,
  alike: number,
  run: RunOptions,
): Promise<AlphaChoice> {
  const mix = { alpha: 1 };
  const scaled = { ...problem, table: inPooledUnits(problem), standardize: false, penalty: mix };
  const active: number[][] = [];
  let lambda = Infinity;
  for (const rows of problem.sites) {
    const site = { ...scaled, ...takeRows(scaled, rows), sites: [range(rows.length)] };
    active.push(await siteActive(site, run));
    lambda = Math.min(lambda, (await tune(site, folds, WIDE_RATIO, run)).lambda);
  }
  const solver = await siteSolver(scaled, 1e-3);
  await solveAlong(solver, lambda, run.signal);
  const counts: number[] = [];
  for (let step = STEPS; step >= 0; step--) {
    await checkpoint(run.signal);
    mix.alpha = step / STEPS;
    const supports = solver.solve(lambda).sites.map(({ support }) => support);
    counts.unshift(supports.reduce(common).length);
  }
  const overlaps = active.flatMap((a, i) => active.slice(0, i).map((b) => jaccard(a, b)));
  const similarity = overlaps.reduce((all, value) => all + value, 0) / overlaps.length;
  const step = pickStep(counts, similarity >= alike, similarity > 0);
  return { alpha: step / STEPS, lambda, siteActive: active, similarity, counts };
}

/**
 * Alike sites take the largest α with the most always-active features. Sites with some features in common take the first
 * α below 1 that adds one, and sites with none take the smallest α with the fewest.
 */
export function pickStep(counts: readonly number[], areAlike: boolean, shareSome: boolean): number {
  if (areAlike) return counts.lastIndexOf(Math.max(...counts));
  const rise = counts.findLastIndex((count) => count > counts[counts.length - 1]);
  return shareSome && rise >= 0 ? rise : counts.indexOf(Math.min(...counts));
}

/** Sites that are fitted one by one must still share their units. */
function inPooledUnits({ table, sites, standardize }: Problem): Table {
  if (!standardize) return table;
  return new Table(
    table.names.map((name) => {
      const values = table.numbers(name);
      const unit = pooledScale(sites.map((rows) => centred(takeValues(values, rows))));
      return { type: 'numeric', name, values: values.map((value) => value / unit) };
    }),
  );
}

function common(a: number[], b: number[]): number[] {
  return a.filter((j) => b.includes(j));
}

function jaccard(a: number[], b: number[]): number {
  return common(a, b).length / (new Set([...a, ...b]).size || 1);
}
