// A penalised cubic spline that is monotone, convex or concave, by quadratic programming. The solution is the linear
// fit under the constraints that bind, and that fit's trace is its degrees of freedom (Meyer, 2012).
import { checkChoice, checkKeys, checkNumber, SummandError, type Smoother } from '@summand/kernel';
import { dot } from '@summand/numerics';
import { invert, matrixOf, dotEach, type Rows } from '@summand/numerics/internal';
import { smootherOf } from '../component.js';
import { domainOf, falling, fixedAmount, wholeNumbers } from '../family.js';
import { cubicRoughness, splineBasis } from './b-splines.js';
import { basisSmoother, centeredMoments, constrained, denseRow, gramOn, type LocalBasis } from './basis-smoother.js';
import { quantileKnots } from './knot-search.js';

const SHAPES = ['increasing', 'decreasing', 'convex', 'concave'] as const;
type Shape = (typeof SHAPES)[number];

export interface ShapedSplineOptions {
  /** One shape, or a direction and a bend together, such as `['increasing', 'concave']`. */
  readonly shape: Shape | readonly Shape[];
  /** The weight of the penalty, with the range of x mapped to [0, 1]. */
  readonly lambda?: number;
  /** The most inner knots, at quantiles of x. The default is 25. */
  readonly knots?: number;
}

/** A spline that has its shape everywhere, not only at the data. It is not linear, so backfitting refuses it. */
export function shapedSpline(options: ShapedSplineOptions): Smoother {
  checkKeys('shapedSpline', options, ['shape', 'lambda', 'knots']);
  const shapes = [options.shape].flat().map((shape) => checkChoice('shape', shape, SHAPES));
  const [rise, bend] = [0, 2].map((k) => Number(shapes.includes(SHAPES[k])) - Number(shapes.includes(SHAPES[k + 1])));
  if (shapes.length === 0 || Math.abs(rise) + Math.abs(bend) !== shapes.length)
    throw new SummandError('invalid-option', 'shape takes one direction, one bend, or one of each.');
  const most = checkNumber('knots', options.knots ?? 25, { integer: true, min: 0, max: 100 });
  return smootherOf('shaped-spline', options, {
    label: `spline that is ${shapes.join(' and ')}`,
    ...fixedAmount('lambda', options.lambda, undefined),
    nonlinear: true,
    prepare(nodes) {
      const domain = domainOf(nodes, undefined);
      // Knots that nearly coincide would make the penalty ill-conditioned.
      const [lowerQuartile, , upperQuartile] = quantileKnots(nodes.x, 3);
      const breaks = [domain[0]];
      for (const knot of quantileKnots(nodes.x, Math.min(most, nodes.x.length - 2))) {
        if (Math.min(knot - breaks[breaks.length - 1], domain[1] - knot) > 1e-4 * (upperQuartile - lowerQuartile))
          breaks.push(knot);
      }
      const basis = splineBasis(3, breaks.slice(1), domain);
      breaks.push(domain[1]);
      const [gram, roughness] = [gramOn(basis, nodes.x, nodes.mass), cubicRoughness(basis, breaks)];
      const constraints = shapeConstraints(basis, breaks, rise, bend);
      return {
        domain,
        continuous: true,
        candidates: falling(10, 1e-28, 10 ** 0.5),
        build(lambda, y) {
          const free = invert(
            matrixOf(basis.size, (i, j) => gram[i][j] + nodes.total * lambda * roughness[i][j]),
            1e-11,
          );
          const binding =
            free && bindingConstraints(free, constraints, dotEach(free, centeredMoments(nodes, basis, y!)[0]));
          return binding && basisSmoother(nodes, basis, { gram, inverse: constrained(free, binding), penalized: true });
        },
      };
    },
  });
}

/** Rows c with cᵀβ ≥ 0. Ordered coefficients make a monotone spline; with a bend, the slope at the flatter end decides. */
function shapeConstraints(basis: LocalBasis, breaks: readonly number[], rise: number, bend: number): Rows {
  const step = (k: number): Float64Array => new Float64Array(basis.size).fill(-rise, k, k + 1).fill(rise, k + 1, k + 2);
  if (bend === 0) return wholeNumbers(0, basis.size - 2).map(step);
  const bends = breaks.map((x) => denseRow(basis, x, 2).map((value) => bend * value));
  return rise === 0 ? bends : [...bends, step(rise === bend ? 0 : basis.size - 2)];
}

/** Lawson and Hanson's active-set method on the dual problem, whose unknowns are the multipliers. */
function bindingConstraints(inverse: Rows, constraints: Rows, unconstrained: Float64Array): Rows | undefined {
  const moved = constraints.map((row) => dotEach(inverse, row));
  const sizes = constraints.map((row, k) => Math.sqrt(dot(row, moved[k])));
  const dual = matrixOf(sizes.length, (i, j) => dot(constraints[i], moved[j]) / (sizes[i] * sizes[j]));
  const slack = dotEach(constraints, unconstrained).map((value, k) => value / sizes[k]);
  const tolerance = 1e-10 * Math.max(...slack.map(Math.abs));
  const multipliers = new Float64Array(sizes.length);
  let active: number[] = [];
  for (let pass = 0; pass < 20 * sizes.length; pass++) {
    const left = dotEach(dual, multipliers).map((value, k) => (active.includes(k) ? 0 : value + slack[k]));
    if (Math.min(...left) >= -tolerance) return active.map((k) => constraints[k]);
    active.push(left.indexOf(Math.min(...left)));
    for (let leaving: number | undefined = -1; leaving !== undefined;) {
      const inner = invert(
        matrixOf(active.length, (i, j) => dual[active[i]][active[j]]),
        1e-11,
      );
      if (!inner) return undefined;
      const goal = dotEach(
        inner,
        Float64Array.from(active, (k) => -slack[k]),
      );
      const reach = active.map((k, i) => (goal[i] < 0 ? multipliers[k] / (multipliers[k] - goal[i]) : Infinity));
      const share = Math.min(1, ...reach);
      active.forEach((k, i) => (multipliers[k] += share * (goal[i] - multipliers[k])));
      leaving = active[reach.indexOf(share)];
      if (leaving !== undefined) multipliers[leaving] = 0;
      active = active.filter((k) => k !== leaving);
    }
  }
  return undefined;
}
