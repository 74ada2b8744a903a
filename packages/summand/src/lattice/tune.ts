// Chooses a lattice's depths, ranges and variance by its marginal likelihood, given the rest of the model.
import { dot } from '@summand/numerics';
import { BandFactor, join } from '@summand/numerics/internal';
import type { Variable } from '../design/variable.js';
import { Grid } from './grid.js';
import type { Lattice, Shape } from './lattice.js';
import { Prior } from './prior.js';
import type { Residuals, Tally } from './residuals.js';

export interface Tuned {
  readonly lattice: Lattice;
  /** A run for each predictor. */
  readonly values: Float64Array;
  /** In log marginal likelihood, after its scores are discounted for any inflation. */
  readonly gain: number;
}

export interface Noise {
  readonly dispersion: number;
  /** The rate of an exponential prior on the standard deviation of the values. */
  readonly restraint: number;
}

interface Trial extends Shape {
  readonly tally: Tally;
  readonly prior: Prior;
  readonly factors: readonly BandFactor[];
  /** sᵀA⁻¹s and log |A| − log |Q|, where Q is the prior's precision and A the posterior's. */
  readonly explained: number;
  readonly volume: number;
  /** The gain, less a charge for being fine. */
  readonly merit: number;
}

const VARIANCE_STEP = 2.5;
const RANGE_STEP = 4;
const RANGES = { least: 0.002, most: 3 };
/** A change of shape must gain this much. */
const LEAST_GAIN = 0.3;
/** The charges for each step of depth, and for each multiplication in the factorisation. */
const CHARGE = { depth: 0.25, work: 1e-6 };
/** The most multiplications in a factorisation: for each row, and in all. */
const MOST_WORK = { least: 3e5, row: 1500, most: 5e7 };
const MOST_NODES = 8192;
const MOST_TRIALS = 80;
/** A lattice is given up if it is this share short of its price once every move has been tried. */
const HOPELESS = 0.3;

/** Climbs from `start`, one setting at a time. The residuals are those of the model without this lattice.
 It gives nothing unless the gain is above `price`. */
export function tune(
  variables: readonly Variable[],
  start: Shape,
  residuals: Residuals,
  noise: Noise,
  price: number,
): Tuned | undefined {
  const trials = new Trials(variables, residuals, noise, start);
  let best = trials.at(start)!;
  const moves = listMoves(variables);
  for (let k = 0, failures = 0; failures < moves.length && trials.count < MOST_TRIALS;) {
    const next = trials.at(moves[k % moves.length](best));
    if (next && next.merit > best.merit + LEAST_GAIN) [best, failures] = [next, 0];
    else [k, failures] = [k + 1, failures + 1];
    if (k >= moves.length && trials.gainOf(best) < price - HOPELESS * Math.max(2, price)) return undefined;
  }
  const tuned = trials.gainOf(best) > price - 1 ? trials.finished(best) : undefined;
  return tuned && tuned.gain > price ? tuned : undefined;
}

function listMoves(variables: readonly Variable[]): ((shape: Shape) => Shape)[] {
  const numeric = [...variables.keys()].filter((k) => variables[k].ruler().finest > 0);
  const both = <T>(make: (sign: number) => T): T[] => [make(1), make(-1)];
  return [
    ...both((sign) => (shape: Shape) => ({ ...shape, variance: shape.variance * VARIANCE_STEP ** sign })),
    // A longer range leaves less of the variance between neighbours, so the variance rises with it.
    ...numeric.flatMap((k) =>
      both((sign) => (shape: Shape) => ({
        depths: shape.depths,
        ranges: shape.ranges.with(k, shape.ranges[k] * RANGE_STEP ** sign),
        variance: shape.variance * VARIANCE_STEP ** sign,
      })),
    ),
    (shape) => ({ ...shape, depths: shape.depths.map((depth, k) => Math.min(depth + 1, variables[k].ruler().finest)) }),
    ...numeric.flatMap((k) =>
      both((sign) => (shape: Shape) => ({ ...shape, depths: shape.depths.with(k, shape.depths[k] + sign) })),
    ),
  ];
}

class Trials {
  readonly #tallies = new Map<string, Tally>();
  readonly #priors = new Map<string, Prior>();
  readonly #trials = new Map<string, Trial>();
  readonly #clustered: number;

