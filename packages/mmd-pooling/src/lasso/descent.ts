// Minimises Σᵢ‖yᵢ − Xᵢβᵢ‖² + λΣⱼ[α‖βʲ‖₁ + (1 − α)√k‖βʲ‖₂] (Zhou, 2019, equation 3.11) by block descent. The k
// coefficients of a feature touch different rows, so each block has an exact update, and a zero within it costs nothing.
// With more features than rows, that is two to four times as fast as the path solver.
import { addScaled, dot, isZero, norm } from '@summand/numerics';
import { columnOf, combination, difference, gramOfColumns, join, shrunkLength } from '@summand/numerics/internal';
import { cancellingShares } from '@summand/solver/internal';

const MOST_SWEEPS = 20_000;
const HISTORY = 6;

/** Every solve starts from the one before. */
export class SiteDescent {
  /** For each feature, its coefficient at each site. */
  readonly beta: Float64Array[];
  /** A λ that drops every feature, for any α. */
  readonly lambdaMax: number;
  readonly #curvatures: Float64Array[];
  readonly #pull: Float64Array;
  #single = 0;
  #joint = 0;

  /** `x` has each feature at each site, and `residuals` start as the target at each. All are centred. */
  constructor(
    private readonly x: readonly Float64Array[][],
    public residuals: Float64Array[],
  ) {
    this.#curvatures = x.map((columns) => Float64Array.from(columns, (column) => 2 * dot(column, column)));
    this.#pull = new Float64Array(residuals.length);
    this.beta = x.map(() => this.#pull.slice());
    const slopes = x.flatMap((columns) => columns.map((column, i) => 2 * Math.abs(dot(column, residuals[i]))));
    this.lambdaMax = slopes.reduce((most, slope) => Math.max(most, slope), 0);
  }

  /** The gap is the largest violation of optimality that a pass over all features met, relative to λ. */
  solve(lambda: number, alpha: number, tolerance: number): { gap: number; converged: boolean } {
    this.#single = lambda * alpha;
    this.#joint = lambda * (1 - alpha) * Math.sqrt(this.residuals.length);
    const all = [...this.beta.keys()];
    for (let sweeps = 0; ; sweeps++) {
      const gap = this.#sweep(all, true) / lambda;
      if (gap <= tolerance || sweeps >= MOST_SWEEPS) return { gap, converged: gap <= tolerance };
      const active = all.filter((j) => !isZero(this.beta[j]));
      const blocks = active.map((j) => this.beta[j]);
      const goal = lambda * Math.max(tolerance / 2, gap / 20);
      const history: Float64Array[] = [];
      while (sweeps++ < MOST_SWEEPS && this.#sweep(active, false) > goal)
        if (history.push(join(blocks)) === HISTORY) this.#extrapolate(active, history.splice(0));
    }
  }

  /** Updates these features, and returns the largest change in any gradient. Zeros stay unless `wakes` is set. */
  #sweep(features: readonly number[], wakes: boolean): number {
    const [pull, joint, residuals] = [this.#pull, this.#joint, this.residuals];
    let largest = 0;
    for (const j of features) {
      const beta = this.beta[j];
      const columns = this.x[j];
      const curvature = this.#curvatures[j];
      for (let i = 0; i < pull.length; i++) {
        const z = wakes || beta[i] !== 0 ? 2 * dot(columns[i], residuals[i]) + curvature[i] * beta[i] : 0;
        pull[i] = Math.sign(z) * Math.max(0, Math.abs(z) - this.#single);
      }
      // On a block that it keeps, the joint penalty acts as a ridge.
      const isKept = joint === 0 || norm(pull) > joint;
      const ridge = isKept && joint > 0 ? joint / Math.max(0, shrunkLength(pull, curvature, joint, 1e-7)) : 0;
      for (let i = 0; i < pull.length; i++) {
        const value = isKept && pull[i] !== 0 ? pull[i] / (curvature[i] + ridge) : 0;
        if (value === beta[i]) continue;
        addScaled(residuals[i], beta[i] - value, columns[i]);
        largest = Math.max(largest, curvature[i] * Math.abs(value - beta[i]));
        beta[i] = value;
      }
    }
    return largest;
  }

  /** Jumps to the mixture of recent iterates whose steps most nearly cancel, if that lowers the objective (Anderson, 1965). */
  #extrapolate(active: readonly number[], history: readonly Float64Array[]): void {
    const k = this.residuals.length;
    const steps = history.slice(1).map((point, h) => difference(point, history[h]));
    const shares = cancellingShares(gramOfColumns(steps), steps.length);
    if (!shares) return;
    const mixed = combination(history.slice(1), shares);
    const residuals = this.residuals.map((values) => values.slice());
    let change = 0;
    active.forEach((j, a) => {
      const beta = this.beta[j];
      let squares = 0;
      for (let i = 0, at = a * k; i < k; i++, at++) {
        if (!(beta[i] * mixed[at] > 0)) mixed[at] = 0;
        if (mixed[at] !== beta[i]) addScaled(residuals[i], beta[i] - mixed[at], this.x[j][i]);
        change += this.#single * (Math.abs(mixed[at]) - Math.abs(beta[i]));
        squares += mixed[at] * mixed[at];
      }
      change += this.#joint * (Math.sqrt(squares) - norm(beta));
    });
    residuals.forEach((values, i) => (change += norm(values) ** 2 - norm(this.residuals[i]) ** 2));
    if (!(change < 0)) return;
    this.residuals = residuals;
    active.forEach((j, a) => this.beta[j].set(columnOf(mixed, k, a)));
  }
}
