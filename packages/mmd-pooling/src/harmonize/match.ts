// Minimises MMD²(W·t(x), g(y)) over W and any weights of g (Zhou, 2019, equations 2.1 to 2.4). The terms t are standardised, and y is in the
// kernel's units. The problem is not convex, so it starts from maps that match the moments or the quartiles.
import { takeValues, type Random } from '@summand/kernel';
import { addScaled, dot, extendOrthonormal, quantiles, symmetricEigen } from '@summand/numerics';
import { centred, dotEach, gramOfColumns } from '@summand/numerics/internal';
import { discrepancyFrom, type Discrepancy } from '../mmd/discrepancy.js';
import { centerAndSpread, meanAndDeviation, medianAndSpread, type Points } from '../mmd/kernel.js';
import type { Bend } from './bends.js';
import type { Box, Objective } from './minimize.js';
import type { Term } from './terms.js';

/** The weights, and their bounds, are those of the terms and then those of the bends. */
export interface Matching extends Box {
  readonly terms: readonly Term[];
  /** The values of each term at the rows of the source. */
  readonly features: Points;
  readonly target: Points;
  /** Empty if the target is left as it is. */
  readonly bends: readonly Bend[];
}

const TURNED_STARTS = 8;
/** In bandwidths, beyond nearly all of the target. */
const MARGIN = 6;

export function onRows(matching: Matching, source: ArrayLike<number>, target: ArrayLike<number>): Matching {
  return {
    ...matching,
    features: matching.features.map((values) => takeValues(values, source)),
    target: matching.target.map((values) => takeValues(values, target)),
    bends: matching.bends.map((bend) => ({ ...bend, values: takeValues(bend.values, target) })),
  };
}

export function mapped({ terms, features, target }: Matching, weights: Float64Array): Points {
  const points = target.map(() => new Float64Array(features[0].length));
  terms.forEach(({ output }, p) => addScaled(points[output], weights[p], features[p]));
  return points;
}

/** The target under its own map. */
export function bent({ terms, target, bends }: Matching, weights: Float64Array): Points {
  if (bends.length === 0) return target;
  const points = target.map((values) => values.slice());
  bends.forEach(({ output, values }, p) => addScaled(points[output], weights[terms.length + p], values));
  return points;
}

/**
 * Fourier features do not fade with distance, so a far outlier would make the objective ripple. Both sites are therefore
 * clamped to one box around the target, which leaves the true map a minimum.
 */
function discrepancyToFit(target: Points, frequencies: number, seed: number): (other: Points) => Discrepancy {
  if (frequencies === 0) return (other) => discrepancyFrom(other, 0, seed);
  const box = target.map((values) => quantiles(values, [0.01, 0.99]));
  const clamped = (points: Points): Points =>
    points.map((values, j) => values.map((value) => Math.min(Math.max(value, box[j][0] - MARGIN), box[j][1] + MARGIN)));
  return (other) => {
    const discrepancy = discrepancyFrom(clamped(other), frequencies, seed);
    return (points, gradient) => {
      const inside = clamped(points);
      const value = discrepancy(inside, gradient);
      gradient?.forEach((slopes, j) => {
        for (let i = 0; i < slopes.length; i++) if (inside[j][i] !== points[j][i]) slopes[i] = 0;
      });
      return value;
    };
  };
}

/** MMD² and its gradient in the weights. */
export function objectiveOf(matching: Matching, frequencies: number, seed: number): Objective {
  const { terms, features, target, bends } = matching;
  const from = discrepancyToFit(target, frequencies, seed);
  const fixed = bends.length === 0 ? from(target) : undefined;
  const slopes = target.map(() => new Float64Array(features[0].length));
  const targetSlopes = fixed ? [] : target.map((values) => values.slice());
  return (weights, gradient) => {
    const [source, moved] = [mapped(matching, weights), bent(matching, weights)];
    const value = (fixed ?? from(moved))(source, slopes);
    terms.forEach(({ output }, p) => (gradient[p] = dot(slopes[output], features[p])));
    // The MMD is symmetric, so its gradient in the target is that of the reverse problem.
    if (!fixed) from(source)(moved, targetSlopes);
    bends.forEach(({ output, values }, p) => (gradient[terms.length + p] = dot(targetSlopes[output], values)));
    return value;
  };
}

