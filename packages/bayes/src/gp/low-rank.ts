// The process on a fixed basis Φ: y = Φβ + noise, where the coefficients are independent with variances Σa²v.
import type { Random } from '@summand/kernel';
import { addScaled, createWorkspace, dot, type Workspace } from '@summand/numerics';
import type { Design } from '../data.js';
import type { Process, Slots } from './covariance.js';
import { featureMatrix, featuresOf, featureVariances, type Feature } from './features.js';
import type { Parameters } from './prior.js';
import type { Projection } from './projection.js';

export interface Spectrum extends Parameters {
  readonly variances: Float64Array;
}

/** A feature whose prior variance is below this share of its estimate's sampling variance is left out. */
const NEGLIGIBLE = 0.01;

export class LowRankProcess implements Process<Spectrum> {
  readonly features: readonly Feature[];
  readonly #widths: readonly number[];
  readonly #squares: number;
  readonly #space: Workspace;
  /** The Cholesky factor U of I + SΦᵀΦS, with U⁻ᵀSΦᵀy/σ as a further column. S has the prior deviations over σ. */
  readonly #factor: Float64Array;
  #stride: number = 0;
  #active: number[] = [];
  #scales: number[] = [];
  #noise: number = 1;

  constructor(
    readonly design: Design,
    readonly y: Float64Array,
    readonly projection: Projection,
  ) {
    this.#widths = design.map(({ length }) => length);
    this.features = featuresOf(this.#widths, projection.pairs);
    this.#squares = dot(y, y);
    const room = (this.features.length + 2) ** 2;
    this.#space = createWorkspace(room + 2);
    this.#factor = this.#space.take(room);
  }

  component({ amplitude, logScale, logRates }: Parameters): Spectrum {
    const parameters = { amplitude, logScale, logRates };
    return { ...parameters, variances: featureVariances(this.features, this.#widths, parameters) };
  }

  components(list: readonly Parameters[]): Spectrum[] {
    return list.map((parameters) => this.component(parameters));
  }

  logLikelihood(components: Slots<Spectrum>, noise: number): number {
    const { gram, moments } = this.projection;
    const size = moments.length;
    const ratios = new Float64Array(size);
    for (const part of components) if (part) addScaled(ratios, part.amplitude ** 2 / noise, part.variances);
    const active: number[] = (this.#active = []);
    for (let f = 0; f < size; f++) if (ratios[f] * gram[f * size + f] > NEGLIGIBLE) active.push(f);
    const scales = (this.#scales = active.map((f) => Math.sqrt(ratios[f])));
    const count = active.length;
    const stride = (this.#stride = (count + 2) & ~1);
    const u = this.#factor;
    this.#noise = noise;
    for (let b = 0; b < count; b++) {
      for (let a = 0, from = active[b] * size; a <= b; a++)
        u[b * stride + a] = scales[a] * scales[b] * gram[from + active[a]];
      u[b * stride + b] += 1;
      u[count * stride + b] = (scales[b] * moments[active[b]]) / Math.sqrt(noise);
    }
    u[count * stride + count] = 1e300;
    if (!this.#space.kernels.factor(u, count + 1, stride)) return -Infinity;
    let value = -0.5 * (this.y.length * Math.log(2 * Math.PI * noise) + this.#squares / noise);
    for (let b = 0; b < count; b++) value += 0.5 * u[count * stride + b] ** 2 - Math.log(u[b * stride + b]);
    return value;
  }

  /** The posterior mean of β under the last likelihood or, given random numbers, a draw. */
  coefficients(random?: Random): Float64Array {
    const u = this.#factor;
    const stride = this.#stride;
    const count = this.#active.length;
    const x = u.slice(count * stride, count * stride + count).map((value) => value + (random?.normal() ?? 0));
    const beta = new Float64Array(this.features.length);
    for (let b = count - 1; b >= 0; b--) {
      const value = x[b] / u[b * stride + b];
      for (let a = 0; a < b; a++) x[a] -= u[b * stride + a] * value;
      beta[this.#active[b]] = value * this.#scales[b] * Math.sqrt(this.#noise);
    }
    return beta;
  }

  drawFitted(rows: readonly number[], _noise: number, random: Random): number[] {
    const beta = this.coefficients(random);
    return rows.map((row) => dot(featureMatrix(this.features, this.design, row, 1), beta));
  }
}
