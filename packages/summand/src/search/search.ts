// The search for a sparse model with the greatest marginal likelihood. A round among the parts screens those that are
// out, takes steps on a quadratic model of the most promising ones, and moves the coefficients to their new mode. A
// round among the lattices weighs each against the residuals of the rest.
import type { AdditiveFit } from '@summand/additive';
import { checkpoint } from '@summand/kernel';
import { norm } from '@summand/numerics';
import { dependentBlocks } from '@summand/numerics/internal';
import type { Coefficients } from '../design/coefficients.js';
import type { Design, Part } from '../design/design.js';
import type { Rows } from '../design/rows.js';
import { termsOf, toAdditiveFit } from '../design/terms.js';
import type { Variable } from '../design/variable.js';
import { Absorber } from '../lattice/absorber.js';
import { distinctSets, offersFor, strayPairs, type PairChoice } from '../lattice/offers.js';
import { Residuals } from '../lattice/residuals.js';
import { addLattices, reviseLattices, type LatticeRules } from '../lattice/revise.js';
import { CrossProducts } from './cross-products.js';
import { designEffects, varianceInflation } from './inflation.js';
import { Jumps } from './jumps.js';
import { LocalModel } from './local-model.js';
import { findMode, latticePenalty } from './mode.js';
import { Evaluator, type Point } from './point.js';
import { Prices, type Market } from './prices.js';
import { promise, screenColumns } from './screen-columns.js';
import { stepwise, type StepRules } from './stepwise.js';

/** A model that the search has reached. */
export interface Found {
  readonly point: Point;
  /** The prior variance of each part that is in, for each unit of dispersion. */
  readonly variances: ReadonlyMap<Part, number>;
  readonly dispersion: number;
  /** Of the parts and the lattices. */
  readonly degreesOfFreedom: number;
}

/** How many columns may enter at the price of the last of them. */
const CREDIT = 4;
/** On a logit or log scale, the rate of the prior on a term's size. It keeps separated classes finite. */
const RESTRAINT = { parts: 0.5, lattices: 1 };
const MOST_ROUNDS = 12;
const MOST_LATTICE_ROUNDS = 4;
/** The functions of the parts that are out and are weighed exactly in a round. */
const POOL_WIDTH = 90;
const MOST_PARTS = 200;
/** With more rows than this, a pair that matters stands out even though its evidence is understated. */
const FEW_ROWS = 3000;
/** The search goes on with the curvature that it has until that has changed by this share. */
const DRIFT = 0.15;

export class Search {
  readonly evaluator: Evaluator;
  readonly start: Found;
  private readonly restraint: typeof RESTRAINT;
  private readonly jumps: Jumps;
  private readonly products: CrossProducts;
  private readonly refused = new Map<string, number>();

  constructor(
    readonly design: Design,
    readonly rows: Rows,
    private readonly signal?: AbortSignal,
  ) {
    this.evaluator = new Evaluator(rows);
    const point = this.evaluator.nullPoint();
    this.start = { point, variances: new Map(), degreesOfFreedom: 0, dispersion: this.evaluator.dispersion(point, 0) };
    const hasOwnScale = design.data.loss.dispersion === undefined || design.data.response.relativeWeights;
    this.restraint = hasOwnScale ? { parts: 0, lattices: 0 } : RESTRAINT;
    this.jumps = new Jumps(design);
    this.products = new CrossProducts(rows);
  }

  /**
   * The model without pairs. Several weak columns may earn a place together where none does alone, so the search
   * first takes columns on credit, and then drops those that the ones it found do not pay for.
   */
  async mainEffects(): Promise<Found> {
    const onCredit = await this.amongParts(this.start, { leastRank: CREDIT });
    const count = this.byStrength(onCredit).length;
    const smooth = count === 0 || count >= CREDIT ? onCredit : await this.amongParts(onCredit);
    return this.amongLattices(await this.withJumps(smooth), 'none');
  }

  /** Goes on from a model until no part is worth adding or dropping. The lattices keep their shapes. */
  async amongParts(
    from: Found,
    { leastRank = 1, rounds = MOST_ROUNDS, offered = [] as readonly Part[] } = {},
  ): Promise<Found> {
    let found = from;
    for (let round = 0; round < rounds; round++) {
      await checkpoint(this.signal);
      const pool = [...new Set([...found.variances.keys(), ...this.likelyParts(found), ...offered])];
      this.rows.sample.keepOnly([...found.point.lattices.keys()].map(({ grid }) => grid));
      const local = this.localModel(pool, found, DRIFT);
      const { moves, gained } = stepwise(local, this.stepRules(local, found, leastRank));
      found = this.moved(local, found);
      if (moves === 0 && gained < 0.5) break;
    }
    return found;
  }

