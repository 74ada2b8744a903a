// One chain: its start, its warm-up and what it records.
import { checkpoint, type Random, type Task } from '@summand/kernel';
import { createRandom, dot, sum } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { standardize, type Design } from '../data.js';
import { Covariance, rateOf, type Component, type Process, type Slots } from './covariance.js';
import { drawFunctions, lassoAmplitudes } from './lasso.js';
import { LowRankProcess } from './low-rank.js';
import { drawParameters, type Parameters } from './prior.js';
import type { Projection } from './projection.js';
import { Sampler, type SamplerSettings } from './sampler.js';

export interface ChainJob extends SamplerSettings {
  readonly design: Design;
  readonly y: Float64Array;
  readonly components: number;
  readonly iterations: number;
  readonly warmup: number;
  /** How many draws to keep in full. */
  readonly kept: number;
  /** The noise variance at the start. */
  readonly noise: number;
  readonly seed: number;
  /** Set for the low-rank process. */
  readonly projection?: Projection;
}

export interface Draw {
  readonly noise: number;
  readonly components: readonly Parameters[];
}

/** The traces have a value for each iteration after the warm-up, and none depends on the order of the components. */
export interface Chain {
  readonly draws: readonly Draw[];
  readonly logLikelihood: Float64Array;
  readonly noise: Float64Array;
  /** Draws of the regression function at the {@link watchedRows}. */
  readonly fitted: readonly Float64Array[];
  /** Σa²κ, for each variable. */
  readonly relevance: readonly Float64Array[];
}

const REFRESH_EVERY = 20;

export function watchedRows(rowCount: number): number[] {
  return [0, rowCount >> 1, rowCount - 1];
}

export const gpChain: Task<ChainJob, number, Chain> = {
  name: 'additive-gp-chain',
  async run(job, index, signal) {
    const { design, y, iterations, warmup, kept } = job;
    const random = createRandom(job.seed).fork(index);
    const covariance = job.projection
      ? new LowRankProcess(design, y, job.projection)
      : new Covariance(design, y, job.components + 2);
    const exact = covariance instanceof Covariance ? covariance : undefined;
    const marginal = hintsFrom(design, y);
    const sampler = new Sampler(covariance, job, random, start(job, covariance, marginal, index, random), job.noise);
    sampler.hints = marginal;
    const length = iterations - warmup;
    const trace = (): Float64Array => new Float64Array(length);
    const draws: Draw[] = [];
    const chain = {
      draws,
      logLikelihood: trace(),
      noise: trace(),
      fitted: watchedRows(y.length).map(trace),
      relevance: design.map(trace),
    };
    for (let t = -warmup; t < length; t++) {
      await checkpoint(signal);
      sampler.adaptation = t < 0 ? 0.05 : 0;
      sampler.sweep();
      if (exact && t % REFRESH_EVERY === 0 && job.fixedAmplitudes && t > -0.75 * warmup)
        refitAmplitudes(sampler, exact);
      if (exact && t < 0 && t % REFRESH_EVERY === 0) {
        sampler.covariance.logLikelihood(sampler.slots, sampler.noise);
        sampler.hints = hintsFrom(design, exact.solve(y)).map((hint, j) => 0.7 * hint + 0.3 * marginal[j]);
      }
      if (t < 0) continue;
      const draw = record(sampler, chain, t);
      if (Math.floor(((t + 1) * kept) / length) > draws.length) draws.push(draw);
    }
    return chain;
  },
};

/** The marginally strongest variables start together in even chains and apart in odd ones, so that R-hat can compare. */
function start(
  job: ChainJob,
  covariance: Process,
  hints: Float64Array,
  index: number,
  random: Random,
): (Parameters | undefined)[] {
  const ranked = range(hints.length).sort((a, b) => hints[b] - hints[a]);
  const strong = ranked.slice(0, 3);
  const apart = job.fixedAmplitudes ? range(job.components).map((l) => ranked[l % ranked.length]) : strong;
  const mains = index % 2 === 0 && !job.fixedAmplitudes ? [strong] : apart.map((j) => [j]);
  // With many rows, a pair that has no main effects would not be found one variable at a time.
  const pairs = job.projection?.pairs.slice(0, job.components >> 1) ?? [];
  const groups = [...pairs, ...mains].slice(0, job.components);
  const components = covariance.components(
    groups.map((group) => {
      const parameters = drawParameters(job.prior, hints.length, random);
      const logRates = parameters.logRates.map((u, j) => (group.includes(j) ? random.normal() : Math.min(u, -7)));
      return { ...parameters, logRates, amplitude: 1 / Math.sqrt(groups.length) };
    }),
  );
  return range(job.components).map((l) => components[l]);
}

/** Chances that favour the variables on which the residuals have a linear or quadratic trend. */
function hintsFrom(design: Design, residuals: Float64Array): Float64Array {
  const r = standardize(residuals).values;
  const score = (column: Float64Array): number => dot(standardize(column).values, r) ** 2 / r.length;
  const scores = Float64Array.from(design, (columns) =>
    Math.max(...columns.map((column) => 1 + score(column) + score(column.map((value) => value * value)))),
  ).map((value) => Math.min(value, 15 + Math.log(value)) ** 2);
  const total = sum(scores);
  return scores.map((value) => (0.7 * value) / total + 0.3 / scores.length);
}

/** A component that is out of the model is offered to the lasso as a draw from the prior. */
function refitAmplitudes(sampler: Sampler, covariance: Covariance): void {
  const { random, settings } = sampler;
  const all = [...(sampler.slots as Slots)];
  for (const l of all.keys())
    all[l] ??= covariance.component(
      { ...drawParameters(settings.prior, covariance.design.length, random), amplitude: 0 },
      all,
    );
  const functions = drawFunctions(covariance, all as Component[], sampler.noise, random);
  const amplitudes = lassoAmplitudes(functions, covariance.y, random);
  sampler.slots = all.map((component, l) =>
    amplitudes[l] > 0 ? { ...component!, amplitude: amplitudes[l] } : undefined,
  );
}

function record({ covariance, slots, noise, random }: Sampler, chain: Chain, t: number): Draw {
  const { y } = covariance;
  chain.logLikelihood[t] = covariance.logLikelihood(slots, noise);
  chain.noise[t] = noise;
  covariance.drawFitted(watchedRows(y.length), noise, random).forEach((value, k) => (chain.fitted[k][t] = value));
  const components = slots.flatMap((component) =>
    component ? [{ amplitude: component.amplitude, logScale: component.logScale, logRates: component.logRates }] : [],
  );
  for (const { amplitude, logRates } of components)
    logRates.forEach((u, j) => (chain.relevance[j][t] += amplitude ** 2 * rateOf(u)));
  return { noise, components };
}
