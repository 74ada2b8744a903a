// The cubic smoothing spline among functions of a given period (Wahba, 1990, chapter 2).
import { checkKeys, checkNumber, type Smoother } from '@summand/kernel';
import { distinctValues } from '@summand/numerics';
import { invert, matrixOf } from '@summand/numerics/internal';
import { smootherOf } from '../component.js';
import { falling, fixedAmount, wholeNumbers } from '../family.js';
import { cubicRoughness, periodicBasis, phaseOf } from './b-splines.js';
import { basisSmoother, gramOn } from './basis-smoother.js';

export interface PeriodicSplineOptions {
  /** In the units of x, which may run over many periods. */
  readonly period: number;
  /** The weight of the penalty, with one period mapped to [0, 1]. */
  readonly lambda?: number;
  readonly df?: number;
}

const MOST_KNOTS = 120;
/** Closer knots, as a share of the period, would make the penalty ill-conditioned. */
const LEAST_GAP = 1e-3;

/** A periodic smoothing spline. It has a knot at every distinct phase, up to 120 of them, at least 1/1000 of a period apart. */
export function periodicSpline(options: PeriodicSplineOptions): Smoother {
  checkKeys('periodicSpline', options, ['period', 'lambda', 'df']);
  const period = checkNumber('period', options.period, { above: 0 });
  return smootherOf('periodic-spline', options, {
    label: 'periodic cubic spline',
    periodic: true,
    ...fixedAmount('lambda', options.lambda, options.df),
    prepare(nodes) {
      const knots = phaseKnots(distinctValues(nodes.x.map((x) => phaseOf(x, period))), period);
      const basis = periodicBasis(knots, period);
      const gram = gramOn(basis, nodes.x, nodes.mass);
      const roughness = cubicRoughness(basis, [...knots, knots[0] + period]);
      return {
        domain: [0, period],
        continuous: true,
        candidates: falling(1, 1e-14, 10 ** 0.5),
        build(lambda) {
          const inverse = invert(
            matrixOf(basis.size, (i, j) => gram[i][j] + nodes.total * lambda * roughness[i][j]),
            1e-13,
          );
          return inverse && basisSmoother(nodes, basis, { gram, inverse, penalized: true });
        },
      };
    },
  });
}

function phaseKnots(phases: Float64Array, period: number): number[] {
  const apart = [phases[0]];
  for (const phase of phases) {
    if (Math.min(phase - apart[apart.length - 1], phases[0] + period - phase) >= LEAST_GAP * period) apart.push(phase);
  }
  const count = Math.min(MOST_KNOTS, apart.length);
  return wholeNumbers(0, count - 1).map((k) => apart[Math.floor((k * apart.length) / count)]);
}