/** The starts of the source's map with the target as it is, and then the first of them with each extreme of the target's. */
export function startsOf(matching: Matching, random: Random): Float64Array[] {
  const { bends } = matching;
  const starts = sourceStarts(matching, random);
  const extremes = bends.length === 0 ? [] : (['lower', 'upper'] as const);
  return [
    ...starts.map((start) => Float64Array.of(...start, ...bends.map(() => 0))),
    ...extremes.map((side) => Float64Array.of(...starts[0], ...bends.map((bend) => bend[side]))),
  ];
}

/** The first start is increasing in each column. Without bounds, others are mirrored or turned. */
function sourceStarts(matching: Matching, random: Random): Float64Array[] {
  const { terms, lower, target } = matching;
  const isBounded = terms.some((_, p) => Number.isFinite(lower[p]));
  const size = target.length;
  if (terms.some(({ input, output }) => input !== output))
    return Array.from({ length: 1 + TURNED_STARTS }, (_, k) =>
      covarianceStart(matching, orthogonal(size, k > 0 ? random : undefined)),
    );
  // All columns mirrored, and then each alone.
  const mirrors = isBounded ? [] : size === 1 ? [-1] : [-1, ...target.keys()];
  return [
    columnStart(matching, centerAndSpread, () => 1),
    columnStart(matching, medianAndSpread, () => 1),
    ...mirrors.map((mirror) => columnStart(matching, centerAndSpread, (j) => (mirror < 0 || j === mirror ? -1 : 1))),
  ];
}

function columnStart(
  { terms, features, target }: Matching,
  measure: (values: Float64Array) => [number, number],
  sign: (column: number) => number,
): Float64Array {
  const weights = new Float64Array(terms.length);
  terms.forEach(({ output, power }, p) => {
    if (power !== 0) return;
    const [[from, width], [to, wanted]] = [measure(features[p + 1]), measure(target[output])];
    weights[p + 1] = width > 0 ? (sign(output) * wanted) / width : 0;
    weights[p] = to - weights[p + 1] * from;
  });
  return weights;
}

/** W = Σ_y^½·Q·Σ_x^−½ matches the covariances for any orthogonal Q. */
function covarianceStart({ features, target }: Matching, turn: Points): Float64Array {
  const inputs = features.slice(1, target.length + 1);
  const [whiten, colour] = [covariancePower(inputs, -0.5), covariancePower(target, 0.5)];
  const means = Float64Array.from(inputs, (values) => meanAndDeviation(values)[0]);
  return Float64Array.from(
    colour.flatMap((row, j) => {
      const slopes = dotEach(whiten, dotEach([...turn], row));
      return [meanAndDeviation(target[j])[0] - dot(slopes, means), ...slopes];
    }),
  );
}

function covariancePower(points: Points, power: number): Float64Array[] {
  const [n, size] = [points[0].length, points.length];
  const { values, vectors } = symmetricEigen(gramOfColumns(points.map(centred), n - 1), size);
  return points.map((_, a) =>
    values.map((__, b) =>
      values.reduce(
        (all, value, k) => all + vectors[k * size + a] * vectors[k * size + b] * Math.max(value, 1e-12) ** power,
        0,
      ),
    ),
  );
}

/** A random orthogonal matrix, or the identity. */
function orthogonal(size: number, random?: Random): Points {
  const axes: Float64Array[] = [];
  while (axes.length < size)
    extendOrthonormal(
      axes,
      Float64Array.from({ length: size }, (_, j) => random?.normal() ?? Number(j === axes.length)),
    );
  return axes;
}
