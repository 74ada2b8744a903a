// Minimises −Σnᵢ log fᵢ + λ·TV(f) subject to Σaᵢfᵢ = 1. The optimality conditions are linear in h ∝ 1/f, so a
// least-squares fused lasso with the penalty t solves it for λ = tz, where z = Σaᵢ/hᵢ and f = 1/(zh).
import { countAtMost, findRoot, sum } from '@summand/numerics';
import { chainSolver } from './chain.js';
import { graphSolver } from './graph.js';
import { polygonArea, voronoi, type Point, type Sites } from './voronoi.js';

/** Distinct points in increasing order, and how often each was seen. In the plane they have a `y`. */
export interface Tally {
  readonly x: Float64Array;
  readonly y?: Float64Array;
  readonly counts: Float64Array;
}

export interface Estimate {
  readonly heights: Float64Array;
  readonly lambda: number;
  readonly variation: number;
}

export class Estimator {
  readonly rowCount: number;
  readonly edges?: ReturnType<typeof voronoi>['edges'];
  readonly #areas: Float64Array;
  readonly #fuse: (t: number) => Float64Array;

  /** On a line, λ and the heights are those of the points' own range scaled to [0, 1]. */
  constructor({ x, y, counts }: Tally, boundary: readonly Point[]) {
    this.rowCount = sum(counts);
    if (y) {
      const { cells, edges } = voronoi({ x, y } satisfies Sites, boundary);
      this.edges = edges;
      this.#areas = Float64Array.from(cells, polygonArea);
      this.#fuse = graphSolver(this.#areas, counts, edges);
    } else {
      const last = x.length - 1;
      this.#areas = x.map((_, i) => (x[Math.min(last, i + 1)] - x[Math.max(0, i - 1)]) / (2 * (x[last] - x[0])));
      this.#fuse = chainSolver(this.#areas, counts);
    }
  }

  /** The estimate whose fused lasso has the penalty t. */
  at(t: number): Estimate {
    const heights = this.#fuse(t);
    let [z, variation] = [0, 0];
    for (let i = 0; i < heights.length; i++) z += this.#areas[i] / heights[i];
    for (let i = 0; i < heights.length; i++) heights[i] = 1 / (z * heights[i]);
    if (this.edges) {
      const { ends, lengths } = this.edges;
      lengths.forEach((length, e) => (variation += length * Math.abs(heights[ends[2 * e]] - heights[ends[2 * e + 1]])));
    } else for (let i = 1; i < heights.length; i++) variation += Math.abs(heights[i] - heights[i - 1]);
    return { heights, lambda: t * z, variation };
  }

  atLambda(lambda: number, tolerance?: number): Estimate {
    // The estimate is flat long before this, and a larger penalty would only swamp the areas in rounding.
    const capped = Math.min(lambda, 1e3 * this.rowCount);
    return { ...(lambda === 0 ? this.at(0) : this.#solve(() => capped, capped, tolerance)), lambda };
  }

  /** The sparsity ℓ₁ information criterion, whose optimum has λ = (M − 1)/(TV + M/λ_M) for M rows. */
  bySl1ic(): Estimate {
    const rows = this.rowCount;
    const universal = pairwisePenalty(rows);
    return this.#solve(({ variation }) => (rows - 1) / (variation + rows / universal), universal);
  }

  #solve(wanted: (estimate: Estimate) => number, guess: number, tolerance: number = 1e-10): Estimate {
    const known = new Map<number, number>();
    const miss = (logT: number): number => {
      if (!known.has(logT)) {
        const estimate = this.at(Math.exp(logT));
        const gap = Math.log(estimate.lambda / wanted(estimate));
        known.set(logT, Math.abs(gap) < tolerance ? 0 : gap);
      }
      return known.get(logT)!;
    };
    let near = Math.log(guess / this.rowCount);
    let far = near;
    for (let step = -1.5 * miss(near); miss(far) * miss(near) > 0; step *= 2) [near, far] = [far, far + step];
    return this.at(Math.exp(findRoot(miss, Math.min(near, far), Math.max(near, far))));
  }
}

/** The universal penalty from pairwise differences. */
export function pairwisePenalty(rows: number): number {
  return Math.log(rows * Math.log(rows)) / 4;
}

/** The universal penalty at which uniform data mostly give a flat estimate. */
export function uniformPenalty(rows: number): number {
  return Math.sqrt((rows * Math.log(Math.log(rows))) / 2);
}

/** The broken line through some points, and zero beyond them. */
export function interpolate(x: ArrayLike<number>, heights: ArrayLike<number>, at: number): number {
  if (at < x[0] || at > x[x.length - 1]) return 0;
  const k = Math.min(x.length - 1, countAtMost(x, at));
  return heights[k - 1] + ((heights[k] - heights[k - 1]) * (at - x[k - 1])) / (x[k] - x[k - 1]);
}

/** How many of these rows are at each of `count` points, where `sites` has the point of each row. */
export function countsOf(sites: Int32Array, count: number): Float64Array {
  const counts = new Float64Array(count);
  for (let row = 0; row < sites.length; row++) counts[sites[row]]++;
  return counts;
}

/** The points whose new counts are above zero. */
export function recount({ x, y }: Tally, counts: Float64Array): Tally {
  const seen = (_: number, i: number): boolean => counts[i] > 0;
  return { x: x.filter(seen), y: y?.filter(seen), counts: counts.filter(seen) };
}

/** For each point, the one that stands for its plateau. */
export function plateausOf(heights: Float64Array, ends?: readonly number[]): Int32Array {
  const roots = new Int32Array(heights.length).map((_, i) => i);
  const find = (i: number): number => {
    while (roots[i] !== i) i = roots[i] = roots[roots[i]];
    return i;
  };
  eachEdge(heights.length, ends, (i, j) => {
    if (Math.abs(heights[i] - heights[j]) <= 1e-8 * heights[i]) roots[find(j)] = find(i);
  });
  return roots.map(find);
}

function eachEdge(count: number, ends: readonly number[] | undefined, visit: (i: number, j: number) => void): void {
  if (ends) for (let e = 0; e < ends.length; e += 2) visit(ends[e], ends[e + 1]);
  else for (let i = 1; i < count; i++) visit(i - 1, i);
}

/** One point of each plateau that is higher than all its neighbours; on a line, its two ends. */
export function findModes(heights: Float64Array, ends?: readonly number[]): [first: number, last: number][] {
  const roots = plateausOf(heights, ends);
  const lower = new Uint8Array(heights.length);
  eachEdge(heights.length, ends, (i, j) => {
    if (roots[i] !== roots[j]) lower[roots[heights[i] < heights[j] ? i : j]] = 1;
  });
  const modes = new Map<number, [number, number]>();
  for (let i = 0; i < heights.length; i++)
    if (!lower[roots[i]]) modes.set(roots[i], [modes.get(roots[i])?.[0] ?? i, i]);
  return [...modes.values()];
}
