// Minimises Σw(y − f(t))²/Σw + λ∫f⁽ᵐ⁾(t)² with a knot at every distinct x, in O(n) (Eubank, 1999, chapter 5).
import { checkKeys, checkNumber, SummandError, type Smoother } from '@summand/kernel';
import { countAtMost, distinctValues, dot, sum } from '@summand/numerics';
import { smootherOf } from '../component.js';
import { checkDomain, domainOf, falling, fixedAmount, type Domain, type Prepared } from '../family.js';
import type { Nodes } from '../nodes.js';
import { solveCubic } from './cubic-filter.js';
import { solveSpline, type SplineProblem, type SplineSolution } from './filter.js';
import { hermiteCurve } from './hermite.js';

export interface SmoothingSplineOptions {
  /** The derivative m that is penalised: 1 for a linear spline, 2 (the default) for a cubic, up to 4. */
  readonly order?: number;
  /** The weight of the penalty, with x mapped from `domain` to [0, 1]. Zero interpolates. */
  readonly lambda?: number;
  /** The degrees of freedom, in place of `lambda`. */
  readonly df?: number;
  /** The default is the range of x. */
  readonly domain?: Domain;
}

const NAMES = ['linear', 'cubic', 'quintic', 'septic'];
const LOG_STEP = 1e-4;

/** A natural smoothing spline. Beyond the data it goes on as a polynomial of degree m − 1. */
export function smoothingSpline(options: SmoothingSplineOptions = {}): Smoother {
  checkKeys('smoothingSpline', options, ['order', 'lambda', 'df', 'domain']);
  const order = checkNumber('order', options.order ?? 2, { integer: true, min: 1, max: 4 });
  checkDomain(options.domain);
  return smootherOf('smoothing-spline', options, {
    label: `${NAMES[order - 1]} smoothing spline`,
    hasLikelihood: true,
    ...fixedAmount('lambda', options.lambda, options.df),
    prepare: (nodes) => prepareSpline(order, nodes, domainOf(nodes, options.domain)),
  });
}

function prepareSpline(order: number, { x, mass, total }: Nodes, domain: Domain): Prepared {
  const [count, unit, totalMass] = [x.length, domain[1] - domain[0], sum(mass)];
  const gapsOf = (points: Float64Array): Float64Array => points.slice(1).map((point, i) => (point - points[i]) / unit);
  const gaps = gapsOf(x);
  const leastLambda = 10 ** (-25 * order);
  const centered = new Float64Array(count);
  let work = new Float64Array(0);

  function solve(problem: SplineProblem, withDerivatives: boolean): SplineSolution {
    if (order !== 2) return solveSpline(order, problem);
    if (work.length < 5 * problem.y.length) work = new Float64Array(5 * problem.y.length);
    return solveCubic(problem, work, withDerivatives);
  }
  /** A target far from zero keeps its digits if its mean goes round the filter. */
  function solveCentered(y: Float64Array, alpha: number, withDerivatives: boolean): SplineSolution {
    const center = dot(y, mass) / totalMass;
    for (let j = 0; j < count; j++) centered[j] = y[j] - center;
    const solution = solve({ gaps, mass, y: centered, alpha }, withDerivatives);
    for (let j = 0, values = solution.derivatives[0]; j < count; j++) values[j] += center;
    return solution;
  }
  /** The points join the nodes with no weight. */
  function posterior(at: Float64Array, derivative: number, alpha: number): Float64Array {
    if (derivative > 0)
      throw new SummandError('incompatible', 'For intervals of a derivative, use localPolynomial or regressionSpline.');
    const all = new Float64Array(count + at.length);
    all.set(x);
    all.set(at, count);
    const points = distinctValues(all);
    const weights = new Float64Array(points.length);
    for (let j = 0; j < count; j++) weights[countAtMost(points, x[j]) - 1] = mass[j];
    const { variances } = solve({ gaps: gapsOf(points), mass: weights, y: weights.map(() => 0), alpha }, false);
    return at.map((point) => variances[countAtMost(points, point) - 1]);
  }

  let flatVolume: number | undefined;
  return {
    domain,
    continuous: true,
    candidates: falling(
      10 ** (6 - 2 * order),
      leastLambda,
      10 ** (order * (count > 1e5 ? 1 : count > 2e3 ? 0.5 : 0.25)),
    ),
    build(lambda) {
      if (count < order) return undefined;
      const alpha = total * Math.max(lambda, leastLambda);
      return {
        fit(y) {
          const { derivatives, variances, logVolume } = solveCentered(y, alpha, false);
          return {
            values: derivatives[0],
            trace: dot(variances, mass),
            diagonal: () => variances.map((variance, j) => variance * mass[j]),
            likelihood: () => ({
              logDeterminant: (flatVolume ??= solveCentered(y, Infinity, false).logVolume) - logVolume,
              nullity: order,
              logVolume,
            }),
          };
        },
        curve(y) {
          const leastSpan = unit * 1e-8 ** (1 / order) * Math.min(1, lambda) ** (0.5 / order);
          return hermiteCurve(x, solveCentered(y, alpha, true).derivatives, unit, leastSpan);
        },
        posterior: (at, derivative) => posterior(at, derivative, alpha),
        // With V = (W + αK)⁻¹, the sampling variance VWV is d(αV)/dα.
        variance(at, derivative) {
          const [low, high] = [1 - LOG_STEP, 1 + LOG_STEP].map((by) => posterior(at, derivative, alpha * by));
          const variances = high.map((value, i) => ((1 + LOG_STEP) * value - (1 - LOG_STEP) * low[i]) / (2 * LOG_STEP));
          if (variances.every((value, i) => value > 1e-9 * high[i])) return variances;
          throw new SummandError(
            'incompatible',
            'This spline is too rough for pointwise intervals. Use the bayesian kind.',
          );
        },
      };
    },
  };
}
