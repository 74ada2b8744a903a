// Quick scores of the parts that are out, which ignore how they overlap with those that are in.
import type { Design, Part } from '../design/design.js';
import { bestVariance, type Spectrum } from './evidence.js';
import { sumOver, type Point } from './point.js';

export interface Screened {
  readonly part: Part;
  readonly spectrum: Spectrum;
}

/** Every part of every column, from one pass over its rows. */
export function screenColumns(design: Design, point: Point): Screened[] {
  const parts = [...design.partsOf.values()].flat();
  const scores = sumOver(point, ({ design: rows, gradient }) => gradient.map((run) => rows.products(parts, run)));
  let end = 1;
  return parts.map((part) => {
    const spectrum: Spectrum = { information: [], squaredScores: [] };
    scores.forEach((run, k) =>
      part.features.forEach(({ variance }, j) => {
        spectrum.information.push(point.curvatures[k] * variance);
        spectrum.squaredScores.push(run[end + j] ** 2);
      }),
    );
    end += part.size;
    return { part, spectrum };
  });
}

/** The score test for a variance, standardised, or the best gain if that is more: a signal may lie in the faster waves. */
export function promise(spectrum: Spectrum, dispersion: number): number {
  const { information, squaredScores } = spectrum;
  let excess = 0;
  let spread = 0;
  let largest = 0;
  for (let d = 0; d < information.length; d++) {
    excess += squaredScores[d] / dispersion - information[d];
    spread += 2 * information[d] ** 2;
    largest = Math.max(largest, squaredScores[d] / dispersion / information[d]);
  }
  const score = excess / Math.sqrt(spread) || 0;
  return largest > 9 ? Math.max(score, bestVariance(spectrum, dispersion, 0).gain) : score;
}
