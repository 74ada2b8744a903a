// Metropolis–Hastings moves on the hyperparameters of y ~ N(0, Σa²C + σ²I). Each leaves the posterior unchanged.
import type { Random } from '@summand/kernel';
import { normalDensity } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import type { Process, Slots } from './covariance.js';
import {
  drawLogRate,
  drawParameters,
  logAmplitudePrior,
  logNoisePrior,
  logRatePrior,
  logScalePrior,
  type Parameters,
  type Prior,
} from './prior.js';

export interface SamplerSettings {
  readonly prior: Prior;
  readonly fixedNoise?: boolean;
  /** Leaves the amplitudes, and which components exist, to the lasso. */
  readonly fixedAmplitudes?: boolean;
}

const TARGET_ACCEPTANCE = 0.3;
const MOST_JUMPS = 8;
const TOGGLES = 4;
/** A jump draws log κ from the prior, or from this normal over the values at which a variable has an effect. */
const SLAB = { mean: -1.5, deviation: 2 };
/** The slab's share in a jump that means to bring a variable in, and in one that means to take it out. */
const [ENTER, LEAVE] = [0.9, 0.2];

export class Sampler {
  logLikelihood = -Infinity;
  /** How fast the step sizes adapt. It must be 0 while draws are kept. */
  adaptation = 0;
  /** The chance that a jump tries each variable. It must not change while draws are kept. */
  hints: Float64Array;
  readonly #steps = { rate: 1, scale: 1, amplitude: 0.5, ridge: 0.5, noise: 0.4 };

  constructor(
    readonly covariance: Process,
    readonly settings: SamplerSettings,
    readonly random: Random,
    public slots: Slots<Parameters>,
    public noise: number,
  ) {
    this.hints = new Float64Array(covariance.design.length).fill(1 / covariance.design.length);
  }

  sweep(): void {
    const { fixedNoise, fixedAmplitudes } = this.settings;
    this.logLikelihood = this.covariance.logLikelihood(this.slots, this.noise);
    for (const l of this.#live()) {
      // Rates above a random cut move singly and the rest together. No move may cross the cut, so each can be undone.
      const cut = -3.5 - 2.5 * this.random.uniform();
      const large = range(this.hints.length).filter((j) => this.slots[l]!.logRates[j] > cut);
      if (this.random.uniform() < 0.5) this.#rescaleSmall(l, cut);
      else this.#redrawSmall(l, cut);
      for (const j of large) this.#walkRate(l, j, cut);
      if (!fixedAmplitudes) this.#walkAmplitude(l, [], cut, 'amplitude');
      if (!fixedAmplitudes && large.length > 0) this.#walkAmplitude(l, large, cut, 'ridge');
      for (let count = Math.min(MOST_JUMPS, 1 + (this.hints.length >> 2)); count > 0; count--) this.#jump(l);
    }
    if (!fixedAmplitudes) for (let count = 0; count < TOGGLES; count++) this.#toggle();
    if (!fixedNoise) for (let count = 0; count < 3; count++) this.#walkNoise();
  }

  /** Moves g and the small rates by one factor. */
  #rescaleSmall(l: number, cut: number): void {
    const [old, step] = [this.slots[l]!, this.#step('scale')];
    const logScale = old.logScale + step;
    let ratio = logScalePrior(logScale, this.settings.prior) - logScalePrior(old.logScale, this.settings.prior);
    const logRates = old.logRates.map((u) => {
      if (u > cut) ratio += logRatePrior(u, logScale) - logRatePrior(u, old.logScale);
      else if (u + step > cut) ratio = -Infinity;
      return u > cut ? u : u + step;
    });
    const make = (): Parameters => this.covariance.component({ ...old, logScale, logRates }, this.slots);
    this.#tune('scale', ratio > -Infinity && this.#attempt(this.slots.with(l, make()), ratio));
  }

