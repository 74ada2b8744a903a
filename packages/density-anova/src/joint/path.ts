// The loss on some rows, and its held-out score along a path of penalties.
import {
  takeValues,
  type Basis,
  type PathPoint,
  type Random,
  type Refit,
  type RefitRequest,
  type Task,
} from '@summand/kernel';
import { addScaled, BlockArena, createRandom, dot, sum } from '@summand/numerics';
import { range, softmax, transpose, transposeTimes } from '@summand/numerics/internal';
import { learnBasis } from '../common/basis.js';
import { fromUnit } from '../common/input.js';
import type { Scale } from '../common/scale.js';
import { toRefit } from '../common/tuning.js';
import { Baseline, fitBaseline, rotatedFeatures, type BASELINES, type Rotation } from './baseline.js';
import { descend, lambdaMaxOf, origin, type Problem } from './descent.js';
import { Design, variancesOf, type Terms } from './design.js';
import { shrinkageOf, type PenaltyKind } from './penalties.js';

export interface Job {
  /** The columns, scaled to [0, 1]. */
  readonly points: readonly Float64Array[];
  readonly columns: readonly (Scale & { readonly name: string; readonly basis?: Basis })[];
  readonly terms: Terms;
  readonly baseline: (typeof BASELINES)[number];
  readonly objective: 'likelihood' | 'exponential';
  readonly score: 'likelihood' | 'pseudo-likelihood';
  /** The smoothing of each spline baseline. */
  readonly marginLambdas?: readonly (number | undefined)[];
  readonly seed: number;
}

export interface Setup {
  readonly baselines: Baseline[];
  readonly marginLambdas: (number | undefined)[];
  /** The columns whose margin was too sharp to integrate at the smoothing that it asked for. */
  readonly smoothed: string[];
  readonly rotations: Rotation[];
  readonly problem: Problem;
}

/** A fit that leans on fewer rows than this is on the edge of the unbounded region. */
export const LEAST_EFFECTIVE_ROWS = 3;
const DRAWS = 4096;

/**
 * The loss of Jeon and Lin is log mean exp(−g) over the data, plus ∫gρ, which centring makes zero. The likelihood is
 * log mean exp(g) over draws of ρ, less the mean of g over the data.
 */
export async function setUp(job: Job, arena?: BlockArena): Promise<Setup> {
  const { terms, points } = job;
  const fits: Awaited<ReturnType<typeof fitBaseline>>[] = [];
  for (const j of range(points.length)) fits.push(await fitBaseline(job.baseline, points[j], job.marginLambdas?.[j]));
  const baselines = fits.map(({ state }) => new Baseline(state));
  const rotations = job.columns.map(({ name, domain, basis }, j) => {
    const learned = basis && learnBasis(basis, { name, domain, values: points[j].map((u) => fromUnit(u, domain)) }, []);
    return baselines[j].rotation(learned ?? 2 * terms.mainSize, terms.mainSize);
  });
  const data = new Design(terms, rotations, points, job.objective === 'likelihood' ? undefined : arena);
  const variances = variancesOf(terms, rotations);
  let problem: Problem = { variances, design: data, sign: -1, linear: new Float64Array(variances.length) };
  if (job.objective === 'likelihood') {
    const draws = evenDraws(baselines, DRAWS * (points.length > 2 ? 2 : 1), createRandom(job.seed));
    const linear = data.adjoint(new Float64Array(data.rowCount).fill(-1 / data.rowCount));
    problem = { variances, design: new Design(terms, rotations, draws, arena), sign: 1, linear };
  }
  const smoothed = job.columns.filter((_, j) => fits[j].backedOff).map(({ name }) => name);
  return { baselines, smoothed, marginLambdas: fits.map(({ lambda }) => lambda), rotations, problem };
}

/** Quasi-random draws of ρ: a Halton sequence with its digits permuted at random. */
function evenDraws(baselines: readonly Baseline[], count: number, random: Random): Float64Array[] {
  let base = 1;
  return baselines.map((baseline) => {
    do base++;
    while (range(base).some((k) => k > 1 && base % k === 0));
    let shares = Float64Array.of(0);
    for (let place = 1 / base; ; place /= base) {
      const [factor, offset] = [1 + random.integer(base - 1), random.integer(base)];
      const before = shares;
      shares = new Float64Array(Math.min(count, before.length * base));
      for (let i = 0; i < shares.length; i++)
        shares[i] = before[i % before.length] + place * ((factor * Math.floor(i / before.length) + offset) % base);
      if (shares.length === count) return shares.map((share) => baseline.draw(share + place * random.uniform()));
    }
  });
}

