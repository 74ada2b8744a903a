// How much less the rows say than independent ones would, when they come in blocks: Kish's (1965) design effect.
import { dot, sum } from '@summand/numerics';
import { columnsOf } from '@summand/numerics/internal';

/** Some rows, for one predictor: the functions of a model there, and the derivatives of the loss. */
export interface ScoredRows {
  /** One column for each function. The first is all ones. */
  readonly matrix: Float64Array;
  readonly gradient: Float64Array;
  readonly curvature: Float64Array;
}

/** With more blocks than this, several share a total. That is still valid, and bounds the memory. */
const MOST_BLOCKS = 1024;
/** Comparisons within a block can be more exact than independent rows, but are credited with no more than this. */
const LEAST_EFFECT = 0.1;

/** For each function x and each block, the totals of x·gradient and x·√curvature. Rows may be added in batches. */
export class BlockTotals {
  readonly scores: Float64Array;
  readonly loadings: Float64Array;
  readonly sizes: Float64Array;
  /** Σ curvature·x², for each function. */
  readonly #information: Float64Array;
  #squares = 0;

  /** @param labelCount One more than the largest label of a block. */
  constructor(functionCount: number, labelCount: number) {
    this.sizes = new Float64Array(Math.min(labelCount, MOST_BLOCKS));
    this.scores = new Float64Array(functionCount * this.sizes.length);
    this.loadings = this.scores.slice();
    this.#information = new Float64Array(functionCount);
  }

  /** How many blocks have rows. */
  get count(): number {
    return this.sizes.filter(Boolean).length;
  }

  add({ matrix, gradient, curvature }: ScoredRows, blocks: Int32Array): this {
    const { scores, loadings, sizes } = this;
    const slots = blocks.map((label) => label % sizes.length);
    const roots = curvature.map((value) => Math.sqrt(Math.max(0, value)));
    for (const slot of slots) sizes[slot]++;
    this.#squares += dot(gradient, gradient);
    columnsOf(matrix, blocks.length).forEach((x, j) => {
      const first = j * sizes.length;
      let information = 0;
      for (let i = 0; i < x.length; i++) {
        const loading = x[i] * roots[i];
        scores[first + slots[i]] += x[i] * gradient[i];
        loadings[first + slots[i]] += loading;
        information += loading * loading;
      }
      this.#information[j] += information;
    });
    return this;
  }

  /**
   * For each function, the variance of its score over what independent rows would give. It is the larger of two
   * estimates: from one correlation within all blocks, which is steady, and from the blocks' own totals, which assumes
   * nothing. `freedoms` are the degrees of freedom that the fit spent on each function.
   */
  designEffects(freedoms: ArrayLike<number>): Float64Array {
    const { sizes, count } = this;
    const information = this.#information;
    const [scores, loadings] = [this.scores, this.loadings].map((totals) => columnsOf(totals, sizes.length));
    const betweenShare = (j: number): number =>
      sum(loadings[j].map((total, g) => total ** 2 / sizes[g] || 0)) / information[j] || 0;
    const spent = sum(information.map((_, j) => freedoms[j] && freedoms[j] * betweenShare(j)));
    const unbias = count / Math.max(1, count / 10, count - spent);
    const unit = this.#squares / information[0];
    const clustering = (j: number): number => dot(loadings[j], loadings[j]) / information[j] - 1;
    const rowCount = sum(sizes);
    const observed = (j: number): number => {
      const mean = sum(scores[j]) / rowCount;
      return (unbias * sum(scores[j].map((total, g) => (total - mean * sizes[g]) ** 2))) / (unit * information[j]);
    };
    const correlation = clustering(0) > 1e-6 ? Math.max(0, (observed(0) - 1) / clustering(0)) : 0;
    return information.map((_, j) => Math.max(LEAST_EFFECT, 1 + correlation * clustering(j), observed(j)) || 1);
  }
}
