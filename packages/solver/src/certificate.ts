// The optimality pass over the blocks outside the working set.
//
// Along a path the vector of row derivatives r stays close to the span of a few earlier ones, whose block gradients
// are known. Write r = Σcₖrₖ + e. Then Qᵀr is Σcₖ(Qᵀrₖ) to within ‖Q‖·‖e‖, and a block whose estimate has more room
// to spare than that is proved optimal without reading its rows. Only the others are computed. Nothing is guessed.
import { addScaled, dot, whiten } from '@summand/numerics';
import type { Group } from './group.js';
import type { Iterate } from './iterate.js';

const MOST_KEPT = 6;
/** With more than this share of the blocks unproved, all are computed, and the pass is kept for later proofs. */
const FULL_PASS_SHARE = 0.25;

interface Pass {
  /** r/√w. */
  readonly rows: Float64Array;
  /** Qᵀr for all blocks, end to end. */
  readonly gradients: Float64Array;
  /** Inner products with the passes before it, and with itself last. */
  products: number[];
}

export class Certificate {
  /** The groups that the last check could not prove, if they were too few for a full pass. */
  doubtful: readonly Group[] = [];
  private readonly passes: Pass[] = [];
  private readonly capacity: number;
  private readonly inverseRoots: Float64Array;
  private rows: Float64Array;
  private provedLambda = NaN;
  private measured: { step: number; products: number[] } | undefined;

  /** @param gradients The vector of which each group's gradient is a view. */
  constructor(
    private readonly iterate: Iterate,
    private readonly groups: readonly Group[],
    private readonly gradients: Float64Array,
  ) {
    // A kept pass costs as much memory and time as a block, so a few blocks are not worth any.
    this.capacity = groups.length < 12 ? 0 : Math.min(MOST_KEPT, Math.floor(groups.length / 4));
    this.inverseRoots =
      this.capacity === 0 ? new Float64Array(0) : iterate.weights.map((weight) => 1 / Math.sqrt(weight));
    this.rows = new Float64Array(this.capacity === 0 ? 0 : iterate.gradient.length);
  }

  /** Afterwards each group outside the working set has an exact gradient, or an estimate and a proof that it is optimal. */
  check(lambda: number): void {
    const outside = this.groups.filter((group) => !group.working && group.exactAt !== this.iterate.step);
    if (outside.length === 0) return;
    if (this.capacity === 0) return outside.forEach((group) => this.iterate.refresh(group));
    const products = this.measure();
    const unproved = this.passes.length === 0 ? outside : this.prove(outside, lambda, products);
    const isFull = unproved.length > FULL_PASS_SHARE * outside.length;
    for (const group of isFull ? this.groups : unproved) this.iterate.refresh(group);
    if (isFull) this.keep(products);
    this.doubtful = isFull ? [] : unproved;
  }

  /** Whether the last proof was of this group, at this λ and at the present point. */
  hasProved(group: Group, lambda: number): boolean {
    return group.provedAt === this.iterate.step && lambda === this.provedLambda;
  }

  /**
   * Whether every group outside the working set is proved optimal at a point whose rows were not read. `products` were
   * measured before the groups made their `moves`, which changed a sum of squares by `rise`.
   */
  provesMoved(
    lambda: number,
    products: readonly number[],
    groups: readonly Group[],
    moves: readonly Float64Array[],
    rise: number,
  ): boolean {
    const outside = this.groups.filter((group) => !group.working);
    if (outside.length === 0 || this.passes.length === 0) return outside.length === 0;
    const shift = ({ gradients }: Pass): number =>
      groups.reduce((total, { start }, g) => total + dot(moves[g], gradients.subarray(start)), 0);
    const moved = this.passes.map((pass, k) => products[k] + shift(pass) / this.iterate.perWeight);
    return this.prove(outside, lambda, [...moved, products.at(-1)! + 2 * rise]).length === 0;
  }

  /** The inner products of the present r/√w with those of the kept passes, and with itself last. */
  measure(): number[] {
    const { rows, inverseRoots } = this;
    const { gradient, step } = this.iterate;
    if (this.measured?.step === step) return this.measured.products;
    for (let start = 0; start < rows.length; start += inverseRoots.length)
      multiplyRun(gradient, inverseRoots, start, rows);
    const products = [...this.passes.map((pass) => dot(pass.rows, rows)), dot(rows, rows)];
    this.measured = { step, products };
    return products;
  }

