// What the parts of the model would absorb of a lattice, if they were refitted. A pair of correlated columns shares
// much with their main effects, and its evidence is understated unless that is allowed for.
import { addScaled, choleskySolve, crossProduct, scale } from '@summand/numerics';
import { columnsOf, cross, factorise, times, type Band } from '@summand/numerics/internal';
import type { Corners } from '@summand/standard/internal';
import type { Part } from '../design/design.js';
import type { Point } from '../search/point.js';

/** A function counts if its prior variance is this many times its sampling variance. */
const LEAST_FREEDOM = 0.5;
/** Never quite all, so that no direction of a lattice is left without information. */
const ABSORBED = 0.99;

/** For predictor k. */
export class Absorber {
  /** That of the loss, with the parts at their exact mode. */
  readonly gradient: Float64Array;
  readonly #curvature: Float64Array;
  /** A matrix U for which UUᵀH is the smoother of the parts. */
  readonly #whitened: Float64Array;

  constructor(point: Point, variances: ReadonlyMap<Part, number>, k: number) {
    const { design, gradient, curvature } = point.detail();
    const { rowCount } = design;
    const ridges = [0];
    const pulls = [0];
    const kept = [...variances].map(([part, variance]) => {
      const features = part.features.filter((feature, j) => {
        if (feature.variance * variance * point.curvatures[k] < LEAST_FREEDOM) return false;
        ridges.push(1 / variance);
        return pulls.push(point.parts.get(part)![k * part.size + j] / variance);
      });
      return { ...part, features, size: features.length };
    });
    const matrix = design.matrix(kept);
    const factor = factorise(crossProduct(matrix, matrix, rowCount, curvature[k]), ridges.length, ridges);
    const slopes = cross(matrix, gradient[k], rowCount).map((slope, j) => slope + pulls[j]);
    const step = times(matrix, rowCount, choleskySolve(factor, slopes));
    this.gradient = gradient[k].map((value, i) => value - curvature[k][i] * step[i]);
    columnsOf(matrix, rowCount).forEach((column, j) => {
      const above = factor.subarray(j * ridges.length, (j + 1) * ridges.length);
      addScaled(column, -1, times(matrix, rowCount, above.subarray(0, j)));
      scale(column, 1 / above[j]);
    });
    scale(matrix, Math.sqrt(ABSORBED));
    this.#curvature = curvature[k];
    this.#whitened = matrix;
  }

  /** Takes from a change of the predictor what the parts would undo. */
  takeFrom(change: Float64Array): void {
    const weighted = change.map((value, i) => value * this.#curvature[i]);
    addScaled(change, -1, times(this.#whitened, change.length, cross(this.#whitened, weighted, change.length)));
  }

  /** The same for a Gram matrix whose band is full. */
  takeFromGram({ count, nodes, weights }: Corners, gram: Band): void {
    const { size } = gram;
    const curvature = this.#curvature;
    const columns = columnsOf(this.#whitened, curvature.length);
    const width = columns.length;
    const shared = new Float64Array(width * size);
    const sums = new Float64Array(4 * size);
    // Four functions at a time share each read of a corner.
    for (let j = 0; j < width; j += 4) {
      const [a, b = a, c = a, d = a] = columns.slice(j, j + 4);
      sums.fill(0);
      for (let i = 0, at = 0; i < curvature.length; i++) {
        const h = curvature[i];
        const w = h * a[i];
        const x = h * b[i];
        const y = h * c[i];
        const z = h * d[i];
        for (const end = at + count; at < end; at++) {
          const place = 4 * nodes[at];
          const weight = weights[at];
          sums[place] += weight * w;
          sums[place + 1] += weight * x;
          sums[place + 2] += weight * y;
          sums[place + 3] += weight * z;
        }
      }
      for (let node = 0; node < size; node++)
        for (let next = 0; next < 4 && j + next < width; next++)
          shared[node * width + j + next] = sums[4 * node + next];
    }
    const taken = crossProduct(shared, shared, width);
    for (let a = 0; a < size; a++) for (let b = 0; b <= a; b++) gram.values[gram.place(a, b)] -= taken[a * size + b];
  }
}
