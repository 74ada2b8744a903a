// B-splines of any degree, on knots that may repeat (de Boor, 1978).
import { countAtMost, gaussLegendre } from '@summand/numerics';
import { clampedKnots, fillSplines, type Rows } from '@summand/numerics/internal';
import type { Domain } from '../family.js';
import { gramOn, type LocalBasis } from './basis-smoother.js';

/** Pieces are closed on the left, and the last on both sides. Beyond the domain the spline goes on as a line. */
export function splineBasis(degree: number, inner: readonly number[], [start, end]: Domain): LocalBasis {
  const knots = clampedKnots([start, ...inner, end], degree);
  const size = inner.length + degree + 1;
  const slopes = new Float64Array(degree + 1);
  return {
    size,
    width: degree + 1,
    constant: new Float64Array(size).fill(1),
    fill(x, derivative, values) {
      const within = Math.min(Math.max(x, start), end);
      const first = countAtMost(inner, within);
      fillSplines(knots, degree, first + degree, within, derivative, values);
      if (x !== within && derivative > 1) values.fill(0);
      if (x !== within && derivative === 0) {
        fillSplines(knots, degree, first + degree, within, 1, slopes);
        for (let k = 0; k <= degree; k++) values[k] += (x - within) * slopes[k];
      }
      return first;
    },
  };
}

/** Cubic splines of x modulo the period. The knots lie in [0, period). */
export function periodicBasis(knots: readonly number[], period: number): LocalBasis {
  const size = knots.length;
  const wrapped = Array.from({ length: size + 8 }, (_, k) => {
    const turns = Math.floor((k - 4) / size);
    return knots[k - 4 - turns * size] + turns * period;
  });
  return {
    size,
    width: 4,
    constant: new Float64Array(size).fill(1),
    fill(x, derivative, values) {
      const phase = phaseOf(x, period);
      const first = countAtMost(knots, phase);
      fillSplines(wrapped, 3, first + 3, phase, derivative, values);
      return first % size;
    },
  };
}

export function phaseOf(x: number, period: number): number {
  return ((x % period) + period) % period;
}

/** ∫b″b″ᵀ of a cubic basis between the breaks, with their whole span mapped to [0, 1]. */
export function cubicRoughness(basis: LocalBasis, breaks: readonly number[]): Rows {
  const unit = breaks[breaks.length - 1] - breaks[0];
  const rules = breaks.slice(1).map((end, k) => gaussLegendre(2, breaks[k], end));
  const points = Float64Array.from(rules.flatMap((rule) => [...rule.nodes]));
  return gramOn(
    basis,
    points,
    Float64Array.from(
      rules.flatMap((rule) => [...rule.weights]),
      (w) => w * unit ** 3,
    ),
    2,
  );
}
