// The search for a sparse model with the greatest marginal likelihood. Each round screens the parts that are out, takes
// steps on a quadratic model of the most promising ones, and moves the coefficients to their new mode.
import type { AdditiveFit } from '@summand/additive';
import { checkpoint } from '@summand/kernel';
import { dependentBlocks } from '@summand/numerics/internal';
import type { Design, Part } from '../design/design.js';
import type { Rows } from '../design/rows.js';
import { toAdditiveFit, type Coefficients } from '../design/terms.js';
import type { Variable } from '../design/variable.js';
import { bestVariance } from './evidence.js';
import { designEffects, varianceInflation } from './inflation.js';
import { crossProducts, LocalModel } from './local-model.js';
import { findMode } from './mode.js';
import { Evaluator, type Point } from './point.js';
import { Prices } from './prices.js';
import { screenColumns, screenPairs } from './screen.js';
import { stepwise, type StepRules } from './stepwise.js';

/** A model that the search has reached. */
export interface Found {
  readonly point: Point;
  /** The prior variance of each part that is in, for each unit of dispersion. */
  readonly variances: ReadonlyMap<Part, number>;
  readonly dispersion: number;
  /** Of the parts. */
  readonly degreesOfFreedom: number;
}

/** Which pairs to try: none, those that look promising, or the listed ones. */
export type PairChoice = 'none' | 'search' | readonly Part[];

/** How many columns may enter at the price of the last of them. */
const CREDIT = 4;
/** On a logit or log scale, the rate of the prior on a part's size. It keeps separated classes finite. */
const RESTRAINT = 0.5;
const MOST_ROUNDS = 12;
/** The functions of the parts that are out and are weighed exactly in a round. */
const POOL_WIDTH = 90;
const POOL_PAIRS = 10;
/** The most columns in the model whose pairs are screened in full. */
const MOST_PARENTS = 24;
/** Multiplications to spend on pairs of columns that are not both in the model. */
const PAIR_SCAN_WORK = 5e7;
const MOST_PARTS = 200;

export class Search {
  readonly evaluator: Evaluator;
  readonly start: Found;
  readonly restraint: number;

  constructor(
    readonly design: Design,
    private readonly rows: Rows,
    private readonly signal?: AbortSignal,
  ) {
    this.evaluator = new Evaluator(rows);
    const point = this.evaluator.nullPoint();
    this.start = { point, variances: new Map(), degreesOfFreedom: 0, dispersion: this.evaluator.dispersion(point, 0) };
    this.restraint = design.data.loss.dispersion === undefined || design.data.response.relativeWeights ? 0 : RESTRAINT;
  }

