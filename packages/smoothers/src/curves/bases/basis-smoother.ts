// Weighted least squares on a basis of modest size, with an optional penalty and linear constraints.
import { addScaled, dot, sum } from '@summand/numerics';
import { invert, matrixOf, dotEach, type Rows } from '@summand/numerics/internal';
import type { NodeSmoother } from '../family.js';
import type { Nodes } from '../nodes.js';

export interface LocalBasis {
  readonly size: number;
  /** How many functions can be nonzero at a point. */
  readonly width: number;
  /** The coefficients of the constant function, if the basis spans it. */
  readonly constant?: Float64Array;
  /** Writes those functions, or a derivative in the units of x, and returns the position of the first. Positions wrap round. */
  fill(x: number, derivative: number, values: Float64Array): number;
}

export interface BasisSystem {
  /** BᵀWB. */
  readonly gram: Rows;
  /** The matrix that takes BᵀWy to the coefficients. */
  readonly inverse: Rows;
  readonly penalized?: boolean;
}

/** Σ weights·bbᵀ over the points. */
export function gramOn(basis: LocalBasis, points: Float64Array, weights: Float64Array, derivative: number = 0): Rows {
  const { size, width } = basis;
  const gram = matrixOf(size);
  const values = new Float64Array(width);
  for (let i = 0; i < points.length; i++) {
    const first = basis.fill(points[i], derivative, values);
    for (let j = 0; j < width; j++) {
      const [row, factor] = [gram[(first + j) % size], weights[i] * values[j]];
      if (first === 0 && width === size) addScaled(row, factor, values);
      else for (let k = 0; k < width; k++) row[(first + k) % size] += factor * values[k];
    }
  }
  return gram;
}

/** All the functions at one point. */
export function denseRow(basis: LocalBasis, x: number, derivative: number): Float64Array {
  const [row, values] = [new Float64Array(basis.size), new Float64Array(basis.width)];
  const first = basis.fill(x, derivative, values);
  values.forEach((value, k) => (row[(first + k) % basis.size] += value));
  return row;
}

/** The inverse for coefficients that must also satisfy cᵀβ = 0 for each constraint. */
export function constrained(inverse: Rows, constraints: Rows): Rows {
  const rows = inverse.map((row) => row.slice());
  for (const constraint of constraints) {
    const direction = dotEach(rows, constraint);
    const size = dot(direction, constraint);
    if (!(size > 1e-11 * dot(dotEach(inverse, constraint), constraint))) continue;
    rows.forEach((row, j) => addScaled(row, -direction[j] / size, direction));
  }
  return rows;
}

/** Least squares, or `undefined` if the nodes do not determine every coefficient. */
export function projection(
  nodes: Nodes,
  basis: LocalBasis,
  { gram = gramOn(basis, nodes.x, nodes.mass), constraints = [] }: { gram?: Rows; constraints?: Rows } = {},
): NodeSmoother | undefined {
  const inverse = basis.size <= nodes.x.length ? invert(gram) : undefined;
  return inverse && basisSmoother(nodes, basis, { gram, inverse: constrained(inverse, constraints) });
}

/** BᵀW(y − center), where the center is the mean of y if the basis can put it back. */
export function centeredMoments(nodes: Nodes, basis: LocalBasis, y: Float64Array): [Float64Array, number] {
  const center = basis.constant ? dot(y, nodes.mass) / sum(nodes.mass) : 0;
  const [moments, values] = [new Float64Array(basis.size), new Float64Array(basis.width)];
  for (let i = 0; i < y.length; i++) {
    const first = basis.fill(nodes.x[i], 0, values);
    for (let k = 0; k < basis.width; k++)
      moments[(first + k) % basis.size] += nodes.mass[i] * (y[i] - center) * values[k];
  }
  return [moments, center];
}

export function basisSmoother(
  nodes: Nodes,
  basis: LocalBasis,
  { gram, inverse, penalized }: BasisSystem,
): NodeSmoother {
  const { size, width } = basis;
  const values = new Float64Array(width);
  const quadratic = (matrix: Rows, at: Float64Array, derivative: number): Float64Array =>
    at.map((point) => {
      const first = basis.fill(point, derivative, values);
      let total = 0;
      for (let j = 0; j < width; j++)
        for (let k = 0; k < width; k++) total += values[j] * values[k] * matrix[(first + j) % size][(first + k) % size];
      return Math.max(0, total);
    });
  const curve: NodeSmoother['curve'] = (y) => {
    const [moments, center] = centeredMoments(nodes, basis, y);
    const beta = dotEach(inverse, moments);
    return (at, derivative = 0) =>
      at.map((point) => {
        const first = basis.fill(point, derivative, values);
        let total = 0;
        for (let k = 0; k < width; k++) total += values[k] * beta[(first + k) % size];
        return derivative === 0 ? total + center : total;
      });
  };
  const smoother: NodeSmoother = {
    fit: (y) => ({
      values: curve(y)(nodes.x),
      trace: inverse.reduce((total, row, j) => total + dot(row, gram[j]), 0),
      diagonal: () => quadratic(inverse, nodes.x, 0).map((value, j) => value * nodes.mass[j]),
    }),
    curve,
    variance: (at, derivative) =>
      quadratic(penalized ? inverse.map((row) => dotEach(inverse, dotEach(gram, row))) : inverse, at, derivative),
  };
  if (penalized) return { ...smoother, posterior: (at, derivative) => quadratic(inverse, at, derivative) };
  return {
    ...smoother,
    coefficients(y) {
      const [moments, center] = centeredMoments(nodes, basis, y);
      const estimates = dotEach(inverse, moments);
      if (basis.constant) addScaled(estimates, center, basis.constant);
      return { estimates, variances: Float64Array.from(inverse, (row, j) => Math.max(0, row[j])) };
    },
  };
}