  /** Goes on until no lattice is worth adding or dropping. After each round the parts are weighed again. */
  async amongLattices(from: Found, pairs: PairChoice): Promise<Found> {
    let found = from;
    for (let round = 0; round < MOST_LATTICE_ROUNDS; round++) {
      await checkpoint(this.signal);
      const residuals = this.residualsAt(found, pairs);
      const strays = pairs === 'search' && round === 0 ? strayPairs(this.ranked(found), residuals) : [];
      const rules = this.latticeRules(found, pairs, strays);
      const revised =
        round === 0
          ? { lattices: found.point.lattices, moves: 0 }
          : reviseLattices(found.point.lattices, residuals, rules);
      const isLast = round === MOST_LATTICE_ROUNDS - 1;
      const { lattices, moves } = isLast ? { ...revised, moves: 0 } : addLattices(revised.lattices, residuals, rules);
      if (round === 0 && moves === 0) break;
      residuals.design.keepOnly([...lattices.keys()].map(({ grid }) => grid));
      found = await this.amongParts(
        { ...found, point: this.evaluator.at({ ...found.point, lattices }) },
        { rounds: 1 },
      );
      if (moves + revised.moves === 0) break;
    }
    return found;
  }

  /** Coefficients of this search as the terms of a model. Its lattices are neither centred nor pure. */
  toFit(coefficients: Coefficients): AdditiveFit {
    const inUnits = this.evaluator.inUnits(coefficients, 1);
    return toAdditiveFit(this.design, inUnits, termsOf(inUnits));
  }

  /** A model that a search on other rows found, as a start on these. */
  adopt(found: Found): Found {
    return { ...found, point: this.evaluator.at(found.point) };
  }

  /** `drift` is the share by which its curvature may differ from that at the point. */
  localModel(
    pool: readonly Part[],
    { point, variances }: Pick<Found, 'point' | 'variances'>,
    drift: number = 0,
  ): LocalModel {
    return new LocalModel(pool, this.products.at(pool, point, drift), point.intercept, variances);
  }

  /** The model at the mode for the local model's variances. */
  moved(local: LocalModel, from: Found, tolerance?: number, mostSteps: number = 8): Found & { decrement: number } {
    const { lattices } = from.point;
    const enough = tolerance ?? (lattices.size > 0 ? 0.5 : 0.02);
    const { point, decrement } = findMode(
      this.evaluator,
      local,
      from.point,
      enough * from.dispersion,
      mostSteps + 2 * lattices.size,
    );
    const used = [...local.variances.keys()].reduce(
      (total, part) => total + local.degreesOfFreedom(part),
      [...lattices.keys()].reduce((total, lattice) => total + lattice.degreesOfFreedom, 0),
    );
    const isExact = this.design.data.loss.quadratic && lattices.size === 0;
    const dispersion = isExact ? this.profiled(local.penalisedSquares) : this.evaluator.dispersion(point, used);
    return {
      point,
      variances: new Map(local.variances),
      degreesOfFreedom: used,
      dispersion: Math.max(dispersion, this.design.data.loss.quadratic ? this.profiled(0) : 0),
      decrement: decrement / dispersion,
    };
  }

