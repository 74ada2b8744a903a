// Block coordinate relaxation (Sardy and Tseng, 2004) for loss(η) + λ‖β‖₁, or ‖y − η‖₂ + λ‖β‖₁, on a working set.
import { checkpoint, SummandError } from '@summand/kernel';
import { dot, isZero, norm } from '@summand/numerics';
import { freeCount, type Part } from '../dictionary.js';
import type { DataTerm } from './data-term.js';
import { Extrapolation } from './extrapolation.js';
import { entryThreshold, penaltyOf, rootResidual, shrink, violation } from './shrink.js';

export interface Stopping {
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly signal?: AbortSignal;
}

export interface Outcome {
  /** The largest distance of a coefficient from its optimality condition, as a share of the threshold. */
  readonly gap: number;
  readonly converged: boolean;
  /** Set when a square-root fit has no residual left, and so no gradient to check. */
  readonly interpolates: boolean;
}

/** Each solve starts from the one before. The first part is the intercept. */
export class Descent {
  /** `undefined` for a part that is zero. */
  readonly betas: (Float64Array | undefined)[];
  eta: Float64Array;
  /** Minus the gradient of the loss in η. */
  score: Float64Array;
  private value = 0;
  private lambda = Infinity;
  /** The root mean square of the first score. */
  private readonly spread: number;
  private readonly curvatures: Float64Array;
  private trialEta: Float64Array;
  private trialScore: Float64Array;
  private readonly work: Float64Array[];

  constructor(
    readonly parts: readonly Part[],
    readonly data: DataTerm,
    private readonly rowCount: number,
    private readonly offset: Float64Array | undefined,
    private readonly squareRoot: boolean,
  ) {
    const vector = (): Float64Array => new Float64Array(rowCount);
    [this.eta, this.score, this.trialEta, this.trialScore] = [vector(), vector(), vector(), vector()];
    this.work = [vector(), vector(), vector()];
    this.curvatures = new Float64Array(parts.length).fill(1);
    this.betas = parts.map(() => undefined);
    this.betas[0] = Float64Array.of(data.start * Math.sqrt(rowCount));
    this.refresh();
    this.spread = norm(this.score) / Math.sqrt(rowCount) || 1;
  }

  /** What the scores of the coefficients are held against. */
  get threshold(): number {
    return this.squareRoot && this.lambda < Infinity ? this.lambda * Math.sqrt(2 * this.value) : this.lambda;
  }

  /** Fits the unpenalised coefficients alone, and returns the least λ at which that is the solution. Call it first. */
  async solveNull(stopping: Stopping): Promise<number> {
    await this.solve(Infinity, stopping);
    const most = this.parts.reduce((most, part) => Math.max(most, entryThreshold(this.scoreOf(part), part.bands)), 0);
    return this.squareRoot && most > 0 ? most / Math.sqrt(2 * this.value) : most;
  }

  async solve(lambda: number, { tolerance, maxIterations, signal }: Stopping): Promise<Outcome> {
    this.lambda = lambda;
    for (let sweeps = 0; ; sweeps++) {
      await checkpoint(signal);
      const drift = (this.data.recenter?.(this.score) ?? 0) / this.unit();
      if (drift > 0) this.refresh();
      const { worst, active } = this.check();
      const gap = Math.max(drift, worst);
      const interpolates = this.interpolates();
      if (gap <= tolerance || sweeps >= maxIterations || interpolates)
        return { gap, interpolates, converged: gap <= tolerance && !interpolates };
      const goal = Math.max(tolerance / 2, gap * (this.data.recenter ? 0.3 : 0.003));
      const extrapolation = new Extrapolation();
      while (this.sweep(active) > goal && ++sweeps < maxIterations && !this.interpolates()) {
        const proposal = extrapolation.propose(active.map((j) => this.betas[j]!));
        if (proposal) this.tryJump(active, proposal);
        await checkpoint(signal);
      }
    }
  }

  /** Bᵀ·score, in a buffer that the next call overwrites. */
  scoreOf(part: Part): Float64Array {
    const out = this.work[0].subarray(0, part.size);
    part.transposeMultiply(this.score, out);
    return out;
  }

  /** Works out the predictor and the score anew from the coefficients. */
  refresh(): void {
    if (this.offset) this.eta.set(this.offset);
    else this.eta.fill(0);
    this.betas.forEach((beta, j) => beta && this.parts[j].multiply(beta, this.eta));
    this.value = this.data.evaluate(this.eta, this.score);
  }

  private interpolates(): boolean {
    return this.squareRoot && norm(this.score) / Math.sqrt(this.rowCount) < 1e-4 * this.spread;
  }

