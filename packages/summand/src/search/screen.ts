// Quick scores of the parts that are out, which ignore how they overlap with those that are in.
import { crossProduct, dot } from '@summand/numerics';
import { join } from '@summand/numerics/internal';
import type { Design, Part } from '../design/design.js';
import type { Variable } from '../design/variable.js';
import type { Spectrum } from './evidence.js';
import { sumOver, type Point } from './point.js';

export interface Screened {
  readonly part: Part;
  readonly spectrum: Spectrum;
}

/** Every part of every column, from one pass over its rows. */
export function screenColumns(design: Design, point: Point): Screened[] {
  const { slopes: totals, curvatures: weights } = point;
  const all = sumOver(point, ({ design: rows, gradient }) =>
    design.variables.flatMap((variable) =>
      gradient.map((run) => {
        const block = rows.block(variable);
        const score = new Float64Array(block.size);
        block.transposeMultiply(run, score);
        return score;
      }),
    ),
  );
  return design.variables.flatMap((variable, j) => {
    const scores = all.slice(j * totals.length, (j + 1) * totals.length);
    return [...variable.groups.values()].map((features, g) => {
      const spectrum: Spectrum = { information: [], squaredScores: [] };
      scores.forEach((score, k) => {
        for (const feature of features) {
          spectrum.information.push(weights[k] * feature.variance);
          spectrum.squaredScores.push((dot(feature.weights, score) - feature.mean * totals[k]) ** 2);
        }
      });
      return { part: design.partsOf.get(variable)![g], spectrum };
    });
  });
}

/** The most promising pairs of some variables, on the first `depth` features of each margin. */
export function screenPairs(
  design: Design,
  variables: readonly Variable[],
  depth: number,
  point: Point,
  dispersion: number,
  most: number,
): Part[] {
  const margins = variables.map(({ margin }) => margin.slice(0, depth));
  const products = sumOver(point, ({ design: rows, gradient, curvature }) => {
    const matrix = join(variables.flatMap((variable) => rows.marginValues(variable).slice(0, depth)));
    const squares = new Float64Array(matrix.length);
    for (let at = 0; at < matrix.length; at++) squares[at] = matrix[at] * matrix[at];
    return [
      ...gradient.map((run) => crossProduct(matrix, matrix, rows.rowCount, run)),
      ...curvature.map((run) => crossProduct(squares, squares, rows.rowCount, run)),
    ];
  });
  const [scores, information] = [products.slice(0, point.slopes.length), products.slice(point.slopes.length)];
  let width = 0;
  const starts = margins.map(({ length }) => (width += length) - length);
  const found: { a: number; b: number; excess: number }[] = [];
  for (let a = 0; a < variables.length; a++) {
    for (let b = 0; b < a; b++) {
      // The score test for a variance, standardised.
      let [total, spread] = [0, 0];
      for (let i = starts[a]; i < starts[a] + margins[a].length; i++) {
        for (let at = i * width + starts[b], end = at + margins[b].length; at < end; at++) {
          for (let k = 0; k < scores.length; k++) {
            total += scores[k][at] ** 2 / dispersion - information[k][at];
            spread += information[k][at] ** 2;
          }
        }
      }
      if (spread > 0) found.push({ a, b, excess: total / Math.sqrt(spread) });
    }
  }
  return found
    .sort((x, y) => y.excess - x.excess)
    .slice(0, most)
    .map(({ a, b }) => design.pair(variables[a], variables[b]));
}