type Shared = { job: Job; kind: PenaltyKind; readsPoints: boolean };

/** The memory of a job's last fold, while no fold is using it. */
const spareArenas = /* @__PURE__ */ new WeakMap<Job, BlockArena>();

export const jointRefitTask: Task<Shared, RefitRequest, Refit> = {
  name: 'joint-density-fold',
  async run(shared, request, signal) {
    const arena = spareArenas.get(shared.job) ?? new BlockArena();
    spareArenas.delete(shared.job);
    arena.reset();
    const refit = await fitFold(shared, request, arena, signal);
    spareArenas.set(shared.job, arena);
    return refit;
  },
};

/** Fits a path on some rows, until the fit fails or its test rows have long been getting worse. */
async function fitFold(
  { job, kind, readsPoints }: Shared,
  request: RefitRequest,
  arena: BlockArena,
  signal?: AbortSignal,
): Promise<Refit> {
  const { terms } = job;
  const at = (rows?: Int32Array): Float64Array[] => job.points.map((own) => (rows ? takeValues(own, rows) : own));
  const setup = await setUp({ ...job, points: at(request.rows) }, arena);
  const { problem, rotations } = setup;
  const scorer = (rows?: Int32Array): Scorer => {
    if (job.score === 'pseudo-likelihood') return pseudoScore(setup, new Design(terms, rotations, at(rows)));
    const random = createRandom(job.seed).fork(request.testRows?.[0] ?? 0);
    return likelihoodScore(setup, new Design(terms, rotations, at(rows), arena), random, arena);
  };
  const [trained, held] = [readsPoints && scorer(request.rows), request.testRows && scorer(request.testRows)];
  // A pseudo-likelihood meets each pair twice, once for each of its columns.
  const uses = (c: number): number => (job.score === 'pseudo-likelihood' && c >= terms.columnCount ? 2 : 1);
  const shrinkage = shrinkageOf(kind, terms, problem.variances);
  const points: PathPoint[] = [];
  const logs: Float64Array[] = [];
  let state = origin(problem);
  let best = -Infinity;
  let worse = 0;
  for (const lambda of request.lambdas ?? []) {
    const fit = await descend(problem, shrinkage, lambda, state, { tolerance: 1e-5, most: 300, signal });
    if (fit.status !== 'converged' || fit.effectiveRows < LEAST_EFFECTIVE_ROWS) break;
    state = fit;
    if (trained) {
      const each = shrinkage.degreesOfFreedom(fit.beta, lambda);
      const degreesOfFreedom = each.reduce((all, df, c) => all + uses(c) * df, 0);
      points.push({
        lambda,
        deviance: -2 * sum(trained(fit.beta)),
        degreesOfFreedom,
        termCount: each.filter(Boolean).length,
      });
    }
    if (!held) continue;
    logs.push(held(fit.beta));
    const total = sum(logs.at(-1)!);
    best = Math.max(best, total);
    worse = total < best - 1 ? worse + 1 : 0;
    if (worse === 3) break;
  }
  return toRefit(request, lambdaMaxOf(problem, kind), points, logs);
}

/** A score for each of some rows, from the coefficients. */
type Scorer = (beta: Float64Array) => Float64Array;

/** log(p/ρ), with the normaliser from the same draws all along the path. */
function likelihoodScore({ baselines, rotations }: Setup, held: Design, random: Random, arena: BlockArena): Scorer {
  const draws = new Design(held.terms, rotations, evenDraws(baselines, DRAWS, random), arena);
  return (beta) => {
    const logTotal = softmax(draws.apply(beta)) - Math.log(DRAWS);
    return held.apply(beta).map((g) => g - logTotal);
  };
}

/** The same for each column given the others, summed. It needs integrals in one dimension only. */
function pseudoScore({ baselines, rotations }: Setup, held: Design): Scorer {
  const rules = baselines.map((baseline, j) => {
    const { nodes, weights } = baseline.gaussRule(20);
    const features = transpose(rotatedFeatures(rotations[j], nodes), nodes.length);
    return { logWeights: weights.map(Math.log), features, own: transpose(held.margins[j], held.rowCount) };
  });
  return (beta) => {
    const scores = new Float64Array(held.rowCount);
    held.eachConditional(beta, (row, j, curve) => {
      const logs = transposeTimes(rules[j].features, curve);
      addScaled(logs, 1, rules[j].logWeights);
      scores[row] += dot(curve, rules[j].own.subarray(row * curve.length)) - softmax(logs);
    });
    return scores;
  };
}