  /** Offers each curve its likeliest step and spike, for as long as some enter. */
  async withJumps(from: Found): Promise<Found> {
    let found = from;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const batch = found.point.sample();
      const { variances, dispersion } = found;
      const offered = this.byStrength(found)
        .flatMap((variable) => this.jumps.likely(variable, batch, dispersion))
        .filter((part) => !variances.has(part));
      if (offered.length === 0) break;
      found = await this.amongParts(found, { offered, rounds: 1 });
      if (!offered.some((part) => found.variances.has(part))) break;
    }
    return found;
  }

  /** The restricted maximum-likelihood dispersion of a quadratic loss. */
  private profiled(penalisedSquares: number): number {
    const { observations, rowCount } = this.rows;
    const left = observations * (1 - 1 / Math.max(rowCount, observations));
    return Math.max(penalisedSquares / left, 1e-11 * this.start.dispersion);
  }

  private residualsAt({ point, variances }: Found, pairs: PairChoice): Residuals {
    const batch = point.detail();
    const isFew = pairs !== 'none' && this.rows.rowCount <= FEW_ROWS;
    return new Residuals(batch, isFew ? batch.curvature.map((_, k) => new Absorber(point, variances, k)) : undefined);
  }

  private market(leastRank: number, namedCount: number): Market {
    return { columnCount: this.design.variables.length, rowCount: this.rows.observations, namedCount, leastRank };
  }

  /** With unequal weights the residuals may show more variance than the weights imply. */
  private excess({ point, degreesOfFreedom, dispersion }: Found): number {
    const isUnequal = this.design.data.response.weightsAre === 'precision';
    return isUnequal ? Math.max(1, this.evaluator.dispersion(point, degreesOfFreedom) / dispersion) : 1;
  }

  private stepRules(local: LocalModel, found: Found, leastRank: number): StepRules {
    const { design } = this;
    const { point } = found;
    const effects = dependentBlocks(design.data.response) && designEffects(local, point, design);
    const excess = this.excess(found);
    const penalty = latticePenalty(point) / point.intercept.length;
    const dispersion = (): number =>
      design.data.loss.quadratic ? this.profiled(local.penalisedSquares + penalty) : found.dispersion;
    const uneven = effects ? undefined : varianceInflation(point.sample());
    return {
      dispersion: (part) => dispersion() * excess * (effects?.get(part) ?? 1),
      inflation: (part) => uneven?.of(part) ?? 1,
      mostInflation: uneven?.most ?? 1,
      prices: () => new Prices(local.variances.keys(), point.lattices.keys(), this.market(leastRank, 0)),
      restraint: this.restraint.parts,
      mostAdded: Math.max(6, found.variances.size),
      mostParts: Math.min(MOST_PARTS, this.rows.rowCount / 2),
    };
  }

  private latticeRules(found: Found, pairs: PairChoice, strays: readonly (readonly Variable[])[]): LatticeRules {
    const { design } = this;
    const share = found.point.detail().design.rowCount / this.rows.rowCount;
    const market = {
      ...this.market(1, typeof pairs === 'string' ? 0 : pairs.length),
      rowCount: share * this.rows.observations,
    };
    return {
      dispersion: found.dispersion * this.excess(found),
      restraint: this.restraint.lattices,
      refused: this.refused,
      prices: (lattices) => new Prices(found.variances.keys(), lattices, market),
      offers: (lattices) =>
        distinctSets(design, [...offersFor(design, this.byStrength(found), [...lattices], pairs), ...strays]),
    };
  }

  /** The parts that must be in, the other parts of the columns that are in, and the parts that score best. */
  private likelyParts({ point, variances, dispersion }: Found): Part[] {
    const isIn = new Set([...variances.keys()].map(({ variable }) => variable));
    const headStart = ({ variable, size }: Part): number => (isIn.has(variable) ? (size === 1 ? 100 : 1) : 0);
    const ranked = screenColumns(this.design, point)
      .filter(({ part }) => !variances.has(part))
      .map(({ part, spectrum }) => ({ part, score: promise(spectrum, dispersion) + headStart(part) }))
      .sort((a, b) => b.score - a.score);
    // Wide parts that show nothing are passed over, since they take the most room. A single function costs little.
    const worthwhile = ranked.filter(({ part, score }) => part.size === 1 || score > 0.5);
    let room = POOL_WIDTH + isIn.size;
    const forced = this.design.variables.flatMap((variable) =>
      variable.isForced ? this.design.partsOf.get(variable)! : [],
    );
    return [
      ...forced,
      ...worthwhile.filter(({ part }) => room > 0 && ((room -= part.size), true)).map(({ part }) => part),
    ];
  }

  /** Every column: those that are in, and then the rest by their promise. */
  private ranked(found: Found): Variable[] {
    const others = screenColumns(this.design, found.point)
      .map(({ part, spectrum }) => ({ variable: part.variable, score: promise(spectrum, found.dispersion) }))
      .sort((a, b) => b.score - a.score);
    return [
      ...new Set([...this.byStrength(found), ...others.map(({ variable }) => variable), ...this.design.variables]),
    ];
  }

  /** The columns that are in, the strongest first. */
  private byStrength({ point }: Found): Variable[] {
    const sizes = [
      ...[...point.parts].map(([{ variable, size }, beta]) => ({
        variables: [variable],
        size: norm(beta) / Math.sqrt(size),
      })),
      ...[...point.lattices].map(([{ grid }, values]) => ({
        variables: grid.variables,
        size: norm(values) / Math.sqrt(grid.size),
      })),
    ];
    return [...new Set(sizes.sort((a, b) => b.size - a.size).flatMap(({ variables }) => variables))];
  }
}
