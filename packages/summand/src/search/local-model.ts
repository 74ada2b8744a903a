import type { Coefficients } from '../design/coefficients.js';
import type { Part } from '../design/design.js';
import { diagonalise, type Spectrum } from './evidence.js';
import { Sweep } from './sweep.js';

/** The quadratic model of the loss around a point, over a pool of parts of which some are in the model. */
export class LocalModel {
  /** The prior variance, for each unit of dispersion, of each part that is in. */
  readonly variances = new Map<Part, number>();
  private readonly starts = new Map<Part, number>();
  private readonly sweeps: Sweep[];

  /** @param products From `CrossProducts`, taken where the intercept was `intercept`. They are overwritten. */
  constructor(
    readonly pool: readonly Part[],
    products: readonly Float64Array[],
    private readonly intercept: Float64Array,
    variances: ReadonlyMap<Part, number>,
  ) {
    let size = 1;
    for (const part of pool) this.starts.set(part, (size += part.size) - part.size);
    this.sweeps = products.map((matrix) => new Sweep(matrix, size + 1));
    for (const sweep of this.sweeps) sweep.enter(0, 0);
    for (const [part, variance] of variances) this.setVariance(part, variance);
  }

  get penalisedSquares(): number {
    return this.sweeps.reduce((total, sweep) => total + sweep.penalisedSquares, 0) / this.sweeps.length;
  }

  /** A variance of zero takes the part out. */
  setVariance(part: Part, variance: number): void {
    const before = this.variances.get(part);
    const start = this.starts.get(part)!;
    for (const sweep of this.sweeps) {
      for (let i = start; i < start + part.size; i++) {
        if (before === undefined) sweep.enter(i, 1 / variance);
        else if (variance === 0) sweep.leave(i, 1 / before);
        else sweep.addRidge(i, 1 / variance - 1 / before);
      }
    }
    if (variance === 0) this.variances.delete(part);
    else this.variances.set(part, variance);
  }

  /** What the data say about a part once all the others are allowed for. */
  spectrum(part: Part): Spectrum {
    const { size } = part;
    const start = this.starts.get(part)!;
    const variance = this.variances.get(part);
    const spectrum: Spectrum = { information: [], squaredScores: [] };
    const [block, scores] = [new Float64Array(size * size), new Float64Array(size)];
    for (const sweep of this.sweeps) {
      for (let i = 0; i < size; i++) {
        scores[i] = sweep.response(start + i);
        for (let j = 0; j <= i; j++) block[i * size + j] = block[j * size + i] = sweep.at(start + i, start + j);
      }
      diagonalise(block, scores);
      for (let i = 0; i < size; i++) {
        const value = block[i * size + i];
        spectrum.information.push(variance === undefined ? value : -1 / value - 1 / variance);
        spectrum.squaredScores.push((variance === undefined ? scores[i] : scores[i] / value) ** 2);
      }
    }
    // A direction that the other parts all but span holds only rounding error.
    const floor =
      1e-10 *
      Math.max(
        ...spectrum.information,
        this.sweeps.reduce((least, sweep) => Math.min(least, -0.01 / sweep.at(0, 0)), Infinity),
      );
    spectrum.information.forEach((value, d) => {
      if (!(value > floor)) spectrum.information[d] = spectrum.squaredScores[d] = 0;
    });
    return spectrum;
  }

  degreesOfFreedom(part: Part): number {
    const start = this.starts.get(part)!;
    let total = 0;
    for (const sweep of this.sweeps)
      for (let i = start; i < start + part.size; i++) total += 1 + sweep.at(i, i) / this.variances.get(part)!;
    return Math.max(0, total);
  }

  /** The minimum of the model. */
  solution(): Omit<Coefficients, 'lattices'> {
    const read = (part: Part): Float64Array =>
      Float64Array.from({ length: this.sweeps.length * part.size }, (_, at) =>
        this.sweeps[Math.floor(at / part.size)].response(this.starts.get(part)! + (at % part.size)),
      );
    return {
      intercept: this.intercept.map((value, k) => value + this.sweeps[k].response(0)),
      parts: new Map([...this.variances.keys()].map((part) => [part, read(part)])),
    };
  }

  /** The prior precision of the intercept, and then of each function of these parts. */
  ridges(parts: readonly Part[]): Float64Array {
    return Float64Array.from([0, ...parts.flatMap((part) => part.features.map(() => 1 / this.variances.get(part)!))]);
  }

  /** For each predictor, the inverse Hessian over the intercept and then these parts, which are all that are in. */
  inverseHessians(parts: readonly Part[]): Float64Array[] {
    const places = [
      0,
      ...parts.flatMap((part) => Array.from({ length: part.size }, (_, j) => this.starts.get(part)! + j)),
    ];
    return this.sweeps.map((sweep) => {
      const inverse = new Float64Array(places.length ** 2);
      for (let a = 0; a < places.length; a++)
        for (let b = 0; b < places.length; b++) inverse[a * places.length + b] = -sweep.at(places[a], places[b]);
      return inverse;
    });
  }
}
