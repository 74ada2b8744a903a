// Newton steps on the penalised marginal likelihood: by Laplace's method and then, if asked, by stochastic approximation.
import { checkpoint, type Random, type RunOptions, type Table, type Task } from '@summand/kernel';
import { addScaled, choleskySolve, createRandom, dot, scale } from '@summand/numerics';
import { factorise, stepFrom, transposeTimes } from '@summand/numerics/internal';
import { dampedStep } from '@summand/solver/internal';
import { logStretch, meanLogStretch } from '../common/scale.js';
import { curveAt, hasClasses, type Block, type Layout, type Margin } from '../conditional/layout.js';
import { firstRule, Likelihood, onEnoughNodes } from '../conditional/likelihood.js';
import { fitConditional } from '../conditional/newton.js';
import { ALPHA, type DensityTerm, type Smoothing } from '../conditional/smoothing.js';
import { withEffects, type Structure } from './covariance.js';
import { marginalAt, type Direction, type Marginal, type Position } from './marginal.js';

/** The gain and the number of draws at step k. */
export const SCHEDULES = {
  'growing-sample': (k: number) => [1, 50 + k * k],
  'falling-gain': (k: number) => [1 / k, 50],
  balanced: (k: number) => [k ** -0.5, 50 + k],
};

export interface Job {
  readonly layout: Layout;
  readonly blocks: readonly Block[];
  readonly structure: Structure;
  readonly lambda?: number;
  /** Set for stochastic approximation. */
  readonly schedule?: keyof typeof SCHEDULES;
}

/** Some whole clusters, numbered from 0. */
export interface Subset {
  readonly table: Table;
  readonly clusters: Int32Array;
  readonly clusterCount: number;
  readonly seed: number;
}

export interface SubsetFit {
  readonly coefficients: number[];
  readonly parameters: number[];
  /** The posterior mean of each cluster's coefficients. */
  readonly effects: number[][];
  readonly terms: DensityTerm[];
  readonly logLikelihood: number;
  readonly converged: boolean;
  readonly backedOff?: boolean;
}

type State = Position & Marginal & { readonly converged: boolean };

const MOST_STEPS = 150;
const SAMPLED_STEPS = 20;
const LEAST_LOG_VARIANCE = -12;
const MOST_CORRELATION = 3;

export const mixedSubsetTask: Task<Job, Subset, SubsetFit> = {
  name: 'mixed-density-subset',
  run: (job, subset, signal) => fitSubset(job, subset, { signal }),
};

export async function fitSubset(job: Job, subset: Subset, run: RunOptions): Promise<SubsetFit> {
  const { layout, blocks, structure, lambda, schedule } = job;
  const pooled = new Likelihood(layout, subset.table, firstRule(layout));
  const { beta, smoothing: first } = await fitConditional(pooled, blocks, lambda ?? 'cross-validation', {
    signal: run.signal,
  });
  const likelihood = new Likelihood(layout, subset.table, pooled.rule, subset.clusters);
  const start: Position = {
    beta,
    parameters: startingVariances(likelihood, structure),
    modes: Array.from({ length: subset.clusterCount }, () => new Float64Array(structure.owners.length)),
  };
  const { state, smoothing, backedOff } = await onEnoughNodes(
    likelihood,
    async (floor) => {
      const smoothing = first.restarted(floor);
      let state = await byLaplace(job, likelihood, smoothing, start, run);
      if (schedule) state = await bySampling(job, likelihood, smoothing, state, createRandom(subset.seed), run);
      const own = state.means.map((mean) => withEffects(layout, structure, state.beta, mean));
      const curves = likelihood.groups.map(({ cluster, features }) => curveAt(layout, own[cluster], features));
      return { curves, state, smoothing };
    },
    lambda === undefined,
  );
  return {
    coefficients: Array.from(state.beta),
    parameters: Array.from(state.parameters),
    effects: state.means.map((mean) => Array.from(mean)),
    terms: smoothing.assess(state.complete).terms,
    logLikelihood: state.logLikelihood - transformLoss(layout.response, subset.table),
    converged: state.converged,
    backedOff,
  };
}

/** What a transformation takes from the log-likelihood, beyond the width of the domain. */
function transformLoss(response: Margin, table: Table): number {
  if (hasClasses(response) || !response.transform) return 0;
  const values = table.numbers(response.name);
  return values.length * (meanLogStretch(values, response) - logStretch(0, { domain: response.domain }));
}

/** Each effect starts with a variance that moves the log density by about 0.3. */
function startingVariances({ scatter, size, rowCount, layout }: Likelihood, structure: Structure): Float64Array {
  const spreads = structure.effects.map(() => 0);
  const { owners, slopes = [] } = structure;
  const first = owners.length - slopes.length;
  layout.ofY.forEach((b, p) => {
    const slope = slopes.findIndex(({ ofX, ofY }) => ofX === layout.ofX[p] && ofY === b);
    const owner = slope >= 0 ? owners[first + slope] : layout.ofX[p] === 0 && b < first ? owners[b] : -1;
    if (owner >= 0) spreads[owner] += rowCount * scatter[p * size + p];
  });
  return Float64Array.from([
    ...spreads.map((spread) => Math.log(0.1 / (spread + 1e-9))),
    ...(structure.correlated ? [0] : []),
  ]);
}