  /** The threshold, kept within reach of the scores so that λ = 0 and λ = ∞ have a gap too. */
  private unit(): number {
    return Math.min(5 * this.spread, Math.max(this.threshold, 1e-5 * this.spread));
  }

  /** Checks every part, and lists those that are in the model or would enter. */
  private check(): { worst: number; active: number[] } {
    if (!Number.isFinite(this.value)) throw overflow();
    const active: number[] = [];
    let worst = 0;
    this.parts.forEach((part, j) => {
      if (this.lambda === Infinity && freeCount(part) === 0) return;
      if (this.betas[j] && isZero(this.betas[j])) this.betas[j] = undefined;
      const miss = violation(this.scoreOf(part), this.betas[j], part.bands, this.threshold);
      worst = Math.max(worst, miss);
      if (miss > 0 || this.betas[j]) active.push(j);
    });
    return { worst: worst / this.unit(), active };
  }

  private sweep(active: readonly number[]): number {
    return active.reduce((worst, j) => Math.max(worst, this.step(j)), 0) / this.unit();
  }

  /**
   * A proximal step in one part, which is exact for squared error on an orthonormal part. Other losses adapt the step
   * to the curvature met along it. Returns the violation before the step.
   */
  private step(j: number): number {
    const part = this.parts[j];
    const { size, bands } = part;
    const beta = (this.betas[j] ??= new Float64Array(size));
    const gradient = this.scoreOf(part);
    const miss = violation(gradient, beta, bands, this.threshold);
    if (miss <= 1e-13 * this.spread) return miss;
    const [next, move] = [this.work[1].subarray(0, size), this.work[2].subarray(0, size)];
    // A square-root step needs a quadratic bound on the sum of squares that stays positive.
    const least = this.squareRoot && !this.data.isSquares ? dot(gradient, gradient) / (2 * this.value) : 0;
    for (let curvature = Math.max(least, this.curvatures[j]); curvature < Infinity;) {
      const stride = 1 / curvature;
      for (let k = 0; k < size; k++) next[k] = beta[k] + stride * gradient[k];
      shrink(next, bands, this.squareRoot ? this.rootThreshold(next, gradient, part, stride) : stride * this.lambda);
      for (let k = 0; k < size; k++) move[k] = next[k] - beta[k];
      this.trialEta.set(this.eta);
      part.multiply(move, this.trialEta);
      const value = this.data.evaluate(this.trialEta, this.trialScore);
      const met = this.data.isSquares ? 1 : this.bend() / (dot(move, move) || 1);
      if (met <= curvature) {
        if (!this.data.isSquares) this.curvatures[j] = Math.max(1.2 * met, 0.7 * curvature, 1e-100);
        beta.set(next);
        [this.eta, this.trialEta, this.score, this.trialScore] = [this.trialEta, this.eta, this.trialScore, this.score];
        this.value = value;
        return miss;
      }
      curvature = met < 8 * curvature ? 1.2 * met : 10 * curvature;
    }
    throw overflow();
  }

  private rootThreshold(z: Float64Array, gradient: Float64Array, { bands }: Part, stride: number): number {
    if (this.lambda === Infinity) return Infinity;
    const rest = stride * Math.max(0, 2 * this.value - stride * dot(gradient, gradient));
    const lambda = this.lambda * Math.sqrt(stride);
    return lambda * rootResidual(z, bands, lambda, rest);
  }

  /** The change of gradient along the trial step, times that step. */
  private bend(): number {
    const { eta, score, trialEta, trialScore } = this;
    let total = 0;
    for (let i = 0; i < eta.length; i++) total += (score[i] - trialScore[i]) * (trialEta[i] - eta[i]);
    return total;
  }

  private tryJump(active: readonly number[], proposal: readonly Float64Array[]): void {
    const objective = (): number => {
      const penalty = active.reduce((total, j) => total + penaltyOf(this.betas[j]!, this.parts[j].bands), 0);
      return (this.squareRoot ? Math.sqrt(2 * this.value) : this.value) + (penalty && this.lambda * penalty);
    };
    const adopt = (betas: readonly Float64Array[]): void => {
      active.forEach((j, at) => (this.betas[j] = betas[at]));
      this.refresh();
    };
    const [before, kept] = [objective(), active.map((j) => this.betas[j]!)];
    adopt(proposal);
    if (!(objective() <= before)) adopt(kept);
  }
}

function overflow(): SummandError {
  return new SummandError(
    'numerical-failure',
    'The loss is not finite. Check the target and the offset for extreme values.',
  );
}