  private prove(outside: readonly Group[], lambda: number, products: readonly number[]): Group[] {
    const { shares, error } = this.project(products);
    const { passes, gradients } = this;
    const earlier = passes.map((pass) => pass.gradients);
    const unproved: Group[] = [];
    const { step } = this.iterate;
    // Neighbouring groups are estimated in one sweep.
    for (let g = 0; g < outside.length;) {
      const { start } = outside[g];
      let end = start;
      while (g < outside.length && outside[g].start === end) end += outside[g++].theta.length;
      combineRun(earlier, shares, start, end, gradients);
    }
    this.provedLambda = lambda;
    for (const group of outside) {
      if (group.linear) addScaled(group.gradient, 1, group.linear);
      const isProved = group.distance(lambda) + 1.001 * Math.sqrt(group.scaled.normBound) * error <= 0;
      group.provedAt = isProved ? step : -1;
      if (!isProved) unproved.push(group);
    }
    return unproved;
  }

  /** The least-squares c, and a bound on the root mean square of e that holds for any c and allows for rounding. */
  private project(products: readonly number[]): { shares: Float64Array; error: number } {
    const count = this.passes.length;
    const gram = new Float64Array(count * count);
    this.passes.forEach((pass, a) =>
      pass.products.forEach((value, b) => (gram[a * count + b] = gram[b * count + a] = value)),
    );
    const overlaps = Float64Array.from(products.slice(0, count));
    const transform = whiten(
      gram,
      count,
      this.passes.map((pass, a) => 1e-9 * pass.products[a] + Number.MIN_VALUE),
    );
    const shares = new Float64Array(count);
    for (let start = 0; start < transform.length; start += count) {
      const direction = transform.subarray(start, start + count);
      addScaled(shares, dot(direction, overlaps), direction);
    }
    let squares = products[count] - 2 * dot(shares, overlaps);
    let reach = Math.sqrt(products[count]);
    for (let a = 0; a < count; a++) {
      squares += shares[a] * dot(shares, gram.subarray(a * count, (a + 1) * count));
      reach += Math.abs(shares[a]) * Math.sqrt(gram[a * count + a]);
    }
    const rounding = Number.EPSILON * (this.rows.length + 100) * reach * reach;
    return { shares, error: Math.sqrt((Math.max(0, squares) + rounding) * this.iterate.perWeight) };
  }

  private keep(products: number[]): void {
    const oldest = this.passes.length === this.capacity ? this.passes.shift() : undefined;
    const gradients = oldest?.gradients ?? new Float64Array(this.gradients.length);
    gradients.set(this.gradients);
    for (const { linear, start } of this.groups)
      if (linear) addScaled(gradients.subarray(start, start + linear.length), -1, linear);
    this.passes.push({ rows: this.rows, gradients, products });
    if (oldest) for (const pass of this.passes) pass.products = pass.products.slice(1);
    this.rows = oldest?.rows ?? new Float64Array(this.rows.length);
    // The present point is now the last pass, so no later pass at this step needs its rows.
    const own = this.passes.at(-1)!.products;
    this.measured = { step: this.iterate.step, products: [...own, own.at(-1)!] };
  }
}

function multiplyRun(values: Float64Array, factors: Float64Array, start: number, out: Float64Array): void {
  for (let i = 0; i < factors.length; i++) out[start + i] = values[start + i] * factors[i];
}

function combineRun(
  vectors: readonly Float64Array[],
  shares: Float64Array,
  start: number,
  end: number,
  out: Float64Array,
): void {
  for (let at = start; at < end; at++) out[at] = 0;
  for (let k = 0; k < vectors.length; k += 2) {
    const first = vectors[k];
    const second = k + 1 < vectors.length ? vectors[k + 1] : first;
    const share = shares[k];
    const next = k + 1 < vectors.length ? shares[k + 1] : 0;
    for (let at = start; at < end; at++) out[at] += share * first[at] + next * second[at];
  }
}
