// The evidence that a part or a lattice must bring. The prices fall as terms are found, in the manner of forward
// selection with false-discovery control (Benjamini and Gavrilov, 2009).
import { bends, type Part } from '../design/design.js';
import type { Variable } from '../design/variable.js';
import type { Lattice } from '../lattice/lattice.js';
import { gainThreshold } from './evidence.js';

/** What the prices depend on, beside the model. */
export interface Market {
  readonly columnCount: number;
  readonly rowCount: number;
  /** How many pairs the user named. They are not the pick of many. */
  readonly namedCount: number;
  /** Prices columns as if at least this many were in. */
  readonly leastRank: number;
}

/** The false-discovery rate for columns starts at this, which guards against a target of pure noise, and rises by as much with each one found. */
const FIRST_RATE = 0.03;
const COLUMN_RATE = 0.12;
const PAIR_RATE = 0.2;
/** What a column pays to be more than a line. A true line gains this much by chance about one time in thirty. */
const BEND_PRICE = 1.3;
const SPIKE_PRICE = 1.5;
/** Beyond this many rows, a term too weak to pay log(n / MANY_ROWS) more is worth less than a short list is. */
const MANY_ROWS = 2000;
/** What tuning a lattice gains by chance, for one, two and three columns. */
const TUNING_PRICE = [2, 0.5, 2];
/** However sure it is, an interaction must gain this much for each row: about twice this share of a squared error. */
const RELEVANCE = 7e-4;

/** Prices for one model, which must be made again when the model changes. */
export class Prices {
  /** The columns that have a main effect, and its parts. */
  private readonly own = new Map<Variable, Part[]>();
  private readonly interacting = new Set<Variable>();
  private readonly pairCount: number = 0;
  private readonly thresholds = new Map<number, number>();

  constructor(
    parts: Iterable<Part>,
    lattices: Iterable<Lattice>,
    private readonly market: Market,
  ) {
    for (const {
      grid: { variables },
    } of lattices) {
      if (variables.length === 1) this.own.set(variables[0], []);
      else variables.forEach((variable) => this.interacting.add(variable));
      this.pairCount += Number(variables.length === 2);
    }
    for (const part of parts) this.own.set(part.variable, [...(this.own.get(part.variable) ?? []), part]);
  }

  /** What it costs to add the part, or saves to drop it. */
  of(part: Part, isIn: boolean): number {
    const siblings = this.own.get(part.variable)?.filter((other) => other !== part) ?? [];
    const entry = siblings.length > 0 ? 0 : this.entry(this.own.size + Number(!isIn));
    // A step is the best of about as many places as there are rows.
    const jump = part.role === 'step' ? Math.log(this.market.rowCount) : part.role === 'spike' ? SPIKE_PRICE : 0;
    return entry + jump + (bends(part) && !siblings.some(bends) ? BEND_PRICE : 0);
  }

  /** What it costs to add a lattice of these variables. */
  ofLattice(variables: readonly Variable[]): number {
    const { rowCount, namedCount } = this.market;
    const [first] = variables;
    if (variables.length === 1 && first.isWide) return first.isForced ? -Infinity : this.entry(this.own.size + 1);
    if (variables.length === 1) return TUNING_PRICE[0] + this.threshold(COLUMN_RATE / Math.max(1, this.own.size));
    if (namedCount > 0) return gainThreshold(PAIR_RATE / namedCount);
    const level =
      variables.length === 2 ? this.pairLevel(variables) : FIRST_RATE / (1 + this.pairCount * this.own.size);
    const evidence = gainThreshold(level) + TUNING_PRICE[variables.length - 1];
    return Math.max(evidence, RELEVANCE * rowCount * (variables.length - 1));
  }

  private entry(count: number): number {
    const { leastRank, columnCount } = this.market;
    const rank = Math.max(leastRank, count);
    const rate = Math.min(COLUMN_RATE, FIRST_RATE * rank);
    return this.threshold((rate * rank) / (columnCount + 1 - Math.min(rank, columnCount) * (1 - rate)));
  }

  private pairLevel(variables: readonly Variable[]): number {
    const { columnCount } = this.market;
    const pairsOf = (count: number): number => (count * (count - 1)) / 2;
    const inCount = new Set([...this.own.keys(), ...this.interacting]).size;
    const parents = variables.filter((variable) => this.own.has(variable) || this.interacting.has(variable)).length;
    if (parents === 2) return Math.min(0.1, (PAIR_RATE * (this.pairCount + 1)) / pairsOf(inCount));
    return parents === 1 ? 0.02 / (inCount * columnCount) : 0.01 / pairsOf(columnCount);
  }

  private threshold(level: number): number {
    if (!this.thresholds.has(level))
      this.thresholds.set(level, gainThreshold(level) + Math.log(Math.max(1, this.market.rowCount / MANY_ROWS)));
    return this.thresholds.get(level)!;
  }
}