  /** Draws all or some of the small rates anew from their prior. */
  #redrawSmall(l: number, cut: number): void {
    const [old, share] = [this.slots[l]!, this.random.uniform() < 0.5 ? 1 : 0.2];
    const logRates = old.logRates.map((u) => {
      const fresh = u <= cut && this.random.uniform() < share ? drawLogRate(old.logScale, this.random) : u;
      return fresh <= cut ? fresh : u;
    });
    this.#attempt(this.slots.with(l, this.covariance.component({ ...old, logRates }, this.slots, old)), 0);
  }

  #walkRate(l: number, j: number, cut: number): void {
    const { logRates, logScale } = this.slots[l]!;
    const u = logRates[j] + this.#step('rate');
    const ratio = logRatePrior(u, logScale) - logRatePrior(logRates[j], logScale);
    this.#tune('rate', u > cut && this.#attempt(this.#withRate(l, j, u), ratio));
  }

  /** A taller, smoother component fits much the same curve, so the given rates fall as the amplitude rises. */
  #walkAmplitude(l: number, along: readonly number[], cut: number, move: 'amplitude' | 'ridge'): void {
    const [old, step, slope] = [this.slots[l]!, this.#step(move), 0.5 + 1.5 * this.random.uniform()];
    const next = { ...old, amplitude: old.amplitude * Math.exp(step), logRates: old.logRates.slice() };
    let ratio = logAmplitudePrior(next.amplitude) - logAmplitudePrior(old.amplitude);
    for (const j of along) {
      const u = (next.logRates[j] -= slope * step);
      ratio += u > cut ? logRatePrior(u, old.logScale) - logRatePrior(old.logRates[j], old.logScale) : -Infinity;
    }
    const make = (): Parameters => (along.length > 0 ? this.covariance.component(next, this.slots, old) : next);
    this.#tune(move, ratio > -Infinity && this.#attempt(this.slots.with(l, make()), ratio));
  }

  /** Lets one variable enter or leave a component. */
  #jump(l: number): void {
    const old = this.slots[l]!;
    const chances = this.#chances(old);
    const j = this.#pick(chances);
    const share = (from: number): number => (from < -6 ? ENTER : LEAVE);
    const [from, to] = [old.logRates[j], this.#drawJump(old.logScale, share(old.logRates[j]))];
    const slots = this.#withRate(l, j, to);
    const ratio = logWeight(to, old.logScale, share(from)) - logWeight(from, old.logScale, share(to));
    this.#attempt(slots, ratio + Math.log(this.#chances(slots[l])[j] / chances[j]));
  }

  /** The birth of a component around one variable, or its death. A partner may give up that variable, or take it over. */
  #toggle(): void {
    const { random, settings } = this;
    const l = random.integer(this.slots.length);
    const others = this.#live().filter((m) => m !== l);
    const m = others.length > 0 && random.uniform() < 0.5 ? others[random.integer(others.length)] : -1;
    const [dying, partner] = [this.slots[l], this.slots[m]];
    const chances = this.#chances(dying ?? partner);
    const j = this.#pick(chances);
    let [slots, ratio] = [this.slots, 0];
    if (partner) {
      const [forth, back] = dying ? [ENTER, LEAVE] : [LEAVE, ENTER];
      const u = this.#drawJump(partner.logScale, forth);
      slots = this.#withRate(m, j, u);
      ratio = logWeight(u, partner.logScale, forth) - logWeight(partner.logRates[j], partner.logScale, back);
    }
    let born: Parameters | undefined;
    if (!dying) {
      const parameters = drawParameters(settings.prior, chances.length, random);
      parameters.logRates[j] = this.#drawJump(parameters.logScale, ENTER);
      born = this.covariance.component(parameters, [...this.slots, ...slots]);
    }
    const { logRates, logScale } = (dying ?? born)!;
    ratio += (dying ? -1 : 1) * (Math.log(settings.prior.odds) + logWeight(logRates[j], logScale, ENTER));
    this.#attempt(slots.with(l, born), ratio + Math.log(this.#chances(born ?? slots[m])[j] / chances[j]));
  }

  #walkNoise(): void {
    const noise = this.noise * Math.exp(this.#step('noise'));
    const ratio = logNoisePrior(noise, this.settings.prior) - logNoisePrior(this.noise, this.settings.prior);
    this.#tune('noise', this.#attempt(this.slots, ratio, noise));
  }

  /** `logRatio` holds everything in the acceptance ratio but the likelihood. */
  #attempt(slots: Slots<Parameters>, logRatio: number, noise: number = this.noise): boolean {
    const logLikelihood = this.covariance.logLikelihood(slots, noise);
    if (!(Math.log(this.random.uniform()) < logLikelihood - this.logLikelihood + logRatio)) return false;
    [this.slots, this.noise, this.logLikelihood] = [slots, noise, logLikelihood];
    return true;
  }

  #withRate(l: number, j: number, u: number): Slots<Parameters> {
    const old = this.slots[l]!;
    return this.slots.with(
      l,
      this.covariance.component({ ...old, logRates: old.logRates.with(j, u) }, this.slots, old),
    );
  }

  #live(): number[] {
    return range(this.slots.length).filter((l) => this.slots[l]);
  }

  /** The hints, mixed with the variables that a component holds. */
  #chances(component: Parameters | undefined): Float64Array {
    if (!component) return this.hints;
    const held = new Float64Array(this.hints.length);
    let total = 0;
    for (let j = 0; j < held.length; j++) total += held[j] = 1e-9 + 1 / (1 + 0.01 * Math.exp(-component.logRates[j]));
    for (let j = 0; j < held.length; j++) held[j] = 0.7 * this.hints[j] + (0.3 * held[j]) / total;
    return held;
  }

  #pick(chances: Float64Array): number {
    let [j, rest] = [0, this.random.uniform()];
    while (j < chances.length - 1 && (rest -= chances[j]) > 0) j++;
    return j;
  }

  #drawJump(logScale: number, share: number): number {
    const { random } = this;
    return random.uniform() < share ? SLAB.mean + SLAB.deviation * random.normal() : drawLogRate(logScale, random);
  }

  #step(move: Move): number {
    return this.#steps[move] * this.random.normal();
  }

  #tune(move: Move, accepted: boolean): void {
    this.#steps[move] = Math.min(
      5,
      this.#steps[move] * Math.exp(this.adaptation * (Number(accepted) - TARGET_ACCEPTANCE)),
    );
  }
}

type Move = 'rate' | 'scale' | 'amplitude' | 'ridge' | 'noise';

/** The log of the prior density at u over the density with which a jump proposes it. */
function logWeight(u: number, logScale: number, share: number): number {
  const slab = normalDensity((u - SLAB.mean) / SLAB.deviation) / SLAB.deviation;
  return -Math.log(1 - share + share * slab * Math.exp(-logRatePrior(u, logScale)));
}
