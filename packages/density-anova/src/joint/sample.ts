import type { Random } from '@summand/kernel';
import { addScaled, crossProduct, shuffle } from '@summand/numerics';
import { columnOf, range, transpose } from '@summand/numerics/internal';
import { rotatedFeatures } from './baseline.js';
import { componentsOf, filter, neighboursOf, type Field } from './integrate.js';

const SWEEPS = 24;
const BATCH = 4096;

/** Rows on the unit cube. Each starts at a particle on the nodes, and Metropolis steps carry it off them. */
export function sampleField(field: Field, count: number, random: Random): Float64Array[] {
  const components = componentsOf(field);
  const result = field.baselines.map(() => new Float64Array(count));
  for (let first = 0; first < count; first += BATCH) {
    const points = result.map((column) => column.subarray(first, first + BATCH));
    for (const stages of components) {
      const { paths } = filter(stages, 4 * BATCH, random);
      const picks = shuffle(range(4 * BATCH), random);
      stages.forEach(({ column, nodes }, s) =>
        points[column].set(points[column].map((_, i) => nodes[paths[picks[i] * stages.length + s]])),
      );
    }
    move(field, points, random);
  }
  return result;
}

/** Proposals alternate between a draw of the baseline and a short step in its probability, so ρ cancels from both. */
function move(field: Field, points: Float64Array[], random: Random): void {
  const { terms, baselines, rotations, beta } = field;
  const { rank, mainSize } = terms;
  const n = points[0].length;
  const neighbours = neighboursOf(field);
  const shares = points.map((column, j) => column.map((u) => baselines[j].cdf(u)));
  const features = points.map((column, j) => rotatedFeatures(rotations[j], column));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    baselines.forEach((baseline, j) => {
      const curves = new Float64Array(n * mainSize);
      for (let a = 0; a < mainSize; a++) columnOf(curves, n, a).fill(beta[j * mainSize + a]);
      for (const { other, form } of neighbours[j])
        addScaled(
          curves.subarray(0, n * rank),
          1,
          crossProduct(transpose(features[other].subarray(0, n * rank), n), form, rank),
        );
      const reach = [1, 0.2, 1, 0.02][sweep % 4];
      const tried = shares[j].map((share) =>
        Math.abs(1 - Math.abs(1 - Math.abs(share + reach * (2 * random.uniform() - 1)))),
      );
      const places = tried.map((share) => baseline.draw(share));
      const proposed = rotatedFeatures(rotations[j], places);
      for (let i = 0; i < n; i++) {
        let gain = 0;
        for (let at = i; at < curves.length; at += n) gain += curves[at] * (proposed[at] - features[j][at]);
        if (Math.log(random.uniform()) >= gain) continue;
        [shares[j][i], points[j][i]] = [tried[i], places[i]];
        for (let at = i; at < curves.length; at += n) features[j][at] = proposed[at];
      }
    });
  }
}
