// How much each variable and each pair moves the fitted function, and the evidence that a pair interacts.
import { checkpoint, type Random } from '@summand/kernel';
import { addScaled, dot } from '@summand/numerics';
import { range } from '@summand/numerics/internal';
import { average, type Design } from '../data.js';
import type { Draw } from './chain.js';
import { rateOf, type Covariance, type Process } from './covariance.js';
import type { Parameters } from './prior.js';

/** A variable or a pair, with its strength in each draw. */
export interface Effect {
  readonly variables: readonly number[];
  readonly strengths: number[];
}

const PROBES = 64;
const MOST_PAIRED = 10;

/** An effect counts in a draw when its variance is that of a slope three standard errors from zero. */
export function leastVariance(noise: number, rowCount: number): number {
  return (9 * noise) / rowCount;
}

/** For each variable of a component, its prior variance, about 2a²κ·var(x), over the least that counts. */
export function visibility({ amplitude, logRates }: Parameters, noise: number, design: Design): Float64Array {
  const n = design[0][0].length;
  const unit = (2 * amplitude ** 2) / (n * leastVariance(noise, n));
  return logRates.map((u, j) => design[j].reduce((total, column) => total + unit * rateOf(u) * dot(column, column), 0));
}

/** The variables of a component that are not negligible, from the largest down. */
function heldBy(component: Parameters, noise: number, design: Design): number[] {
  const sizes = visibility(component, noise, design);
  return range(design.length)
    .filter((j) => sizes[j] > 0.1)
    .sort((a, b) => sizes[b] - sizes[a]);
}

/**
 * Total effects of each draw's mean function m, with the variables independent: the root of E(Δⱼm)²/2 (Jansen, 1999)
 * and of E(ΔᵢΔⱼm)²/4 (Liu and Owen, 2006), where Δⱼ is the change on drawing variable j anew.
 */
export async function measureEffects(
  covariance: Covariance,
  draws: readonly Draw[],
  random: Random,
  signal?: AbortSignal,
): Promise<Effect[]> {
  const { design, y } = covariance;
  const effects = new Map<string, Effect>();
  for (const [d, { components, noise }] of draws.entries()) {
    await checkpoint(signal);
    covariance.logLikelihood(covariance.components(components), noise);
    const weights = covariance.solve(y);
    const probes = new Probes(design, random);
    const changes = new Map<string, Float64Array>();
    for (const component of components) {
      for (const [key, change] of probes.changes(component, heldBy(component, noise, design), weights)) {
        if (!changes.has(key)) changes.set(key, new Float64Array(PROBES));
        addScaled(changes.get(key)!, component.amplitude ** 2, change);
      }
    }
    for (const [key, change] of changes) {
      const variables = key.split(',').map(Number);
      if (!effects.has(key)) effects.set(key, { variables, strengths: draws.map(() => 0) });
      effects.get(key)!.strengths[d] = Math.sqrt(dot(change, change) / (PROBES * 2 ** variables.length));
    }
  }
  return [...effects.values()];
}

/** Points whose variables come from different rows, each with a second value for every variable. */
class Probes {
  readonly #distances = new Map<number, Float64Array[]>();

  constructor(
    readonly design: Design,
    readonly random: Random,
  ) {}

  /** The squared distances in one variable from the probes' first values to the rows, and those from the second. */
  #distancesIn(j: number): Float64Array[] {
    const n = this.design[j][0].length;
    const draw = (): Float64Array => {
      const result = new Float64Array(PROBES * n);
      for (let m = 0; m < PROBES; m++) {
        const row = this.random.integer(n);
        for (const column of this.design[j])
          for (let i = 0; i < n; i++) result[m * n + i] += (column[row] - column[i]) ** 2;
      }
      return result;
    };
    if (!this.#distances.has(j)) this.#distances.set(j, [draw(), draw()]);
    return this.#distances.get(j)!;
  }

  /** Δⱼ and ΔᵢΔⱼ of Σ weights·kernel, at each probe. */
  changes({ logRates }: Parameters, held: readonly number[], weights: Float64Array): [string, Float64Array][] {
    const n = weights.length;
    const exponent = new Float64Array(PROBES * n);
    // The other variables are too weak to alter a difference.
    const shifts = held.map((j) => {
      const [[first, second], rate, shift] = [this.#distancesIn(j), rateOf(logRates[j]), new Float64Array(PROBES * n)];
      for (let k = 0; k < shift.length; k++) {
        exponent[k] += rate * first[k];
        shift[k] = rate * (second[k] - first[k]);
      }
      return shift;
    });
    const none = new Float64Array(PROBES * n);
    const valuesAt = (a: Float64Array, b: Float64Array): Float64Array => {
      const values = new Float64Array(PROBES);
      for (let m = 0, k = 0; m < PROBES; m++)
        for (let i = 0; i < n; i++, k++) values[m] += weights[i] * Math.exp(-exponent[k] - a[k] - b[k]);
      return values;
    };
    const base = held.length > 0 ? valuesAt(none, none) : none;
    const singles = shifts.map((shift) => valuesAt(shift, none).map((value, m) => value - base[m]));
    const pairs = range(Math.min(held.length, MOST_PAIRED)).flatMap((a) =>
      range(a).map((b): [string, Float64Array] => [
        [held[a], held[b]].sort((i, j) => i - j).join(),
        valuesAt(shifts[a], shifts[b]).map((value, m) => value - base[m] - singles[a][m] - singles[b][m]),
      ]),
    );
    return [...singles.map((change, a): [string, Float64Array] => [String(held[a]), change]), ...pairs];
  }
}

/**
 * For each pair, the log Bayes factor of the model against one in which every component that holds both is split in
 * two, one without each. That is −log of the posterior mean of their likelihood ratio.
 */
export async function pairEvidence(
  covariance: Process,
  draws: readonly Draw[],
  pairs: readonly (readonly number[])[],
  signal?: AbortSignal,
): Promise<number[]> {
  const logRatios = pairs.map((): number[] => []);
  for (const { components, noise } of pairs.length > 0 ? draws : []) {
    await checkpoint(signal);
    const whole = covariance.components(components);
    const held = whole.map((component) => heldBy(component, noise, covariance.design));
    const joint = covariance.logLikelihood(whole, noise);
    pairs.forEach((pair, k) => {
      const split: typeof whole = [];
      whole.forEach((component, l) => {
        if (!pair.every((j) => held[l].includes(j))) split.push(component);
        else
          for (const j of pair) {
            const without = { ...component, logRates: component.logRates.with(j, -Infinity) };
            split.push(covariance.component(without, [...whole, ...split], component));
          }
      });
      logRatios[k].push(covariance.logLikelihood(split, noise) - joint);
    });
  }
  return logRatios.map((values) => {
    const top = Math.max(...values);
    return -top - Math.log(average(values.map((value) => Math.exp(value - top))));
  });
}