async function byLaplace(
  job: Job,
  likelihood: Likelihood,
  smoothing: Smoothing,
  start: Position,
  run: RunOptions,
): Promise<State> {
  const visit = (position: Position): Position & Marginal => ({
    ...position,
    ...marginalAt(likelihood, job.structure, position, (posterior) => posterior.laplace()),
  });
  let here = visit(start);
  let settled = job.lambda !== undefined;
  for (let count = 1, reach = 1; count <= MOST_STEPS; count++) {
    await checkpoint(run.signal);
    run.onProgress?.({ stage: 'fitting', fraction: count / MOST_STEPS });
    const objective = ({ beta, logLikelihood }: typeof here): number =>
      likelihood.rowCount * smoothing.penalty(beta) - logLikelihood;
    const step = scoringStep(here, here, job.structure, smoothing);
    const gap = step.gap * likelihood.rowCount;
    if (settled && gap < 1e-4) return { ...here, converged: true };
    const at = (share: number): typeof here & { value: number; length: number } => {
      const there = visit(step.at(share * reach));
      return { ...there, value: objective(there), length: share * reach };
    };
    // The information is approximate, so a step promises nothing. One that gains too little shortens those that follow.
    const there = dampedStep(objective(here), { gain: 0, at }, { slack: 1e-3, shortest: 1e-3 });
    if (!there) break;
    const isPoor = objective(here) - there.value < 0.1 * there.length * gap;
    reach = isPoor ? Math.max(0.02, there.length / 2) : Math.min(1, 1.5 * there.length);
    here = there;
    const factor = factorise(here.complete, likelihood.size, smoothing.ridge());
    settled =
      job.lambda !== undefined || count > MOST_STEPS / 2 || smoothing.improve(factor, here.beta, ALPHA, here.complete);
  }
  return { ...here, converged: false };
}

/** The Robbins-Monro iteration of Chiu, Liu and Wang (2018), at the smoothing that Laplace's method chose. */
async function bySampling(
  job: Job,
  likelihood: Likelihood,
  smoothing: Smoothing,
  start: State,
  random: Random,
  run: RunOptions,
): Promise<State> {
  let position: Position = start;
  const averages = [start.fixed.information.slice(), start.variances.information.slice()];
  for (let k = 1; ; k++) {
    await checkpoint(run.signal);
    run.onProgress?.({ stage: 'sampling', fraction: k / SAMPLED_STEPS });
    const [gain, scheduled] = SCHEDULES[job.schedule!](k);
    const draws = k === SAMPLED_STEPS ? Math.max(400, scheduled) : scheduled;
    const marginal = marginalAt(likelihood, job.structure, position, (posterior, i) =>
      posterior.sampled(draws, random.fork(k).fork(i)),
    );
    [marginal.fixed, marginal.variances].forEach(({ information }, j) => {
      scale(averages[j], 1 - gain);
      addScaled(averages[j], gain, information);
      information.set(averages[j]);
    });
    const { at, gap } = scoringStep(position, marginal, job.structure, smoothing);
    // What is left is Monte Carlo noise. It is small enough when a full step is within a standard error.
    if (k === SAMPLED_STEPS) return { ...position, ...marginal, converged: gap * likelihood.rowCount < 1 };
    position = at(gain);
  }
}

/** The position after a share of the step, and the squared length of the full step in the metric of the information. */
function scoringStep(
  { beta, parameters }: Position,
  { fixed, variances, modes }: Marginal,
  { effects }: Structure,
  smoothing: Smoothing,
): { at: (share: number) => Position; gap: number } {
  const ridge = smoothing.ridge();
  const downhill = fixed.score.map((value, p) => value - ridge[p] * beta[p]);
  const step = choleskySolve(factorise(fixed.information, beta.length, ridge), downhill);
  const length = Math.min(1, 0.3 / Math.sqrt(dot(step, downhill)));
  const clamp = (value: number, j: number): number =>
    j < effects.length
      ? Math.max(LEAST_LOG_VARIANCE, value)
      : Math.max(-MOST_CORRELATION, Math.min(MOST_CORRELATION, value));
  const change = boundedStep(
    variances,
    (value, j) => clamp(parameters[j] + Math.max(-1, Math.min(1, value)), j) - parameters[j],
  );
  return {
    at: (share) => ({
      beta: stepFrom(beta, share * length, step),
      parameters: stepFrom(parameters, share, change),
      modes,
    }),
    gap: dot(step, downhill) + Math.abs(dot(change, variances.score)),
  };
}

/** The scoring step within a box, by coordinate ascent. */
function boundedStep({ score, information }: Direction, bound: (step: number, j: number) => number): Float64Array {
  const step = new Float64Array(score.length);
  for (let sweep = 0; sweep < 50; sweep++) {
    for (let j = 0; j < step.length; j++) {
      const slope = score[j] - transposeTimes(information, step)[j];
      step[j] = bound(step[j] + slope / Math.max(1e-300, information[j * step.length + j]), j);
    }
  }
  return step;
}