  /** Goes on from a model until no part is worth adding or dropping. */
  async run(from: Found, pairs: PairChoice, leastRank: number = 1): Promise<Found> {
    let found = from;
    const strays = pairs === 'search' ? this.strayPairs(from) : [];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      await checkpoint(this.signal);
      const named = new Set(typeof pairs === 'string' ? [] : pairs);
      const offered = pairs === 'search' ? [...strays, ...this.likelyPairs(found)] : [...named];
      const pool = [...new Set([...found.variances.keys(), ...this.likelyParts(found), ...offered])];
      this.rows.sample.keepOnly(pool);
      const local = this.localModel(pool, found);
      const { moves, gained } = stepwise(local, this.rules(local, found, named, leastRank));
      found = this.moved(local, found);
      if (moves === 0 && gained < 0.5) break;
    }
    return found;
  }

  /**
   * The model without pairs. Several weak columns may earn a place together where none does alone, so the search
   * first takes columns on credit, and then drops those that the ones it found do not pay for.
   */
  async mainEffects(): Promise<Found> {
    const onCredit = await this.run(this.start, 'none', CREDIT);
    const count = this.byStrength(onCredit).length;
    return count === 0 || count >= CREDIT ? onCredit : this.run(onCredit, 'none');
  }

  /** Coefficients of this search as the terms of a model. */
  toFit(coefficients: Coefficients, degreesOfFreedom?: ReadonlyMap<Part, number>): AdditiveFit {
    return toAdditiveFit(this.design, this.evaluator.inUnits(coefficients, 1), degreesOfFreedom);
  }

  /** A model that a search on other rows found, as a start on these. */
  adopt(found: Found): Found {
    return { ...found, point: this.evaluator.at(found.point) };
  }

  localModel(pool: readonly Part[], { point, variances }: Found): LocalModel {
    return new LocalModel(pool, crossProducts(pool, point), point.intercept, variances);
  }

  /** The model at the mode for the local model's variances. */
  moved(
    local: LocalModel,
    from: Found,
    tolerance: number = 0.02,
    mostSteps: number = 8,
  ): Found & { decrement: number } {
    const { point, decrement } = findMode(this.evaluator, local, from.point, tolerance * from.dispersion, mostSteps);
    const used = [...local.variances.keys()].reduce((total, part) => total + local.degreesOfFreedom(part), 0);
    const dispersion = this.design.data.loss.quadratic ? this.profiled(local) : this.evaluator.dispersion(point, used);
    return {
      point,
      variances: new Map(local.variances),
      degreesOfFreedom: used,
      dispersion,
      decrement: decrement / dispersion,
    };
  }

  /** The restricted maximum-likelihood dispersion of a quadratic loss. */
  profiled(local: LocalModel): number {
    return Math.max(local.penalisedSquares / (this.rows.observations * (1 - 1 / Math.max(this.rows.rowCount, this.rows.observations))), 1e-11 * this.start.dispersion);
  }

  private rules(local: LocalModel, found: Found, named: ReadonlySet<Part>, leastRank: number): StepRules {
    const { design } = this;
    const { quadratic } = design.data.loss;
    const inflations = new Map<Part, number>();
    const effects = dependentBlocks(design.data.response) && designEffects(local, found.point, design);
    // With unequal weights the residuals may show more variance than the weights imply.
    const least = design.data.response.weightsAre === 'precision' ? this.evaluator.dispersion(found.point, found.degreesOfFreedom) / found.dispersion : 1;
    return {
      dispersion: (part) => (quadratic ? this.profiled(local) : found.dispersion) * Math.max(1, least) * (effects?.get(part) ?? 1),
      inflation(part) {
        if (effects) return 1;
        if (!inflations.has(part)) inflations.set(part, varianceInflation(part, found.point.sample()));
        return inflations.get(part)!;
      },
      prices: () => new Prices(local.variances.keys(), design.variables.length, this.rows.observations, named, leastRank),
      restraint: this.restraint,
      mostAdded: Math.max(6, found.variances.size),
      mostParts: Math.min(MOST_PARTS, this.rows.rowCount / 2),
    };
  }

  /** The other parts of the columns that are in, and the parts that score best. */
  private likelyParts({ point, variances, dispersion }: Found): Part[] {
    const isIn = new Set([...variances.keys()].flatMap(({ variables }) => variables));
    const ranked = screenColumns(this.design, point)
      .filter(({ part }) => !variances.has(part))
      .map(({ part, spectrum }) => ({
        part,
        score: promise(spectrum, dispersion) + (isIn.has(part.variables[0]) ? (part.size === 1 ? 100 : 1) : 0),
      }))
      .sort((a, b) => b.score - a.score);
    // Wide parts that show nothing are passed over, since they take the most room. A single function costs little.
    const worthwhile = ranked.filter(({ part, score }) => part.size === 1 || score > 0.5);
    let room = POOL_WIDTH + isIn.size;
    return worthwhile.filter(({ part }) => room > 0 && ((room -= part.size), true)).map(({ part }) => part);
  }

  private likelyPairs(found: Found): Part[] {
    const parents = this.byStrength(found).slice(0, MOST_PARENTS);
    if (parents.length < 2) return [];
    const ranked = screenPairs(
      this.design,
      parents,
      Infinity,
      found.point,
      found.dispersion,
      POOL_PAIRS + found.variances.size,
    );
    return ranked.filter((part) => !found.variances.has(part)).slice(0, POOL_PAIRS);
  }

  /** The best plain products among as many columns as there is time for, whether or not they matter alone. */
  private strayPairs(found: Found): Part[] {
    const { design } = this;
    const scored = screenColumns(design, found.point).map(({ part, spectrum }) => ({
      part,
      score: promise(spectrum, found.dispersion),
    }));
    const others = scored.sort((a, b) => b.score - a.score).map(({ part }) => part.variables[0]);
    const count = Math.sqrt(PAIR_SCAN_WORK / this.rows.rowCount / this.evaluator.outputs);
    const variables = [...new Set([...this.byStrength(found), ...others])].slice(0, Math.max(20, count));
    return variables.length < 2 ? [] : screenPairs(design, variables, 1, found.point, found.dispersion, 2);
  }

  /** The columns that are in, the strongest first. */
  private byStrength({ variances }: Found): Variable[] {
    return [...new Set([...variances].sort((a, b) => b[1] - a[1]).flatMap(([{ variables }]) => variables))];
  }
}

/** The score test for a variance, standardised, or the best gain if that is more: a signal may lie in the faster waves. */
function promise(spectrum: Parameters<typeof bestVariance>[0], dispersion: number): number {
  const { information, squaredScores } = spectrum;
  let excess = 0;
  let spread = 0;
  let largest = 0;
  for (let d = 0; d < information.length; d++) {
    excess += squaredScores[d] / dispersion - information[d];
    spread += 2 * information[d] ** 2;
    largest = Math.max(largest, squaredScores[d] / dispersion / information[d]);
  }
  const score = excess / Math.sqrt(spread) || 0;
  return largest > 9 ? Math.max(score, bestVariance(spectrum, dispersion, 0).gain) : score;
}
