// Chooses the λ of each kind of atom among powers of two (Zhang and others, 2004, section 3).
import { pathMethod, type PathMethod } from '@summand/additive';
import type { Loss, Random, RunOptions } from '@summand/kernel';
import { addScaled, dot, sum } from '@summand/numerics';
import { difference } from '@summand/numerics/internal';
import { computesSame, isSquaredError, type Likelihood } from '@summand/solver/internal';
import { binomial, poisson } from '@summand/standard';
import type { RowLoss } from '../common/dense-fit.js';
import { covariances, leverages, optimism, type Link } from '../common/gacv.js';
import { solveLasso, type LassoFit } from '../common/lasso.js';
import { pathFit } from '../common/terms.js';
import { KINDS, PursuitProblem, type PursuitSettings } from './problem.js';

export const CRITERIA = ['gacv', 'acv', 'randomized-gacv', 'ckl'] as const;

export interface Tuned {
  readonly lambdas: readonly number[];
  readonly fit: LassoFit<number>;
  readonly score: number;
}

/** An estimate of the summed loss on new responses. */
export type Scorer = (fit: LassoFit<number>, lambdas: readonly number[]) => number | Promise<number>;

const PERTURBATION = 0.25;
/** How many halvings a λ may take from where its kind enters, and how many may pass with a worse score. */
const DEPTH = 20;
const PATIENCE = 3;
/** The criteria are first-order in functions per row, and flatter fits with more than this. */
const DENSEST = 0.2;

export function linkOf(loss: Loss): Link {
  if (computesSame(loss, binomial())) return 'logit';
  return isSquaredError(loss) || computesSame(loss, poisson()) ? 'canonical' : 'other';
}

export function scorerFor(
  problem: PursuitProblem,
  settings: { criterion: (typeof CRITERIA)[number]; draws: number; truth?: Float64Array; signal?: AbortSignal },
  random: Random,
): Scorer {
  const { likelihood, empty } = problem;
  const { response, loss } = likelihood;
  const { weights } = response;
  const link = linkOf(loss);
  if (settings.criterion === 'gacv') return (fit) => fit.loss + optimism(problem.design(fit), fit, response, link);
  if (settings.truth) {
    const expected = loss.bind({ ...response, values: settings.truth });
    return (fit) => expected.evaluate(likelihood.predictor(fit.fitted));
  }
  if (settings.criterion === 'acv')
    return (fit) => {
      const { diagonal } = leverages(problem.design(fit), fit.curvature);
      const inflated = diagonal.map((h, i) => h / Math.max(1e-12, 1 - (fit.curvature[i] / weights[i]) * h));
      return fit.loss + dot(inflated, covariances(response, fit, link));
    };
  const spread = Math.sqrt(sum(covariances(response, empty, 'other')) / problem.total);
  const size = PERTURBATION * (link === 'logit' ? 1 : spread);
  const noises = Array.from({ length: settings.draws }, () =>
    weights.map((w) => (random.uniform() < 0.5 ? -size : size) * Math.sqrt(w)),
  );
  return async (fit, lambdas) => {
    let charge = 0;
    for (const noise of noises) {
      const moved = await solveLasso(perturbed(likelihood, noise), problem.dictionary(lambdas), fit, settings.signal);
      const change = difference(moved.fitted, fit.fitted);
      const left = noise.reduce((total, e, i) => total + e * (e - (fit.curvature[i] / weights[i]) * change[i]), 0);
      charge += moved.converged && left > 0 ? dot(noise, change) / left : Infinity;
    }
    return fit.loss + (charge / noises.length) * sum(covariances(response, fit, link));
  };
}