  constructor(
    private readonly variables: readonly Variable[],
    private readonly residuals: Residuals,
    private readonly noise: Noise,
    start: Shape,
  ) {
    const tally = residuals.tally(residuals.design.grid(variables, start.depths));
    this.#tallies.set(String(start.depths), tally);
    this.#clustered = residuals.design.data.response.blocks ? residuals.inflation(tally, start.variance).clustered : 1;
  }

  get count(): number {
    return this.#trials.size;
  }

  gainOf(trial: Trial): number {
    return this.#gain(trial, this.#clustered);
  }

  /** Nothing, if the shape is out of bounds. */
  at({ depths, ranges, variance }: Shape): Trial | undefined {
    const key = `${depths} ${ranges} ${variance.toPrecision(6)}`;
    if (this.#trials.has(key)) return this.#trials.get(key);
    const tally = ranges.every((range) => range > RANGES.least && range < RANGES.most) && this.#tally(depths);
    if (!tally) return undefined;
    const { grid, grams, scores } = tally;
    const prior = this.#priors.get(`${depths} ${ranges}`) ?? new Prior(grid, ranges);
    this.#priors.set(`${depths} ${ranges}`, prior);
    const factors = grams.map((gram) => new BandFactor(prior.addedTo(gram, variance)));
    let explained = 0;
    let volume = 0;
    factors.forEach((factor, k) => {
      const whitened = factor.whiten(scores[k]);
      explained += dot(whitened, whitened);
      volume += factor.logDeterminant - prior.logDeterminant + grid.size * Math.log(variance);
    });
    const charge = CHARGE.depth * depths.reduce((a, b) => a + b) + CHARGE.work * grid.work;
    const merit = this.#gain({ explained, volume, variance }, this.#clustered) - charge;
    const trial = { depths, ranges, variance, tally, prior, factors, explained, volume, merit: merit || -Infinity };
    this.#trials.set(key, trial);
    return trial;
  }

  /** The variance is moved to the top of a parabola. The slope of the volume in its logarithm is the degrees of freedom. */
  finished(near: Trial): Tuned {
    const [below, above] = [-1, 1].map((sign) =>
      this.at({ ...near, variance: near.variance * VARIANCE_STEP ** sign })!,
    );
    const bend = 2 * near.merit - below.merit - above.merit;
    const steps = bend > 1 ? Math.max(-1, Math.min(1, (above.merit - below.merit) / bend / 2)) : 0;
    const best =
      (bend * steps ** 2) / 2 > LEAST_GAIN
        ? this.at({ ...near, variance: near.variance * VARIANCE_STEP ** steps })!
        : near;
    const slope =
      (above.volume - below.volume) / 2 + (best === near ? 0 : steps) * (above.volume + below.volume - 2 * near.volume);
    const { depths, ranges, variance, prior, tally, factors } = best;
    const { uneven, clustered } = this.residuals.inflation(tally, variance);
    const inflation = Math.max(clustered, this.#clustered) * uneven;
    const degreesOfFreedom = Math.max(0, slope / Math.log(VARIANCE_STEP)) || 0;
    return {
      lattice: { grid: tally.grid, prior, depths, ranges, variance, degreesOfFreedom, inflation },
      values: join(factors.map((factor, k) => factor.solve(tally.scores[k]))),
      gain: this.#gain(best, inflation),
    };
  }

  #gain({ explained, volume, variance }: Pick<Trial, 'explained' | 'volume' | 'variance'>, inflation: number): number {
    const { dispersion, restraint } = this.noise;
    return (explained / dispersion / inflation - volume) / 2 - restraint * Math.sqrt(variance);
  }

  #tally(depths: readonly number[]): Tally | undefined {
    const { variables, residuals } = this;
    const known = this.#tallies.get(String(depths));
    if (known) return known;
    const rulers = variables.map((variable) => variable.ruler());
    if (depths.some((depth, k) => depth < rulers[k].coarsest || depth > rulers[k].finest)) return undefined;
    const grid = residuals.design.grid(variables, depths);
    if (!isAffordable(grid, residuals.design.rowCount)) return undefined;
    return this.#tallies.set(String(depths), residuals.tally(grid)).get(String(depths));
  }
}

/** A lattice may always have a few nodes for each level of a factor. */
export function isAffordable({ work, size, axes }: Grid, rowCount: number): boolean {
  const levelCount = Math.max(...axes.map(({ levels }) => levels?.length ?? 0));
  const most = Math.min(MOST_WORK.most, Math.max(MOST_WORK.least, MOST_WORK.row * rowCount));
  return work <= most && size <= Math.max(MOST_NODES, 5 * levelCount);
}