/** Searches one λ at a time, in turn, until none changes. */
export async function tuneLambdas(
  problem: PursuitProblem,
  scoreOf: Scorer,
  { signal, onProgress }: RunOptions,
): Promise<Tuned> {
  const { likelihood, empty } = problem;
  const { entries: free, lambdasOf } = freeLambdas(problem);
  const tried = new Map<string, Tuned>();
  async function attempt(depths: readonly number[], from: Tuned | undefined): Promise<Tuned> {
    const key = depths.join();
    if (!tried.has(key)) {
      const lambdas = lambdasOf(free.map((entry, g) => 2 ** (Math.ceil(Math.log2(entry)) - depths[g])));
      const fit = await solveLasso(likelihood, problem.dictionary(lambdas), from?.fit ?? empty, signal);
      const isTooDense = free.length > 0 && fit.keys.length > Math.max(10, DENSEST * likelihood.rowCount);
      const score = isTooDense ? Infinity : await scoreOf(fit, lambdas);
      tried.set(key, { lambdas, fit, score: fit.converged && !Number.isNaN(score) ? score : Infinity });
    }
    return tried.get(key)!;
  }
  let depths = free.map(() => 0);
  let best = await attempt(depths, undefined);
  if (free.length === 0) return best;
  // All together first, so that no kind has to stand in for the others.
  const lines = [free.map(() => 1), ...free.map((_, g) => free.map((_, h) => Number(g === h)))];
  for (let before; before !== best;) {
    before = best;
    for (const [line, sign] of lines.flatMap((own) => [[own, 1] as const, [own, -1] as const])) {
      onProgress?.({ stage: 'tuning', fraction: 1 - 0.97 ** tried.size });
      for (let [at, last, misses] = [depths, best, 0]; misses < PATIENCE;) {
        at = at.map((depth, g) => depth + sign * line[g]);
        if (at.some((depth) => depth < 0 || depth > DEPTH)) break;
        const next = await attempt(at, last);
        if (next.score + 1e-9 * Math.abs(next.score) < best.score) [best, depths, misses] = [next, at, 0];
        else if (!(Math.abs(next.score - last.score) < 1e-9 * Math.abs(next.score))) misses++;
        if (next.score === Infinity && sign > 0) break;
        last = next;
      }
    }
  }
  return best;
}

/** The path that a Tuner sees: every free λ is the same share of the λ at which its kinds enter. */
export const pursuitMethod: PathMethod<PursuitSettings> = /* @__PURE__ */ pathMethod(
  'basis-pursuit',
  async (data, settings, signal) => {
    const problem = new PursuitProblem(data, settings);
    let fit = problem.empty;
    return {
      lambdaMax: freeLambdas(problem).entries.length > 0 ? 1 : 0,
      nullDeviance: 2 * fit.loss,
      candidateCount: settings.components.length,
      warnings: [],
      async fit(lambda) {
        ({ fit } = await fitShare(problem, lambda, fit, signal));
        const terms = problem.terms(fit).filter(({ coefficients }) => coefficients.length > 0);
        return pathFit(data, fit.beta[0], terms, { lambda, deviance: 2 * fit.loss, converged: fit.converged, gap: 0 });
      },
    };
  },
);

/** The fit at one point of that path. It has no score. */
export async function fitShare(
  problem: PursuitProblem,
  share: number,
  start: LassoFit<number>,
  signal?: AbortSignal,
): Promise<Tuned> {
  const { entries, lambdasOf } = freeLambdas(problem);
  const lambdas = lambdasOf(entries.map((entry) => share * entry));
  return { lambdas, fit: await solveLasso(problem.likelihood, problem.dictionary(lambdas), start, signal), score: NaN };
}

/** The λ at which each group of kinds enters, if it is not fixed; and the λ of every kind, given those of the groups. */
function freeLambdas(problem: PursuitProblem): {
  entries: number[];
  lambdasOf(free: readonly number[]): number[];
} {
  const { groups, given } = problem.settings;
  const entries = KINDS.map(() => 0);
  problem.slopes(problem.empty.gradient).forEach((slope, key) => {
    const { kind } = problem.atoms[key];
    entries[kind] = Math.max(entries[kind], slope);
  });
  const open = groups
    .map((kinds) => kinds.filter((kind) => given[kind] === undefined && entries[kind] > 0))
    .filter((kinds) => kinds.length > 0);
  return {
    entries: open.map((kinds) => Math.max(...kinds.map((kind) => entries[kind]))),
    lambdasOf: (free) =>
      KINDS.map((_, kind) => given[kind] ?? free[open.findIndex((kinds) => kinds.includes(kind))] ?? Infinity),
  };
}

/** The loss with wε taken off its gradient. Under a canonical link that is the loss at y + ε, be that possible or not. */
function perturbed(likelihood: Likelihood, noise: Float64Array): RowLoss {
  const at: RowLoss['at'] = (fitted) => {
    const point = likelihood.at(fitted);
    addScaled(point.gradient, -1, noise);
    return { ...point, loss: point.loss - dot(noise, fitted) };
  };
  return { loss: likelihood.loss, rowCount: likelihood.rowCount, at };
}
